"""An event's entries and totals, from the figures of its rows before and after it."""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers, Records
from ....contracts.money import round_cents
from ...books import Books
from ...records import JOURNAL_SUMMANDS, Kind
from ...totals import Total, Value
from ...traces import Traces, entries_between
from ..state.policies import Policies

_NOISE = 1e-7  # euros


class Alteration(Traces):
    """Made before an event alters the rows, whose months so far must have been booked.

    Call `done` after it, and then book what the event costs and who bears it.
    """

    after: Records

    def __init__(self, policies: Policies, rows: Ints, books: Books) -> None:
        self._policies, self.rows, self.books = policies, rows, books
        self.totals, self.discount = books.totals, books.discount
        self.before, self.slots = policies.figures(rows, books), policies.rows["slot"][rows]
        self._count_in(policies.rows["group"][rows], self.before["weight"])
        self._refund: Numbers = 0.0

    def done(
        self, move: Numbers, roll: Total, source: Total | None, refunding: bool = True
    ) -> None:
        """The rows leave the accounts as they were, and enter them as they are.

        The reserve that is set free goes to `source`, as does a premium that is not refunded.
        """
        policies, before = self._policies, self.before
        self.after = after = policies.figures(self.rows, self.books)
        groups = policies.rows["group"][self.rows]
        for own, theirs, sign in ((before, self.groups, -1.0), (after, groups, 1.0)):
            self._count_in(theirs, sign * own["weight"])
            self.count(
                move, own["paid_up"], own["lives"], own["counted_sum"], own["counted_premium"]
            )
            self.add(roll, own["reserve"])
            if source is None:
                continue
            unearned = round_cents(own["unearned"]) * refunding
            self.add(source, -own["reserve"] - own["unearned"] * (not refunding))
            self.book(Total.PREMIUMS, Value.PREMIUMS, unearned)
            self.value(Value.COSTS, own["unspent_collection"] * self.cost_factor)
            self._refund = self._refund - sign * unearned
        # From here on, the weight is that of those who meet the event.
        self.weight = np.where(after["weight"] > 0, after["weight"], before["weight"])
        if before["arrears"].any():
            self._meet_arrears()
        policies.rows["received"][self.rows] -= self._refund

    def pay(self, total: Total, amounts: Numbers, source: Total) -> None:
        self.book(total, Value.BENEFITS, amounts)
        self.add(source, -amounts)

    def refund(self, premiums: Floats, source: Total) -> None:
        self.book(Total.PREMIUMS, Value.PREMIUMS, -premiums)
        self.add(source, -premiums)
        self._refund = self._refund + premiums

    def spend(
        self, calculated: Numbers, source: Total, years: Numbers = 0.0, due: Numbers = None
    ) -> None:
        """With the cost per policy of so many years. Costs are `due` in this month, or today."""
        began = self._policies.began
        discount = None if due is None else self.books.discounts_in_year_from(began)[due - began]
        self.incur(calculated, years * self._rate("cost_per_policy"), discount)
        self.add(source, -calculated)

    def record(self, kind: Kind | Ints, **fields: Any) -> None:
        """What the fields leave unexplained of the reserve's change is the collective's."""
        policies, books = self._policies, self.books
        if not policies.is_recorded(books):
            return
        known = {"kind": kind, "status": self.after["status"], "refund": round_cents(self._refund)}
        entries = entries_between(self.before, self.after, known | fields)
        explained = sum(sign * entries[name] for name, sign in JOURNAL_SUMMANDS.items())
        left = self.after["reserve"] - self.before["reserve"] - explained
        entries["collective"] = np.where(np.abs(left) > _NOISE, left, 0.0)
        entries["paid_out"] = round_cents(entries["paid_out"])
        own = self.rows < policies.size
        rows, entries = self.rows[own], entries[own]
        entries["contract"], entries["effective"] = policies.numbers[rows], books.now
        for name in ("tariff", "term", "premium_term"):
            entries[name] = policies.agreed[name][rows]
        books.journal.append(entries)

    def _meet_arrears(self) -> None:
        """An instalment that was never paid is not refunded."""
        met = np.clip(self._refund, 0.0, self.before["arrears"])
        self.make_good(met)
        self._refund = self._refund - met
        left = round_cents(np.maximum(self.after["arrears"] - met, 0.0))
        self._policies.rows["arrears"][self.rows] = self.after["arrears"] = left

    def _count_in(self, groups: Ints, weight: Floats) -> None:
        self.groups, self.weight = groups, weight
        self.cost_factor = self._rate("cost_factor")

    def _rate(self, name: str) -> Floats:
        return self._policies.rates()[name][self.groups % len(self._policies.plan.tariffs)]
