"""Life contracts with the same anniversary month, and their way through a year."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Numbers, Records
from ...contracts.health.tariff import Revision
from ...contracts.life.billing import instalment
from ...contracts.life.reserving import Revaluation
from ...contracts.months import YEAR, months_of
from ..books import Books, Keep
from ..riders import Hosts
from ..totals import CLOSING, OPENING, Move, Total
from .entry import given_share, issue, takeover
from .listed.due_dates import moments_due
from .listed.moved_end import move_ends
from .recording import ledger, stock
from .recording.balance_sheet import add_extra_reserves, take_stock
from .recording.journal import record
from .recording.movement import measure_anew
from .state.policies import Policies
from .state.step import Step
from .year import accruals, capital_option, deaths, drawing, premium
from .year.annuity_payments import pay_instalments
from .year.assumed_deaths import end_broken_first_year, kept_deaths, settle_kept_deaths
from .year.dynamic import Dynamics
from .year.expected_exits import leave_as_expected
from .year.survival import pay_survivors
from .year.year_end import close_year, join_claims

_UNLISTED = np.zeros((0, 2))


class LifeCohort(Policies):
    """See `Cohort`."""

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        super().__init__(contracts, books.plan)
        issue.price(self, books)
        terms, reference_rate = self.bases.terms, books.plan.reference_rate
        self._dynamics, self._take_up = Dynamics(self), capital_option.take_up_rates(books.plan)
        revalues = reference_rate is not None or terms["reserving"].any()
        self._revaluation = Revaluation(self.bases, reference_rate) if revalues else None
        self._with_instalments = bool((terms["inner_instalments"] > 0).any())
        self._waiting, self.held = self.size, np.zeros(self.size, bool)
        self._is_closed = False  # the books have been closed on it for the last time

    def has_future(self) -> bool:
        return self._waiting > 0 or len(self.current.runs) > 0

    def tariffs_of(self, rows: Ints) -> Ints:
        return self.of_layout("tariff", rows)

    def schedule(
        self, requests: Records, days: Numbers, phases: Ints, books: Books
    ) -> tuple[Ints, Ints]:
        return moments_due(self, requests, days, phases, books)

    def take_over(self, rows: Ints, books: Books) -> None:
        self._waiting -= len(rows)
        if len(rows := rows[self.accepted[rows]]):
            takeover.take_over(self, rows, books)
            given_share.note_shares(self, rows, books)

    def issue(self, rows: Ints, books: Books) -> None:
        self._waiting -= len(rows)
        if len(rows := rows[self.accepted[rows]]):
            issue.issue(self, rows, books)

    def open_year(self, books: Books) -> None:
        self.year_began, self.booked_until = books.now, 0
        self.discounts = books.discounts_in_year_from(books.now)
        premium.open_year(self.step(books))

    def close_year(self, books: Books) -> None:
        mode = books.plan.mode if books.projecting else "scripted"
        at_table_end = deaths.note_end_of_table(self)
        if mode == "stochastic":
            drawing.draw_deaths(self, books)
            if self._take_up is not None:
                capital_option.draw_options(self, self._take_up, books)
        self._book_instalments(books)
        ledger.write_year(self, books)

        end_broken_first_year(self, books)
        dead = deaths.die_at_year_end(self, at_table_end, books)
        settle_kept_deaths(self, books)
        close_year(self.step(books), mode == "expected")
        if self.notices.at_year_end:
            moved = move_ends(self, books)
            if mode == "stochastic" and self._take_up is not None:
                capital_option.draw_options(self, self._take_up, books)
            ledger.restate_year_end(self, moved, books)
        if mode == "expected" and self._take_up is not None:
            capital_option.pay_expected_capital(self, self._take_up, books)
        paid = capital_option.pay_chosen_capital(self, books), pay_survivors(self, books)
        if mode == "expected" and self.pools.claim:
            join_claims(self.step(books))

        # Entries show the contract as it goes into the new year, so they are finished only now.
        self.grow_older()
        if dead:
            deaths.record_deaths(self, dead, books)
        for rows, entries in filter(None, paid):
            record(self, rows, entries, books)
        measure_anew(self, None, Move.CHANGES, books)
        if mode == "expected":
            leave_as_expected(self.step(books), books.now)
            self.note_new_pools()
        elif mode == "stochastic":
            drawing.draw_exits(self, books)

    def renew(self, books: Books) -> None:
        self._dynamics.increase(self, books)

    def revise(self, revision: Revision, books: Books) -> None:
        """A life contract keeps the bases on which it was sold."""

    def take_stock(self, books: Books, opening: bool) -> None:
        if self._is_closed:
            return
        if books.plan.timing == "monthly":
            self._book_instalments(books, counting=not opening)
        if opening:
            if books.plan.business_year:
                accruals.open_business_year(self, books)
            books.totals[:, OPENING] += self.balances(books)[:, CLOSING]
            return
        self._add_balances(step := self.step(books), books)
        if books.plan.business_year:
            accruals.close_business_year(self, step, books)
        self._is_closed = not self.has_future()

    def balances(self, books: Books) -> Floats:
        step = self.step(books)._replace(totals=np.zeros_like(books.totals))
        self._add_balances(step, books)
        if books.plan.business_year:
            step.totals[:, CLOSING] += accruals.accruals(self, step, books)[:, CLOSING]
        return step.totals

    def finish(self, books: Books) -> None:
        if books.plan.spot_rates:
            np.add.at(books.values, self.contracts["slot"].to_numpy(), self.present_values())

    def stock(self, books: Books) -> pd.DataFrame:
        rows = stock.listed_rows(self, books)
        if books.keep >= Keep.PARTS:
            ledger.end_parts(self, rows, books)
        extra_reserves = np.zeros((len(rows), 2))
        if self._revaluation:
            step = self.step(books, rows)._replace(totals=np.zeros_like(books.totals))
            self._add_extra_reserves(step, books, extra_reserves)
        listing = stock.listing(self, rows, extra_reserves, books)
        if books.plan.stock_at_closing:
            listing["aged"] = np.where(self._dynamics.had_until[rows] < books.now, 0.0, np.nan)
        return listing

    def cut_off(self, books: Books) -> None:
        ledger.write_year(self, books)

    def as_hosts(self, rows: Ints, books: Books) -> Hosts:
        c, years = self.rows(rows), self.of_layout("premium_end_age", rows)
        years = years - self.of_layout("entry_age", rows)
        premium = c.premium * self.of_year("premium", rows) * ~self.of_year("single", rows)
        due = c.frequency * instalment(premium, c.instalment_factor, c.instalment_extra)
        until = months_of(self.contracts["start"].to_numpy()[rows]) + YEAR * years
        has_died, undone = self.notices.has_died[rows], self.notices.rescissions["row"]
        return Hosts(due * (premium != 0), until, c.paid_up != 0, has_died, np.isin(rows, undone))

    def _book_instalments(self, books: Books, counting: bool = True) -> None:
        """Those of premiums and annuities that have fallen due since this was last done."""
        months, monthly = self.months(books), books.plan.timing == "monthly"
        is_due = counting and books.projecting and months > self.booked_until
        if is_due and (monthly or self._with_instalments):
            step = self.step(books)
            if monthly:
                premium.collect_instalments(step)
            if self._with_instalments:
                pay_instalments(step)
        self.booked_until = months

    def _add_balances(self, step: Step, books: Books) -> None:
        take_stock(step)
        for annuities, bonuses in self.notices.owed_on(books.now).by_group:
            step.totals[:, Total.RESERVE] += annuities
            step.totals[:, Total.PARTICIPATION_RESERVE] += bonuses
        for kept in kept_deaths(self) if books.plan.business_year else ():
            np.add.at(step.totals[:, Total.ACCRUED_DEATHS], kept["group"], kept["cost"])
        if self._revaluation:
            step = step._replace(runs=self.current.stretches, years_by_row=None)
            self._add_extra_reserves(step, books, _UNLISTED)

    def _add_extra_reserves(self, step: Step, books: Books, listed: Floats) -> None:
        year = (books.now - 1) // YEAR
        if self._revaluation and (valuations := self._revaluation.on_balance_day(year)):
            add_extra_reserves(step, valuations, self.layouts, self.bases.curves, listed)
