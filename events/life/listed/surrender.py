"""The customer cancels, and gets the surrender value (Rückkauf, VVG §§ 168, 169)."""

from ....contracts.arrays import Records
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.exits import leave_as_requested


def _surrender(policies: Policies, requests: Records, books: Books) -> None:
    books.refuse(
        requests[~leave_as_requested(policies, requests, books)],
        "kind",
        "There is nothing to surrender: no premiums are due, and an annuity in payment or cover "
        "without a death benefit has no cash value",
        "Remove the event",
    )


SURRENDER = Event(Kind.SURRENDER, Phase.EXITS, _surrender)
