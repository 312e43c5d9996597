"""Events in mid-year. They price a contract as on 1 January, and bill it from their own month.

The reserve stays that of 1 January while the event works on it. The old-age fund is an account, so
the event finds in it what it holds on the day.
"""

import numpy as np

from ....contracts.arrays import Floats, Numbers
from ....contracts.months import YEAR
from ...books import Books
from ..recording import ledger
from ..state.columns import between
from ..state.rows import Rows
from ..state.step import step_for
from .premium import collect, roll
from .year_end import earn


def growth_so_far(c: Rows, month: int) -> Floats:
    return month / YEAR * (c.reserve_end - c.reserve)


def interrupt(c: Rows, books: Books) -> None:
    """Close the months that have passed, and take back what was booked for the others."""
    month = books.now % YEAR
    earn(step_for(c, books), month)
    collect(c, books, sign=-1)
    ledger.write_part(c, books, month)
    c.fund, c.surcharge_fund = c.on_day("fund", month), c.on_day("surcharge_fund", month)
    c.locked_fund *= _grown(c.surcharge_growth, month)
    c.paid_so_far += month / YEAR * c.due


def go_on(c: Rows, books: Books) -> None:
    """Open the rest of the year, with the funds of 1 January that grow into those of today."""
    month, year = books.now % YEAR, c.years()
    fund, surcharge_fund, c.fund, c.surcharge_fund = c.fund, c.surcharge_fund, 0.0, 0.0
    roll(c, books)
    fund -= c.on_day("fund", month)
    surcharge_fund -= c.on_day("surcharge_fund", month)
    rate = c.insured.assumed[books.year]["excess_interest"][c.table]
    credited = np.where((fund > 0) & ~year.closes, rate, 0.0)
    c.fund = fund / _grown(year.fund_growth + credited, month)
    c.surcharge_fund = surcharge_fund / _grown(c.surcharge_growth, month)
    c.locked_fund /= _grown(c.surcharge_growth, month)
    c.paid_so_far -= month / YEAR * c.due
    c.earned = c.written = month
    roll(c, books)
    collect(c, books)


def _grown(growth: Floats, month: Numbers) -> Floats:
    return between(1.0, growth, month)


def months_saved(c: Rows, month: Numbers) -> Floats:
    """What a yearly saving of 1 has added to the reserve by this month, valued on 1 January."""
    growth = c.years().growth
    return month / YEAR * growth / _grown(growth, month)
