"""Where the events of one block leave their bookings."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from ..contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ..contracts.faults import Fault
from ..contracts.months import YEAR, month_of
from ..contracts.objections import Objections
from .plan import Plan
from .records import REQUEST, Kind, blank
from .totals import WIDTH, Value, move_column


class Keep(IntEnum):
    """How much of what happens is written down. Each level includes those before it."""

    VALUES = -1  # the present values alone, for which no year is closed
    TOTALS = 0
    JOURNAL = 1
    LEDGER = 2
    DETAIL = 3
    PARTS = 4  # a ledger row for each part of a broken year


@dataclass(frozen=True)
class Refusal:
    """A contract that cannot be issued, or a request that was not carried out."""

    contract: int
    request: int | None  # None: the contract itself
    field: str
    problem: str
    remedy: str = ""
    ended: bool = False  # the request came after the contract's end


@dataclass(frozen=True)
class Remark(Fault):
    """A warning of the engine's. A run finds its row from the first contract or request."""

    remedy: str = dataclasses.field(default="", compare=False)  # the first contract's
    contract: int | None = dataclasses.field(default=None, compare=False)
    request: int | None = dataclasses.field(default=None, compare=False)
    count: int = dataclasses.field(default=0, compare=False)  # of contracts or requests

    def joined(self, other: "Remark") -> "Remark":
        """The same warning, for the contracts of both."""
        first = min(self, other, key=lambda it: (it.contract or 0, it.request or 0))
        return dataclasses.replace(first, count=self.count + other.count)


def discount_factors(spot_rates: tuple[float, ...], years: Numbers) -> Numbers:
    """The rates are those for terms of 1, 2, … years: linear between them, and flat beyond."""
    return (1 + np.interp(years, np.arange(len(spot_rates)) + 1, spot_rates)) ** -years


class _Discounting:
    """It remembers its factors, since every cohort of every block asks for the same months."""

    def __init__(self, spot_rates: tuple[float, ...], start: date | None) -> None:
        self._rates, self._start = spot_rates, start
        self.at, self.in_year_from = cache(self._at), cache(self._in_year_from)

    def _at(self, month: int) -> float:
        if not self._rates or self._start is None:
            return 0.0
        return float(discount_factors(self._rates, (month - month_of(self._start)) / YEAR))

    def _in_year_from(self, month: int) -> Floats:
        return np.array([self.at(month + later) for later in range(YEAR + 1)])


_discounting = lru_cache(maxsize=8)(_Discounting)


