"""A cohort's contracts and rows, and where in their policy year they are."""

from functools import cached_property

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ....contracts.bases.mortality import AGES
from ....contracts.disability.bases import Bases
from ....contracts.disability.pricing import Price, floor_shares
from ....contracts.life.day_values import share_due
from ....contracts.life.lives import Expectation
from ....contracts.life.pricing import quotient
from ....contracts.months import YEAR, months_of
from ....contracts.steps import Steps
from ...amounts_owed import Missed
from ...assumed import exit_rates
from ...books import Books, Keep
from ...chance import fate_keys
from ...inputs import stated
from ...records import REQUEST, blank
from ...riders import Tie
from .assumptions import first_assumed, yearly_rates
from .columns import AGREED, NONE, ROW, State
from .figures import FIGURES, fill_figures
from .step import Step

_YEARS_OF_ANNUITY = 12  # so many are its sum in a business year (BerVersV, Nachweisung 210)
_MONTHS = np.arange(YEAR + 1)
# [frequency, month, earlier month]: the share of a year's amount that has been due in the latter
_DUE = np.zeros((YEAR + 1, YEAR + 1, YEAR + 1))
for _count in (1, 2, 4, 12):
    _DUE[_count] = np.tri(YEAR + 1, k=-1) * np.diff(share_due(_count, np.arange(YEAR + 2)))
_DUE_BEFORE = share_due(np.maximum(_MONTHS, 1)[:, None], _MONTHS)
_NO_WORTH = np.zeros((YEAR + 1, YEAR + 1))


