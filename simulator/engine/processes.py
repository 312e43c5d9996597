"""The SimPy processes that carry a block's contracts through time."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.months import YEAR, month_of
from ...events.books import Books, Keep
from ...events.cohort import Cohort, Phase, RenewsInMidYear
from ...events.inputs import stated
from .clock import Clock, Process
from .cohorts import Roster
from .request_checks import ends_of_terms, refuse_after_the_end
from .riders import Link, with_riders
from .scheduling import schedule
from .stock import as_they_stand
from .takeovers import take_over


def admit(clock: Clock, roster: Roster, books: Books) -> Process:
    """Take contracts over in mid-life, or issue them, each in its month."""
    begins = roster.contracts["begins"].to_numpy()
    taken_over = stated(roster.contracts, "in_force_on").notna().to_numpy()
    order = np.argsort(begins, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(begins[order])) + 1):
        if (month := int(begins[rows[0]])) > clock.last_month:
            return
        if len(old := rows[taken_over[rows]]):
            yield clock.at(month, Phase.TAKEOVER)
            take_over(roster.cohort, old, books)
        if len(new := rows[~taken_over[rows]]):
            yield clock.at(month, Phase.ISSUE)
            roster.cohort.issue(new, books)


def live(clock: Clock, cohort: Cohort, anniversary: int, books: Books) -> Process:
    """Carry one cohort from anniversary to anniversary until its last contract ends."""
    renews_in_mid_year = isinstance(cohort, RenewsInMidYear)
    if anniversary <= clock.last_month:  # for those that are taken over on this first one
        yield clock.at(anniversary, Phase.RENEWAL)
        cohort.renew(books)
    while anniversary <= clock.last_month and cohort.has_future():
        yield clock.at(anniversary, Phase.PREMIUMS)
        cohort.open_year(books)
        if renews_in_mid_year:
            yield from _renew_in_mid_year(clock, cohort, anniversary, books)
        anniversary += YEAR
        if anniversary > clock.end:
            yield clock.at(clock.end, Phase.PREMIUMS)
            cohort.cut_off(books)
            return
        yield clock.at(anniversary, Phase.YEAR_END)
        cohort.close_year(books)
        yield clock.at(anniversary, Phase.RENEWAL)
        cohort.renew(books)


def _renew_in_mid_year(
    clock: Clock, cohort: RenewsInMidYear, anniversary: int, books: Books
) -> Process:
    for month in cohort.months_of_renewal(anniversary):
        if month <= clock.end:
            yield clock.at(month, Phase.RENEWAL)
            cohort.renew_in_mid_year(books)


def draw(clock: Clock, cohort: Any, anniversary: int, books: Books) -> Process:
    """Let chance strike at the end of every month, in a line with `Trait.MONTHLY_CHANCE`."""
    month = max(anniversary, clock.first_projected)
    while month <= clock.last_month and cohort.has_future():
        yield clock.at(month := month + 1, Phase.DEATH_NOTICES)
        cohort.draw(books)


def deliver(
    clock: Clock, roster: Roster, requests: pd.DataFrame, links: Sequence[Link], books: Books
) -> Process:
    """Hand each request to its event at the moment when it takes effect."""
    ends = cache(partial(ends_of_terms, roster.contracts, requests, books.plan))
    for month, phase, event, batch in schedule(requests, roster, books, clock.last_month):
        yield clock.at(month, phase)
        in_force = roster.cohort.in_force(batch["row"]) | event.after_the_end
        if len(late := batch[~in_force]):
            refuse_after_the_end(late, ends()[late["row"]], books)
        if in_force.any():
            with_riders(event, links).carry_out(roster.cohort, batch[in_force], books)


def revise(clock: Clock, cohorts: Sequence[Cohort], books: Books) -> Process:
    """Put each new tariff version into force and adjust the premiums to it."""
    for revision in books.plan.revisions:
        month = month_of(revision.date)
        if month > clock.end or not any(cohort.has_future() for cohort in cohorts):
            return
        yield clock.at(month, Phase.REVISIONS)
        for cohort in cohorts:
            cohort.revise(revision, books)


def list_stock(clock: Clock, roster: Roster, books: Books) -> Process:
    """List the contracts in force with their values, on each day that is asked for."""
    phase = Phase.OPENING if books.plan.stock_at_closing else Phase.STOCK
    for month in sorted(set(books.plan.stock_months)):
        if month >= clock.month:
            yield clock.at(month, phase)
            books.stock.append(as_they_stand(roster.cohort, roster.contracts, books))


def note_tariffs(clock: Clock, roster: Roster, books: Books) -> Process:
    """A present value counts under the tariff that its contract has when the projection opens."""
    yield clock.at(clock.first_projected, Phase.OPENING)
    rows = np.flatnonzero(roster.contracts["begins"] <= books.now)
    slots = roster.contracts["slot"].to_numpy()[rows]
    books.opening_tariffs[slots] = roster.cohort.tariffs_of(rows)


def keep_books(clock: Clock, cohorts: Sequence[Cohort], books: Books) -> Process:
    """Take stock when the projection begins, on every 31 December, and when the run ends."""

    def take_stock(month: int, phase: Phase, opening: bool = False) -> Process:
        yield clock.at(month, phase)
        for cohort in cohorts:
            cohort.take_stock(books, opening)

    month = clock.first_projected
    yield from take_stock(month, Phase.OPENING, opening=True)
    if books.keep < Keep.TOTALS:
        return
    if month == clock.end:  # the run consists of what is due at its first moment
        yield from take_stock(month, Phase.CLOSING)
    while month < clock.end and any(cohort.has_future() for cohort in cohorts):
        month = min((month // YEAR + 1) * YEAR, clock.end)
        yield from take_stock(month, clock.closing)
    # A business year closes before its day's exits and changes, which the present values include.
    if month == clock.end and books.plan.spot_rates and clock.closing != Phase.CLOSING:
        yield clock.at(month, Phase.CLOSING)
        for cohort in cohorts:
            books.left += cohort.balances(books)
