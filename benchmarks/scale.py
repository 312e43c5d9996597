"""The real book in expected mode: what a second worker, the business year and ten times the
contracts do to time and memory.

    python benchmarks/scale.py [--contracts 1000000] [--repeats 3] [--only workers year tenfold]

The tenfold book is ten copies of the extract, each with ids and persons of its own.
"""

import argparse
import math
import tempfile
from pathlib import Path

import measure
import pandas as pd
import real_book

from zillmer.scenarios import load_scenario
from zillmer.simulator.engine.execution import carry_out, cut
from zillmer.simulator.engine.revisions import RevisedPlan

WORKS = ("workers", "year", "tenfold")


def engine_alone(path, repeats):
    """From contracts in memory. The second worker's process has started before the timing."""
    scenario = load_scenario(path, mode="expected")
    revised, blocks = RevisedPlan(scenario), []
    for contracts, requests in scenario.chunks(scenario.findings, personal=False):
        blocks += cut(revised.reaching(contracts), contracts, requests)

    def seconds(workers, blocks):
        results = carry_out(revised.plan, blocks, workers, expected_rows=10**6)
        return measure.timed(lambda: sum(1 for _ in results)).seconds

    usages = {}
    for workers in (1, 2):
        seconds(workers, blocks[:: 1 + len(blocks) // 10])
        best = min(seconds(workers, blocks) for _ in range(repeats))
        usages[f"{workers} of them"] = measure.Usage(best, math.nan, math.nan, "")
    return usages


def with_business_year(path):
    text = path.read_text("utf-8").replace("[run]\n", "[run]\nbusiness_year = true\n")
    path.with_name("business_year.toml").write_text(text, "utf-8")
    return path.with_name("business_year.toml")


def tenfold(path, folder):
    header, rows = path.with_name("extract.csv").read_bytes().split(b"\n", 1)
    larger = real_book.laid_out(folder / "tenfold")
    with larger.with_name("extract.csv").open("wb") as file:
        file.write(header + b"\n")
        for copy in range(10):
            own = rows
            for letter in b"LHP":
                own = own.replace(b'"%c-' % letter, b'"%c%d' % (letter, copy))
            file.write(own)
    return larger


def run(path, out, contracts):
    usage = measure.run_command([*measure.ZILLMER, "run", path, "--out", out, *real_book.EXPECTED])
    projection = pd.read_csv(out / "projection.csv")
    assert round(projection.query("year == 2026")["in_force_start"].sum()) == contracts
    return usage


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=WORKS, default=WORKS)
    parser.add_argument("--folder", type=Path, help="Keep the extract here for the next time.")
    options = parser.parse_args()
    print(measure.machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        size, folder, out = options.contracts, options.folder or Path(name), Path(name, "out")
        book = real_book.scenario(folder, size)
        paths = {f"{size:,}": book}
        if "year" in options.only:
            paths["The same with the business year"] = with_business_year(book)
        if {"year", "tenfold"} & set(options.only):
            run(with_business_year(real_book.scenario(folder, 2000)), out, 2000)  # compiles
            turns = [[run(it, out, size) for it in paths.values()] for _ in range(options.repeats)]
            usages = dict(zip(paths, map(min, zip(*turns, strict=True)), strict=True))
            if "tenfold" in options.only:
                usages[f"{10 * size:,}"] = run(tenfold(book, Path(name)), out, 10 * size)
            measure.print_usages(usages, "Contracts, from CSV to report")
        if "workers" in options.only:
            print()
            measure.print_usages(engine_alone(book, options.repeats), "The engine's workers")


if __name__ == "__main__":
    main()
