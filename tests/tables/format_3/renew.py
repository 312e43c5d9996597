"""Write the sample again, for as long as format 3 is not released: python renew.py

It is made from the files of format 2 and those beside this one, all of which are invented. The
contracts of earlier.csv come as another history's stock, which fills the columns of a takeover.
"""

import gzip
import shutil
import tempfile
from pathlib import Path

import pandas as pd

from zillmer.simulator import apply, close, revoke, run, stock, update

HERE = Path(__file__).parent
TAKEOVER = "2026-01-01"
REVOKED = "revoked,KLV,2026-02-01,30,m,30,10000,,12,,,,\n"
NEWS = """
[[adjustments]]
tariff = "PKV"
date = 2027-01-01
claims_factor = 1.12
limit = { absolute = 10, years = 1 }

[[maximum_premiums]]
date = 2027-01-01
basis = 1100
"""


def append(file, text):
    file.write_text(file.read_text("utf-8") + text, "utf-8")


def edit(file, old, new):
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


def earlier_stock(scenario, events):
    book = scenario.with_name("earlier")
    run(scenario, book, portfolio=HERE / "earlier.csv", events=events)
    extract = stock(book, TAKEOVER).assign(city="Ulm")
    # A stock has these two only in rare cases.
    extract.loc[extract["contract"] == "annuitant", "annuity_set_off"] = 50.0
    extract.loc[extract["contract"] == "changed", ["arrears", "missed_ahead"]] = 100.0
    return extract


with tempfile.TemporaryDirectory() as temporary:
    shutil.copytree(HERE.with_name("format_1"), Path(temporary, "format_1"))
    folder = shutil.copytree(HERE, Path(temporary, "format_3"))
    shutil.copytree(HERE.with_name("format_2"), folder, dirs_exist_ok=True)
    scenario, portfolio, extract = (
        folder / name for name in ("scenario.toml", "contracts.csv", "extract.csv")
    )
    append(scenario, (HERE / "further.toml").read_text("utf-8"))
    append(portfolio, REVOKED)
    events = pd.read_csv(HERE / "events.csv")
    is_earlier = events["date"] < TAKEOVER
    earlier_stock(scenario, events[is_earlier]).to_csv(extract, index=False)
    edit(scenario, '"contracts.csv"', '["contracts.csv", "extract.csv"]')

    run(scenario, db=(store := str(folder / "history.db")))
    of_format_2 = [
        {"contract": "T", "date": "2026-05-01", "kind": "surrender"},
        {"contract": "L", "date": "2026-05-17", "kind": "death"},
    ]
    booked = pd.concat([pd.DataFrame(of_format_2), events[~is_earlier]], ignore_index=True)
    apply(store, booked, booked="2026-06-01")
    revoke(store, "L", "2026-05-17", "death", booked="2026-07-01")
    for file in (portfolio, extract):
        edit(file, "Ulm", "Köln")
    append(folder / "prices.csv", "2026-07-01,104\n")
    append(scenario, NEWS)
    update(store, scenario, booked="2026-12-01")
    close(store, 2026, booked="2027-01-31")
    late = {"contract": "daily", "date": "2026-11-17", "kind": "death"}
    apply(store, [late], booked="2027-02-15")
    close(store, 2027, booked="2028-01-31")
    (HERE / "history.db.gz").write_bytes(gzip.compress(Path(store).read_bytes(), mtime=0))
