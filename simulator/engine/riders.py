"""Riders and their hosts: who belongs to whom, and what passes between their cohorts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask, Records
from ...contracts.life.cover import is_single_premium
from ...contracts.line import Trait
from ...contracts.lines import LINES
from ...contracts.months import YEAR, first_day, months_of
from ...contracts.objections import Objections
from ...events.books import Books
from ...events.cohort import Event, Phase
from ...events.inputs import codes, stated
from ...events.lines import events_of
from ...events.records import REQUEST, Kind, blank
from ...events.riders import Riders, Tie
from .clock import Clock, Process
from .cohorts import first_months

# A claim blocks all other requests of a host.
_DESPITE_A_CLAIM = (Kind.DEATH, Kind.DYNAMIC, Kind.CAPITAL_OPTION, Kind.ARREARS_PAYMENT)


def host_places(contracts: pd.DataFrame) -> Ints:
    """The position of each contract's host among them, or -1. Copies differ in their person."""
    places = np.full(len(contracts), -1)
    if "rider_of" not in contracts or "person" not in contracts:
        return places
    keys = [name for name in ("person", "path") if name in contracts]
    rows = contracts[[*keys, "id", "rider_of"]].assign(at=np.arange(len(contracts)))
    riders = rows.dropna()[[*keys, "rider_of", "at"]].rename(columns={"rider_of": "id"})
    found = riders.merge(rows, on=[*keys, "id"], suffixes=("", "_host"))
    places[found["at"]] = found["at_host"]
    return places


def with_sound_riders(contracts: pd.DataFrame, books: Books) -> pd.DataFrame:
    """A rider without a term gets its host's premium term. One that is refused gets term 0."""
    if "rider_of" not in contracts:
        return contracts
    rows = np.flatnonzero(contracts["rider_of"].notna())
    places = host_places(contracts)[rows]
    riders, hosts = contracts.take(rows), contracts.take(places)
    terms = contracts["term"].to_numpy(copy=True)
    years = hosts["premium_term"].fillna(hosts["term"]).to_numpy()
    ends = months_of(hosts["start"].to_numpy()) + YEAR * years
    room = (ends - months_of(riders["start"].to_numpy())) / YEAR
    terms[rows] = np.where(np.isnan(terms[rows]), room, terms[rows])
    objections = Objections(len(rows))
    _object_to_hosts(riders, hosts, places >= 0, objections, books)
    objections.add(
        is_single_premium(years, hosts["term"].to_numpy()) | (room <= 0),
        "rider_of",
        "The host has no premiums to come that a rider could waive",
        "Leave rider_of empty for disability cover that stands alone",
    )
    objections.add(terms[rows] == 0, "term", "Disability cover needs a term", "Give 1 year or more")
    benefit_years = (stated(riders, "benefit_end_age") - riders["entry_age"]).to_numpy()
    for field, own in (("term", terms[rows]), ("benefit_end_age", benefit_years)):
        objections.add(
            own > room,
            field,
            lambda i: f"A rider must end by its host's premium term, on {first_day(int(ends[i]))}",
            "Shorten it, or leave it empty",
        )
    books.refuse_contracts(riders["number"].to_numpy(), objections)
    terms[rows[~objections.accepted]] = 0.0
    sharing = pd.Series(places).duplicated(keep=False).to_numpy() & objections.accepted
    books.warn(
        "The host has several riders, and each insures its whole premium",
        "Keep one at a time, and leave rider_of empty for the others",
        riders["number"].to_numpy()[sharing],
        "rider_of",
    )
    return contracts.assign(term=terms)


def _object_to_hosts(
    riders: pd.DataFrame, hosts: pd.DataFrame, found: Mask, objections: Objections, books: Books
) -> None:
    objections.add(
        ~found,
        "rider_of",
        lambda i: f'There is no host "{riders["rider_of"].iat[i]}" of the same insured person',
        "Give the id of a life contract that is listed with it and has no other `person`",
    )
    lines = [LINES[tariff.line] for tariff in books.plan.tariffs]
    can_host = np.array([it.business == "life" and not it.has(Trait.RIDERS) for it in lines])
    objections.add(
        ~can_host[codes(hosts["tariff"], books.plan.tariff_names)],
        "rider_of",
        "A host must be a life contract, and no disability cover itself",
        "Name another contract, or leave rider_of empty",
    )
    later = months_of(riders["start"].to_numpy()) - months_of(hosts["start"].to_numpy())
    objections.add(
        (later < 0) | (later % YEAR != 0),
        "start",
        "A rider begins with its host, or on a later anniversary of it",
        "Correct the start",
    )
    objections.add(
        first_months(riders) < first_months(hosts),
        "in_force_on",
        "The rider would be in force before its host is taken over",
        "Take both over on the same day",
    )


