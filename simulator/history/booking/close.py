"""Close a business year: store its figures as they are known on the day of booking."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ....contracts.faults import Fault, InputError
from ....contracts.months import YEAR
from ....tables.closings import Closing, closed_years, read_closing
from ....tables.location import Store
from ....tables.models import TABLES
from ....tables.portfolio import StoredPortfolio
from ....tables.storing_a_booking import amend_history
from ....tables.writers import BookingWriter
from ...arguments import Day, as_year
from ...engine.cohorts import first_months
from ...projection.closing import closing_of, last_day
from .. import editions
from ..replay_blocks import CONTRACTS_AT_ONCE
from ..stored import History, standing
from .book import check_order
from .new_facts import booking_day


@dataclass(frozen=True)
class Closed:
    year: int
    booked: date
    booking: int  # its number, also in a dry run
    already_stored: bool  # an earlier call has closed the year, and these are its rows
    rows: pd.DataFrame  # one for each tariff, with the columns of projection.csv
    warnings: tuple[Fault, ...]


def close(store: Store, year: int, *, booked: Day | None = None, dry_run: bool = False) -> Closed:
    """Close the business year on the day `booked` (default: today), from all that is booked.

    A year that is closed gives its stored rows. A `dry_run` stores nothing.
    """
    year, day = as_year(year), booking_day(booked)
    with amend_history(store, dry_run) as (reader, writer):
        return book_closing(History(reader), writer, year, day)


def book_closing(history: History, writer: BookingWriter, year: int, day: date) -> Closed:
    reader = history.reader
    if booking := closed_years(reader).get(year):
        booked = reader.bookings["booked"][booking].date()
        return Closed(year, booked, booking, True, read_closing(reader, booking).rows, ())
    if faults := [Fault(*it, history.name) for it in _obstacles(history, year, day)]:
        raise InputError(faults)
    check_order(history, day)
    closing = closing_of(reader, year)
    if closing.amount.empty or not (closed_years(reader) or closing.amount.any(axis=None)):
        raise InputError(Fault(*_nothing_to_close(history, year), history.name))
    writer.write("closing", closing.as_stored())
    writer.seal("close", day, str(year), closes=year)
    return Closed(year, day, writer.booking, False, closing.rows, (*_doubts(history, closing),))


def _obstacles(history: History, year: int, day: date) -> Iterator[tuple[str, str]]:
    """Each reason why the year cannot be closed, with its remedy."""
    plan, closed = history.plan, list(closed_years(history.reader))
    if plan.timing != "monthly":
        yield (
            "The history has anniversary timing, which cannot tell what a calendar year has earned",
            'Set timing = "monthly" under [run], and book that with `zillmer update --correct`',
        )
    if drawn := history.reader.count("request", TABLES["request"].c.drawn):
        yield (
            f"The history holds drawn or assumed events ({drawn:,}): a forecast, not facts",
            "Keep the real book from a run with --mode scripted, and close that",
        )
    if day <= last_day(year):
        yield (
            f"The year {year} is not over on {day}, the day of booking",
            f"Close it on {year + 1}-01-01 or later",
        )
    if day.year > year + 1 and day > date.today():
        yield (
            f"The day of booking, {day}, is in the future and over a year after the end of {year}",
            "Correct --booked, since no later booking could be before it",
        )
    if plan.until and plan.until < last_day(year):
        yield (
            f"The history ends on {plan.until}, before the end of {year}",
            "`zillmer update` it with a later `until` first",
        )
    if closed and year != closed[-1] + 1:
        how = f"{closed[-1] + 1} is not" if year > closed[-1] else f"{year} lies before it"
        yield (
            f"The year {closed[-1] if year > closed[-1] else closed[0]} is closed, and {how}",
            f"Years are closed in order, without a gap. The next is {closed[-1] + 1}",
        )
    elif not closed and plan.start and year < plan.start.year:
        yield (
            f"The history begins on {plan.start}, after the year {year}",
            f"The first year that can be closed is {plan.start.year}",
        )


def _nothing_to_close(history: History, year: int) -> tuple[str, str]:
    chunks = StoredPortfolio(history.reader, only=("start", "in_force_on")).blocks(
        CONTRACTS_AT_ONCE
    )
    first = min((int(first_months(it).min()) // YEAR for it in chunks), default=year)
    remedy = "Check the year, or book the contracts with `zillmer update`"
    if first > year:
        remedy = f"The first year that can be closed is {first}"
    return f"The history has no contract in force in {year}", remedy


def _doubts(history: History, closing: Closing) -> Iterator[Fault]:
    end = last_day(closing.year)
    if reviews := sum(it.cause == "review" and it.date <= end for it in history.plan.revisions):
        problem = f"The figures include premium adjustments that the run only assumed: {reviews:,}"
        yield Fault(problem, "Keep a real book from a run without a yearly review", history.name)
    yield from _next_years_deaths(history, closing.year)
    if editions.needs_review(history):
        problem = "An older edition of the rules booked this history, and today's have closed it"
        remedy = "`zillmer verify` names the contracts whose stored figures differ"
        yield Fault(problem, remedy, history.name)


def _next_years_deaths(history: History, year: int) -> Iterator[Fault]:
    """A death before a real anniversary in January is booked on the 1st, before the closing."""
    columns, first = TABLES["request"].c, date(year + 1, 1, 1)
    in_january = columns.date.between(first, first.replace(day=31))
    deaths = history.reader.frame(
        "request", columns.kind == "death", in_january, only=["contract", "number"]
    )
    if deaths.empty:
        return
    entries = standing(history.journal(deaths["contract"].unique()))
    is_early = (entries["kind"] == "death") & (entries["effective"] == pd.Timestamp(first))
    entries = entries[is_early & entries["request"].isin(deaths["number"])]
    if len(entries):
        dead = history.portfolio.numbered(entries["contract"]).set_index("number")
        dead = dead.loc[entries["contract"]]
        problem = (
            f"{editions.named(dead['id'].tolist())}: a death in January {year + 1}, before the "
            f"real anniversary, is booked on {first}. So {year} bears benefits of "
            f"{entries['paid_out'].to_numpy() @ dead['count'].to_numpy():,.2f}"
        )
        remedy = (
            f"Such a death counts in {year + 1} if it is booked after the closing. "
            "For that, revoke this closing and the death first"
        )
        yield Fault(problem, remedy, history.name)
