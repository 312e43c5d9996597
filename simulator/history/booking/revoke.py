"""Take back an event or a whole booking, by reversal."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ....contracts.faults import Fault, Findings, InputError
from ....contracts.lines import LINES
from ....events.inputs import contract_frame
from ....scenarios.portfolio.columns import event_columns
from ....scenarios.reading.choices import Choices
from ....tables.location import Store
from ....tables.models import RUN_BOOKING, TABLES
from ....tables.portfolio import StoredPortfolio
from ....tables.saved_bookings import taken_back
from ....tables.storing_a_booking import amend_history
from ....tables.writers import BookingWriter
from ...arguments import Day, as_day
from ..stored import History
from .affected_contracts import affected_by, tariffs_in_use
from .book import book
from .contract_changes import differing_cells, in_substance
from .new_facts import NewFacts, booking_day, revocations_of

_MOST_NAMED = 10


@dataclass(frozen=True)
class Revoked:
    booked: date
    booking: int | None  # its number, also in a dry run; None if this had been taken back before
    differences: pd.DataFrame  # as from `apply`
    warnings: tuple[Fault, ...]


def revoke(
    store: Store,
    contract: str | None = None,
    date: Day | None = None,
    kind: str | None = None,
    *,
    booking: int | None = None,
    booked: Day | None = None,
    dry_run: bool = False,
) -> Revoked:
    """Take back a contract's event of that date and kind, or all that one `booking` brought.

    A `dry_run` only says what would be booked.
    """
    day = booking_day(booked)
    names_event = [it is not None for it in (contract, date, kind)]
    if any(names_event) == (booking is not None) or any(names_event) != all(names_event):
        remedy = "Give --contract, --date and --kind for an event, or only --booking"
        raise InputError(Fault("It is not clear what to take back", remedy))
    with amend_history(store, dry_run) as (reader, writer):
        history = History(reader)
        if booking is not None:
            facts = _of_booking(history, booking, day)
        else:
            assert date is not None
            facts = of_event(history, str(contract), as_day(date, "date"), str(kind), day)
        return take_back(history, writer, facts)


def take_back(history: History, writer: BookingWriter, facts: NewFacts) -> Revoked:
    """`revoke` on a history that is open."""
    findings = Findings()
    differences = book(history, writer, facts, findings)
    number = writer.booking if writer.is_sealed else None
    return Revoked(facts.day, number, differences, tuple(findings.warnings))


def of_event(history: History, contract: str, dated: date, kind: str, day: date) -> NewFacts:
    """Of equal events, all are taken back."""
    found, plan = history.contracts([contract]), history.plan
    kind = stored_kind(kind, plan.tariffs[plan.tariff_names.index(found["tariff"].iloc[0])].line)
    stored = history.reader.requests(found["number"])
    named = stored[(stored["date"] == pd.Timestamp(dated)) & (stored["kind"] == kind)]
    if named.empty:
        holding = stored[stored["revoked_by"] < 0].sort_values("date")
        nearest = holding.iloc[np.argsort(abs(holding["date"] - pd.Timestamp(dated)))[:_MOST_NAMED]]
        events = [
            f"{it} of {on.date()}"
            for it, on in nearest.sort_values("date")[["kind", "date"]].to_numpy()
        ]
        remedy = f"Give the event's own date and kind. It has: {', '.join(events) or 'no event'}"
        problem = f'Contract "{contract}" has no {kind} dated {dated}'
        raise InputError(Fault(problem, remedy, history.name))
    source = f"{kind} of {dated}, contract {contract}"
    revocations = revocations_of(named[named["revoked_by"] < 0])
    return NewFacts("revoke", source, day, revocations=revocations)


def stored_kind(kind: str, line: str) -> str:
    """A kind may be written as in an event file, in German too."""
    column = next(it for it in event_columns(()) if it.name == "kind")
    number = Choices(column).number(kind)
    word = kind if number is None else list(column.choices or ())[number]
    return {"increase": "change", "cancellation": LINES[line].cancellation}.get(word, word)


def _of_booking(history: History, number: int, day: date) -> NewFacts:
    reader = history.reader
    if isinstance(number, bool) or number == RUN_BOOKING or number not in reader.bookings.index:
        problem = (
            "The run cannot be taken back" if number == RUN_BOOKING else "There is no such booking"
        )
        remedy = "`zillmer bookings` lists the later ones"
        raise InputError(Fault(problem, remedy, history.name, field="--booking", value=str(number)))
    facts = NewFacts("revoke", f"booking {number}", day)
    if number in taken_back(reader):
        return facts
    _check_closings(history, number)
    facts.takes_back = int(number)
    facts.revocations = _undone_requests(history, number)
    _undo_contracts(history, number, facts)
    if number in reader.wrote_to("run"):
        _undo_plan(history, number, facts)
    return facts


def _check_closings(history: History, number: int) -> None:
    """A closing holds all that was booked before it, and whatever follows relies on it."""
    bookings = history.reader.bookings
    years, earlier = bookings["closes"].dropna().astype(int), bookings["takes_back"][number]
    if number in years.index and number != history.reader.last_booking:
        problem = f"This closed the year {years[number]}, and is no longer the latest booking"
        remedy = "Book the correction with `apply`, `update` or `revoke`; the next closing has it"
    elif pd.notna(earlier) and int(earlier) in years.index:
        problem = "This revoked a closing, which cannot be restored"
        remedy = f"Close the year again, with `zillmer close --year {years[int(earlier)]}`"
    else:
        return
    raise InputError(Fault(problem, remedy, history.name, field="--booking", value=str(number)))


def _undone_requests(history: History, number: int) -> pd.DataFrame:
    """The booking's events are revoked, and those that it revoked or restored are as before."""
    reader = history.reader
    own = {it: reader.frame(it, TABLES[it].c.booking == number) for it in ("request", "revocation")}
    stored = reader.requests(pd.concat([rows["contract"] for rows in own.values()]))
    restored = own["revocation"][~own["revocation"]["revoked"]]
    holding = stored[stored["revoked_by"] < 0]
    brought = [
        holding[holding["booking"] == number],
        revocations_of(holding).merge(revocations_of(restored)),
    ]
    again = revocations_of(stored[stored["revoked_by"] == number], revoked=False)
    return pd.concat([*map(revocations_of, brought), again], ignore_index=True)


