"""A disability begins or ends (Berufsunfähigkeit, Reaktivierung), or the insured dies.

Each takes effect at the end of its month. A recovery is dated when the benefit ends, after the
notice of VVG § 174 (2).
"""

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.months import first_days
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year import alterations
from . import host


def _begin_claims(policies: Policies, requests: Records, books: Books) -> None:
    rows, objections = requests["row"], Objections(len(requests))
    objections.add(
        policies.in_claim(rows),
        "kind",
        "The insured is disabled already",
        "List the recovery before it, or remove the event",
    )
    objections.add(
        ~policies.of_year("covered", rows),
        "date",
        "Claims begin only within the term",
        "Remove the event or correct its date",
    )
    books.refuse_objected(requests, objections)
    if len(requests := requests[objections.accepted]):
        eve = first_days(books.now) - 1
        days = np.array([policies.onset_days.get(it, eve) for it in requests["number"].tolist()])
        alterations.begin_claims(
            policies, requests["row"], days, requests["drawn"], books, request=requests["number"]
        )


def _owed(requests: Records) -> Floats:
    """A drawn end of a claim has the share of the yearly annuity that goes with it."""
    return np.where(requests["drawn"], requests["amount"], np.nan)


def _recover(policies: Policies, requests: Records, books: Books) -> None:
    disabled = policies.in_claim(requests["row"])
    remedy = "List the disability before it, or remove the event"
    books.refuse(requests[~disabled], "kind", "The insured is not disabled", remedy)
    if len(requests := requests[disabled]):
        rows = requests["row"]
        alterations.recover(policies, rows, _owed(requests), books, request=requests["number"])
        host.follow(policies, books)  # into what has become of it during the claim


def _die(policies: Policies, requests: Records, books: Books) -> None:
    of_host = policies.has_host(requests["row"]) & ~requests["drawn"]
    remedy = "List the death for the host; the rider follows"
    books.refuse(requests[of_host], "contract", "A rider's insured dies with its host", remedy)
    if len(requests := requests[~of_host]):
        alterations.die(
            policies, requests["row"], _owed(requests), books, request=requests["number"]
        )


DISABILITY = Event(Kind.DISABILITY, Phase.DEATH_NOTICES, _begin_claims)
RECOVERY = Event(Kind.RECOVERY, Phase.DEATH_NOTICES, _recover)
DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _die)
