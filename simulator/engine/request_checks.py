"""The requests that no line can carry out, and those that may not do what was meant."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask, Numbers, Records
from ...contracts.line import Trait
from ...contracts.lines import has, in_words
from ...contracts.months import YEAR, first_day, first_days, month_of, months_of
from ...events.books import Books
from ...events.cohort import Phase
from ...events.inputs import codes, stated, with_persons
from ...events.lines import events_of
from ...events.plan import Plan, product_of
from ...events.records import Kind
from ...events.successors import are_successors
from .cohorts import Roster

# What to do about a kind of event that a contract's line lacks
_INSTEAD = {
    Kind.REINSTATEMENT: (
        "`zillmer revoke` of the event that ended it restores it, and claims the premiums since"
    ),
    **dict.fromkeys(
        (Kind.DISABILITY, Kind.RECOVERY), "List it for the insured's disability contract or rider"
    ),
}
_RISKS = (Kind.DEATH, Kind.DISABILITY)


def refuse_impossible(
    records: Records, phase: Ints, days: Numbers, roster: Roster, books: Books
) -> Mask:
    """Those before their contract's beginning or of a kind that it lacks. Returns the others."""
    contracts, line, events = roster.contracts, roster.line, events_of(roster.line)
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
    # Another date would not help: a missed premium goes back to its instalment's day.
    missed = past & (records["kind"] == Kind.MISSED_PREMIUM)
    books.refuse(
        records[missed],
        "date",
        "This instalment was due before the takeover",
        "Remove the event, and include what was missed in the portfolio's arrears",
    )
    books.refuse(
        records[past & ~missed],
        "date",
        "This takes effect before the takeover, whose figures already reflect it",
        "Remove the event. If the old system did not know of it, date it on in_force_on",
    )
    known = np.isin(records["kind"], list(events))
    kinds = ", ".join(kind.name.lower() for kind in events)
    for kind in np.unique(records["kind"][~known]).tolist():
        problem = f"A {in_words(line)} contract has no such event"
        remedy = _INSTEAD.get(kind, f"Use one of {kinds}")
        if are_successors(contracts):
            problem = "The annuity has begun by then, and has no such event"
            remedy = "Correct the date, or remove the event"
        books.refuse(records[records["kind"] == kind], "kind", problem, remedy)
    return ~early & ~past & known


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


def refuse_after_the_end(requests: Records, ends: Numbers, books: Books) -> None:
    """For a death it names the real end of the term, since days decide what is covered."""
    for at, end in enumerate(ends.tolist()):
        problem = f"The contract has ended by {first_day(books.now)}, when this would take effect"
        if end and requests["kind"][at] == Kind.DEATH and month_of(end) < books.now:
            problem = f"The contract has ended by {end}, when its term ran out"
        remedy = "Remove the event or correct its date"
        books.refuse(requests[at : at + 1], "date", problem, remedy, ended=True)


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
