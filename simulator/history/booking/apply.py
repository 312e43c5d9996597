"""Add events to a stored history, backdated ones too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from ....contracts.faults import Fault, Findings, InputError
from ....events.books import Refusal
from ....scenarios.portfolio.event_files import event_listings
from ....scenarios.portfolio.events import EventList
from ....scenarios.reading import Source
from ....tables.location import Store
from ....tables.storing_a_booking import amend_history
from ....tables.writers import BookingWriter
from ...arguments import Day
from ..stored import History
from . import known_events
from .book import book
from .new_facts import NewFacts, booking_day

Events: TypeAlias = str | Path | pd.DataFrame | Sequence[Mapping[str, Any] | str | Path]


@dataclass(frozen=True)
class Applied:
    """`differences` has a row for each contract booked anew."""

    booked: date
    differences: pd.DataFrame
    already_stored: int  # events that the history had before
    warnings: tuple[Fault, ...]
    booking: int | None = None  # its number, also in a dry run; None if there is nothing to book


def apply(
    store: Store,
    events: Events,
    *,
    booked: Day | None = None,
    dry_run: bool = False,
    sheet: str | None = None,
    decimal: Literal[",", "."] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    encoding: str | None = None,
) -> Applied:
    """Book the events on the day `booked` (default: today): all of them, or none.

    `events` is a file, a DataFrame, a list of files, or a list with a dict for each event.
    A `dry_run` only says what would be booked.
    """
    day = booking_day(booked)
    settings = Source(
        Path(), sheet=sheet, decimal=decimal, date_order=date_order, encoding=encoding
    )
    tables = _tables(events)
    source = ", ".join("events" if isinstance(it, pd.DataFrame) else Path(it).name for it in tables)
    with amend_history(store, dry_run) as (reader, writer):
        history = History(reader)
        applied = book_events(history, writer, tables, source, day, settings)
        forecast = known_events.forecast_notice(history)
    return replace(applied, warnings=(*applied.warnings, *forecast))


def book_events(
    history: History,
    writer: BookingWriter,
    tables: Sequence[str | Path | pd.DataFrame],
    source: str,
    day: date,
    settings: Source | None = None,
) -> Applied:
    """`apply` on a history that is open."""
    timing, lines = history.plan.timing, {it.name: it.line for it in history.plan.tariffs}
    findings, settings = Findings(), settings or Source(Path())
    listings = [
        it for table in tables for it in event_listings(table, settings, timing == "monthly")
    ]
    listed = EventList(listings, list(lines), findings)
    given = listed.take_for(history.find(listed.requests["id"]), lines)
    listed.refuse_rest()
    new = known_events.numbered_on(_not_yet_stored(given, history, source, findings), history)

    def locate(refusal: Refusal, contract: str) -> Fault:
        number, row = new.loc[new["number"] == refusal.request, ["given", "row"]].iloc[0]
        problem = f'Contract "{contract}": {refusal.problem}'
        return listed.listing_of(number).fault(int(row), refusal.field, problem, refusal.remedy)

    facts = NewFacts("apply", source, day, requests=new, locate=locate)
    differences = book(history, writer, facts, findings)
    booking = writer.booking if writer.is_sealed else None
    return Applied(day, differences, len(given) - len(new), tuple(findings.warnings), booking)


def _tables(events: Events) -> list[str | Path | pd.DataFrame]:
    if isinstance(events, str | Path | pd.DataFrame):
        return [events]
    if isinstance(events, list | tuple):
        if all(isinstance(it, Mapping) for it in events):
            rows = pd.DataFrame(list(events), dtype=object)
            return [rows if len(rows) else pd.DataFrame(columns=["contract", "date", "kind"])]
        if len(files := [it for it in events if isinstance(it, str | Path)]) == len(events):
            return [*files]
    remedy = "Give a file, a DataFrame, a list of files, or a list with a dict for each event"
    raise InputError(Fault("These are no events", remedy, field="events"))


def _not_yet_stored(
    given: pd.DataFrame, history: History, source: str, findings: Findings
) -> pd.DataFrame:
    """A file that grows may be applied again, and must not bring back what was revoked from it."""
    stored = history.reader.requests(given["contract"])
    new = given[~known_events.are_among(given, stored[stored["revoked_by"] < 0])]
    sources = history.reader.bookings["source"]
    revoked = known_events.revoked_by_command(history, stored)
    from_this_file = revoked[revoked["booking"].isin(sources.index[sources == source])]
    passed_over = known_events.are_among(new, from_this_file)
    for warning in known_events.revoked_notice(int(passed_over.sum()), source):
        findings.warn(warning)
    new = new[~passed_over]
    if again := int(known_events.are_among(new, revoked).sum()):
        findings.warn(
            Fault(f"{again:,} of these events had been revoked, and now hold again", file=source)
        )
    return new
