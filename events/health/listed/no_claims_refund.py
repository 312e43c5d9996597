"""The RfB refunds premiums for a year without claims (Beitragsrückerstattung)."""

from ....contracts.arrays import Records
from ....contracts.money import round_cents
from ...books import Books
from ...records import Kind
from ...totals import Total
from ..state.billing import bill
from ..state.columns import Stage, is_covered
from ..state.rows import Rows
from ..year.transactions import paying


def refund(c: Rows, requests: Records, books: Books) -> None:
    _warn_of_large(c, requests, books)
    with paying(c, Kind.NO_CLAIMS_REFUND, books, requests["number"]) as weights:
        c.funded = c.paid_out = round_cents(requests["amount"])
        books.add(Total.PARTICIPATION_PAID, c.group, weights * c.paid_out)
        c.value_of_benefits += books.discount * weights * c.paid_out


def _warn_of_large(c: Rows, requests: Records, books: Books) -> None:
    """Only cover that is running has a premium to go by."""
    running = (c.stage == Stage.IN_FORCE.value) & is_covered(c)
    c, requests = c[running], requests[running]
    books.warn_of(
        requests[requests["amount"] > bill(c, c.years()).total],
        "amount",
        "The refund is more than a whole year's premium",
        "Check the amount and its decimal sign",
    )
