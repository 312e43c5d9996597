"""How much of a dynamic increase the customers take, in all lines that have them."""

from collections.abc import Callable, Mapping

import numpy as np

from ..contracts.arrays import Floats, Ints, Numbers, Records
from ..contracts.months import month_of
from ..contracts.objections import Objections
from .books import Books
from .chance import Cause, draw
from .records import Kind


def shares_taken(
    rows: Ints,
    numbers: Ints,
    acceptance: Floats,
    answers: Mapping[int, float],
    fate_keys: Callable[[], Numbers],
    books: Books,
) -> Floats:
    """1 or 0 for one customer; expected mode takes the accepted share of the increase.

    `numbers` and `acceptance` are those of `rows`. The listed `answers` and the keys go by row.
    """
    shares, plan = np.ones(len(rows)), books.plan
    if plan.mode != "scripted" and books.projecting:
        shares = acceptance.copy()
        if plan.mode == "stochastic":
            shares = 1.0 * (draw(fate_keys()[rows], books.year, Cause.DYNAMIC) < shares)
        seam = plan.seam
        if seam and seam.has_counted_day and plan.start and books.now == month_of(plan.start):
            shares[numbers < seam.next_contract] = 1.0  # as the history has it
    assumed = shares < 1
    if answers:
        listed = np.isin(rows, list(answers))
        shares[listed], assumed[listed] = [answers[row] for row in rows[listed].tolist()], False
    books.note_drawn(Kind.DYNAMIC, numbers[assumed], shares[assumed])
    return shares


def answers_in(requests: Records, rates: Floats, books: Books) -> dict[int, float]:
    """By row, the share of this year's increase that is taken: 0 declines it."""
    objections = Objections(len(requests))
    objections.add(
        rates == 0,
        "kind",
        "The contract has no dynamic increases",
        "Give it a dynamic rate, or use a change",
    )
    objections.add(
        requests["amount"] > 1,
        "amount",
        "This is the share of the increase that the customer takes",
        "Give 0 to decline it, or a share up to 1",
    )
    books.refuse_objected(requests, objections)
    taken = requests[objections.accepted]
    return dict(zip(taken["row"].tolist(), taken["amount"].tolist(), strict=True))
