"""When requests take effect, and in which order."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Numbers, Records
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import YEAR, first_days, months_of
from ...events.books import Books
from ...events.cohort import Cohort, Event, Phase
from ...events.inputs import codes, stated, with_persons
from ...events.lines import events_of
from ...events.plan import Plan, product_of
from ...events.records import KEEPS, REQUEST, TYPES, Kind, blank, names_of
from ...events.successors import are_successors
from ...scenarios.portfolio.age_rules import entry_ages
from . import mass_lapse

Delivery: TypeAlias = tuple[int, Phase, Event, Records]
# What to do about a kind of event that a contract's line lacks
_INSTEAD = {
    Kind.REINSTATEMENT: (
        "`zillmer revoke` of the event that ended it restores it, and claims the premiums since"
    ),
    **dict.fromkeys(
        (Kind.DISABILITY, Kind.RECOVERY), "List it for the insured's disability contract or rider"
    ),
    **dict.fromkeys(
        (Kind.MISSED_PREMIUM, Kind.ARREARS_PAYMENT),
        "Keep its arrears outside Zillmer. If they stay unpaid after a reminder, list a lapse",
    ),
}
_RISKS = (Kind.DEATH, Kind.DISABILITY)


def schedule(
    requests: pd.DataFrame,
    cohort: Cohort,
    contracts: pd.DataFrame,
    line: str,
    books: Books,
    last_month: int,
) -> Iterator[Delivery]:
    """The requests of one cohort as batches, in the order in which they are carried out.

    Within a phase a contract's drawn requests come first, then the listed ones by date and number.
    """
    if requests.empty or not requests["contract"].isin(contracts["number"]).any():
        return
    requests, records, phase = timed(requests, cohort, contracts, line, books)
    events = events_of(line)
    known = np.isin(records["kind"], list(events))
    days = requests["date"].to_numpy("datetime64[D]")
    starts = months_of(contracts["start"].to_numpy())[records["row"]]

    # Cover begins on the stated day, though the contract is booked from the first of its month.
    uncovered = days < stated(contracts, "stated_start").to_numpy()[records["row"]]
    early = (days < first_days(starts)) | (uncovered & np.isin(records["kind"], _RISKS))
    books.refuse(records[early], "date", "This is before the contract's start", "Correct the date")
    books.warn_of(
        records[uncovered & ~early & (phase < Phase.ISSUE)],
        "date",
        "This is before the contract's stated start, and is carried out as if dated on it",
        "Check the date",
    )
    if "stated_start" in contracts and not has(line, Trait.CALENDAR_YEAR):
        _warn_of_real_anniversaries(records, phase, days, contracts, books)
    begins = contracts["begins"].to_numpy()[records["row"]]
    past = ~early & (records["due"] < begins + (phase < Phase.TAKEOVER))
    books.refuse(
        records[past],
        "date",
        "This takes effect before the takeover, whose figures already reflect it",
        "Remove the event. If the old system did not know of it, date it on in_force_on",
    )
    kinds = ", ".join(kind.name.lower() for kind in events)
    for kind in np.unique(records["kind"][~known]).tolist():
        problem = f"A {line} contract has no such event"
        remedy = _INSTEAD.get(kind, f"Use one of {kinds}")
        if are_successors(contracts):
            problem = "The annuity has begun by then, and has no such event"
            remedy = "Correct the date, or remove the event"
        books.refuse(records[records["kind"] == kind], "kind", problem, remedy)
    in_time = records["due"] <= last_month + (phase <= Phase.CLOSING)
    order = np.lexsort(
        (records["number"], days, ~records["drawn"], records["row"], phase, records["due"])
    )
    order = order[(in_time & ~early & ~past & known)[order]]
    yield from _batches(records[order], phase[order], events)


def _warn_of_real_anniversaries(
    records: Records, phase: Ints, days: Numbers, contracts: pd.DataFrame, books: Books
) -> None:
    """The start was moved back to a first, so its real anniversary comes days too late."""
    moved_by = (contracts["stated_start"] - contracts["start"]).to_numpy()[records["row"]]
    month, starts = months_of(days), months_of(contracts["start"].to_numpy())[records["row"]]
    late = (
        (month > starts) & ((month - starts) % YEAR == 0) & (days - first_days(month) <= moved_by)
    )
    late &= (records["due"] == month + YEAR) & np.isin(phase, (Phase.EXITS, Phase.CHANGES))
    books.warn_of(
        records[late],
        "date",
        "The contract's start was moved to the first of its month, so this comes after the "
        "anniversary and waits a year",
        "Date it on the first of that month",
    )


def timed(
    requests: pd.DataFrame, cohort: Cohort, contracts: pd.DataFrame, line: str, books: Books
) -> tuple[pd.DataFrame, Records, Ints]:
    """The cohort's requests, the same as records with their `due` month, and their phases."""
    places = pd.DataFrame({"contract": contracts["number"].to_numpy(), "at": range(len(contracts))})
    requests = requests.merge(places, on="contract")
    records, events = _as_records(requests, books), events_of(line)
    _fill_birth_years(records, contracts, books)
    phases = np.array([events[kind].phase if kind in events else -1 for kind in Kind])
    days = requests["date"].to_numpy("datetime64[D]")
    records["due"], phase = cohort.schedule(records, days, phases[records["kind"]], books)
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


