"""The contracts in force on a day, with their values: a portfolio that can be taken over again."""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
import pandas as pd

from ....contracts.faults import Fault, Findings
from ....contracts.line import Trait
from ....contracts.months import first_day, month_of
from ....contracts.sexes import SEXES, UNSTATED
from ....events.inputs import CONTRACT_COLUMNS, OPTIONAL_COLUMNS, STOCK_VALUES, codes
from ....tables import format_3
from ...engine.cohorts import first_months
from ...engine.execution import Block, carry_out, cut
from ...projection.totals import shows_ageing_reserves
from ..as_of import refuse_after_run, refuse_far_day
from ..editions import of_older_edition
from ..stored import History
from .last_days import in_their_last_days
from .unsettled_deaths import unsettled_deaths

# Every stock has these, in this order. The others follow where some contract has a value.
FIRST_COLUMNS = """
    contract tariff status sum_insured premium reserve balance_sheet_reserve surrender_value
    unearned_premium surplus_account bonus_sum old_age_fund
    name start in_force_on entry_age birth_date sex term premium_term frequency count
""".split()  # noqa: SIM905
# So that the others keep their places.
_LAST_COLUMNS = format_3.ADDED["contract"]
_TYPES: dict[str, Any] = {
    "contract": "str",
    **dict.fromkeys(STOCK_VALUES, "float64"),
    **{name: dtype for name, (dtype, _) in CONTRACT_COLUMNS.items()},
    **OPTIONAL_COLUMNS,
    "sex": "str",
}
_TYPES |= {name: "str" for name, dtype in _TYPES.items() if dtype == "category"}
_NOT_LISTED = "Contracts that are not listed, since they were taken over after this day"
_OLDER_RULES = "Contracts that an older edition of the rules booked, and that today's rules value"
_FORECAST = "Events that the run drew or assumed, and that count here as having happened"
_REMEDIES = {
    _NOT_LISTED: "Give a later day",
    _OLDER_RULES: "`zillmer verify` names those whose stored figures differ",
    _FORECAST: "For the real book, keep a history in scripted mode",
}
_CONTRACTS_AT_ONCE = 131_072
_MOST_BYTES_IN_MEMORY = 2**26


def month_valued(day: date) -> int:
    """Values go by whole months, so a month's last day has those of the next first."""
    return month_of(day + timedelta(days=1))


@dataclass(frozen=True)
class Stock:
    count: int
    nil: set[str]  # the columns of amounts in which no contract has anything
    pieces: Callable[[], Iterator[pd.DataFrame]]  # at least one, so that there are columns


@contextmanager
def stock_of(
    history: History, day: date, findings: Findings, at_closing: bool = False
) -> Iterator[Stock]:
    """The pieces wait in a file, since their columns and the health total depend on them all.

    `at_closing` lists them where a business year closes, before the next day's exits and changes.
    """
    with SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY) as file:
        columns, filled, sizes, ageing = set[str](), set[str](), list[int](), 0.0
        for piece in _in_force(history, day, findings, at_closing):
            piece = piece.loc[:, [name for name in piece if _is_used(piece[name])]]
            columns.update(piece.columns)
            filled.update(it for it in piece.columns if _TYPES[it] != "float64" or piece[it].any())
            sizes.append(len(piece))
            ageing += _balance(piece[_is_set_off(history, piece)])
            pickle.dump(piece, file)
        order = [*FIRST_COLUMNS, *(it for it in _TYPES if it in columns - {*FIRST_COLUMNS})]
        order.sort(key=_LAST_COLUMNS.__contains__)

        def pieces() -> Iterator[pd.DataFrame]:
            file.seek(0)
            for size in sizes or [0]:
                piece = _with_columns(pickle.load(file) if size else pd.DataFrame(), order)
                if not shows_ageing_reserves(ageing):
                    piece.loc[_is_set_off(history, piece), "balance_sheet_reserve"] = 0.0
                yield piece

        yield Stock(sum(sizes), set(order) - filled, pieces)


def values_in(history: History, contracts: pd.DataFrame, month: int) -> pd.DataFrame:
    """These contracts and their persons' others on the first of a month, if in force."""
    found = list(_replayed(history, iter([history.with_persons(contracts)]), month, Counter()))
    return pd.concat(found) if found else _with_columns(pd.DataFrame(), FIRST_COLUMNS)


