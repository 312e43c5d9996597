"""What `update` and `close` cost: python benchmarks/updating.py [contracts]

New business is booked into a history of that many contracts and into one of a hundredth of them,
from a scenario that lists only the new ones and from one whose extract has grown. Then a premium
adjustment is booked for that many health contracts, at both levels. Last, the first year of the
real book is closed, against its scripted run. All data is invented.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import real_book
from measure import ZILLMER, machine, print_usages, run_command

from zillmer.tables.whole_files import drafted

NEW = 100
SCENARIO = """
[run]
from = 2026-01-01
timing = "monthly"
portfolio = "{portfolio}"

[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.0025
alpha = 0.025

[tariffs.PKV]
line = "health"
interest = 0.025
bases = {{ file = "bases.csv" }}
statutory_surcharge = false
"""
ADJUSTMENT = """
[[adjustments]]
tariff = "PKV"
date = 2027-01-01
claims_factor = 1.12
limit = { absolute = 20 }
"""


def contracts(tariff, count):
    chance = np.random.default_rng(1)
    months = np.datetime64("2006-01") + chance.integers(0, 240, count)
    rows = pd.DataFrame({"id": [f"V-{n:08}" for n in range(count)], "tariff": tariff, "sex": "m"})
    rows = rows.assign(start=months.astype("M8[D]"), entry_age=chance.integers(25, 50, count))
    if tariff == "KLV":
        return rows.assign(term=chance.integers(21, 35, count), sum_insured=50_000)
    return rows.assign(in_force_on="2026-01-01", premium=chance.integers(4000, 4500, count))


def scenario(folder, name, rows, more=""):
    rows.to_csv(folder / f"{name}.csv", index=False)
    (folder / f"{name}.toml").write_text(SCENARIO.format(portfolio=f"{name}.csv") + more)
    return folder / f"{name}.toml"


def stored(folder, rows, level):
    out = folder / "stored"
    shutil.rmtree(out, ignore_errors=True)
    run_command([*ZILLMER, "run", scenario(folder, "run", rows), "--out", out, "--history", level])
    return out / "history.db"


def updated(history, file):
    with drafted(copy := history.with_name("copy.db")) as draft:  # flushed, or the update would
        shutil.copy(history, draft)
    return run_command([*ZILLMER, "update", copy, file, "--booked", "2026-12-01"])


def new_business(folder, size):
    seconds = {}
    for count in (size // 100, size):
        rows = contracts("KLV", count + NEW)
        history = stored(folder, rows[:count], "events")
        for kind, listed in {"only the new": rows[count:], "a grown extract": rows}.items():
            file = scenario(folder, "update", listed)
            seconds[kind, count] = min(updated(history, file).seconds for _ in range(2))
    for kind in ("only the new", "a grown extract"):
        small, large = seconds[kind, size // 100], seconds[kind, size]
        print(
            f"{NEW} new, {kind}: {large:.2f} s among {size:,}, "
            f"{large / small:.2f} times that among {size // 100:,}"
        )


def adjustment(folder, size, level):
    rows = contracts("PKV", size)
    history = stored(folder, rows, level)
    seconds, _, mebibytes, _ = updated(history, scenario(folder, "update", rows, ADJUSTMENT))
    print(f"An adjustment of {size:,} at the level {level}: {seconds:.1f} s, {mebibytes:,.0f} MiB")


def closing(folder, size):
    out, options = folder / "real", ("--mode", "scripted", "--history", "events", "--no-variants")
    commands = {
        "run": ("run", real_book.scenario(folder, size), "--out", out, *options),
        "close": ("close", out, "--year", 2026, "--booked", "2027-01-31"),
    }
    print_usages({name: run_command([*ZILLMER, *words]) for name, words in commands.items()})


def main(size):
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rates = (
            f"{x},{0.0004 * 1.09 ** (x - 21):.5f},0.01,{900 + 60 * x}\n" for x in range(21, 101)
        )
        (folder / "bases.csv").write_text("age,q,w,K\n" + "".join(rates))
        new_business(folder, size)
        for level in ("events", "full"):
            adjustment(folder, size, level)
        closing(folder, size)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
