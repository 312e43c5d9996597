"""Events that the engine draws itself, and not a cohort."""

import numpy as np

from ...contracts.arrays import Ints, Numbers
from ...events.books import Books
from ...events.cohort import Event
from ...events.records import REQUEST, blank
from .cohorts import Roster


def carry_out_drawn(
    event: Event, roster: Roster, rows: Ints, books: Books, amounts: Numbers = np.nan
) -> None:
    """Nobody has asked for it, so a refusal is not told. The others are noted for a replay."""
    requests, earlier = blank(REQUEST, len(rows)), len(books.refusals)
    requests["row"], requests["contract"] = rows, roster.contracts["number"].to_numpy()[rows]
    requests["kind"], requests["due"], requests["drawn"] = event.kind, books.now, True
    event.carry_out(roster.cohort, requests, books)
    done = ~np.isin(requests["contract"], [it.contract for it in books.refusals[earlier:]])
    del books.refusals[earlier:]
    books.note_drawn(event.kind, requests["contract"][done], np.full(len(rows), amounts)[done])