def _fill_birth_years(records: Records, contracts: pd.DataFrame, books: Books) -> None:
    """The start's year less the entry age that a corrected birth date gives in its tariff."""
    given = np.flatnonzero(~np.isnat(records["birth_date"]))
    if not len(given):
        return
    own = contracts.take(records["row"][given])
    starts, named = own["start"].to_numpy("datetime64[D]"), records["tariff"][given]
    tariffs = np.where(named < 0, codes(own["tariff"], books.plan.tariff_names), named)
    for index in np.unique(tariffs).tolist():
        rule, at = getattr(books.plan.tariffs[index], "age_rule", "calendar_year"), tariffs == index
        ages = entry_ages(rule, starts[at], records["birth_date"][given[at]])
        records["birth_year"][given[at]] = months_of(starts[at]) // YEAR - ages


def ends_of_terms(contracts: pd.DataFrame, requests: pd.DataFrame, plan: Plan) -> Numbers:
    """The real day on which each contract runs out; NaT if it has none, or a change may move it."""
    products = np.array([*map(product_of, plan.tariffs)])
    tariffs, terms = codes(contracts["tariff"], plan.tariff_names), contracts["term"].to_numpy()
    changed = requests["contract"][requests["term"].notna() | requests["tariff"].notna()]
    ends = plan.having(Trait.AGREED_TERMS) & ~np.isin(products, ["annuity", "whole_life"])
    ends = ends[tariffs] & ~np.isnan(terms) & ~contracts["number"].isin(changed).to_numpy()
    starts = contracts["start"].to_numpy()
    moved_by = stated(contracts, "stated_start").fillna(contracts["start"]).to_numpy() - starts
    days = first_days(months_of(starts) + YEAR * np.where(ends, terms, 0).astype(np.int64))
    return np.where(ends, days + moved_by, np.datetime64("NaT")).astype("datetime64[D]")


def warn_of_outliving(contracts: pd.DataFrame, requests: pd.DataFrame, books: Books) -> None:
    """A death ends all of a person's health contracts, but a life contract only by its own."""
    if "person" not in contracts or requests.empty:
        return
    dead = requests["contract"][(requests["kind"] == "death") & ~requests["drawn"]]
    persons = with_persons(contracts, contracts["number"].isin(dead))
    has_died = persons["number"].isin(dead)
    together = persons["tariff"].isin(books.plan.names_having(Trait.DIES_WITH_PERSON))
    ended_too = together & persons["person"].isin(persons["person"][together & has_died])
    ended_too |= stated(persons, "rider_of").notna()  # it ends with its host
    books.warn(
        "The death of its person is listed for another contract, and does not end this one",
        "List the death for this contract too, if it is still in force then",
        persons["number"][~has_died & ~ended_too].to_numpy(),
        "person",
    )
