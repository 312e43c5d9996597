"""A death ends the contract, and the other health contracts of the same person."""

from ....contracts.arrays import Records
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind
from ..state.rows import Rows
from ..year.exits import meet_fates, share_deaths


def note_death(c: Rows, requests: Records, books: Books) -> None:
    """At a year's end the reserve is rolled first; in any other month the contract ends now."""
    second = c.fate == Kind.DEATH.value
    problem = "A death is already recorded for this year"
    books.refuse(requests[second], "date", problem, "Remove one of the two", ended=True)
    c, requests = c[~second], requests[~second]
    c.fate, c.request = Kind.DEATH, requests["number"]
    share_deaths(c, books)
    if books.now % YEAR:
        meet_fates(c.insured, books)
