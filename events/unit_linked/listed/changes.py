"""The customer pays in, takes out, changes the funds, or changes the premium."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.money import round_cents
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...dynamics import answers_in
from ...records import Kind
from ...totals import Move, Total, Value
from ..recording.journal import Alteration
from ..state.choices import UNEVEN_WEIGHTS, choices_for
from ..state.policies import Policies
from ..year.dynamic import change_premium, rates_of
from .exits import with_pools

_NEW_TERMS = ("premium", "frequency", "dynamic")


def _accepted(requests: Records, objections: Objections, books: Books) -> Records:
    books.refuse_objected(requests, objections)
    return requests[objections.accepted]


def _top_up(policies: Policies, requests: Records, books: Books) -> None:
    """It bears α and β at once, like a single premium."""
    rows, amount = requests["row"], round_cents(requests["amount"])
    change, terms = Alteration(policies, rows), policies.terms
    costs = amount * (terms["alpha"] + terms["beta"])[change.before["tariff"]]
    policies.buy(rows, amount - costs)
    policies.rows["paid"][rows] += amount
    change.book(Total.CHANGE_PAYMENTS, Value.PREMIUMS, amount)
    change.incur(costs)
    change.done(Move.CHANGES, Total.ROLL_CHANGES)
    change.record(Kind.TOP_UP, request=requests["number"], paid_in=amount, charges=costs)


def _withdraw(policies: Policies, requests: Records, books: Books) -> None:
    values, objections = policies.net_values(requests["row"]), Objections(len(requests))
    objections.add(
        round_cents(requests["amount"]) >= round_cents(values),
        "amount",
        lambda i: f"This would leave nothing of the fund value of {values[i]:,.2f}",
        "Withdraw less, or surrender the contract",
    )
    requests = _accepted(requests, objections, books)
    rows, amount = requests["row"], round_cents(requests["amount"])
    change = Alteration(policies, rows)
    policies.keep_share(rows, 1 - amount / change.before["value"])
    policies.rows["paid"][rows] -= amount
    change.book(Total.CHANGE_PAYMENTS, Value.PREMIUMS, -amount)
    change.done(Move.CHANGES, Total.ROLL_CHANGES)
    change.record(Kind.WITHDRAWAL, request=requests["number"], paid_out=amount)


def _switch(policies: Policies, requests: Records, books: Books) -> None:
    """It moves the holding and the later premiums, free of charge."""
    objections, texts = Objections(len(requests)), np.array(books.funds, object)[requests["funds"]]
    choices, is_uneven = choices_for(policies, requests["row"], texts, objections)
    books.warn_of(requests[is_uneven], "funds", *UNEVEN_WEIGHTS)
    if len(requests := _accepted(requests, objections, books)):
        rows, places = with_pools(policies, requests)
        change = Alteration(policies, rows)
        policies.invest_in(rows, choices[objections.accepted][places])
        change.record(Kind.SWITCH, request=requests["number"][places])


def _change(policies: Policies, requests: Records, books: Books) -> None:
    rows, objections, c = requests["row"], Objections(len(requests)), policies.rows
    objections.add(
        np.logical_and.reduce([np.isnan(requests[name]) for name in _NEW_TERMS]),
        "kind",
        "The change names nothing to be changed",
        "Give premium, frequency or dynamic",
    )
    objections.add(
        ~policies.has_premiums_to_come(rows),
        "kind",
        "No further premiums are due, so this would change nothing",
        "Remove the event, or use top_up",
    )
    frequency = np.where(
        np.isnan(requests["frequency"]), c["frequency"][rows], requests["frequency"]
    )
    premium = np.where(np.isnan(requests["premium"]), c["premium"][rows], requests["premium"])
    objections.add(
        round_cents(premium / frequency) == 0,
        "premium",
        "This leaves no instalment",
        "Use paid_up to stop the premiums",
    )
    requests, done = _accepted(requests, objections, books), objections.accepted
    change, given = Alteration(policies, rows[done]), requests[~np.isnan(requests["dynamic"])]
    c["frequency"][rows[done]] = frequency[done]
    policies.dynamic_rates[given["row"]] = given["dynamic"]
    change_premium(policies, rows[done], premium[done])
    change.done(Move.CHANGES, Total.ROLL_CHANGES)
    change.record(Kind.CHANGE, request=requests["number"])


def _answer_offer(policies: Policies, requests: Records, books: Books) -> None:
    policies.answers |= answers_in(requests, rates_of(policies, requests["row"]), books)


TOP_UP = Event(Kind.TOP_UP, Phase.CHANGES, _top_up, ("amount",), ("amount",), keeps_premium=True)
WITHDRAWAL = Event(
    Kind.WITHDRAWAL, Phase.CHANGES, _withdraw, ("amount",), ("amount",), keeps_premium=True
)
SWITCH = Event(Kind.SWITCH, Phase.CHANGES, _switch, ("funds",), ("funds",), keeps_premium=True)
CHANGE = Event(Kind.CHANGE, Phase.CHANGES, _change, _NEW_TERMS)
DYNAMIC = Event(Kind.DYNAMIC, Phase.CHANGES, _answer_offer, ("amount",), ("amount",))
