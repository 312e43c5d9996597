"""What an event leaves of some rows: in the totals, in the present values and in the journal."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..contracts.arrays import Floats, Ints, Numbers, Records
from ..contracts.money import round_cents
from .books import Books
from .records import JOURNAL, blank
from .totals import WIDTH, Total, Value, move_column, premium_column


class Traces:
    """A subclass says where the rows count, and with what weight.

    All methods take the amounts of one contract.
    """

    books: Books
    totals: Floats
    groups: Ints
    slots: Ints  # negative for a pool of several contracts, which has no present value of its own
    weight: Floats
    discount: Numbers  # of the event's day
    cost_factor: Floats

    def add(self, column: Numbers, amounts: Numbers, groups: Ints | None = None) -> None:
        places = (self.groups if groups is None else groups).astype(np.int64) * WIDTH + column
        np.add.at(self.totals.reshape(-1), places, self.weight * amounts)

    def value(self, which: Value, amounts: Numbers, discount: Numbers = None) -> None:
        if np.any(self.discount):
            worth = self.weight * amounts * (self.discount if discount is None else discount)
            np.add.at(self.books.values[:, which], self.slots, (self.slots >= 0) * worth)

    def book(self, total: Total, which: Value, amounts: Numbers, discount: Numbers = None) -> None:
        """A cash flow with its present value."""
        self.add(total, amounts)
        self.value(which, amounts, discount)

    def incur(self, calculated: Numbers, further: Numbers = 0.0, discount: Numbers = None) -> None:
        """What is assumed for the calculated costs, and `further` ones that no tariff has."""
        actual = calculated * self.cost_factor + further
        self.book(Total.COSTS, Value.COSTS, actual, discount)
        self.add(Total.COST_SURPLUS, calculated - actual)

    def make_good(self, arrears: Numbers) -> None:
        """Premiums that were missed are paid. A negative amount is being missed."""
        self.book(Total.CHANGE_PAYMENTS, Value.PREMIUMS, arrears)
        self.add(Total.OTHER_FROM_CHANGES, arrears)

    def count(
        self, move: Numbers, paid_up: Ints, lives: Numbers, sums: Numbers, premiums: Numbers
    ) -> None:
        """In the movement account."""
        column = move_column(move, paid_up.astype(np.int64))
        self.add(column, lives)
        self.add(column + 1, sums)
        self.add(premium_column(move), premiums)


def entries_between(before: Any, after: Any, fields: Mapping[str, Any]) -> Records:
    """Both sides have the rows' figures by name, which are 0 for a row that is not in force."""
    entries = blank(JOURNAL, len(before["reserve"]))
    for when, figures in (("before", before), ("after", after)):
        for name in ("premium", "sum_insured", "reserve"):
            entries[f"{name}_{when}"] = figures[name]
        entries[f"premium_due_{when}"] = round_cents(figures["premium_due"])
    entries["arrears"] = round_cents(after["arrears"] - before["arrears"]) + 0.0
    for name, values in fields.items():
        entries[name] = values
    return entries
