"""The RfB refunds premiums for a year without claims (Beitragsrückerstattung)."""

from ....contracts.arrays import Records
from ....contracts.money import round_cents
from ...books import Books
from ...records import Kind
from ...totals import Total
from ..state.rows import Rows
from ..year.transactions import paying


def refund(c: Rows, requests: Records, books: Books) -> None:
    with paying(c, Kind.NO_CLAIMS_REFUND, books, requests["number"]) as weights:
        c.funded = c.paid_out = round_cents(requests["amount"])
        books.add(Total.PARTICIPATION_PAID, c.group, weights * c.paid_out)
        c.value_of_benefits += books.discount * weights * c.paid_out
