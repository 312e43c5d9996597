"""The life contracts of one cohort: where their year stands, and who is in force."""

from functools import cached_property

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.life.cover import Cover
from ....contracts.life.day_values import share_due
from ....contracts.months import YEAR, month_of
from ...books import Books
from ...chance import fate_keys
from ...plan import Plan
from .assumptions import YearlyRates
from .columns import Stage
from .notices import Notices
from .rows import PolicyRows
from .runs import (
    InForce,
    Sources,
    look_up_years,
    single_rows,
    stretches_of,
    survey,
    with_living_pools,
)
from .step import Step, Today

# [month of the policy year, frequency]: the share of the premium that is due then
_DUE = np.diff(share_due(np.maximum(1, np.arange(YEAR + 1)), np.arange(YEAR + 2)[:, None]), axis=0)
_NOTHING = np.zeros(YEAR + 1)


class Policies(PolicyRows):
    """What every life event works on."""

    accepted: Mask  # by contract: it could be priced
    _in_force: InForce

    held: Mask  # see `events.riders.Host`

    def __init__(self, contracts: pd.DataFrame, plan: Plan) -> None:
        super().__init__(contracts, plan)
        self.notices, self.rates = Notices(self.size), YearlyRates(plan)
        self.is_assuming = plan.mode != "scripted"
        self.assumed_from = month_of(plan.start) if self.is_assuming and plan.start else 0
        assumed = map(plan.assumptions_for, range(len(plan.tariffs)))
        self._extra_mortality = np.array([it.extra_mortality for it in assumed], float)
        self.last_joined = self.assumed_from  # or a later takeover in mid-year
        self.closed_on = 0  # the month in which a business year last closed or opened
        self._month_of_year = contracts["start"].iloc[0].month - 1
        self.year_began: int | None = None  # None from a year's end to the next one's premium
        self.booked_until = 0  # the totals hold the instalments of so many months
        self.discounts = _NOTHING  # by month of the policy year
        # The ledger's parts of this policy year so far, and the month up to which they reach
        self.parts: list[Records] = []
        self.part_began = np.zeros(self.size, np.int64)

    @cached_property
    def fate_keys(self) -> Numbers:
        return fate_keys(self.plan.seed, self.contracts)

    def months(self, books: Books) -> int:
        """How many have passed of the policy year."""
        return 0 if self.year_began is None else books.now - self.year_began

    def begin(self, rows: Ints, books: Books) -> None:
        self.calendar_year = (books.now - self.months(books)) // YEAR
        self.admit(rows)

    def store(self, rows: Ints, cover: Cover) -> None:
        """New terms have no policy year until it is looked up, and a rider asks for it at once."""
        super().store(rows, cover)
        self.look_up(single_rows(rows))

    def grow_older(self) -> None:
        """Go on to the next policy year. The contracts that have matured end here."""
        self.year_began, self.calendar_year = None, self.calendar_year + 1
        self.notices.surplus_shifts.clear()
        self._survey()

    # Who is in force

    @property
    def current(self) -> InForce:
        if self.is_rearranged:
            self._survey()
        return self._in_force

    def note_new_pools(self) -> None:
        """Exits may have given a pool of the living its first members."""
        runs = with_living_pools(self.table, self.current.runs)
        self._in_force = self._in_force._replace(runs=runs)

    def live_contracts(self) -> Ints:
        return (self.stage[: self.size] == Stage.IN_FORCE.value).nonzero()[0]

    def reaching(self, milestone: str) -> Ints:
        """The contracts in force whose policy year has this flag, `matures` or `last_of_table`."""
        if not len(rows := self.current.milestones):
            return rows
        return rows[self.of_year(milestone, rows) & (self.stage[rows] == Stage.IN_FORCE.value)]

    def _survey(self) -> None:
        if self.is_rearranged:
            # The living pools go with their contracts, and may outlast them.
            counted = (Stage.ENDED if any(self.pools) else Stage.IN_FORCE).value
            begun = (self.stage != Stage.WAITING.value) & (self.stage <= counted)
            begun[self.capacity : self.pools.claim or None] = False
            stretches = stretches_of(self.table, begun.nonzero()[0])
        else:
            stretches = self._in_force.stretches
        self._in_force = survey(self.table, stretches, self._sources(), self.years_by_row)
        self.is_rearranged = False

    def look_up(self, runs: Ints) -> None:
        """Bring the policy years of these runs, each of one layout, up to date."""
        look_up_years(self.table, runs, self._sources())

    def _sources(self) -> Sources:
        bases = self.bases.terms, self.bases.curves, self.behaviour, self._extra_mortality
        anniversary = YEAR * self.calendar_year + self._month_of_year
        return Sources(self.years, self.layouts, *bases, anniversary, self.assumed_from)

    # What a pass gets

    def step(self, books: Books, rows: Ints | None = None) -> Step:
        """For all that are in force, or for these rows one by one."""
        if rows is None:
            years_by_row = self.years_by_row if len(self.years_by_row) else None
            return self.step_over(self.current.runs, books, years_by_row)
        self.look_up(runs := single_rows(rows))
        return self.step_over(runs, books)

    def step_over(self, runs: Ints, books: Books, years_by_row: Ints | None = None) -> Step:
        by_tariff = self.bases.terms, self.rates_on(books.now)
        return Step(
            self.table, runs, self.years, years_by_row, *by_tariff, books.totals, self._today(books)
        )

    def rates_on(self, month: int) -> Records:
        """Those of the previous day's calendar year, with the costs of this policy year."""
        began = month if self.year_began is None else self.year_began
        return self.rates.at_prices_of(began, self._declared_on(month))

    def _declared_on(self, month: int) -> Records:
        if not self.earns_surplus(month):
            return self.rates.without_surplus
        if month == self.closed_on and month % YEAR == 0:
            return self.rates.after_closing(month // YEAR)
        return self.rates[(month - 1) // YEAR]

    def earns_surplus(self, month: int) -> bool:
        """Whether the policy year that runs or ends then does; see `Plan.surplus_until`."""
        last, began = self.plan.surplus_until, self.year_began
        return last is None or (month if began is None else began + YEAR) <= month_of(last)

    def _today(self, books: Books) -> Today:
        months, monthly = self.months(books), self.plan.timing == "monthly"
        # Nothing that is booked before the projection begins has a present value.
        discounts, worth = self.discounts if books.discount else _NOTHING, _NOTHING
        if monthly and books.discount and months > self.booked_until:
            # The first month's instalment is booked when the year opens.
            unbooked = slice(max(1, self.booked_until), months)
            worth = discounts[unbooked] @ _DUE[unbooked]
        settings = monthly, self.plan.business_year
        return Today(months, self.booked_until, *settings, books.discount, discounts, worth)
