"""The premiums stop: by lapse, paid-up conversion or surrender (VVG §§ 165, 166, 168, 176)."""

from ....contracts.arrays import Records
from ....contracts.life.cautions import FORFEITED
from ....contracts.life.terms import Values
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.alterations import leave, may_leave


def outside_claims(policies: Policies, requests: Records, books: Books) -> Records:
    """The others are refused."""
    disabled = policies.in_claim(requests["row"])
    problem = "The insured is disabled, so the contract stays as it is"
    books.refuse(requests[disabled], "date", problem, "Date it after the recovery, or remove it")
    return requests[~disabled]


def _leave(policies: Policies, requests: Records, books: Books) -> None:
    kind, requests = Kind(requests["kind"][0]), outside_claims(policies, requests, books)
    possible = may_leave(policies, requests["row"], kind, books)
    problem = "No further premiums are due, so none can stop"
    books.refuse(requests[~possible], "kind", problem, "Remove the event")
    if len(requests := requests[possible]):
        rows = requests["row"]
        forfeits = (
            policies.bases.terms["guaranteed"][policies.agreed["tariff"][rows]] == Values.NONE
        )
        forfeits &= (policies.figures(rows, books)["reserve"] >= 0.005) & (kind != Kind.SURRENDER)
        books.warn_of(requests[forfeits], "kind", *FORFEITED)
        leave(policies, rows, kind, books, request=requests["number"])


LAPSE, PAID_UP, SURRENDER = (
    Event(kind, Phase.EXITS, _leave) for kind in (Kind.LAPSE, Kind.PAID_UP, Kind.SURRENDER)
)
