"""Preview an event or its revocation, and book what was previewed. Both take the same way."""

from dataclasses import replace
from typing import Any, Literal, TypeAlias

import pandas as pd
from starlette.responses import RedirectResponse, Response

from ...contracts.faults import Fault, InputError
from ...tables.database import BusyError
from ...tables.storing_a_booking import amend_history
from ...tables.writers import BookingWriter
from ..history import History, open_history
from ..history.booking.apply import Applied, book_events
from ..history.booking.known_events import forecast_notice
from ..history.booking.revoke import Revoked, of_event, take_back
from ..history.overlays import Draft, Forecast
from . import event_form
from .cached_history import Remembering
from .desk import source_of, stamp_of
from .outcome import due_headline, events_in, outcome
from .page_request import Visit

Route: TypeAlias = Literal["book", "revoke"]

_MOST_LINKED = 5


def preview(visit: Visit) -> Response:
    return _preview_page(visit, "revoke" if visit.asked.get("revoke", "0") != "0" else "book")


def carry_out(visit: Visit, route: Route) -> Response:
    """Nothing is stored unless the history is still the one that was previewed."""
    desk, after = visit.desk, visit.asked.get("after", "")
    assert desk is not None
    try:
        event = event_form.typed_event(visit)
    except InputError:
        event = {}
    stamp = desk.stamp_in(visit.asked.get("check", ""), route, visit.contract, event, after)
    if stamp is None:
        problem = "This is not what was previewed, or the server has been restarted since"
        return visit.problem([Fault(problem, "Nothing was booked. Preview the event again")], 403)
    try:
        with amend_history(visit.store) as (reader, writer):
            history = History(reader)
            if (str(reader.last_booking), stamp_of(history, visit.today)) == (after, stamp):
                _book(visit, route, event, history, writer)
    except BusyError:
        raise
    except InputError as error:
        return _preview_page(visit, route, refusal=error)
    if writer.is_sealed:
        return RedirectResponse(f"/bookings/{writer.booking}", 303)
    return _preview_page(visit, route, outdated_after=int(after))


def _book(
    visit: Visit, route: Route, event: dict[str, Any], history: History, writer: BookingWriter
) -> Applied | Revoked:
    source = source_of(writer.booking, visit.desk.clerk if visit.desk else "")
    if route == "revoke":
        facts = of_event(history, visit.contract, event["date"], event["kind"], visit.today)
        return take_back(history, writer, replace(facts, source=source))
    if "instalment" in event:
        problem = "Each method needs another premium to bill this"
        raise InputError(Fault(problem, "Price the change, and choose one", field="instalment"))
    rows = pd.DataFrame([{"contract": visit.contract} | event], dtype=object)
    return book_events(history, writer, [rows], source, visit.today)


def _preview_page(
    visit: Visit, route: Route, outdated_after: int | None = None, refusal: InputError | None = None
) -> Response:
    with open_history(visit.store) as stored:
        history = Remembering(Forecast(stored).agreed)
        contract, faults = history.contracts([visit.contract]), refusal.faults if refusal else []
        parts: dict[str, Any] = {"outcome": None, "posted": None, "warnings": []}
        try:
            if not faults:
                parts |= _dry_run(visit, route, history, contract, not forecast_notice(stored))
        except BusyError:
            raise
        except InputError as error:
            faults = error.faults
        line = event_form.line_of_form(visit, history.plan, contract, visit.today)
        form = event_form.in_own_words(visit, history, contract, visit.today)
        bookings = stored.reader.bookings
        since = bookings[:0] if outdated_after is None else bookings.loc[outdated_after + 1 :]
        return visit.page(
            "preview.html",
            409 if outdated_after is not None else 400 if faults else 200,
            route=route,
            name=contract["name"].iloc[0],
            faults=event_form.with_labels(faults, form),
            fields=list(event_form.fields(form, history.plan, line, visit.today)),
            is_outdated=outdated_after is not None,
            booked_since=list(since.index[-_MOST_LINKED:]),
            **parts,
        )


def _dry_run(
    visit: Visit, route: Route, history: History, contract: pd.DataFrame, is_bookable: bool
) -> dict[str, Any]:
    say, event, draft = visit.say, event_form.typed_event(visit), Draft(history)
    done = _book(visit, route, event, history, draft.writer)
    if done.booking is None:
        return {}
    after = Remembering(draft.history())
    request, *_ = events_in(after, done.booking, contract["number"])
    due = done.differences.set_index("contract")["due_to_customer"]
    parts = {
        "outcome": outcome(history, after, visit.contract, request, say),
        "due": due_headline(due, visit.today, say),
        "others": due.drop(visit.contract).to_dict(),
        "warnings": [say.sentences(warning) for warning in done.warnings],
    }
    if visit.desk and is_bookable and "known_at" not in visit.asked:
        last = str(history.reader.last_booking)
        check = visit.desk.check(stamp_of(history, visit.today), route, visit.contract, event, last)
        proof = {"typed": visit.typed_in, "after": last, "check": check}
        parts["posted"] = event_form.typed_texts(visit) | proof
    return parts
