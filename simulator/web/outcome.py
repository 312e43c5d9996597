"""What a booking does to a contract. A preview and a receipt both compare two histories."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ...contracts.faults import InputError
from ..history import History, standing
from ..history.overlays import parting_days
from ..reports.explanation_page import JOURNAL_AMOUNTS
from ..reports.page import NOTHING, Headline
from ..statements.writing import letter_in
from ..translation import Wording
from .event_form import described, kind_label
from .key_figures import agreed_terms, key_figures

_PAYMENTS = ("paid_out", "paid_in", "refund")


class Cell(NamedTuple):
    value: str = NOTHING
    note: str = ""


@dataclass(frozen=True)
class Outcome:
    title: str
    fields: list[tuple[str, str]]
    day: date  # of the figures
    headlines: list[Headline]  # the day of effect, and what is paid on it
    rows: list[tuple[str, Cell, Cell]]  # label, before, after


def events_in(after: History, booking: int, numbers: Any) -> list[Any]:
    """The requests of these contracts that the booking has added or revoked."""
    rows = after.reader.requests(numbers)
    return rows[(rows["booking"] == booking) | (rows["revoked_by"] == booking)].to_dict("records")


def event_title(request: Any, booking: int, say: Wording) -> str:
    words = {"event": kind_label(request["kind"], say), "day": say.day(request["date"])}
    if request["revoked_by"] == booking:
        return say("Revocation: {event}, dated {day}", **words)
    return say("{event}, dated {day}", **words)


def outcome(before: History, after: History, contract: str, request: Any, say: Wording) -> Outcome:
    booking = before.reader.last_booking + 1
    is_revoked = request["revoked_by"] == booking
    was, now = (standing(it.journal([request["contract"]])) for it in (before, after))
    own = was if is_revoked else now
    own = own[(own["request"] == request["number"]) & (own["request"] >= 0)]
    # The answer to a dynamic increase has no entry of its own.
    days = own["effective"] if len(own) else parting_days(was, now, before.last_of_format_1)
    # A letter knows an event only from its date on, which a missed premium's effect precedes.
    day = min(max([request["date"], *days[:1]]).date(), after.plan.until or date.max)
    effect = Headline(say("Day of effect"), say.day(days.min()))
    if days.empty:
        effect = Headline(effect.label, NOTHING, note=say("It changes no entry of the journal."))
    is_due = days.min() <= after.reader.bookings["booked"][booking] if len(days) else False
    note = say("part of what is due") if is_due else say("on the day of effect")
    note = say("is taken back") if is_revoked else note
    payments = [
        Headline(say(JOURNAL_AMOUNTS[name]), say.figure(own[name].sum()), "EUR", note)
        for name in _PAYMENTS
        if own[name].sum()
    ]
    old, new = (dict(_figures(it, contract, day, say)) for it in (before, after))
    rows = [(label, old.get(label, Cell()), new.get(label, Cell())) for label in old | new]
    fields = list(described(request, say))
    return Outcome(event_title(request, booking, say), fields, day, [effect, *payments], rows)


def _figures(
    history: History, contract: str, day: date, say: Wording
) -> Iterator[tuple[str, Cell]]:
    with suppress(InputError):  # there is no letter on a day before the contract's history
        letter = letter_in(history, contract, day, say.language)
        yield say("Status"), Cell(say.status(letter["status"]))
        yield from ((it.label, Cell(it.value, it.note)) for it in key_figures(letter, say))
        yield from ((label, Cell(value)) for label, value in agreed_terms(letter).items())


def due_headline(due: pd.Series, booked: date, say: Wording) -> Headline:
    """`due` has the `due_to_customer` of each contract that is booked anew."""
    total, day = due.sum(skipna=False), say.day(booked)
    if total < 0:
        note = say("The customer owes this, for the time up to {day}.", day=day)
    else:
        note = say("In all, for the time up to {day}.", day=day)
    return Headline(say("Due to the customer"), say.figure(total), "EUR", note)
