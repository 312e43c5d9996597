"""The contract is undone from its start (Widerruf, VVG §§ 9, 152; Rücktritt, § 37).

It takes effect on the contract's first day with us, so only a takeover has a past. What was paid
before that is refunded, and the reserve goes to the other insured.
"""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ....contracts.money import round_cents
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ...rescissions import object_to_annuities, objections_to_late, warn_of_unknown_payments
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.columns import State
from ..state.policies import Policies
from ..year.alterations import interrupt, settle_movers, spread_over, with_movers


def _rescind(policies: Policies, requests: Records, books: Books) -> None:
    objections = objections_to_late(requests, policies.rescissions)
    object_to_annuities(objections, policies.in_claim(requests["row"]))
    books.refuse_objected(requests, objections)
    if len(requests := requests[objections.accepted]):
        undo(policies, requests["row"], books, request=requests["number"])


def undo(policies: Policies, contracts: Ints, books: Books, **fields: Any) -> None:
    interrupt(policies, contracts, books)
    paid = _paid_so_far(policies, contracts, books)
    rows, places = with_movers(policies, contracts)
    change = Alteration(policies, rows, books)
    policies.rows["state"][rows] = State.ENDED
    change.done(Move.SURRENDERS, Total.ROLL_CHANGES, Total.OTHER_FROM_CHANGES, refunding=False)
    change.refund(paid[places], Total.OTHER_FROM_CHANGES)
    fields["charges"] = 0.0 - policies.charged_at_issue[contracts]
    change.record(Kind.RESCISSION, **spread_over(fields, places))
    settle_movers(policies, rows)


def _paid_so_far(policies: Policies, contracts: Ints, books: Books) -> Floats:
    received = policies.rows["received"][contracts]
    unknown = np.isnan(received)
    warn_of_unknown_payments(policies.numbers[contracts[unknown]], books)
    share = policies.figures(contracts, books, np.zeros_like(contracts))["billed_share"]
    c = policies.rows[contracts]
    by_tariff = np.maximum(0.0, share * c["payable"] - c["arrears"])
    return round_cents(np.where(unknown, by_tariff, received))


RESCISSION = Event(Kind.RESCISSION, Phase.WITH_ISSUE, _rescind)
