"""The customer answers a dynamic increase. year/dynamic.py makes the increases."""

import numpy as np

from ....contracts.arrays import Records
from ...books import Books
from ...cohort import Event, Phase
from ...dynamics import answers_in
from ...records import Kind
from ..state.policies import Policies


def _answer_offer(policies: Policies, requests: Records, books: Books) -> None:
    own = policies.dynamic_rates[requests["row"]]
    of_tariff = policies.bases.terms["dynamic"][policies.of_layout("tariff", requests["row"])]
    rates = np.where(np.isnan(own), of_tariff, own)
    policies.notices.dynamic_shares.update(answers_in(requests, rates, books))


DYNAMIC = Event(Kind.DYNAMIC, Phase.CHANGES, _answer_offer, ("amount",), ("amount",))
