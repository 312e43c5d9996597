"""What a takeover after the projection's start brings along is no result of that year."""

from ...contracts.arrays import Ints
from ...events.books import Books
from ...events.cohort import Cohort
from ...events.totals import NET_BALANCES, Total


def take_over(cohort: Cohort, rows: Ints, books: Books) -> None:
    """Only a business year and a life RfB need to know, and it takes two balance sheets."""
    plan = books.plan
    if not (books.projecting and (plan.business_year or plan.has_life_rfb)):
        cohort.take_over(rows, books)
        return
    before = cohort.balances(books)
    cohort.take_over(rows, books)
    brought, totals = cohort.balances(books) - before, books.totals
    totals[:, Total.PARTICIPATION_TAKEN_OVER] += brought[:, Total.PARTICIPATION_RESERVE]
    if not plan.business_year:
        return
    totals[:, Total.TAKEN_OVER] += sum(sign * brought[:, it] for it, sign in NET_BALANCES.items())
    totals[:, Total.ADDITIONAL_RESERVE_TAKEN_OVER] += brought[:, Total.ADDITIONAL_RESERVE]
    totals[:, Total.INTEREST_RESERVE_TAKEN_OVER] += brought[:, Total.INTEREST_RESERVE]
    floor = brought[:, Total.RESERVE] - brought[:, Total.ROLL_END]
    totals[:, Total.FLOOR_EXPLAINED] += floor - brought[:, Total.ZILLMER_RECEIVABLE]
