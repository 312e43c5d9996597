"""How fast a history is written, and what it costs to look up one contract.

    python benchmarks/history.py [--contracts 1000000] [--db postgresql://...]

Only the time spent in the store is counted, including its indexes; the engine's is left out.
A database named with --db has its history replaced.
"""

import argparse
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import measure
import numpy as np
import pandas as pd

from zillmer.contracts.bases import published
from zillmer.contracts.life.tariff import LifeTariff
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Assumptions, Plan
from zillmer.simulator import verify
from zillmer.simulator.engine.execution import carry_out, cut
from zillmer.simulator.history import open_history
from zillmer.tables.storing_a_run import new_history

PLAN = Plan(
    (LifeTariff("KLV", "endowment", published("DAV1994T"), 0.0275, alpha=0.04, beta=0.02),),
    assumptions=(Assumptions(paid_up=Steps.of(0.02), surrender=Steps.of(0.03)),),
    mode="stochastic",
)


def portfolio(size):
    numbers, random = np.arange(size), np.random.default_rng(1)
    months = np.datetime64("2005-01") + random.integers(0, 240, len(numbers))
    columns = {
        "number": numbers,
        "id": [f"L-{number:08}" for number in numbers],
        "tariff": "KLV",
        "start": months.astype("datetime64[s]"),
        "entry_age": random.integers(20, 50, len(numbers)),
        "sex": numbers % 2,
        "term": random.integers(12, 40, len(numbers)),
        "sum_insured": random.integers(10_000, 200_000, len(numbers)),
    }
    return contract_frame(columns)


def write(target, size, level):
    keep = Keep.LEDGER if level == "full" else Keep.JOURNAL
    blocks = cut(PLAN, portfolio(size), request_frame(), keep)
    # The store works beside the engine, so it can only be timed alone once the engine is done.
    batches = [
        (block.contracts, result.drawn, result.journal, result.ledger)
        for block, result in carry_out(PLAN, blocks)
    ]
    rows = np.sum([[0 if it is None else len(it) for it in batch[1:]] for batch in batches], axis=0)

    def store():
        with new_history(target, level, replace=True) as writer:
            for batch in batches:
                writer.add(*batch)
            writer.finish(PLAN, {}, pd.DataFrame(), {})

    seconds, cpu_seconds, _ = measure.timed(store)
    return {
        "level": level,
        "contracts": size,
        **dict(zip(("requests", "journal rows", "ledger rows"), rows.tolist(), strict=True)),
        "seconds": seconds,
        "CPU seconds": cpu_seconds,
        "ledger rows a second": rows[2] / seconds if rows[2] else np.nan,
    }


def look_up(target, size):
    """The seconds it takes to open a history and fetch one contract's requests and journal."""

    def work():
        with open_history(target) as history:
            numbers = history.contracts([f"L-{size // 2:08}"])["number"]
            return history.requests(numbers), history.journal(numbers)

    return measure.best_of(work, 20).seconds


def read_all(target):
    """Every contract with its requests, as `stock` and a scenario with `history` read them."""
    with open_history(target) as history:
        return sum(len(history.requests(it["number"])) + len(it) for it in history.blocks(65_536))


def plain_rows_a_second(history, copy):
    """The same ledger rows through `executemany`, without any index, for comparison."""
    with closing(sqlite3.connect(history)) as source, closing(sqlite3.connect(copy)) as target:
        rows = source.execute("SELECT * FROM ledger LIMIT 200000").fetchall()
        target.execute(
            *source.execute("SELECT sql FROM sqlite_master WHERE name = 'ledger'").fetchone()
        )
        insert = f"INSERT INTO ledger VALUES ({', '.join('?' * len(rows[0]))})"
        return len(rows) / measure.timed(lambda: target.executemany(insert, rows)).seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--db")
    options = parser.parse_args()
    large, medium = options.contracts, max(100, options.contracts // 10)
    with tempfile.TemporaryDirectory() as folder:
        target = options.db or Path(folder, "history.db")
        write(target, 100, "full")
        in_small = look_up(target, 100)
        full = write(target, medium, "full")
        in_medium = look_up(target, medium)
        checking = measure.timed(lambda: verify(target))
        plain = None if options.db else plain_rows_a_second(target, Path(folder, "copy.db"))
        events = write(target, large, "events")
        reading = measure.timed(lambda: read_all(target))
    print(measure.machine(), end="\n\n")
    measure.print_table([full, events])
    if plain:
        print(
            f"\nA full history is written {full['ledger rows a second'] / plain:.2f} times as fast"
        )
        print("as executemany inserts its ledger rows alone.")
    print(f"\nOne contract among {medium:,}: {in_medium * 1000:.1f} ms,", end=" ")
    print(f"{in_medium / in_small:.2f} times as long as among 100.")
    print(f"Reading {large:,} contracts with their requests: {reading.seconds:.1f} s.")
    print(
        f"verify of the full history: {checking.seconds:.1f} s, {len(checking.result)} differences."
    )


if __name__ == "__main__":
    main()
