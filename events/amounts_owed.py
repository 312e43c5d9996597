"""The amounts of missed premiums and of their payments. All lines check them in the same way."""

import numpy as np

from ..contracts.arrays import Floats, Mask, Records
from ..contracts.money import round_cents
from ..contracts.objections import Objections
from .books import Books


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
