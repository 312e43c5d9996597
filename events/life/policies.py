"""The life contracts of one cohort: where their year stands, and what a pass walks over."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ...contracts.compiler.tiled_records import record_table
from ...contracts.life.day_values import share_due
from ...contracts.life.policy_year import POLICY_YEAR
from ...contracts.months import YEAR
from ..books import Books
from ..chance import fate_keys
from ..plan import Plan
from .outlook import Outlook
from .policy_rows import PolicyRows, whole_tiles
from .runs import add_pools, join_runs, look_up_years, rows_of, runs_of, sift, single_rows
from .state import Stage, Step

_LONG_RUN = 24  # rows
# [month of the policy year, frequency]: the share of the premium that is due then
_DUE = np.diff(share_due(np.maximum(1, np.arange(YEAR + 1)), np.arange(YEAR + 2)[:, None]), axis=0)
_NO_WORTH = np.zeros(YEAR + 1)


class Policies(PolicyRows):
    """What every life event works on."""

    accepted: Mask  # by contract: it could be priced
    _year_place: Ints  # by row: its place in `_years_by_row`

    def __init__(self, contracts: pd.DataFrame, plan: Plan) -> None:
        super().__init__(contracts, plan)
        self._outlook = Outlook(plan)
        # Each is found from the one before when it is needed.
        self._all_runs: Ints | None = None
        self._live_runs: Ints | None = None
        self._joined: Ints | None = None
        self._with_pools: Ints | None = None
        self._years_by_row: Ints | None = None
        self._own_places = 0  # from here on in it, each row has a place that no other path shares
        self.at_table_end = False  # whether anyone may be

        self.year_began: int | None = None  # None from a year's end to the next one's premium
        self.booked_until = 0
        self.discounts = np.zeros(YEAR + 1)
        # What events have noted for the year's end or for the ledger, by contract
        self.dying = np.zeros(self.size, np.int8)
        self.capital_shares, self.with_options = np.zeros(self.size), False
        self.death_requests = np.full(self.size, -1)
        self.option_requests: list[Records] = []
        self.dynamic_shares: dict[int, float] = {}
        self.birth_dates: dict[int, np.datetime64] = {}  # as corrected
        self.missed: dict[tuple[int, int], float] = {}  # by row and month
        self.part_began = np.zeros(self.size, np.int64)
        self.parts: list[Records] = []

    @cached_property
    def fate_keys(self) -> Numbers:
        return fate_keys(self.plan.seed, self.contracts)

    def months(self, books: Books) -> int:
        """How many have passed of the policy year."""
        return 0 if self.year_began is None else books.now - self.year_began

    def step(self, books: Books, rows: Ints | None = None, runs: Ints | None = None) -> Step:
        """For all that are in force, or for these rows one by one, or these runs of one layout."""
        years_by_row, began, months = None, self.year_began, self.months(books)
        if rows is not None:
            self.look_up(runs := single_rows(rows))
        elif runs is None:
            runs, years_by_row = self._all_in_force()
        return Step(
            self.table,
            runs,
            self.stage,
            self.layout,
            self.group_base,
            self._year_place,
            self.years,
            years_by_row,
            self.bases.terms,
            self._outlook[books.year if began is None else (began + YEAR - 1) // YEAR],
            books.totals,
            self.pools,
            self.capacity,
            months,
            self.booked_until,
            self.plan.timing == "monthly",
            books.discount,
            self.discounts,
            _worth(self.discounts, self.booked_until, months) if books.discount else _NO_WORTH,
        )

    @property
    def runs(self) -> Ints:
        """Those of one layout with someone in force: of the contracts, then of pooled claims."""
        if self._all_runs is None:
            begun = self.stage != Stage.WAITING
            begun[self.capacity : self.pools.claim or None] = False
            self._all_runs = self.runs_of(np.flatnonzero(begun))
        if self._live_runs is None:
            runs, live = self._all_runs, np.empty_like(self._all_runs)
            by_row = self.table, self.stage, self.layout
            kept, found = sift(runs, live, *by_row, self.layouts, self.pools, self.calendar_year)
            self._all_runs, self._live_runs, self._joined = runs[:kept], live[:found], None
            self.look_up(self._live_runs)
        return self._live_runs

    def _all_in_force(self) -> tuple[Ints, Ints | None]:
        """The runs of a pass over everyone, and `years_by_row` if they need it."""
        runs = self.runs
        if self._joined is None:
            self._joined, self._with_pools = runs, None
            if self._years_by_row is not None:
                joined, by_row = np.empty_like(runs), (self.stage, self.layout, self.group_base)
                years = self._year_place, self.years, self._years_by_row
                self._joined = joined[: join_runs(runs, joined, *by_row, *years)]
        if self._with_pools is None:
            runs = self._with_pools = self._joined
            if self.pools.paid_up:
                found = np.empty((3 * len(runs), 2), np.int64)
                count = add_pools(runs, self.table, self.capacity, self.pools, found)
                self._with_pools = found[:count]
        return self._with_pools, self._years_by_row

    def plan_passes(self) -> None:
        """Where few neighbours share a layout, a pass can only be vectorised across layouts."""
        self._year_place = np.tile(
            np.arange(self.capacity, dtype=np.int32), len(self.stage) // self.capacity
        )
        self._year_place[self.pools.claim or len(self.stage) :] += self.capacity
        if self.path_size < self.size and not any(self.pools):
            self._year_place[: self.size] %= self.path_size
            self._own_places = whole_tiles(self.path_size)
        layout, group = self.layout[: self.size], self.group_base[: self.size]
        if self.size < _LONG_RUN * (np.count_nonzero(np.diff(layout) | np.diff(group)) + 1):
            places = self._own_places + self.capacity * (2 if self.pools.claim else 1)
            self._years_by_row = record_table(POLICY_YEAR, places)

    def rearranged(self, laid_out: Ints | None = None) -> None:
        self._all_runs = self._live_runs = None
        if len(self._year_place) != len(self.stage):
            self.plan_passes()
        if laid_out is not None:
            self._year_place[laid_out] = self._own_places + laid_out

    def runs_of(self, rows: Ints) -> Ints:
        return runs_of(rows, self.layout, self.group_base, self._year_place)

    def look_up(self, runs: Ints) -> None:
        bases = self.bases.terms, self.bases.curves, self.behaviour
        by_layout = self.layout, self.layouts, self.years
        self.at_table_end |= look_up_years(runs, *by_layout, *bases, self.calendar_year)

    def grow_older(self) -> None:
        self.year_began, self.calendar_year = None, self.calendar_year + 1
        self.at_table_end = False
        self.note_ends()

    def note_moves(self) -> None:
        """A pool of the living may have got its first members."""
        self._with_pools = None

    def note_ends(self) -> None:
        """Find the runs anew, which also marks the contracts that have matured as ended."""
        self._live_runs = None
        _ = self.runs

    def runs_in(self, flag: str) -> Ints:
        """The runs whose policy year has this flag set."""
        runs = self.runs
        return runs[self.years[flag][self.layout[runs[:, 0]]]]

    def live_contracts(self, runs: Ints | None = None) -> Ints:
        runs = self.runs if runs is None else runs
        rows = rows_of(runs[runs[:, 0] < self.capacity])
        return rows[self.stage[rows] == Stage.IN_FORCE]

    def begin(self, rows: Ints, books: Books) -> None:
        self.calendar_year = (books.now - self.months(books)) // YEAR
        self.admit(rows)


def _worth(discounts: Floats, first: int, stop: int) -> Floats:
    """By frequency: the shares of the premium due in these months but the first, discounted."""
    months = slice(max(1, first), stop)
    return discounts[months] @ _DUE[months]
