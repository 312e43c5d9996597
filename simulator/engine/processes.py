"""The SimPy processes that carry a block's contracts through time."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask, Numbers, Records
from ...contracts.months import YEAR, first_day, month_of
from ...events.books import Books
from ...events.cohort import Cohort, Phase, RenewsInMidYear
from ...events.records import Kind
from ...events.totals import NET_BALANCES, Total
from .clock import Clock, Process
from .riders import Link, with_riders
from .scheduling import Delivery
from .stock import as_they_stand


def admit(
    clock: Clock, cohort: Cohort, begins: Ints, taken_over: Mask, books: Books, last_month: int
) -> Process:
    """Take contracts over in mid-life, or issue them, each in its month."""
    order = np.argsort(begins, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(begins[order])) + 1):
        if (month := int(begins[rows[0]])) > last_month:
            return
        if len(old := rows[taken_over[rows]]):
            yield clock.at(month, Phase.TAKEOVER)
            take_over(cohort, old, books)
        if len(new := rows[~taken_over[rows]]):
            yield clock.at(month, Phase.ISSUE)
            cohort.issue(new, books)


def take_over(cohort: Cohort, rows: Ints, books: Books) -> None:
    """A business year's result, and the life RfB, leave out the balances that come with them."""
    if not books.projecting:
        cohort.take_over(rows, books)
        return
    before = cohort.balances(books)
    cohort.take_over(rows, books)
    brought, totals = cohort.balances(books) - before, books.totals
    totals[:, Total.PARTICIPATION_TAKEN_OVER] += brought[:, Total.PARTICIPATION_RESERVE]
    if not books.plan.business_year:
        return
    totals[:, Total.TAKEN_OVER] += sum(sign * brought[:, it] for it, sign in NET_BALANCES.items())
    totals[:, Total.ADDITIONAL_RESERVE_TAKEN_OVER] += brought[:, Total.ADDITIONAL_RESERVE]
    totals[:, Total.INTEREST_RESERVE_TAKEN_OVER] += brought[:, Total.INTEREST_RESERVE]
    floor = brought[:, Total.RESERVE] - brought[:, Total.ROLL_END]
    totals[:, Total.FLOOR_EXPLAINED] += floor - brought[:, Total.ZILLMER_RECEIVABLE]


def live(clock: Clock, cohort: Cohort, anniversary: int, books: Books, last_month: int) -> Process:
    """Carry one cohort from anniversary to anniversary until its last contract ends."""
    renews_in_mid_year = isinstance(cohort, RenewsInMidYear)
    if anniversary <= last_month:  # for those that are taken over on this first one
        yield clock.at(anniversary, Phase.RENEWAL)
        cohort.renew(books)
    while anniversary <= last_month and cohort.has_future():
        yield clock.at(anniversary, Phase.PREMIUMS)
        cohort.open_year(books)
        if renews_in_mid_year:
            yield from _renew_in_mid_year(clock, cohort, anniversary, books, last_month)
        anniversary += YEAR
        if anniversary > last_month + 1:
            yield clock.at(last_month + 1, Phase.PREMIUMS)
            cohort.cut_off(books)
            return
        yield clock.at(anniversary, Phase.YEAR_END)
        cohort.close_year(books)
        yield clock.at(anniversary, Phase.RENEWAL)
        cohort.renew(books)


def draw(clock: Clock, cohort: Any, anniversary: int, books: Books, last_month: int) -> Process:
    """See `Trait.MONTHLY_CHANCE`."""
    month = max(anniversary, clock.first_projected)
    while month <= last_month and cohort.has_future():
        yield clock.at(month := month + 1, Phase.DEATH_NOTICES)
        cohort.draw(books)


def _renew_in_mid_year(
    clock: Clock, cohort: RenewsInMidYear, anniversary: int, books: Books, last_month: int
) -> Process:
    for month in cohort.months_of_renewal(anniversary):
        if month <= last_month + 1:
            yield clock.at(month, Phase.RENEWAL)
            cohort.renew_in_mid_year(books)


def deliver(
    clock: Clock,
    cohort: Cohort,
    deliveries: Iterable[Delivery],
    ends: Callable[[], Numbers],
    links: Sequence[Link],
    books: Books,
) -> Process:
    """Hand each request to its event at the moment when it takes effect."""
    for month, phase, event, requests in deliveries:
        yield clock.at(month, phase)
        in_force = cohort.in_force(requests["row"]) | event.after_the_end
        if len(late := requests[~in_force]):
            _refuse_after_the_end(late, month, ends()[late["row"]], books)
        if in_force.any():
            with_riders(event, links).carry_out(cohort, requests[in_force], books)


def _refuse_after_the_end(requests: Records, month: int, ends: Numbers, books: Books) -> None:
    """For a death it names the real end of the term, since days decide what is covered."""
    for at, end in enumerate(ends.tolist()):
        problem = f"The contract has ended by {first_day(month)}, when this would take effect"
        if end and requests["kind"][at] == Kind.DEATH and month_of(end) < month:
            problem = f"The contract has ended by {end}, when its term ran out"
        remedy = "Remove the event or correct its date"
        books.refuse(requests[at : at + 1], "date", problem, remedy, ended=True)


def revise(clock: Clock, cohorts: Sequence[Cohort], books: Books, last_month: int) -> Process:
    """Put each new tariff version into force and adjust the premiums to it."""
    for revision in books.plan.revisions:
        month = month_of(revision.date)
        if month > last_month + 1 or not any(cohort.has_future() for cohort in cohorts):
            return
        yield clock.at(month, Phase.REVISIONS)
        for cohort in cohorts:
            cohort.revise(revision, books)


def list_stock(clock: Clock, cohort: Cohort, contracts: pd.DataFrame, books: Books) -> Process:
    """List the contracts in force with their values, on each day that is asked for."""
    phase = Phase.OPENING if books.plan.stock_at_closing else Phase.STOCK
    for month in sorted(set(books.plan.stock_months)):
        if month >= clock.month:
            yield clock.at(month, phase)
            books.stock.append(as_they_stand(cohort, contracts, books))


def open_books(clock: Clock, cohorts: Sequence[Cohort], books: Books) -> Process:
    yield clock.at(clock.first_projected, Phase.OPENING)
    for cohort in cohorts:
        cohort.take_stock(books, opening=True)


def close_books(clock: Clock, cohorts: Sequence[Cohort], books: Books, last_month: int) -> Process:
    """Take stock when the projection begins, on every 31 December, and when the run ends."""
    yield from open_books(clock, cohorts, books)
    month = clock.first_projected
    if month == last_month + 1:  # the run consists of what is due at its first moment
        yield clock.at(month, Phase.CLOSING)
        for cohort in cohorts:
            cohort.take_stock(books, opening=False)
    while month <= last_month and any(cohort.has_future() for cohort in cohorts):
        month = min((month // YEAR + 1) * YEAR, last_month + 1)
        yield clock.at(month, clock.closing)
        for cohort in cohorts:
            cohort.take_stock(books, opening=False)
    if month == last_month + 1 and books.plan.spot_rates and clock.closing != Phase.CLOSING:
        yield clock.at(month, Phase.CLOSING)
        for cohort in cohorts:
            books.left += cohort.balances(books)
