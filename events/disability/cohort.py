"""Disability contracts with the same anniversary month, and their way through a year."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Numbers, Records
from ...contracts.health.tariff import Revision
from ...contracts.months import YEAR
from ..books import Books, Keep
from ..records import Kind
from ..rescissions import with_rescissions
from ..riders import Tie
from ..totals import CLOSING, OPENING, Total
from .entry import issue, takeover
from .listed import arrears, host
from .listed.due_dates import months_due
from .recording import ledger, stock
from .recording.balance_sheet import take_stock
from .recording.interest_reserve import add_interest_reserves
from .recording.journal import Alteration
from .state import pools
from .state.columns import NONE
from .state.policies import Policies
from .year import drawing, dynamic, year_end
from .year.months import pass_months


class DisabilityCohort(Policies):
    """See `Cohort` and `Riders`. Months are booked when something asks for them."""

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        super().__init__(contracts, books)
        objections = issue.lay_out(self)
        takeover.object_to_states(self, objections)
        books.refuse_contracts(self.numbers, objections)
        self.accepted, self._waiting = objections.accepted, self.size
        self._accrued = np.zeros(len(books.totals))  # by group, as at the last closing

    def has_future(self) -> bool:
        return self._waiting > 0 or len(self.live) > 0

    def tariffs_of(self, rows: Ints) -> Ints:
        return self.agreed["tariff"][rows]

    def schedule(
        self, requests: Records, days: Numbers, phases: Ints, books: Books
    ) -> tuple[Ints, Ints]:
        due = months_due(self, requests, days, phases, books)
        self.rescissions, due, phases = with_rescissions(
            self.contracts, requests, days, due, phases
        )
        return due, phases

    def take_over(self, rows: Ints, books: Books) -> None:
        if len(rows := self._admitted(rows)):
            takeover.take_over(self, rows, books)
            if self.is_assuming:
                brought = self._balances(books, rows)[:, Total.ACCRUED_DEATHS]
                books.totals[:, Total.RISK_SURPLUS] += brought
            self._assume(rows, books)

    def issue(self, rows: Ints, books: Books) -> None:
        if len(rows := self._admitted(rows)):
            issue.issue(self, rows, void := issue.too_late(self, rows, books), books)
            self._assume(rows, books)
            host.leave_out(self, void, books)
            host.follow(self, books)  # a host may have no premiums left when its rider begins

    def open_year(self, books: Books) -> None:
        """Premiums and annuities are booked with their months."""

    def draw(self, books: Books) -> None:
        host.follow_deaths(self, books)  # a unit-linked host's are drawn month by month
        if self.is_assuming and Kind.RECOVERY in drawing.draw_fates(self, books):
            host.follow(self, books)

    def close_year(self, books: Books) -> None:
        host.follow_deaths(self, books)
        self._pass_months(books)
        ledger.write_year(self, books)
        expiring = self._expiring(books)
        year_end.close_year(self.step(books), np.empty_like(self.live))
        self.began += YEAR
        year_end.open_year(self.step(books), going_on := np.ones(len(self.live), bool))
        self.live = self.live[going_on]
        if expiring:
            expiring.after = self.figures(expiring.rows, books)
            expiring.record(Kind.EXPIRY)
        if self.is_assuming and books.plan.mode == "stochastic":
            drawing.draw_fates(self, books)
        host.follow(self, books)

    def renew(self, books: Books) -> None:
        dynamic.increase(self, books)
        host.follow(self, books)

    def revise(self, revision: Revision, books: Books) -> None:
        """A life contract keeps the bases on which it was sold."""

    def take_stock(self, books: Books, opening: bool) -> None:
        self._pass_months(books)
        if opening:
            self.is_open = True
            self.is_assuming = books.plan.mode != "scripted"
            self.rows["at_risk_from"][self.live] = self.rows["assumed_from"][self.live] = books.now
            self._assume(self.live, books)
        balances = self._balances(books)
        accrued = balances[:, Total.ACCRUED_DEATHS].copy()
        if not books.plan.business_year:  # which shows it as a balance, and sets its growth off
            balances[:, Total.ACCRUED_DEATHS] = 0.0
            books.totals[:, Total.RISK_SURPLUS] -= (accrued - self._accrued) * (not opening)
        self._accrued = accrued
        books.totals[:, OPENING if opening else CLOSING] += balances[:, CLOSING]

    def balances(self, books: Books) -> Floats:
        return self._balances(books)

    def stock(self, books: Books) -> pd.DataFrame:
        self._pass_months(books)
        if books.keep >= Keep.PARTS:
            ledger.end_parts(self, self.contracts_in_force(), books)
        return stock.listing(self, books)

    def cut_off(self, books: Books) -> None:
        ledger.write_year(self, books)

    def finish(self, books: Books) -> None:
        if books.plan.spot_rates:
            pools.hand_out_values(self, self.live[self.rows["pools"][self.live] != NONE], books)

    def ride_on(self, tie: Tie) -> None:
        self.ties.append(tie)
        self.rows["exits_by"][tie.rows] = tie.host_tariffs
        self.untied = np.setdiff1d(self.untied, tie.rows, assume_unique=True)

    def follow_hosts(self, books: Books) -> None:
        host.follow(self, books)

    def share_arrears(self, tie: Tie, requests: Records, books: Books) -> None:
        arrears.follow_host(self, tie, requests, books)

    def _pass_months(self, books: Books) -> None:
        if len(self.live):
            pass_months(self.step(books))

    def _admitted(self, rows: Ints) -> Ints:
        self._waiting -= len(rows)
        return rows[self.accepted[rows]]

    def _assume(self, rows: Ints, books: Books) -> None:
        if self.is_expecting and len(rows):
            pools.spread_out(self, rows, books)

    def _balances(self, books: Books, rows: Ints | None = None) -> Floats:
        totals = np.zeros_like(books.totals)
        if len(self.live):
            take_stock(self.step(books, rows)._replace(totals=totals))
            add_interest_reserves(self, self.live if rows is None else rows, totals, books)
        return totals

    def _expiring(self, books: Books) -> Alteration | None:
        if not self.is_recorded(books):
            return None
        rows = self.contracts_in_force()
        years, places = self.bases.tables.years, self.places(rows) + 1
        ends = years["is_over"][places] | ~(years["covered"][places] | self.in_claim(rows))
        return Alteration(self, rows[ends], books) if ends.any() else None
