"""An event's traces: the movement account, the totals, and its entry in the journal."""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ....contracts.money import round_cents
from ...books import Keep
from ...records import JOURNAL, Kind, Status, blank
from ...totals import WIDTH, Move, Total, Value, move_column, premium_column
from ..state.columns import State
from ..state.policies import Policies
from .ledger import end_parts


class Alteration:
    """Made before an event alters these rows. Its methods take the amounts of one contract."""

    def __init__(self, policies: Policies, rows: Ints) -> None:
        end_parts(policies, rows)
        self._policies, self._rows = policies, rows
        self.before: Records = policies.rows.take(rows)
        self._was_there: Mask = policies.states[rows] != State.WAITING
        self._was_paying = policies.statuses(rows) == Status.PAYING

    def add(self, column: Numbers, amounts: Numbers, tariffs: Ints | None = None) -> None:
        """To the totals of the rows' own tariffs, or to those of others."""
        shift = 0 if tariffs is None else tariffs - self.before["tariff"]
        places = (self.before["group"].astype(np.int64) + shift) * WIDTH + column
        np.add.at(self._policies.totals.reshape(-1), places, self.before["weight"] * amounts)

    def add_to_premiums(self, move: Move, amounts: Numbers) -> None:
        self.add(premium_column(move), amounts)

    def book(self, total: Total, value: Value, amounts: Floats) -> None:
        """A cash flow of the row's own month, with its present value."""
        policies, c = self._policies, self.before
        self.add(total, amounts)
        worth = c["weight"] * amounts * policies.discounts[c["month"] - policies.began]
        np.add.at(policies.books.values[:, value], c["slot"], worth)

    def pay(self, total: Total, amounts: Floats) -> Floats:
        """A payment to one customer is rounded to cents. A pool's is a mean, and is not."""
        paid = np.where(self._rows < self._policies.size, round_cents(amounts), amounts)
        self.book(total, Value.BENEFITS, paid)
        return paid

    def spend(self, calculated: Floats) -> None:
        actual = calculated * self._policies.rates["cost_factor"][self.before["tariff"]]
        self.book(Total.COSTS, Value.COSTS, actual)
        self.add(Total.COST_SURPLUS, calculated - actual)

    def done(self, move: Move, roll: Total) -> None:
        """The rows leave the accounts as they were, and enter them as they are."""
        after, stays = self._policies.rows.take(self._rows), self._is_in_force()
        for c, sign in ((self.before, -1.0 * self._was_there), (after, 1.0 * stays)):
            if not sign.any():
                continue
            column = move_column(move, c["paid_up"].astype(np.int64))
            self.add(column, sign)
            self.add(column + 1, sign * c["sum_insured"])
            self.add_to_premiums(move, sign * c["counted_premium"])
        self.add(roll, stays * after["value"] - self._was_there * self.before["value"])

    def record(self, kind: Kind | Ints, **fields: Any) -> None:
        """Pools have no journal."""
        policies, rows = self._policies, self._rows
        if policies.books.keep < Keep.JOURNAL or not (own := rows < policies.size).any():
            return
        after, stays, status = policies.rows[rows], self._is_in_force(), policies.statuses(rows)
        entries = blank(JOURNAL, len(rows))
        for when, c, there, paying in (
            ("before", self.before, self._was_there, self._was_paying),
            ("after", after, stays, status == Status.PAYING),
        ):
            due = round_cents(c["instalment"] * c["frequency"])
            entries[f"premium_{when}"] = there * paying * c["premium"]
            entries[f"premium_due_{when}"] = there * paying * due
            entries[f"sum_insured_{when}"] = there * c["sum_insured"]
            entries[f"reserve_{when}"] = there * c["value"]
        for name, values in {
            **{name: after[name] for name in ("tariff", "term", "premium_term")},
            **{"contract": policies.numbers[rows % policies.size], "effective": after["month"]},
            **{"kind": kind, "status": np.where(stays, status, Status.ENDED), **fields},
        }.items():
            entries[name] = values
        policies.books.journal.append(entries[own])

    def _is_in_force(self) -> Mask:
        return self._policies.states[self._rows] == State.IN_FORCE
