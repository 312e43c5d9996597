"""The amounts of missed premiums and of their payments. All lines check them in the same way."""

from typing import Any, TypeAlias

import numpy as np

from ..contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ..contracts.compiler.compiled import rule
from ..contracts.money import round_cents
from ..contracts.months import YEAR
from ..contracts.objections import Objections
from .books import Books

Missed: TypeAlias = dict[tuple[int, int], float]  # of a premium, by row and the month it was due


def amounts_up_to(most: Floats, what: str, requests: Records, books: Books) -> tuple[Mask, Floats]:
    """Which requests can be met, and their amounts; none given means all that is open."""
    most = round_cents(most)
    amount = round_cents(np.where(np.isnan(requests["amount"]), most, requests["amount"]))
    objections = Objections(len(requests))
    objections.add(most <= 0, "kind", f"There is nothing {what} to be paid", "Remove the event")
    objections.add(
        (amount > most) | (amount <= 0),
        "amount",
        lambda i: f"There is {most[i]:,.2f} {what} to be paid",
        "Give an amount up to that, or none for all of it",
    )
    books.refuse_objected(requests, objections)
    return objections.accepted, amount[objections.accepted]


def what_is_missed(books: Books) -> str:
    return "of this instalment" if books.plan.timing == "monthly" else "of this year's premium"


@rule
def share_billed(frequency: Numbers, month: int) -> Numbers:
    """Of the year's premium, in this month of the policy year. Between two due days, a change has
    billed only the rest of the instalment's months."""
    return (1 - month * frequency % YEAR / YEAR) / frequency


def still_payable(instalments: Floats, missed: Missed, rows: Ints, books: Books) -> Floats:
    """What of today's instalments has not been missed already."""
    return round_cents(instalments - [missed.get((row, books.now), 0.0) for row in rows.tolist()])


def note_missed(
    instalments: Floats, missed: Missed, requests: Records, books: Books
) -> tuple[Records, Floats]:
    """The requests that can be met, and what they add to the arrears."""
    payable = still_payable(instalments, missed, requests["row"], books)
    possible, amounts = amounts_up_to(payable, what_is_missed(books), requests, books)
    for row, amount in zip(requests["row"][possible].tolist(), amounts.tolist(), strict=True):
        missed[row, books.now] = missed.get((row, books.now), 0.0) + amount
    return requests[possible], amounts


def take_payments(arrears: Floats, requests: Records, books: Books) -> tuple[Records, Floats]:
    """Like `note_missed`, so the amounts are negative."""
    possible, amounts = amounts_up_to(arrears, "in arrears", requests, books)
    return requests[possible], -amounts


def entry_of_arrears(requests: Records, more: Floats) -> dict[str, Any]:
    """The reserve has had the premium when it was due, so a payment of it is charged at once."""
    paid = np.maximum(0.0 - more, 0.0)
    own = {"kind": requests["kind"], "request": requests["number"]}
    return own | {"arrears": more, "paid_in": paid, "charges": paid}
