"""A booking's receipt: its events, its money and who booked it."""

from datetime import date
from typing import Any

import pandas as pd
from starlette.responses import Response

from ...contracts.faults import Fault
from ...tables.models import TABLES
from ..history import History, open_history
from ..history.booking_list import booking_rows
from ..history.ledger_and_journal import with_ids
from ..history.overlays import Forecast
from ..translation import Wording
from .cached_history import Remembering
from .desk import clerk_in
from .outcome import due_headline, event_title, events_in, outcome
from .page_request import Visit

_MOST_LISTED = 50


def receipt(visit: Visit) -> Response:
    say, number = visit.say, visit.in_path("number")
    with open_history(visit.store) as history:
        if not 0 <= number <= history.reader.last_booking:
            return visit.problem(
                [Fault("There is no such booking", "The start page lists them")], 404
            )
        rows = booking_rows(history.reader).set_index("booking")
        booking, after = rows.loc[number], history.after(number)
        own = TABLES["settlement"].c.booking == number
        settled = after.reader.frame("settlement", own, most=_MOST_LISTED)
        contracts = History(after.reader, withdrawn_too=True).portfolio.numbered(
            settled["contract"]
        )
        events = events_in(after, number, contracts["number"])
        named = contracts.set_index("number")
        done = whose = letter_day = None
        undone = booking["revoked_by"]
        if booking["command"] in ("apply", "revoke") and _are_one(events, booking):
            whose = named.loc[events[0]["contract"]]
            was, now = (
                Remembering(Forecast(it).agreed) for it in (history.after(number - 1), after)
            )
            done = outcome(was, now, whose["id"], events[0], say)
            letter_day = max(done.day, min(booking["booked"].date(), after.plan.until or date.max))
            if events[0]["booking"] == number:
                requests = history.reader.requests([events[0]["contract"]])
                undone = requests["revoked_by"][requests["booking"] == number].max()
    settled = with_ids(settled, contracts).set_index("contract")
    due = settled["due_to_customer"].mask(settled["unknown"].str.contains("due_to_customer"))
    total = rows["due_to_customer"][[number]]
    return visit.page(
        "receipt.html",
        number=number,
        booking=booking,
        source=source_in_words(booking, say),
        clerk=clerk_in(booking["source"]),
        whose=whose,
        letter_day=letter_day,
        taken_back_by=undone if pd.notna(undone) and undone > 0 else None,
        outcome=done,
        due=due_headline(total, booking["booked"], say) if len(due) else None,
        others=(due if whose is None else due.drop(whose["id"])).to_dict(),
        events=[(named["id"][it["contract"]], event_title(it, number, say)) for it in events],
        has_more=booking["rebooked"] > len(due),
    )


def source_in_words(booking: Any, say: Wording) -> str:
    """Only `revoke` words its source. The others name a file or a clerk."""
    is_worded = booking["command"] == "revoke" and not clerk_in(booking["source"])
    return say.ready_made(booking["source"]) if is_worded else booking["source"]


def _are_one(events: list[dict], booking: Any) -> bool:
    """Equal events are revoked together."""
    keys = {(it["contract"], it["date"], it["kind"]) for it in events}
    is_all = len(events) == booking["events"] + booking["revoked"]
    return len(keys) == 1 and is_all and not booking["restated"] and not booking["tariff_versions"]
