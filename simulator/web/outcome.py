"""What a booking does to a contract. A preview and a receipt both compare two histories."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ..history import History, standing
from ..history.ledger_and_journal import with_ids
from ..history.overlays import parting_days
from ..reports.page import NOTHING, Headline
from ..statements.letters import Letter
from ..statements.side_by_side import letters_side_by_side
from ..translation import Wording
from .event_form import described, kind_label, own_wording
from .key_figures import agreed_terms, key_figures, rests_on_assumed_prices

_OF_RIDERS = {
    "premium_due": "Gross yearly premium of the rider {name}",
    "sum_insured": "Yearly benefit of the rider {name}",
}
# A receipt has the letters of the preview just before it.
_recent_letters: deque[tuple[object, list[Letter | None]]] = deque(maxlen=4)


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
    letters = _letters(before, after, contract, day, say)
    if any(map(rests_on_assumed_prices, letters)) and not request["amount"] > 0:
        note += ", " + say("at assumed prices")
    paid = _payments(own, request["kind"], say)
    riders = _entries_of_riders(before if is_revoked else after, contract, own)
    paid |= {
        say("Payout of the rider {name}", name=it["contract"]): it["paid_out"] for it in riders
    }
    payments = [Headline(label, say.figure(it), "EUR", note) for label, it in paid.items() if it]
    old, new = (dict(_figures(it, say)) for it in letters)
    if request["kind"] == "death" and (died := request["date"].date()) < day:
        # The cover of the day of death is paid, not that of the day of effect.
        was_alive, is_alive = _letters(before, after, contract, died, say)
        when = say("on {day}", day=say.day(died))
        alive = dict(_figures(is_alive if is_revoked else was_alive, say, when))
        old, new = (old, alive) if is_revoked else (alive, new)
    rows = [(label, old.get(label, Cell()), new.get(label, Cell())) for label in old | new]
    rows += _rows_of_riders(riders, is_revoked, say)
    say = own_wording(say, before, before.contracts([contract]), request["date"].date())
    fields = list(described(request, say))
    return Outcome(event_title(request, booking, say), fields, day, [effect, *payments], rows)


def _payments(entries: pd.DataFrame, kind: str, say: Wording) -> dict[str, float]:
    refund = entries["refund"].sum()
    return {
        say("To the new insurer" if kind == "transfer" else "Payout"): entries["paid_out"].sum(),
        say("To pay in"): entries["paid_in"].sum(),
        say("Refund of premium" if refund > 0 else "Premium to pay"): abs(refund),
    }


def _entries_of_riders(history: History, contract: str, own: pd.DataFrame) -> list[Any]:
    """For each rider, what it comes to as it follows the host's entries `own`."""
    related = history.with_persons(history.contracts([contract]))
    if "rider_of" not in related or (riders := related[related["rider_of"] == contract]).empty:
        return []
    entries = standing(history.journal(riders["number"]))
    follow = entries[
        (entries["note"] == "follows_host") & entries["effective"].isin(own["effective"])
    ]
    how = {"paid_out": "sum"}
    for name in _OF_RIDERS:
        how |= {f"{name}_before": "first", f"{name}_after": "last"}
    return with_ids(follow, riders).groupby("contract").agg(how).reset_index().to_dict("records")


def _rows_of_riders(
    riders: list[Any], is_revoked: bool, say: Wording
) -> Iterator[tuple[str, Cell, Cell]]:
    sides = ("after", "before") if is_revoked else ("before", "after")
    for it in riders:
        for name, label in _OF_RIDERS.items():
            was, now = (Cell(say.cell(it[f"{name}_{side}"])) for side in sides)
            yield say(label, name=it["contract"]), was, now


def _letters(
    before: History, after: History, contract: str, day: date, say: Wording
) -> list[Letter | None]:
    # The checksums stand for all that the histories hold. Only a booking's own row has the time.
    contents = [it.reader.written.checksums for it in (before, after)]
    key = [{**it, "booking": 0} for it in contents], contract, day, say.language
    for known, letters in _recent_letters.copy():
        if known == key:
            return letters
    letters = letters_side_by_side([before, after], contract, day, say.language)
    _recent_letters.append((key, letters))
    return letters


def _figures(letter: Letter | None, say: Wording, when: str = "") -> Iterator[tuple[str, Cell]]:
    if letter:
        yield say("Status"), Cell(say.status(letter["status"]), when)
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
