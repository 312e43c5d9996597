"""Missed premiums. The reserve goes on as planned and the customer owes them, without interest."""

import numpy as np

from ...contracts.arrays import Floats, Records
from ...contracts.compiler.compiled import kernel
from ...contracts.life.participation import premium_offset
from ...contracts.life.recursion import premium_due
from ...contracts.money import round_cents
from ...contracts.objections import Objections
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind
from .amendment import receive
from .broken_year import broken_year
from .journal import entries_if_kept, recorded
from .policies import Policies
from .premium import instalment_count
from .state import Step, run_at


@kernel
def _fill_instalments(step: Step, payable: Floats) -> None:
    for index in range(len(payable)):
        run = run_at(step, index)
        c = run.row
        due = premium_due(c, c.premium * run.year.premium)
        due -= (
            c.premium_offset if step.months else premium_offset(run.terms, c.surplus_account, due)
        )
        payable[index] = due / instalment_count(step.monthly, c)


def _miss_premium(policies: Policies, requests: Records, books: Books) -> None:
    rows, payable = requests["row"], np.empty(len(requests))
    _fill_instalments(policies.step(books, rows), payable)
    payable -= [policies.missed.get((row, books.now), 0.0) for row in rows.tolist()]
    what = "of this instalment" if books.plan.timing == "monthly" else "of this year's premium"
    requests, amount = _up_to(payable, what, requests, books)
    for row, missed in zip(requests["row"].tolist(), amount.tolist(), strict=True):
        policies.missed[row, books.now] = policies.missed.get((row, books.now), 0.0) + missed
    _owe(policies, requests, amount, Kind.MISSED_PREMIUM, books)


def _pay_arrears(policies: Policies, requests: Records, books: Books) -> None:
    arrears = policies.rows(requests["row"]).arrears
    requests, amount = _up_to(arrears, "in arrears", requests, books)
    _owe(policies, requests, -amount, Kind.ARREARS_PAYMENT, books, paid_in=amount, charges=amount)


def _owe(
    policies: Policies, requests: Records, more: Floats, kind: Kind, books: Books, **fields: Floats
) -> None:
    rows, c = requests["row"], policies.rows(requests["row"])
    entries = entries_if_kept(rows, kind, books, request=requests["number"], arrears=more, **fields)
    with broken_year(policies, rows, books), recorded(policies, rows, entries, books):
        c.arrears = round_cents(c.arrears + more)
        receive(policies, rows, -more, books)


def _up_to(most: Floats, what: str, requests: Records, books: Books) -> tuple[Records, Floats]:
    """The requests that can be met, with their amounts; none given means all that is open."""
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
    return requests[objections.accepted], amount[objections.accepted]


MISSED_PREMIUM = Event(Kind.MISSED_PREMIUM, Phase.PREMIUM_NOTICES, _miss_premium, ("amount",))
ARREARS_PAYMENT = Event(Kind.ARREARS_PAYMENT, Phase.LATE_PREMIUMS, _pay_arrears, ("amount",))