class Books:
    """Totals go by group (path * tariffs + tariff), present values by a contract's `slot`."""

    def __init__(self, plan: Plan, keep: Keep, slots: int, paths: int = 1) -> None:
        self.plan = plan
        self.keep, self._paths = keep, paths
        self._discounting = _discounting(plan.spot_rates, plan.start)
        self.years: defaultdict[int, Floats] = defaultdict(
            lambda: np.zeros((paths * len(plan.tariffs), WIDTH))
        )
        self.values = np.zeros((slots, len(Value)))
        self.opening_tariffs = np.full(slots, -1)  # by slot, when the projection opens
        self.journal: list[Records] = []
        self.ledger: list[Records] = []
        self.drawn: list[Records] = []
        self.candidates: list[Records] = []
        self.refusals: list[Refusal] = []
        self.takeovers: list[dict[str, np.ndarray]] = []
        self.stock: list[pd.DataFrame] = []
        self.successors: list[pd.DataFrame] = []  # see successors.py
        self.funds: list[str] = []  # the choices of funds that requests make, as they are written
        # Each warning with the numbers of all the contracts, or requests, that it concerns
        self._remarks: dict[Remark, tuple[Remark, list[Ints]]] = {}
        # Named tables for reports, indexed by their keys; equal keys are added up over all blocks.
        self.tallies: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)
        # What comes before the projection, or after its last business year has closed.
        self._uncounted = np.zeros((paths * len(plan.tariffs), WIDTH))
        # The balances at which the present values end, where that is after the last closing.
        self.left = np.zeros_like(self._uncounted)
        # Set by `turn_to`:
        self.now = 0
        self.year = 0
        self.projecting = False
        self.totals = self._uncounted
        self.discount = 0.0

    def turn_to(self, month: int, year: int, projecting: bool, counts_in: int | None) -> None:
        """Book at `month`, at the rates of `year`, into the totals of the year `counts_in`."""
        self.now, self.year, self.projecting = month, year, projecting
        self.totals = self._uncounted if counts_in is None else self.years[counts_in]
        self.discount = self.discount_at(month) if self.projecting else 0.0

    def discount_at(self, month: int) -> float:
        """0 where no present values are asked for."""
        return self._discounting.at(month)

    def discounts_in_year_from(self, month: int) -> Floats:
        """For this month and the twelve after it. They are shared, so nobody writes to them."""
        return self._discounting.in_year_from(month)

    def add(self, column: Numbers, groups: Ints, amounts: Numbers) -> None:
        np.add.at(self.totals.reshape(-1), groups * WIDTH + column, amounts)

    def move(self, move: int, groups: Ints, paid_up: Numbers, count: Floats, sums: Numbers) -> None:
        column = move_column(move, np.asarray(paid_up, np.int64))
        self.add(column, groups, count)
        self.add(column + 1, groups, count * sums)

    @contextmanager
    def adding(self, slots: Mask) -> Iterator["Books"]:
        """Books for another run of the contracts in these slots. Only its sums are kept."""
        yield (other := Books(self.plan, min(self.keep, Keep.TOTALS), slots.sum(), self._paths))
        for year, totals in other.years.items():
            self.years[year] += totals
        for name, tallies in other.tallies.items():
            self.tallies[name] += tallies
        self.left += other.left
        self.values[slots] += other.values

    def note_drawn(
        self, kind: Kind | Ints, contracts: Ints, amount: Numbers = np.nan, due: Ints | None = None
    ) -> None:
        """Keep what chance decided, by default now, as requests: a replay draws nothing."""
        if self.keep >= Keep.JOURNAL and len(contracts):
            requests = blank(REQUEST, len(contracts))
            requests["contract"], requests["kind"], requests["amount"] = contracts, kind, amount
            requests["due"], requests["drawn"] = self.now if due is None else due, True
            self.drawn.append(requests)

    def refuse(
        self, requests: Records, field: str, problem: str, remedy: str = "", ended: bool = False
    ) -> None:
        self.refusals.extend(
            Refusal(int(contract), int(number), field, problem, remedy, ended)
            for contract, number in zip(requests["contract"], requests["number"], strict=True)
        )

    def refuse_objected(self, requests: Records, objections: Objections) -> None:
        for row, field, problem, remedy in objections.raised:
            self.refuse(requests[row : row + 1], field, problem, remedy)

    def refuse_contracts(self, numbers: Ints, objections: Objections) -> None:
        self.refusals.extend(
            Refusal(int(numbers[row]), None, field, problem, remedy)
            for row, field, problem, remedy in objections.raised
        )

    def note_takeovers(self, numbers: Ints, tariffs: Ints, given: Floats, own: Floats) -> None:
        """Both reserves are those of the contract's `reserve_date`. NaN: none was given."""
        columns = {"contract": numbers, "tariff": tariffs}
        columns |= {"reserve_given": given, "reserve_own": own}
        self.takeovers.append({name: np.full(len(numbers), it) for name, it in columns.items()})

    def warn(
        self, problem: str, remedy: str = "", contracts: Ints | None = None, field: str = ""
    ) -> None:
        """`contracts` are the numbers of those concerned; with none there is no warning."""
        if contracts is None:
            self._remark(Remark(problem, remedy, field=field), np.zeros(0, np.int64))
        elif len(contracts):
            first = int(contracts.min())
            self._remark(Remark(problem, remedy, field=field, contract=first), contracts)

    def warn_of(self, requests: Records, field: str, problem: str, remedy: str = "") -> None:
        """Of requests that are carried out all the same. Drawn ones are nobody's slip."""
        if len(listed := requests[requests["number"] >= 0]):
            first = listed[np.lexsort((listed["number"], listed["contract"]))[0]]
            contract, request = int(first["contract"]), int(first["number"])
            remark = Remark(problem, remedy, field=field, contract=contract, request=request)
            self._remark(remark, listed["number"])

    def _remark(self, remark: Remark, numbers: Ints) -> None:
        known, concerned = self._remarks.get(remark, (remark, []))
        self._remarks[remark] = known.joined(remark), [*concerned, numbers]

    @property
    def warnings(self) -> list[Remark]:
        """A contract counts once, in however many years or paths it gives cause."""
        return [
            dataclasses.replace(remark, count=len(np.unique(np.concatenate(concerned))))
            for remark, concerned in self._remarks.values()
        ]
