"""Many contracts are replayed in blocks that the engine runs fast, and on all cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints
from ...events.inputs import contract_frame, request_frame
from ...events.lines import warm_up
from ...events.plan import Plan
from ..engine.execution import cut
from ..engine.workers import Workers

Label = TypeVar("Label")
Result = TypeVar("Result")

CONTRACTS_AT_ONCE = 131_072  # that are sorted into blocks
_BLOCK_SIZE = 4096  # a worker holds their ledger
COHORT_COLUMNS = ("tariff", "start", "entry_age", "person")  # what `in_cohorts` goes by
# With fewer, the work is done before a further process has paid for its start.
_CONTRACTS_FOR_A_PROCESS = 10_000


def in_cohorts(plan: Plan, contracts: pd.DataFrame) -> Iterator[Ints]:
    """The positions of each block's contracts, in their order. A person is never split.

    Each cohort in a block takes its own steps through the years, so a block has few of them.
    """
    tariffs = contracts["tariff"].astype("str")
    # The tariff of a withdrawn contract may have been withdrawn with it.
    tariffs = tariffs.where(tariffs.isin(plan.tariff_names), plan.tariff_names[0])
    keys = contract_frame(contracts.filter(COHORT_COLUMNS).assign(tariff=tariffs))
    for block in cut(plan, keys, request_frame(), block_rows=_BLOCK_SIZE):
        yield np.sort(block.positions)


def on_all_cores(
    function: Callable[..., Result],
    tasks: Iterable[tuple[Label, tuple[Any, ...]]],
    plan: Plan,
    contracts: int,
) -> Iterator[tuple[Label, Result]]:
    """Each task's label, and the function's result for its arguments, in the order of the tasks."""
    processes = contracts // _CONTRACTS_FOR_A_PROCESS
    with Workers(min(processes + 1, os.cpu_count() or 1)) as pool:
        pool.enlist(processes, warm_up, {tariff.line for tariff in plan.tariffs})
        under_way: deque[tuple[Label, Future[Result]]] = deque()
        for label, arguments in tasks:
            under_way.append((label, pool.submit(function, *arguments)))
            while len(under_way) > pool.count + 1:
                oldest, future = under_way.popleft()
                yield oldest, future.result()
        for label, future in under_way:
            yield label, future.result()
