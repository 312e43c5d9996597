"""A book taken over in force against the same one simulated from issue, and its stock.

    python benchmarks/takeover.py [--contracts 1000000] [--repeats 3]

The contracts are invented endowments under monthly timing. Their extract has the
columns of the file as issued, and the status, premium and reserve that `stock` gives them.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import measure
import numpy as np
import pandas as pd

from zillmer.scenarios import load_scenario
from zillmer.simulator.engine.execution import carry_out, cut

DAY = "2026-01-01"
SCENARIO = """
[run]
from = 2026-01-01
portfolio = "{portfolio}"

[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.0175
alpha = 0.025
beta = 0.02
gamma = 0.002
deduction = {{ of_reserve = 0.05 }}

[assumptions]
mortality_factor = 0.7
surrender = 0.03
paid_up = 0.02
"""


def zillmer(*arguments, **options):
    return measure.run_command([*measure.ZILLMER, *arguments], **options)


def scenario(path, portfolio):
    text = SCENARIO.format(portfolio="").replace('""', f'{portfolio}\ntiming = "monthly"')
    path.write_text(text, encoding="utf-8")
    return path


def write_extract(folder):
    state = ["contract", "status", "premium", "reserve"]
    stock = pd.read_csv(folder / "stock.csv", usecols=state, dtype={"contract": str}).round(2)
    issued = pd.read_csv(folder / "issued.csv", dtype=str).drop(columns="premium", errors="ignore")
    extract = issued.merge(stock.rename(columns={"contract": "id"}), on="id")
    extract.to_csv(folder / "extract.csv", index=False)
    extract[issued.columns].to_csv(folder / "issued.csv", index=False)


def engine_alone(paths, repeats):
    """From contracts in memory: without the extract's further columns to read, or takeover.csv."""

    def prepared(path):
        loaded = load_scenario(path)
        plan, chunks = loaded.plan, list(loaded.chunks(loaded.findings))
        return lambda: sum(1 for _ in carry_out(plan, (b for it in chunks for b in cut(plan, *it))))

    works = {title.replace("`run`", "The engine"): prepared(it) for title, it in paths.items()}
    turns = [[measure.timed(work) for work in works.values()] for _ in range(repeats + 1)]
    return {
        title: measure.Usage(*min(timings)[:2], np.nan, "")
        for title, timings in zip(works, zip(*turns, strict=True), strict=True)
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        issued = scenario(folder / "issued.toml", '"issued.csv"')
        taken = scenario(folder / "taken.toml", f'{{ file = "extract.csv", in_force_on = {DAY} }}')
        zillmer(
            "generate", issued, "--contracts", options.contracts, "--out", folder / "issued.csv"
        )

        def stock(path, day):
            zillmer("run", path, "--out", folder / "book", "--history", "events", "--replace")
            words = ["stock", folder / "book", "--as-of", day, "--out", folder / "stock.csv"]
            return min(zillmer(*words) for _ in range(options.repeats))

        stocks = {"`stock`, simulated from issue": stock(issued, DAY)}
        write_extract(folder)
        stocks["`stock`, a year after the takeover"] = stock(taken, "2026-12-31")
        paths = {"`run`, simulated from issue": issued, "`run`, taken over": taken}
        turns = [
            [
                zillmer("run", it, "--out", folder / it.stem, "--history", "none")
                for it in paths.values()
            ]
            for _ in range(options.repeats)
        ]
        reserves = [
            pd.read_csv(folder / it.stem / "projection.csv")["reserve"][:10]
            for it in paths.values()
        ]
        if not np.allclose(*reserves, rtol=1e-4):
            sys.exit("The two runs' reserves disagree")
        engine = engine_alone(paths, options.repeats)
    usages = dict(zip(paths, map(min, zip(*turns, strict=True)), strict=True)) | stocks
    print(f"{options.contracts:,} contracts; {measure.machine()}\n")
    measure.print_usages(usages)
    print()
    measure.print_usages(engine)


if __name__ == "__main__":
    main()
