"""An event's entries and totals, from the figures of its rows before and after it."""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers, Records
from ....contracts.money import round_cents
from ...books import Books
from ...records import JOURNAL, Kind, blank
from ...totals import Total, Value, premium_column
from ..state.columns import NONE
from ..state.policies import Policies

_NOISE = 1e-7  # euros


class Alteration:
    """Made before an event alters the rows, whose months so far must have been booked.

    Call `done` after it, and then book what the event costs and who bears it.
    """

    after: Records

    def __init__(self, policies: Policies, rows: Ints, books: Books) -> None:
        self._policies, self.rows, self._books = policies, rows, books
        self.before = policies.figures(rows, books)
        self._groups = policies.rows["group"][rows].astype(np.int64)
        self._refund: Numbers = 0.0

    @property
    def weight(self) -> Floats:
        """Of those who meet the event."""
        return np.where(self.after["weight"] > 0, self.after["weight"], self.before["weight"])

    def done(
        self, move: Numbers, roll: Total, source: Total | None, refunding: bool = True
    ) -> None:
        """The rows leave the accounts as they were, and enter them as they are.

        The reserve that is set free goes to `source`, as does a premium that is not refunded.
        """
        policies, books, former = self._policies, self._books, self._groups
        self.after = policies.figures(self.rows, books)
        self._groups = policies.rows["group"][self.rows].astype(np.int64)
        for own, groups, sign in ((self.before, former, -1.0), (self.after, self._groups, 1.0)):
            weight, paid_up = sign * own["weight"], own["paid_up"]
            sums = np.divide(
                own["counted_sum"], own["lives"], where=own["lives"] != 0, out=0 * weight
            )
            books.move(move, groups, paid_up, weight * own["lives"], sums)
            books.add(premium_column(move), groups, weight * own["counted_premium"])
            books.add(roll, groups, weight * own["reserve"])
            if source is None:
                continue
            books.add(source, groups, -weight * own["reserve"])
            unearned = round_cents(own["unearned"]) * refunding
            books.add(Total.PREMIUMS, groups, weight * unearned)
            books.add(source, groups, -weight * own["unearned"] * (not refunding))
            self._value(Value.PREMIUMS, weight * unearned)
            self._value(Value.COSTS, weight * own["unspent_collection"] * self._rate("cost_factor"))
            self._refund = self._refund - sign * unearned
        policies.rows["received"][self.rows] -= self._refund

    def add(self, total: Total, amounts: Numbers) -> None:
        self._books.add(total, self._groups, self.weight * amounts)

    def pay(self, total: Total, amounts: Numbers, source: Total) -> None:
        self.add(total, amounts)
        self.add(source, -amounts)
        self._value(Value.BENEFITS, self.weight * amounts)

    def refund(self, premiums: Floats, source: Total) -> None:
        self.add(Total.PREMIUMS, -premiums)
        self.add(source, -premiums)
        self._value(Value.PREMIUMS, -self.weight * premiums)
        self._refund = self._refund + premiums

    def spend(
        self, calculated: Numbers, source: Total, years: Numbers = 0.0, due: Numbers = None
    ) -> None:
        """With the cost per policy of so many years. Costs are `due` in this month, or today."""
        actual = calculated * self._rate("cost_factor") + years * self._rate("cost_per_policy")
        self.add(Total.COSTS, actual)
        self.add(Total.COST_SURPLUS, calculated - actual)
        self.add(source, -calculated)
        self._value(Value.COSTS, self.weight * actual, due)

    def record(self, kind: Kind | Ints, **fields: Any) -> None:
        """What the fields leave unexplained of the reserve's change is the collective's."""
        policies, books = self._policies, self._books
        if not policies.is_recorded(books):
            return
        entries, before, after = blank(JOURNAL, len(self.rows)), self.before, self.after
        entries["kind"], entries["status"], entries["refund"] = kind, after["status"], self._refund
        for name in ("premium", "sum_insured", "reserve"):
            entries[f"{name}_before"], entries[f"{name}_after"] = before[name], after[name]
        for when, own in (("before", before), ("after", after)):
            entries[f"premium_due_{when}"] = round_cents(own["premium_due"])
        for name, values in fields.items():
            entries[name] = values
        left = after["reserve"] - before["reserve"] + entries["charges"] - entries["floor_top_up"]
        left += entries["paid_out"]
        entries["collective"] = np.where(np.abs(left) > _NOISE, left, 0.0)
        entries["refund"] = round_cents(entries["refund"])
        entries["paid_out"] = round_cents(entries["paid_out"])
        own = self.rows < policies.size
        rows, entries = self.rows[own], entries[own]
        entries["contract"], entries["effective"] = policies.numbers[rows], books.now
        for name in ("tariff", "term", "premium_term"):
            entries[name] = policies.agreed[name][rows]
        books.journal.append(entries)

    def _rate(self, name: str) -> Floats:
        return self._policies.rates()[name][self._groups % len(self._policies.plan.tariffs)]

    def _value(self, which: Value, amounts: Floats, due: Numbers = None) -> None:
        books, slots = self._books, self._policies.rows["slot"][self.rows]
        if books.discount:
            began = self._policies.began
            discount = (
                books.discount if due is None else books.discounts_in_year_from(began)[due - began]
            )
            np.add.at(books.values[:, which], slots, (slots != NONE) * amounts * discount)
