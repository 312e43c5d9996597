"""An event's traces: the movement account, the totals, and its entry in the journal."""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Records
from ....contracts.money import round_cents
from ...books import Keep
from ...records import Kind, Status
from ...totals import Move, Total, Value
from ...traces import Traces, entries_between
from ..state.columns import State
from ..state.policies import Policies
from .ledger import end_parts


class Alteration(Traces):
    """Made before an event alters these rows. It takes effect in each row's own month."""

    def __init__(self, policies: Policies, rows: Ints) -> None:
        end_parts(policies, rows)
        self._policies, self._rows = policies, rows
        self.books, self.totals = policies.books, policies.totals
        self.before = c = policies.rows.take(rows)
        self.groups, self.slots, self.weight = c["group"], c["slot"], c["weight"]
        self.discount = policies.discounts[c["month"] - policies.began]
        self.cost_factor = policies.rates["cost_factor"][c["tariff"]]
        self._was_there: Mask = policies.states[rows] != State.WAITING
        self._was_paying = policies.statuses(rows) == Status.PAYING

    def pay(self, total: Total, amounts: Floats) -> Floats:
        """A payment to one customer is rounded to cents. A pool's is a mean, and is not."""
        paid = np.where(self._rows < self._policies.size, round_cents(amounts), amounts)
        self.book(total, Value.BENEFITS, paid)
        return paid

    def set_off(self, benefits: Floats) -> Floats:
        """The arrears that these benefits meet. The rest of them is lost."""
        met = np.minimum(self.before["arrears"], benefits)
        self._policies.rows["arrears"][self._rows] = 0.0
        self.add(Total.OTHER_FROM_CHANGES, met)
        return met

    def sell_for_arrears(self) -> Floats:
        values = self.before["value"]
        met = self.set_off(values)
        self._policies.keep_share(self._rows, 1 - met / np.where(met > 0, values, 1.0))
        return met

    def done(self, move: Move, roll: Total) -> None:
        """The rows leave the accounts as they were, and enter them as they are."""
        after, stays = self._policies.rows.take(self._rows), self._is_in_force()
        for c, sign in ((self.before, -1.0 * self._was_there), (after, 1.0 * stays)):
            if sign.any():
                sums, premiums = sign * c["sum_insured"], sign * c["counted_premium"]
                self.count(move, c["paid_up"], sign, sums, premiums)
        self.add(roll, stays * after["value"] - self._was_there * self.before["value"])

    def record(self, kind: Kind | Ints, **fields: Any) -> None:
        """Pools have no journal."""
        policies, rows = self._policies, self._rows
        if self.books.keep < Keep.JOURNAL or not (own := rows < policies.size).any():
            return
        after, stays, status = policies.rows[rows], self._is_in_force(), policies.statuses(rows)
        entries = entries_between(
            _figures(self.before, self._was_there, self._was_paying),
            _figures(after, stays, status == Status.PAYING),
            {
                **{name: after[name] for name in ("tariff", "term", "premium_term")},
                **{"contract": policies.numbers[rows % policies.size], "effective": after["month"]},
                **{"kind": kind, "status": np.where(stays, status, Status.ENDED), **fields},
            },
        )
        self.books.journal.append(entries[own])

    def _is_in_force(self) -> Mask:
        return self._policies.states[self._rows] == State.IN_FORCE


def _figures(c: Records, in_force: Mask, paying: Mask) -> dict[str, Floats]:
    return {
        "premium": in_force * paying * c["premium"],
        "premium_due": in_force * paying * c["instalment"] * c["frequency"],
        "sum_insured": in_force * c["sum_insured"],
        "reserve": in_force * c["value"],
        "arrears": in_force * c["arrears"],
    }
