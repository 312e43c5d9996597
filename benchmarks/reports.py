"""The report's time and size, and the export's memory, against the number of contracts.

python benchmarks/reports.py [--contracts N]
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import measure

from zillmer.scenarios.examples import copy_examples
from zillmer.simulator import generate, run
from zillmer.simulator.reports.run_report import write_report

FORMATS = {"xlsx": "out.xlsx", "parquet": "parquet", "csv-de": "csv"}


def scenario_in(folder):
    """The demo's tariffs and assumptions, without its listed events."""
    scenario = copy_examples(folder)
    text = scenario.read_text(encoding="utf-8").partition("[[events]]")[0]
    scenario.write_text(text, encoding="utf-8")
    return scenario


def reports(scenario, counts):
    file = scenario.with_name("report.html")
    for count in counts:
        results = run(scenario, portfolio=generate(scenario, count, 1))
        timing = measure.best_of(partial(write_report, results, file))
        yield {"Contracts": count, "CPU s": timing.cpu_seconds, "KiB": file.stat().st_size // 1024}


def exports(scenario, counts):
    store = scenario.with_name("store")
    for count in counts:
        run(scenario, store, portfolio=generate(scenario, count, 1), replace=True)
        for format, name in FORMATS.items():
            command = ["export", store, "--out", scenario.with_name(name), "--format", format]
            _, cpu_seconds, peak_mib, _ = measure.run_command([*measure.ZILLMER, *command])
            yield {"Format": format, "Contracts": count, "CPU s": cpu_seconds, "MiB": peak_mib}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=2000, help="the smaller portfolio")
    count = parser.parse_args().contracts
    print(measure.machine())
    with tempfile.TemporaryDirectory() as folder:
        scenario = scenario_in(Path(folder))
        for rows, figure in (
            (reports(scenario, [count, 30 * count]), "CPU s"),
            (exports(scenario, [count, 3 * count]), "MiB"),
        ):
            rows = list(rows)
            firsts = rows[: len(rows) // 2] * 2
            for row, first in zip(rows, firsts, strict=True):
                row[f"{figure} against the smaller"] = row[figure] / first[figure]
            print()
            measure.print_table(rows)


if __name__ == "__main__":
    main()