def _in_force(
    history: History, day: date, findings: Findings, at_closing: bool
) -> Iterator[pd.DataFrame]:
    refuse_far_day(history, day)
    month, doubts = month_valued(day), Counter[str]()
    refuse_after_run(history, min(day, first_day(month) - timedelta(days=1)))

    def begun() -> Iterator[pd.DataFrame]:
        for contracts in history.blocks(_CONTRACTS_AT_ONCE):
            started = (contracts["start"] <= pd.Timestamp(day)).to_numpy()
            known = first_months(contracts) <= month
            doubts[_NOT_LISTED] += int((started & ~known).sum())
            doubts[_OLDER_RULES] += len(of_older_edition(history, contracts))
            yield contracts if (started & known).all() else contracts[started & known]

    moment = {"stock_at_closing": at_closing, "stock_on_eve": month > month_of(day)}
    yield from _replayed(history, begun(), month, doubts, day, **moment)
    for problem, count in (+doubts).items():
        findings.warn(Fault(f"{problem}: {count:,}", _REMEDIES[problem], history.name))
    findings.warnings += unsettled_deaths(history, day, month)


def _replayed(
    history: History,
    chunks: Iterator[pd.DataFrame],
    month: int,
    doubts: Counter[str],
    day: date | None = None,
    **moment: bool,
) -> Iterator[pd.DataFrame]:
    """On a `day` within the month, some may be in force although their end has been booked."""
    plan = replace(
        history.plan, until=first_day(month), stock_months=(month,), spot_rates=(), **moment
    )
    last_blocks: deque[Block] = deque()  # of each chunk
    ending: deque[pd.DataFrame | None] = deque()

    def blocks() -> Iterator[Block]:
        for contracts in filter(len, chunks):
            requests = history.requests(contracts["number"])
            past = requests["date"] <= pd.Timestamp(first_day(month))
            doubts[_FORECAST] += int((requests["drawn"] & past).sum())
            own = list(cut(plan, contracts, requests))
            last_blocks.append(own[-1])
            ending.append(day and in_their_last_days(history, contracts, day))
            yield from own

    parts: list[pd.DataFrame] = []
    for block, result in carry_out(plan, blocks()):
        parts += [] if result.stock is None else [result.stock]
        if block is last_blocks[0]:
            last_blocks.popleft()
            parts += [it for it in [ending.popleft()] if it is not None and len(it)]
            if parts and len(rows := _presented(pd.concat(parts, ignore_index=True))):
                yield rows
            parts = []


def _presented(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values("contract", ignore_index=True)
    sexes = pd.array([*SEXES[:UNSTATED], None], "str").take(rows["sex"].to_numpy())
    rows = rows.assign(contract=rows["id"], sex=sexes).drop(columns=["id", "number", "row"])
    return pd.DataFrame({name: _typed(rows[name]) for name in _TYPES if name in rows}, copy=False)


def _typed(values: pd.Series) -> pd.Series:
    if isinstance(values.dtype, pd.CategoricalDtype):  # `astype` would convert each row's text
        names = values.cat.categories.astype("str").array
        return pd.Series(names.take(values.cat.codes.to_numpy(), allow_fill=True), values.index)
    return values.astype(_TYPES[str(values.name)])


def _is_used(values: pd.Series) -> bool:
    if values.name in FIRST_COLUMNS:
        return True
    _, default = CONTRACT_COLUMNS.get(str(values.name), (None, None))
    return bool((values.notna() & (values != default)).any())


def _with_columns(piece: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    def column(name: str) -> pd.Series:
        return piece[name] if name in piece else pd.Series(index=piece.index, dtype=_TYPES[name])

    return pd.DataFrame({name: column(name) for name in names}, copy=False)


def _is_set_off(history: History, piece: pd.DataFrame) -> np.ndarray:
    return codes(piece["tariff"], history.plan.names_having(Trait.SET_OFF)) >= 0


def _balance(piece: pd.DataFrame) -> float:
    return float((piece["count"] * piece["balance_sheet_reserve"]).sum())
