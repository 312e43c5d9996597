"""How many statements `zillmer statement --all` writes a second, and in how much memory.

    python benchmarks/statements.py [--contracts 1500]

The portfolio is generated for the demo's life and health tariffs, in this size and in four times
it. Times are of the whole command, with its start.
"""

import argparse
import tempfile
from pathlib import Path

import measure

from zillmer.scenarios.examples import copy_examples
from zillmer.simulator import generate, run


def history_of(scenario, size):
    results = scenario.with_name(f"results-{size}")
    run(scenario, results, portfolio=generate(scenario, size, seed=1))
    return results


def write_all(results, format):
    with tempfile.TemporaryDirectory() as out:
        command = ["statement", results, "--all", "--as-of", "2026-01-01", "--out", out]
        usage = measure.run_command([*measure.ZILLMER, *command, "--format", format])
        files = len(list(Path(out).iterdir()))
    return {
        "format": " ".join([format]),
        "files": files,
        "seconds": usage.seconds,
        "files a second": files / usage.seconds,
        "CPU ms a file": usage.cpu_seconds / files * 1000,
        "peak MiB": usage.peak_mib,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1500)
    size = parser.parse_args().contracts
    with tempfile.TemporaryDirectory() as folder:
        scenario = copy_examples(Path(folder))
        # The demo's listed events are for its named contracts, which are not generated.
        text = scenario.read_text(encoding="utf-8")
        scenario.write_text(text.partition("[[events]]")[0], encoding="utf-8")
        small, large = history_of(scenario, size), history_of(scenario, 4 * size)
        rows = [write_all(small, "pdf"), write_all(large, "pdf"), write_all(small, "html")]
    print(measure.machine(), end="\n\n")
    measure.print_table(rows)


if __name__ == "__main__":
    main()
