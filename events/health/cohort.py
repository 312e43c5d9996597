"""Health contracts, which all have their anniversary on 1 January, and their way through a year."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask, Numbers, Records
from ...contracts.health.tariff import Revision
from ...contracts.months import YEAR, month_of
from ..books import Books, Keep
from ..chance import fate_keys
from ..inputs import stated
from ..records import Kind
from . import (
    adjustment,
    admission,
    ageing,
    balance_sheet,
    booking,
    exits,
    ledger,
    order_of_events,
    premium,
    stock,
    takeover,
    tallies,
    year_end,
)
from .passes import Step, step_for
from .state import Insured, Rows, Stage


class HealthCohort:
    """See `Cohort`. In expected mode a row's weight is the share of it that is still in force."""

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        self.insured = insured = Insured(contracts, books.plan)
        admission.register(insured, books)
        c = insured[np.arange(len(insured))]
        c.request = -1
        self._decrements, c.life = insured.outlook.decrements(c.sex, c.birth_year, c.start_age)
        admission.warn_of_short_tables(c, self._decrements, books)
        # Migrated contracts that began before the projection wait for its first year.
        self._migrated = c[c.begins > insured.given("begins")]
        self._renewed = 0  # the last anniversary on which that was done
        self._witness = 0  # a row that had not ended when last looked at

    def at(self, rows: Ints) -> Rows:
        """By their places in the frame of contracts."""
        return self.insured[self.insured.row_of[rows]]

    def has_future(self) -> bool:
        stages = self.insured.columns["stage"]
        if stages[self._witness] == Stage.ENDED.value:
            self._witness = int(stages.argmin())
        return bool(stages[self._witness] != Stage.ENDED.value)

    def in_force(self, rows: Ints) -> Mask:
        """A migrated contract is in force before its history begins."""
        return self.at(rows).stage != Stage.ENDED.value

    def schedule(
        self, requests: Records, days: Numbers, phases: Ints, books: Books
    ) -> tuple[Ints, Ints]:
        return order_of_events.schedule(self.at(requests["row"]), requests, days, phases, books)

    def take_over(self, rows: Ints, books: Books) -> None:
        if len(c := self._begin(self.at(rows), Kind.TAKEOVER, books)):
            takeover.compare_reserves(c, books)

    def issue(self, rows: Ints, books: Books) -> None:
        self._begin(self.at(rows), Kind.ISSUE, books)

    def _begin(self, c: Rows, kind: Kind, books: Books) -> Rows:
        if len(c := c[(c.begins == books.now) & (c.stage == Stage.WAITING.value)]):
            booking.begin(c, kind, books)
        return c

    def open_year(self, books: Books) -> None:
        self.renew(books)
        if len(c := self.insured.in_force()):
            premium.roll(c, books)
            premium.collect(c, books)
            tallies.count_premiums(c, books)

    def close_year(self, books: Books) -> None:
        insured, mode = self.insured, books.plan.mode if books.projecting else "scripted"
        ledger.write_year(insured, books)
        if len(c := insured.in_force()):
            step = step_for(c, books)
            if books.projecting:
                year_end.earn(step, YEAR)
            if mode == "stochastic":
                self._draw_fates(step, books)
            elif mode == "expected":
                year_end.expect_exits(step, self._decrements)
            year_end.grow_older(step)
            exits.meet_fates(insured, books)
            exits.end_with_table(ageing.pending(insured), books)
        if len(c := self._migrated):
            self._begin(c, Kind.ISSUE, books)
            self._migrated = c[c.begins > books.now]

    def _draw_fates(self, step: Step, books: Books) -> None:
        insured, fates = self.insured, self.insured.columns["fate"]
        undecided = fates == 0
        year_end.draw_fates(step, self._decrements, self._fate_keys, books.year)
        exits.share_deaths(insured[np.flatnonzero(undecided & (fates == Kind.DEATH.value))], books)
        drawn = insured[np.flatnonzero(undecided & (fates > 0))]
        books.note_drawn(drawn.fate, drawn.numbers)

    @cached_property
    def _fate_keys(self) -> Numbers:
        """For deaths, which go by person, and for lapses."""
        contracts, seed = self.insured.contracts, self.insured.plan.seed
        own = lives = fate_keys(seed, contracts)
        if "person" in contracts:
            persons = ("person " + stated(contracts, "person")).fillna(contracts["id"])
            lives = fate_keys(seed, contracts.assign(id=persons))
        return np.array([lives[self.insured.source], own[self.insured.source]])

    def revise(self, revision: Revision, books: Books) -> None:
        """All revisions of a day are made with the first, since a person's cap spans them."""
        insured = self.insured
        if editions := range(insured.edition, insured.versions.edition_after(books.now)):
            ageing.turn_age(insured, books)
            adjustment.adjust(insured, editions, books)

    def renew(self, books: Books) -> None:
        """Also called for a takeover on the cohort's first anniversary, which ends no year."""
        if books.now % YEAR == 0 and self._renewed < books.now:
            self._renewed = books.now
            ageing.bring_up_to_date(ageing.pending(self.insured), books)
            ageing.relieve_the_old(self.insured, books)

    def take_stock(self, books: Books, opening: bool) -> None:
        if opening:
            balance_sheet.open_books(self.insured.in_force(), books)
        else:
            self.renew(books)
            balance_sheet.close_books(self.insured.in_force(), books)
        until = books.plan.until
        if not self.has_future() or (until and books.now > month_of(until)):
            tallies.hand_over(self.insured, books)

    def stock(self, books: Books) -> pd.DataFrame:
        self.renew(books)
        c = self.insured.in_force()
        if books.keep == Keep.PARTS:
            ledger.write_part(c, books, books.now % YEAR)
        return stock.as_listed(c, books)

    def cut_off(self, books: Books) -> None:
        ledger.write_year(self.insured, books)
