"""Unit-linked contracts with the same anniversary month, and their way through a year."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ...contracts.health.tariff import Revision
from ...contracts.months import YEAR
from ...contracts.objections import Objections
from ..books import Books, Keep
from ..riders import Hosts
from ..totals import CLOSING, OPENING
from .entry import issue, takeover
from .listed.due_dates import moments_due
from .recording import ledger, stock, totals
from .state.columns import State
from .state.policies import Policies
from .year import dynamic, maturity, year_end
from .year.months import catch_up, pass_months


class FundCohort(Policies):
    """See `Cohort`. Whatever is asked of a row first carries it to today."""

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None:
        super().__init__(contracts, books)
        objections = Objections(self.size)
        issue.lay_out(self, objections)
        takeover.lay_out_units(self, objections)
        books.refuse_contracts(self.numbers, objections)
        self._accepted, self._waiting = objections.accepted, self.size

    def has_future(self) -> bool:
        return self._waiting > 0 or State.IN_FORCE.value in self.states

    def in_force(self, rows: Ints) -> Mask:
        catch_up(self, rows)
        return self.states[rows] == State.IN_FORCE

    def tariffs_of(self, rows: Ints) -> Ints:
        return self.tariff_of[rows]

    def schedule(
        self, requests: Records, days: Numbers, phases: Ints, books: Books
    ) -> tuple[Ints, Ints]:
        return moments_due(self, requests, days, phases)

    def take_over(self, rows: Ints, books: Books) -> None:
        self._waiting -= len(rows)
        if len(rows := rows[self._accepted[rows]]):
            takeover.take_over(self, rows)

    def issue(self, rows: Ints, books: Books) -> None:
        self._waiting -= len(rows)
        issue.issue(self, rows[self._accepted[rows]])

    def open_year(self, books: Books) -> None:
        """The first instalment comes with its month, like any other."""

    def close_year(self, books: Books) -> None:
        catch_up(self, self.live())
        ending = maturity.maturing(self)
        if len(ending) and self.mode == "stochastic":
            maturity.draw_options(self, ending)
        self._write_year(ending)
        if len(ending):
            maturity.mature(self, ending)
        year_end.close_year(self)

    def renew(self, books: Books) -> None:
        dynamic.increase(self)

    def revise(self, revision: Revision, books: Books) -> None:
        """A life contract keeps the bases on which it was sold."""

    def take_stock(self, books: Books, opening: bool) -> None:
        balances = self.balances(books)
        books.totals[:, OPENING if opening else CLOSING] += balances[:, CLOSING]
        if opening:
            self.is_counting, self.assumed_from = True, books.now

    def balances(self, books: Books) -> Floats:
        catch_up(self, self.live())
        return totals.balances(self)

    def stock(self, books: Books) -> pd.DataFrame:
        catch_up(self, self.live())
        rows = self.live(pools_too=False)
        if books.keep >= Keep.PARTS:
            ledger.end_parts(self, rows)
        return stock.listing(self, rows)

    def cut_off(self, books: Books) -> None:
        catch_up(self, self.live())
        self.is_counting = False
        if len(self.flows):
            pass_months(self.step(), self.live(pools_too=False), self.began + YEAR)
            self._write_year(maturity.maturing(self))

    def finish(self, books: Books) -> None:
        """Present values are booked as they arise."""

    def as_hosts(self, rows: Ints, books: Books) -> Hosts:
        catch_up(self, rows)
        c = self.rows[rows]
        until = c["start"] + YEAR * c["premium_term"].astype(np.int64)
        due = c["counted_premium"] * (c["month"] < until)
        has_died, undone = self.states[rows] == State.DEAD, self.rescissions["row"]
        return Hosts(due, until, c["paid_up"] != 0, has_died, np.isin(rows, undone))

    def _write_year(self, ending: Ints) -> None:
        if len(self.flows):
            paid_out = ending[maturity.is_paid_out(self, ending)] if len(ending) else ending
            ledger.write_year(self, paid_out)