@dataclass(frozen=True)
class Link:
    riders: Riders
    tie: Tie
    host_line: str
    host_numbers: Ints

    def hosts_where(self, mask: Mask) -> Ints:
        return np.unique(self.tie.host_rows[mask])


def linked(
    groups: Sequence[tuple[str, pd.DataFrame]], cohorts: Sequence, books: Books
) -> Iterator[Link]:
    """One for each pair of cohorts that share a rider and its host."""
    if not any("rider_of" in members for _, members in groups):
        return
    names = ["number", "id", "tariff", "person", "path", "rider_of", "term"]
    everyone = pd.concat([members.filter(names) for _, members in groups], ignore_index=True)
    sizes = [len(members) for _, members in groups]
    cohort_of, firsts = np.repeat(range(len(sizes)), sizes), np.cumsum([0, *sizes])
    places = host_places(everyone)
    riding = np.flatnonzero((places >= 0) & (everyone["term"] != 0))
    pairs = cohort_of[riding] * len(sizes) + cohort_of[places[riding]]
    for pair in np.unique(pairs).tolist():
        (own, theirs), rows = divmod(pair, len(sizes)), riding[pairs == pair]
        hosts, (line, members) = places[rows], groups[theirs]
        tariffs = codes(everyone["tariff"].take(hosts), books.plan.tariff_names)
        tie = Tie(rows - firsts[own], cohorts[theirs], hosts - firsts[theirs], tariffs)
        cohorts[own].ride_on(tie)
        yield Link(cohorts[own], tie, line, members["number"].to_numpy())


def with_riders(event: Event, links: Sequence[Link]) -> Event:
    """A host's event, as it goes when its cohort has these links."""
    return replace(event, carry_out=partial(_carry_out, event, links)) if links else event


def _carry_out(
    event: Event, links: Sequence[Link], host: object, requests: Records, books: Books
) -> None:
    for link in links if event.kind not in _DESPITE_A_CLAIM else ():
        blocked = np.isin(requests["row"], link.hosts_where(link.riders.in_claim(link.tie.rows)))
        problem = "Its rider pays the premiums during a disability, so the contract stays as it is"
        books.refuse(requests[blocked], "date", problem, "Date it after the recovery, or remove it")
        requests = requests[~blocked]
    if len(requests):
        event.carry_out(host, requests, books)
        for link in links:
            link.riders.follow_hosts(books)


def accompany(
    clock: Clock, links: Sequence[Link], anniversary: int, books: Books, last_month: int
) -> Process:
    """Before a cohort of hosts closes its year and renews, tell it what their riders have met."""
    while anniversary <= last_month + 1 and any(it.riders.has_future() for it in links):
        yield clock.at(anniversary, Phase.YEAR_END)
        _hold(links)
        for link in links if books.plan.mode == "stochastic" else ():
            _pass_deaths_on(link, books)
        yield clock.at(anniversary, Phase.RENEWAL)
        _hold(links)
        anniversary += YEAR
    _hold(links)


def _hold(links: Sequence[Link]) -> None:
    held = links[0].tie.host.held
    held[:] = False
    for link in links:
        held[link.hosts_where(link.riders.in_claim(link.tie.rows))] = True


def _pass_deaths_on(link: Link, books: Books) -> None:
    """A death that was drawn for a claim is the host's too, at the end of that policy year."""
    host, rows = link.tie.host, link.hosts_where(link.riders.has_died(link.tie.rows))
    if not len(rows := rows[host.in_force(rows) & ~host.as_hosts(rows, books).has_died]):
        return
    requests, earlier = blank(REQUEST, len(rows)), len(books.refusals)
    requests["row"], requests["contract"] = rows, link.host_numbers[rows]
    requests["kind"], requests["due"], requests["drawn"] = Kind.DEATH, books.now, True
    events_of(link.host_line)[Kind.DEATH].carry_out(host, requests, books)
    done = ~np.isin(requests["contract"], [it.contract for it in books.refusals[earlier:]])
    del books.refusals[earlier:]
    books.note_drawn(Kind.DEATH, requests["contract"][done])