class Policies:
    accepted: Mask  # by contract: it could be priced

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        self.contracts, self.plan, self.size = contracts, books.plan, len(contracts)
        self.numbers, plan = contracts["number"].to_numpy(), books.plan
        assumed = [plan.assumptions_for(index) for index in range(len(plan.tariffs))]
        most_waiting = int(stated(contracts, "waiting_months").fillna(0).max())
        expectations = [Expectation(it.mortality, it.mortality_factor) for it in assumed]
        self.bases = Bases(plan.tariffs, expectations, most_waiting)
        self.agreed: Records = np.zeros(self.size, AGREED)
        self.rows: Records = np.zeros(self.size, ROW)
        self.row_count = self.size
        self.live: Ints = np.zeros(0, np.int64)  # the rows that the passes work on, in their order
        self.shares: Floats = np.zeros((0, self.bases.durations + 1, 4))
        self.parts: list[Records] = []  # of this year's ledger
        self.ties: list[Tie] = []
        self.untied: Ints = np.flatnonzero(stated(contracts, "rider_of").notna())  # without a tie
        self.answers: dict[int, float] = {}  # by contract: the share taken of today's increase
        self.missed: Missed = {}
        self.onset_days: dict[int, np.datetime64] = {}  # by request
        self.rescissions = blank(REQUEST, 0)  # those that are dated in time
        self.charged_at_issue = np.zeros(self.size)  # a rescission takes it back
        self.is_open = self.is_assuming = False  # both since the projection's opening
        self.has_dynamics = self.bases.terms["dynamic"].any() or (contracts["dynamic"] > 0).any()

        begins, start = contracts["begins"].to_numpy(), months_of(contracts["start"].to_numpy()[:1])
        self._first_began = int(begins.min() - (begins.min() - start[0]) % YEAR)
        self.began = self._first_began  # the first month of the running policy year
        self._rates = yearly_rates(plan, self.began, int(np.ptp(begins)) // YEAR + AGES + 2)
        self._exit_rates = np.array([exit_rates(it) for it in assumed])
        self._deductions = np.zeros((len(plan.tariffs), 2, AGES + 1))
        for index, tariff in self.bases.tariffs.items():
            shares = tariff.deduction.of_reserve, tariff.deduction.of_sum_at_risk
            self._deductions[index] = [
                (it if isinstance(it, Steps) else Steps.of(it)).at(np.arange(AGES + 1))
                for it in shares
            ]

    @cached_property
    def fate_keys(self) -> Numbers:
        return fate_keys(self.plan.seed, self.contracts)

    @property
    def is_expecting(self) -> bool:
        return self.is_assuming and self.plan.mode == "expected"

    def converts(self, tariffs: Ints) -> Mask:
        """Whether the exits that are assumed for these tariffs can leave paid-up cover."""
        leaving = self._exit_rates.any(axis=(1, 2)) | self._rates["mass_lapse"].any(axis=0)
        return leaving[tariffs]

    def month(self, books: Books) -> int:
        """Of the policy year. It is 12 on an anniversary until the year is closed."""
        return books.now - self.began

    def rates(self) -> Records:
        return self._rates[(self.began - self._first_began) // YEAR]

    def step(self, books: Books, rows: Ints | None = None) -> Step:
        counting = self.is_open
        valuing = counting and bool(self.plan.spot_rates)
        discounts = books.discounts_in_year_from(self.began) if valuing else _NO_WORTH[0]
        return Step(
            self.rows,
            self.live if rows is None else np.ascontiguousarray(rows, np.int64),
            self.shares,
            self.bases.tables,
            self.bases.terms,
            self._deductions,
            self.rates(),
            self._exit_rates,
            books.totals if counting else np.zeros_like(books.totals),
            books.values,
            discounts,
            _DUE_BEFORE,
            _DUE @ discounts if valuing else _NO_WORTH,
            self.began,
            self.month(books),
            first_assumed(self.plan),
            float(_YEARS_OF_ANNUITY if self.plan.business_year else 1),
            self.is_assuming,
            self.is_expecting,
        )

    def figures(
        self, rows: Ints, books: Books, since: Ints | None = None, month: int | None = None
    ) -> Records:
        """FIGURES as they stand today, or in that month."""
        found, step = np.zeros(len(rows), FIGURES), self.step(books, rows)
        step = step if month is None else step._replace(month=month)
        fill_figures(step, np.full(len(rows), step.month if since is None else since), found)
        return found

    def places(self, rows: Ints) -> Ints:
        return self.rows["place"][rows].astype(np.int64) + self.began // YEAR

    def of_year(self, name: str, rows: Ints) -> Numbers:
        return self.bases.tables.years[name][self.places(rows)]

    def in_force(self, rows: Ints) -> Mask:
        """No pass ends a contract that has neither weight nor ledger, so its end is looked up."""
        state, agreed = self.rows["state"][rows], self.agreed
        years = self.began // YEAR - self.rows["start_year"][rows]
        paying = agreed["benefit_end_age"][rows] - agreed["entry_age"][rows] > years
        covered = agreed["term"][rows] > years
        return ((state == State.ACTIVE) & covered) | (
            (state == State.DISABLED) & (covered | paying)
        )

    def in_claim(self, rows: Ints) -> Mask:
        is_claim = (self.rows["state"][rows] == State.DISABLED) & (self.rows["disabled"][rows] > 0)
        return is_claim & self.in_force(rows)

    def has_died(self, rows: Ints) -> Mask:
        return self.agreed["has_died"][rows]

    def contracts_in_force(self) -> Ints:
        return np.flatnonzero(self.in_force(np.arange(self.size)))

    def set_state(self, rows: Ints, state: State) -> None:
        """Of a claim that has met its turn, the living are left."""
        c, was_claim = self.rows, self.rows["state"][rows] == State.DISABLED
        c["weight"][rows] *= np.where(was_claim, c["disabled"][rows] + c["recovered"][rows], 1.0)
        c["state"][rows], c["disabled"][rows], c["recovered"][rows] = state, 1.0, 0.0

    def durations(self, rows: Ints, months: Numbers) -> Ints:
        """In these months, counted as everywhere; −1 for the active."""
        is_claim = self.rows["state"][rows] == State.DISABLED
        return np.where(is_claim, np.maximum(months - self.rows["onset"][rows], NONE), NONE)

    def bill(self, rows: Ints) -> None:
        """instalment = (P + risk surcharges + unit cost)·(1 + loading) / k"""
        c, owners = self.rows, self.rows["owner"][rows]
        tariffs, frequency = self.agreed["tariff"][owners], self.agreed["frequency"][owners]
        loadings = np.zeros((len(self.plan.tariffs), YEAR + 1))
        for index, tariff in self.bases.tariffs.items():
            loadings[index, [2, 4, 12]] = tariff.frequency_loading
        share = (1 + loadings[tariffs, frequency]) / frequency
        extra = c["sum_insured"][rows] * self.agreed["surcharge_of_sum"][owners]
        c["instalment_extra"][rows] = share * (extra + self.bases.terms["unit_cost"][tariffs])
        c["instalment_factor"][rows] = share * (1 + self.agreed["surcharge_of_premium"][owners])
        c["frequency"][rows] = frequency

    def floors(self, rows: Ints, years: Numbers) -> Floats:
        """On the anniversaries from those of these calendar years on."""
        floors = self.rows["floor"][rows]
        ahead = (years - self.rows["floor_year"][rows])[:, None] + np.arange(floors.shape[1])
        return np.take_along_axis(floors, np.minimum(ahead, floors.shape[1] - 1), axis=1)

    def take_price(self, rows: Ints, price: Price, years: Numbers, month: int) -> None:
        """In the policy years that begin in these calendar years."""
        c, cost = self.rows, price.acquisition_cost
        c["sum_insured"][rows], c["premium"][rows] = price.sum_insured, price.premium
        self.bill(rows)
        if cost.any():
            c["amortisation"][rows] += np.nan_to_num(quotient(cost, price.premium_annuity))
            places = c["place"][rows].astype(np.int64) + years
            shares = floor_shares(self.bases, places, month, c["floor_style"][rows])
            c["floor"][rows] = self.floors(rows, years) + cost[:, None] * shares
            c["floor_year"][rows] = years

    def stop_premiums(self, rows: Ints) -> None:
        self.rows["paid_up"][rows] = True
        for name in ("premium", "spread", "amortisation", "floor", "arrears"):
            self.rows[name][rows] = 0.0

    def host_premiums(self, contracts: Ints, books: Books) -> Floats:
        """0 for cover that stands alone."""
        premiums = np.zeros(self.size)
        for tie in self.ties:
            premiums[tie.rows] = tie.host.as_hosts(tie.host_rows, books).premium_due
        return premiums[contracts]

    def has_host(self, contracts: Ints) -> Mask:
        """One that is in force. A claim goes on when its host has run empty."""
        found = np.zeros(self.size, bool)
        for tie in self.ties:
            own = np.isin(tie.rows, contracts)
            found[tie.rows[own]] = tie.host.in_force(tie.host_rows[own])
        return found[contracts]

    def is_recorded(self, books: Books) -> bool:
        return books.keep >= Keep.JOURNAL
