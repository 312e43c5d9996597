"""What it costs to explain one contract in a large history, against a small one.

python benchmarks/explain.py [--contracts 100000]
"""

import argparse
import tempfile
from datetime import date
from pathlib import Path

import measure
from history import write

from zillmer.simulator import explain

SMALL = 100


def milliseconds(history):
    """Both histories begin with contracts of the same kind; the mean is over the first ten."""
    ids = [f"L-{number:08}" for number in range(10)]

    def work():
        assert all(explain(history, contract, date(2026, 1, 1)).agrees for contract in ids)

    return measure.best_of(work).seconds / len(ids) * 1000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=100_000)
    large, rows = parser.parse_args().contracts, []
    with tempfile.TemporaryDirectory() as folder:
        for level in ("full", "events"):
            histories = {size: Path(folder, f"{level}-{size}.db") for size in (SMALL, large)}
            for size, history in histories.items():
                write(history, size, level)
            few, many = map(milliseconds, histories.values())
            among = {f"ms among {SMALL}": few, f"ms among {large:,}": many}
            rows.append({"history": level, **among, "ratio": many / few})
    print(measure.machine(), end="\n\n")
    measure.print_table(rows)


if __name__ == "__main__":
    main()