def _undo_contracts(history: History, number: int, facts: NewFacts) -> None:
    reader, numbers = history.reader, history.portfolio.written_by(number)
    if not len(numbers):
        return
    before, written, now = (
        StoredPortfolio(reader.after(it), withdrawn_too=True).numbered(numbers)
        for it in (number - 1, number, reader.last_booking)
    )
    is_new = ~written["number"].isin(before["number"][~before["withdrawn"]]).to_numpy()
    since = differing_cells(now, written).any(axis=1) & ~is_new | (
        now["withdrawn"] != written["withdrawn"]
    )
    if since.any():
        raise _built_upon(history, number, f'has changed the contract "{now["id"][since].iloc[0]}"')
    later = reader.requests(numbers[is_new]).query("revoked_by < 0 and booking > @number")
    if len(later):
        name = now["id"][now["number"] == later["contract"].iloc[0]].iloc[0]
        raise _built_upon(history, number, f'has an event for its contract "{name}"')
    former = pd.concat([now[is_new].assign(withdrawn=True), before[~before["withdrawn"]]])
    former = former.sort_values("number", ignore_index=True)
    facts.restated = contract_frame(former).assign(withdrawn=former["withdrawn"])
    altered = in_substance(differing_cells(now, former)) | (now["withdrawn"] != former["withdrawn"])
    facts.altered = now["number"][altered].to_numpy()


def _undo_plan(history: History, number: int, facts: NewFacts) -> None:
    reader = history.reader
    before, written = reader.after(number - 1), reader.after(number)
    if written.info() != before.info() and reader.info() == written.info():
        facts.info = before.info()
    if written.plan() == before.plan():
        return
    if reader.plan() != written.plan():
        raise _built_upon(history, number, "has changed tariffs, rates or `until` again")
    for name in sorted(set(written.plan().tariff_names) - set(before.plan().tariff_names)):
        users = np.setdiff1d(tariffs_in_use(history, [name]), facts.named)
        if len(history.portfolio.numbered(users)):
            raise _built_upon(history, number, f"uses its tariff {name}")
    facts.plan = before.plan()
    facts.affected = affected_by(history, facts.plan)


def _built_upon(history: History, number: int, how: str) -> InputError:
    problem = f"A later booking {how}"
    remedy = "Take that back first, or mend the scenario and use `zillmer update --correct`"
    return InputError(Fault(problem, remedy, history.name, field="--booking", value=str(number)))
