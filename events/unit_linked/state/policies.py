"""The unit-linked contracts of a cohort, and the assumptions under which they run."""

from functools import cached_property

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ....contracts.life.cover import is_single_premium
from ....contracts.money import round_cents
from ....contracts.months import YEAR, month_of, months_of
from ....contracts.unit_linked.charges import terms_of
from ....contracts.unit_linked.tariff import UnitLinkedTariff
from ...amounts_owed import Missed
from ...assumed import actual_costs, exit_rates
from ...books import Books, Keep
from ...chance import fate_keys
from ...inputs import codes, stated
from ...records import REQUEST, Status, blank
from .columns import FLOWS, HOLDING, RATES, ROW, State, Step
from .market import Market

_NO_KEYS, _NO_DISCOUNTS = np.zeros(0, np.uint64), np.zeros(YEAR + 1)


class Policies:
    """Expected mode keeps those who have stopped paying in a pool, `size` rows further on."""

    q: Floats  # see `Step`

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        self.contracts, self.books, self.size = contracts, books, len(contracts)
        self.plan = plan = books.plan
        self.numbers, paths = contracts["number"].to_numpy(), contracts["path"].to_numpy()
        self.tariff_of = codes(contracts["tariff"], plan.tariff_names)
        self.tariffs = {
            place: tariff
            for place in np.unique(self.tariff_of).tolist()
            if isinstance(tariff := plan.tariffs[place], UnitLinkedTariff)
        }
        self.terms = terms_of(self.tariffs, len(plan.tariffs))
        self.exits = np.array([exit_rates(plan.assumptions_for(n)) for n in range(len(self.terms))])
        has_pools = plan.mode == "expected" and self.exits[list(self.tariffs), :2].any()
        self.rows = np.zeros(self.size * (2 if has_pools else 1), ROW)
        self.states = np.zeros(len(self.rows), np.int8)
        self.holdings = np.zeros((len(self.rows), 1), HOLDING)
        self.flows = np.zeros(self.size * (books.keep >= Keep.LEDGER), FLOWS)
        self.parts: list[Records] = []  # of the running year's ledger

        self.starts, begins = months_of(contracts["start"].to_numpy()), contracts["begins"]
        self.ends = self.starts + YEAR * np.nan_to_num(contracts["term"].to_numpy()).astype(int)
        span = range(int(self.starts.min()), int(max(self.ends.max(), begins.max())) + 1)
        self.market = Market(self.tariffs, span, range(paths[0], paths[-1] + 1))
        self.began = int(begins.min() - (begins.min() - self.starts[0]) % YEAR)
        self.is_counting, self.assumed_from = False, 0  # until the projection opens

        # By contract
        self.choices = np.zeros(self.size, np.int64)  # in `market.choices`
        self.dynamic_rates = contracts["dynamic"].to_numpy(copy=True)  # NaN: the tariff's
        lacks_increase = (stated(contracts, "aged") == 0).to_numpy()  # as a closing's stock does
        self.increased_until = begins.to_numpy() - lacks_increase
        self.annuity_factors = np.zeros(self.size)  # the higher of guaranteed and current one
        self.held = np.zeros(self.size, bool)  # see `events.riders.Host`
        # What listed events have noted, by row
        self.months_of_death = np.full(len(self.rows), -1)
        self.capital_shares, self.option_requests = np.zeros(self.size), np.full(self.size, -1)
        self.answers: dict[int, float] = {}  # to today's dynamic increase
        self.missed: Missed = {}
        self.rescissions = blank(REQUEST, 0)  # those that are dated in time

        self._uncounted, self._rates = np.zeros_like(books.totals), (-1, np.zeros(0, RATES))

    @property
    def mode(self) -> str:
        return self.plan.mode if self.is_counting else "scripted"

    @property
    def totals(self) -> Floats:
        return self.books.totals if self.is_counting else self._uncounted

    @property
    def discounts(self) -> Floats:
        return self.books.discounts_in_year_from(self.began) if self.is_counting else _NO_DISCOUNTS

    @cached_property
    def fate_keys(self) -> Numbers:
        return fate_keys(self.plan.seed, self.contracts)

    @property
    def rates(self) -> Records:
        """By tariff, for the running policy year."""
        if self._rates[0] != self.began:
            rates, plan = np.zeros(len(self.terms), RATES), self.plan
            for place in self.tariffs:
                assumed = plan.assumptions_for(place)
                mass, share = assumed.mass_lapse, 0.0
                if mass and self.began < mass.first_month(plan.start) <= self.began + YEAR:
                    share = mass.share
                costs = actual_costs(assumed, plan.start, self.began)
                rates[place] = (*costs, assumed.extra_mortality, share)
            self._rates = self.began, rates
        return self._rates[1]

    def step(self, totals: Floats | None = None) -> Step:
        return Step(
            rows=self.rows,
            states=self.states,
            holdings=self.holdings,
            flows=self.flows,
            keys=self.fate_keys if self.mode == "stochastic" else _NO_KEYS,
            terms=self.terms,
            rates=self.rates,
            q=self.q,
            growth=self.market.growth,
            first_priced=self.market.span.start,
            began=self.began,
            assumed_from=self.assumed_from,
            expecting=self.mode == "expected",
            discounts=self.discounts,
            totals=self.totals if totals is None else totals,
            values=self.books.values,
        )

    @property
    def today(self) -> int:
        """No month after the run's end is lived through."""
        until, now = self.plan.until, self.books.now
        return min(now, month_of(until) + 1) if until else now

    def live(self, pools_too: bool = True) -> Ints:
        return np.flatnonzero(
            self.states[: None if pools_too else self.size] == State.IN_FORCE.value
        )

    def with_pools(self, contracts: Ints) -> Ints:
        pools = contracts + self.size if len(self.rows) > self.size else contracts[:0]
        return np.append(contracts, pools[self.states[pools] == State.IN_FORCE])

    def years_completed(self, rows: Ints) -> Ints:
        return (self.rows["month"][rows] - self.rows["start"][rows]) // YEAR

    def statuses(self, rows: Ints, completed: Ints | None = None) -> Ints:
        completed = self.years_completed(rows) if completed is None else completed
        paying = completed < self.rows["premium_term"][rows]
        status = np.where(paying, Status.PAYING, Status.PREMIUM_FREE)
        return np.where(self.rows["paid_up"][rows], Status.PAID_UP, status)

    def is_single(self, rows: Ints) -> Mask:
        return is_single_premium(self.rows["premium_term"][rows], self.rows["term"][rows])

    def has_premiums_to_come(self, rows: Ints) -> Mask:
        """Regular ones, of which at least an instalment is still due."""
        c = self.rows
        last = YEAR * c["premium_term"][rows] - YEAR // c["frequency"][rows] + c["start"][rows]
        return (c["month"][rows] <= last) & (c["paid_up"][rows] == 0) & ~self.is_single(rows)

    def set_premium(self, rows: Ints, premium: Numbers) -> None:
        c = self.rows
        c["premium"][rows] = premium
        c["instalment"][rows] = instalment = round_cents(premium / c["frequency"][rows])
        is_counted = (self.statuses(rows) == Status.PAYING) & ~self.is_single(rows)
        c["counted_premium"][rows] = is_counted * instalment * c["frequency"][rows]

    def make_room(self, funds: int) -> None:
        if (lacking := funds - self.holdings.shape[1]) > 0:
            self.holdings = np.hstack([self.holdings, np.zeros((len(self.rows), lacking), HOLDING)])

    def invest_in(self, rows: Ints, choices: Ints) -> None:
        """The rows' values and their later premiums go into these choices of funds."""
        distinct, which = np.unique(choices, return_inverse=True)
        chosen = [self.market.choices[it] for it in distinct.tolist()]
        self.make_room(max((len(it.series) for it in chosen), default=0))
        laid_out = np.zeros((len(chosen), self.holdings.shape[1]), HOLDING)
        for own, choice in zip(laid_out, chosen, strict=True):
            own["series"][: len(choice.series)] = choice.series
            own["share"][: len(choice.series)] = choice.shares
        self.holdings[rows] = laid_out[which]
        self.holdings["value"][rows] = laid_out["share"][which] * self.rows["value"][rows, None]
        self.rows["funds"][rows] = np.array([len(it.series) for it in chosen], int)[which]
        self.choices[rows % self.size] = choices

    def buy(self, rows: Ints, amounts: Floats) -> None:
        self.holdings["value"][rows] += self.holdings["share"][rows] * amounts[:, None]
        self.rows["value"][rows] += amounts

    def net_values(self, rows: Ints) -> Floats:
        """Less the arrears."""
        return np.maximum(self.rows["value"][rows] - self.rows["arrears"][rows], 0.0)

    def keep_share(self, rows: Ints, shares: Floats) -> None:
        """The rest is sold, of all funds in proportion."""
        self.holdings["value"][rows] *= shares[:, None]
        self.rows["value"][rows] *= shares
