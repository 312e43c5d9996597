"""The customer answers a dynamic increase. year/dynamic.py makes the increases."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies


def _answer_offer(policies: Policies, requests: Records, books: Books) -> None:
    """`amount` is the share of this year's increase that is taken: 0 declines it."""
    rows, objections = requests["row"], Objections(len(requests))
    own = policies.dynamic_rates[rows]
    of_tariff = policies.bases.terms["dynamic"][policies.of_layout("tariff", rows)]
    objections.add(
        np.where(np.isnan(own), of_tariff, own) == 0,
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
    answers = zip(taken["row"].tolist(), taken["amount"].tolist(), strict=True)
    policies.notices.dynamic_shares.update(answers)


DYNAMIC = Event(Kind.DYNAMIC, Phase.CHANGES, _answer_offer, ("amount",), ("amount",))
