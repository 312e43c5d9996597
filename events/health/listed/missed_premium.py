"""A premium is missed. The reserve goes on as planned, and the premium is owed."""

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.months import YEAR
from ...amounts_owed import amounts_up_to, what_is_missed
from ...books import Books
from ...records import Kind
from ...totals import Total
from ..state.arrears import charge_lateness
from ..state.billing import amount_due
from ..state.rows import Rows
from ..year.transactions import paying


def miss_premium(c: Rows, requests: Records, books: Books) -> None:
    instalments = YEAR if books.plan.timing == "monthly" else 1
    earlier = np.where(c.missed_in == books.now, c.missed, 0.0)
    payable = amount_due(c, c.years()) / instalments - earlier
    ok, amounts = amounts_up_to(payable, what_is_missed(books), requests, books)
    c, requests, c.insured.has_arrears = c[ok], requests[ok], True
    c.missed_in, c.missed = books.now, earlier[ok] + amounts
    charge_lateness(c, books.now - 1)
    with paying(c, Kind.MISSED_PREMIUM, books, requests["number"], amounts) as weights:
        receive(c, -weights * amounts, books)


def receive(c: Rows, amounts: Floats, books: Books) -> None:
    """What the insurer gets beyond the premiums due, for all the contracts of each row."""
    books.add(Total.CHANGE_PAYMENTS, c.group, amounts)
    books.add(Total.OTHER_FROM_CHANGES, c.group, amounts)
    c.value_of_premiums += books.discount * amounts
