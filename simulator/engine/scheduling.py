"""When requests take effect, and in which order."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Records
from ...contracts.months import months_of
from ...events.books import Books
from ...events.cohort import Event, Phase
from ...events.inputs import codes
from ...events.lines import events_of
from ...events.records import KEEPS, REQUEST, TYPES, Kind, blank, names_of
from . import mass_lapse
from .cohorts import Roster
from .request_checks import refuse_impossible

Delivery: TypeAlias = tuple[int, Phase, Event, Records]


def schedule(
    requests: pd.DataFrame, roster: Roster, books: Books, last_month: int
) -> Iterator[Delivery]:
    """The requests of one cohort as batches, in the order in which they are carried out.

    Within a phase a contract's drawn requests come first, then the listed ones by date and number.
    """
    if requests.empty or not requests["contract"].isin(roster.contracts["number"]).any():
        return
    requests, records, phase = timed(requests, roster, books)
    days = requests["date"].to_numpy("datetime64[D]")
    possible = refuse_impossible(records, phase, days, roster, books)
    in_time = records["due"] <= last_month + (phase <= Phase.CLOSING)
    order = np.lexsort(
        (records["number"], days, ~records["drawn"], records["row"], phase, records["due"])
    )
    order = order[(in_time & possible)[order]]
    yield from _batches(records[order], phase[order], events_of(roster.line))


def timed(
    requests: pd.DataFrame, roster: Roster, books: Books
) -> tuple[pd.DataFrame, Records, Ints]:
    """The cohort's requests, the same as records with their `due` month, and their phases."""
    contracts, line = roster.contracts, roster.line
    places = pd.DataFrame({"contract": contracts["number"].to_numpy(), "at": range(len(contracts))})
    requests = requests.merge(places, on="contract")
    records, events = _as_records(requests, books), events_of(line)
    phases = np.array([events[kind].phase if kind in events else -1 for kind in Kind])
    days = requests["date"].to_numpy("datetime64[D]")
    records["due"], phase = roster.cohort.schedule(records, days, phases[records["kind"]], books)
    at_once = mass_lapse.were_drawn_at_once(records, line)
    records["due"][at_once] = months_of(days[at_once])
    return requests, records, np.where(at_once, mass_lapse.PHASE, phase)


def _batches(records: Records, phase: Ints, events: dict[Kind, Event]) -> Iterator[Delivery]:
    """Cut sorted requests into batches of one kind that hold no contract twice."""
    if not len(records):
        return
    moment = records["due"] * len(Phase) + phase
    position = np.arange(len(records))
    first = np.append(True, (np.diff(moment) != 0) | (np.diff(records["row"]) != 0))
    turn = position - np.maximum.accumulate(np.where(first, position, 0))
    keys = np.stack([records["kind"], turn, moment])
    order = np.lexsort(keys)
    cuts = np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1
    for positions in np.split(order, cuts):
        batch = records[positions]
        yield (
            int(batch["due"][0]),
            Phase(phase[positions[0]]),
            events[Kind(batch["kind"][0])],
            batch,
        )


def _as_records(requests: pd.DataFrame, books: Books) -> Records:
    records = blank(REQUEST, len(requests))
    for name in filter(requests.__contains__, REQUEST.names or ()):
        if REQUEST[name].kind in "fbM" or name in ("number", "contract"):
            records[name] = requests[name].to_numpy()
    records["row"] = requests["at"].to_numpy()
    records["method"] = requests["method"].fillna(-1).to_numpy()
    books.funds += [it for it in requests["funds"].dropna().unique() if it not in books.funds]
    texts = {
        "kind": names_of(Kind),
        "tariff": books.plan.tariff_names,
        "keep": KEEPS,
        "type": TYPES,
        "funds": books.funds,
    }
    for name, known in texts.items():
        records[name] = codes(requests[name], known)
    return records
