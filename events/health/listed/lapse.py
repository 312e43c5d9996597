"""The customer cancels, and leaves the reserve to the other insured."""

from ....contracts.arrays import Records
from ...books import Books
from ...records import Kind
from ..state.rows import Rows
from ..year.exits import end


def lapse(c: Rows, requests: Records, books: Books) -> None:
    end(c, Kind.LAPSE, books, requests["number"])
