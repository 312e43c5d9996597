"""Health contracts, which all have their anniversary on 1 January, and their way through a year."""

import weakref
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ...contracts.health.tariff import Revision
from ...contracts.months import YEAR
from ..books import Books, Keep
from ..records import Kind
from ..totals import CLOSING, OPENING
from .entry import admission, takeover
from .listed import due_dates
from .recording import balance_sheet, ledger, stock
from .recording.moved_premiums import note_premiums, restate_premiums
from .recording.premium_statistics import count_premiums, hand_over_statistics
from .recording.totals import hand_over_values
from .state.columns import Pending, Stage
from .state.rows import Insured, Rows
from .state.step import step_for
from .year import adjustment, ageing, drawing, exits, premium, transactions, year_end


class HealthCohort:
    """See `Cohort`. In expected mode a row's weight is the share of it that is still in force."""

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        self.insured = insured = Insured(contracts, books.plan)
        # Its views refer back to it, so its table would wait for the rare garbage collection.
        weakref.finalize(self, vars(insured).clear)
        admission.register(insured, books)
        c = insured.all
        c.request = -1
        self._decrements, c.life = insured.assumed.decrements(c.sex, c.birth_year, c.start_age)
        admission.warn_of_short_tables(c, self._decrements, books)
        # Migrated contracts that began before the projection wait for its first year.
        self._migrated = c[c.begins > insured.given("begins")]
        self._witness = c[:1]  # a row that had not ended when last looked at, if there was one
        self._finished = False  # all have ended, and the books have their last figures

    def at(self, rows: Ints) -> Rows:
        """By their places in the frame of contracts."""
        return self.insured[self.insured.row_of[rows]]

    def has_future(self) -> bool:
        if not self._finished and (self._witness.stage == Stage.ENDED.value).all():
            c = self.insured.all
            self._witness = c[c.raw("stage") != Stage.ENDED.value][-1:]
        return len(self._witness) > 0

    def in_force(self, rows: Ints) -> Mask:
        """A migrated contract is in force before its history begins."""
        return self.at(rows).stage != Stage.ENDED.value

    def tariffs_of(self, rows: Ints) -> Ints:
        return self.at(rows).tariff

    def schedule(
        self, requests: Records, days: Numbers, phases: Ints, books: Books
    ) -> tuple[Ints, Ints]:
        return due_dates.schedule(self.at(requests["row"]), requests, days, phases, books)

    def take_over(self, rows: Ints, books: Books) -> None:
        if len(c := self._begin(self.at(rows), Kind.TAKEOVER, books)):
            takeover.compare_reserves(c, books)

    def issue(self, rows: Ints, books: Books) -> None:
        self._begin(self.at(rows), Kind.ISSUE, books)

    def _begin(self, c: Rows, kind: Kind, books: Books) -> Rows:
        if len(c := c[(c.begins == books.now) & (c.stage == Stage.WAITING.value)]):
            transactions.begin(c, kind, books)
        return c

    def open_year(self, books: Books) -> None:
        if len(c := self.insured.in_force()):
            premium.roll(c, books)
            premium.collect(c, books)
            count_premiums(c, books)

    def close_year(self, books: Books) -> None:
        insured, mode = self.insured, books.plan.mode if books.projecting else "scripted"
        ledger.write_year(insured, books)
        if len(c := insured.in_force()):
            if books.projecting:
                year_end.earn(step_for(c, books), YEAR)
            if mode == "stochastic":
                drawing.draw_fates(c, self._decrements, self._fate_keys, books)
            elif mode == "expected":
                year_end.expect_exits(step_for(c, books), self._decrements)
            year_end.grow_older(c, books)
            exits.meet_fates(insured, books)
            exits.end_with_table(insured, books)
        if len(c := self._migrated):
            self._begin(c, Kind.ISSUE, books)
            self._migrated = c[c.begins > books.now]

    @cached_property
    def _fate_keys(self) -> Numbers:
        return drawing.keys_of(self.insured)

    def revise(self, revision: Revision, books: Books) -> None:
        """All revisions of a day are made with the first, since a person's cap spans them."""
        insured = self.insured
        if editions := range(insured.edition, insured.versions.edition_after(books.now)):
            ageing.turn_age(insured, books)
            adjustment.adjust(insured, editions, books)

    def renew(self, books: Books) -> None:
        ageing.bring_up_to_date(self.insured.waiting_for(Pending.MOVE_UP), books)
        ageing.relieve_the_old(self.insured, books)
        ageing.follow_maximum(self.insured.in_force(), books)
        restate_premiums(self.insured.in_force(), books)

    def months_of_renewal(self, anniversary: int) -> Iterator[int]:
        """Those in which a maximum premium moves, or begins to hold for a care contract."""
        insured = self.insured
        if insured.plan.timing == "monthly" and insured.maxima.is_capped.any():
            yield from filter(insured.maxima.moves_in, range(anniversary + 1, anniversary + YEAR))

    def renew_in_mid_year(self, books: Books) -> None:
        ageing.follow_maximum(self.insured.in_force(), books)

    def take_stock(self, books: Books, opening: bool) -> None:
        if self._finished:
            return
        if opening:
            self._open_books(books)
        else:
            self._close_books(books)
        self._finished = not self.has_future()

    def balances(self, books: Books) -> Floats:
        step = step_for(self.insured.in_force(), books)._replace(totals=np.zeros_like(books.totals))
        balance_sheet.take_stock(step, books.now % YEAR, books.plan.timing == "monthly")
        return step.totals

    def finish(self, books: Books) -> None:
        hand_over_statistics(self.insured, books)
        hand_over_values(self.insured, books)

    def _open_books(self, books: Books) -> None:
        """In mid-year, the instalments that are still to come count in the projection."""
        c, month = self.insured.in_force(), books.now % YEAR
        if month and books.plan.mode != "scripted":
            c.unexposed = month
        if month and books.plan.timing == "monthly":
            c.earned = month
        if books.plan.business_year:
            note_premiums(c, books)
        books.totals[:, OPENING] += self.balances(books)[:, CLOSING]
        if month:
            premium.collect(c[c.earned == month], books)

    def _close_books(self, books: Books) -> None:
        plan = books.plan
        if (month := books.now % YEAR) and plan.timing == "monthly":
            year_end.earn(step_for(self.insured.in_force(), books), month)
        if month and plan.business_year and plan.mode != "scripted":
            year_end.accrue_exits(self.insured.in_force(), self._decrements, books)
        books.totals += self.balances(books)

    def stock(self, books: Books) -> pd.DataFrame:
        c = self.insured.in_force()
        if books.keep == Keep.PARTS:
            ledger.write_part(c, books, books.now % YEAR)
        return stock.as_listed(c, books)

    def cut_off(self, books: Books) -> None:
        ledger.write_year(self.insured, books)
