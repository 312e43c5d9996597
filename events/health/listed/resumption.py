"""Dormant cover resumes before its date or where it has none, and so does suspended cover."""

from ....contracts.arrays import Records
from ....contracts.months import YEAR
from ...books import Books
from ..state.rows import Rows
from ..year.ageing import bring_up_to_date
from ..year.end_of_dormancy import end_dormancy


def resume(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    dormant = c.dormant | c.suspended
    resumed_this_year = (c.until == c.age) & (c.has_options == 0)
    books.refuse(
        requests[~dormant & ~resumed_this_year],
        "kind",
        "The contract is not dormant or suspended",
        "Remove the event",
    )
    if books.now % YEAR:
        books.warn_of(
            requests[~dormant & resumed_this_year],
            "date",
            "The dormancy has ended by itself on 1 January",
            "Give it one year more, so that it lasts until this resumption",
        )
    books.warn_of(
        requests[c.suspended & (c.arrears > 0)],
        "kind",
        "The contract leaves the Notlagentarif with premiums still unpaid",
        "Unless the insured is in need, book an arrears_payment before it (VVG § 193 (9))",
    )
    end_dormancy(c[dormant], books, requests["number"][dormant])
