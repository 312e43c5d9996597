"""Cut a portfolio into blocks and run them on this machine or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints
from ...events.books import Keep
from ...events.inputs import rows_at
from ...events.lines import warm_up
from ...events.plan import Plan
from .block import BlockResult, run_block
from .cohorts import KEYS, Places, ordered_by
from .workers import Result, Workers

# Rows in a block, paths included. The more is recorded of each, the fewer fit in memory.
BLOCK_ROWS = dict.fromkeys(Keep, 2048) | {Keep.TOTALS: 32_768, Keep.JOURNAL: 6144}
# Drawn events take more Python for each year than expected ones, and less memory for each row.
_ROWS_OF_MANY_PATHS = 98_304
# Each path and tariff of a block has its own totals for every year.
_MOST_GROUPS = 512
# Each cohort of a block lays out the terms and rates of all the block's tariffs.
_TARIFFS_IN_A_BAND = 128
# With fewer rows, the work is done before a further process has paid for its start.
_ROWS_FOR_A_PROCESS = 200_000

# Starts a function with these arguments and returns a future.
Submit: TypeAlias = Callable[..., Any]


@dataclass(frozen=True)
class Block:
    plan: Plan
    contracts: pd.DataFrame
    requests: pd.DataFrame
    positions: Ints  # of its contracts in the frame they were cut from
    keep: Keep
    paths: range


def cut(
    plan: Plan,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    keep: Keep = Keep.TOTALS,
    paths: int = 1,
    block_rows: int | None = None,
) -> Iterator[Block]:
    """Blocks that together carry every contract along every path. Only path 0 is recorded."""
    if not len(contracts):
        return
    cohorts, leaders = _in_cohorts(plan, contracts)
    largest = max(len(positions) for _, positions in cohorts)
    tariffs = contracts["tariff"].nunique() if paths > 1 else 1
    first_unrecorded = int(keep > Keep.TOTALS)
    for level, span in (
        (keep, range(first_unrecorded)),
        (Keep.TOTALS, range(first_unrecorded, paths)),
    ):
        rows = block_rows or (_ROWS_OF_MANY_PATHS if len(span) > 1 else BLOCK_ROWS[level])
        at_once = max(1, min(len(span), rows // largest, _MOST_GROUPS // tariffs))
        for positions in _pieces(cohorts, leaders, max(1, rows // at_once)) if span else ():
            members = rows_at(contracts, positions)
            theirs = (
                requests[requests["contract"].isin(members["number"])]
                if len(requests)
                else requests
            )
            for first in range(0, len(span), at_once):
                yield Block(plan, members, theirs, positions, level, span[first : first + at_once])


def _in_cohorts(plan: Plan, contracts: pd.DataFrame) -> tuple[list[tuple[int, Ints]], Ints | None]:
    """Each cohort's band of tariffs and its positions, and for each contract its person's first.

    With very many tariffs, a block takes one band of them in all their cohorts.
    """
    places, leaders = Places(plan, contracts), None
    keys, likeness = places.tariffs // _TARIFFS_IN_A_BAND * KEYS + places.keys, places.likeness
    if "person" in contracts:
        persons = pd.factorize(contracts["person"])[0]
        _, firsts, which = np.unique(persons, return_index=True, return_inverse=True)
        leaders = np.where(persons < 0, np.arange(len(persons)), firsts[which])
        keys, likeness = keys[leaders], [*(key[leaders] for key in likeness), leaders]
    counts = np.bincount(keys)
    used = np.flatnonzero(counts)
    parts = np.split(ordered_by([keys, *likeness]), np.cumsum(counts[used])[:-1])
    return list(zip((used // KEYS).tolist(), parts, strict=True)), leaders


def _pieces(cohorts: list[tuple[int, Ints]], leaders: Ints | None, most: int) -> Iterator[Ints]:
    """Large cohorts are split evenly, and small ones share a block.

    Each is carried on its own there, so sharing saves little time and stops at half the memory.
    """
    for _, band in groupby(cohorts, key=itemgetter(0)):
        small: list[Ints] = []
        for _, positions in band:
            if small and sum(map(len, small)) + len(positions) > most // 2:
                yield np.concatenate(small)
                small = []
            if len(positions) > most:
                yield from _split(positions, leaders, most)
            else:
                small.append(positions)
        if small:
            yield np.concatenate(small)


def _split(positions: Ints, leaders: Ints | None, most: int) -> list[Ints]:
    """A person is never split."""
    count = -(-len(positions) // most)
    cuts = np.arange(1, count) * len(positions) // count
    if leaders is not None:
        firsts = np.flatnonzero(np.diff(leaders[positions], prepend=-1))
        cuts = firsts[np.searchsorted(firsts, cuts, side="right") - 1]
    return [piece for piece in np.split(positions, cuts) if len(piece)]


def carry_out(
    plan: Plan,
    blocks: Iterable[Block],
    workers: int | None = None,
    scheduler: str | None = None,
    expected_rows: int = 0,
) -> Iterator[tuple[Block, BlockResult]]:
    return carry_out_with(_run, plan, blocks, workers, scheduler, expected_rows)


def _run(block: Block) -> BlockResult:
    return run_block(block.plan, block.contracts, block.requests, block.keep, block.paths)


def carry_out_with(
    work: Callable[[Block], Result],
    plan: Plan,
    blocks: Iterable[Block],
    workers: int | None,
    scheduler: str | None,
    expected_rows: int,
) -> Iterator[tuple[Block, Result]]:
    """Results come in the blocks' order, so sums do not depend on who finishes first.

    Only a few blocks are under way at a time, which bounds the memory. `expected_rows` lets
    further processes start while the first rows are being read.
    """
    lines = {tariff.line for tariff in plan.tariffs}
    with pool(workers, scheduler, lines) as (submit, ahead, enlist):
        enlist(expected_rows // _ROWS_FOR_A_PROCESS)
        under_way: deque[tuple[Block, Any]] = deque()
        rows = 0
        for block in blocks:
            rows += len(block.contracts) * len(block.paths)
            enlist(rows // _ROWS_FOR_A_PROCESS)
            under_way.append((block, submit(work, block)))
            # Unrecorded blocks are small enough to queue while the next rows are being read.
            while len(under_way) > (ahead if block.keep > Keep.TOTALS else 4 * ahead):
                oldest, future = under_way.popleft()
                yield oldest, future.result()
        while under_way:
            oldest, future = under_way.popleft()
            yield oldest, future.result()


@contextmanager
def pool(
    workers: int | None, scheduler: str | None, lines: set[str]
) -> Iterator[tuple[Submit, int, Callable[[int], None]]]:
    """What submits a task, how many to keep under way, and what asks for further processes."""
    if scheduler:
        from .cluster import cluster

        with cluster(scheduler) as (submit, ahead):
            yield submit, ahead, lambda processes: None
        return
    with Workers(workers) as own:
        own.submit(warm_up, lines)  # while the first rows are being read
        yield own.submit, own.count, lambda processes: own.enlist(processes, warm_up, lines)
