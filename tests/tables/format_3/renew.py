"""Write the sample again, for as long as format 3 is not released: python renew.py

It is made from the files of format 2.
"""

import gzip
import shutil
import tempfile
from pathlib import Path

from zillmer.simulator import apply, close, revoke, run, update

HERE = Path(__file__).parent
ADJUSTMENT = """
[[adjustments]]
tariff = "PKV"
date = 2027-01-01
claims_factor = 1.12
limit = { absolute = 10, years = 1 }
"""

with tempfile.TemporaryDirectory() as temporary:
    shutil.copytree(HERE.with_name("format_1"), Path(temporary, "format_1"))
    folder = shutil.copytree(HERE.with_name("format_2"), Path(temporary, "format_2"))
    scenario, portfolio = folder / "scenario.toml", folder / "contracts.csv"
    run(scenario, db=(store := str(folder / "history.db")))
    events = [
        {"contract": "T", "date": "2026-05-01", "kind": "surrender"},
        {"contract": "L", "date": "2026-05-17", "kind": "death"},
    ]
    apply(store, events, booked="2026-06-01")
    revoke(store, "L", "2026-05-17", "death", booked="2026-07-01")
    portfolio.write_text(portfolio.read_text("utf-8").replace("Ulm", "Köln"), "utf-8")
    scenario.write_text(scenario.read_text("utf-8") + ADJUSTMENT, "utf-8")
    update(store, scenario, booked="2026-12-01")
    close(store, 2026, booked="2027-01-31")
    (HERE / "history.db.gz").write_bytes(gzip.compress(Path(store).read_bytes(), mtime=0))
