"""The contract is undone from its start (Widerruf, VVG §§ 9, 152; Rücktritt, § 37)."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.money import round_cents
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ...rescissions import objections_to_late
from ...totals import Move, Total, Value
from ..recording.journal import Alteration
from ..state.columns import State
from ..state.policies import Policies


def _rescind(policies: Policies, requests: Records, books: Books) -> None:
    """It takes effect on the contract's first day with us, so only a takeover has a past.

    What was paid before that is refunded, and the units go to the other insured.
    """
    objections = objections_to_late(requests, policies.rescissions)
    books.refuse_objected(requests, objections)
    requests = requests[objections.accepted]
    change = Alteration(policies, requests["row"])
    c = change.before
    value, refund = c["value"], round_cents(np.maximum(c["paid"] - c["arrears"], 0.0))
    policies.states[requests["row"]] = State.ENDED
    change.book(Total.PREMIUMS, Value.PREMIUMS, -refund)
    change.add(Total.OTHER_FROM_CHANGES, value - refund)
    change.done(Move.SURRENDERS, Total.ROLL_CHANGES)
    change.record(Kind.RESCISSION, request=requests["number"], refund=refund, collective=0 - value)


RESCISSION = Event(Kind.RESCISSION, Phase.WITH_ISSUE, _rescind)
