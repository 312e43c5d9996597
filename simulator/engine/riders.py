"""Riders and their hosts: who belongs to whom, and what passes between their cohorts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask, Records
from ...contracts.months import YEAR
from ...events.books import Books
from ...events.cohort import OF_ARREARS, Event, Phase
from ...events.inputs import codes
from ...events.lines import events_of
from ...events.records import Kind
from ...events.riders import Host, Riders, Tie
from .by_chance import carry_out_drawn
from .clock import Clock, Process
from .cohorts import Roster

# A claim blocks all other requests of a host, unless their event `keeps_premium`.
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


@dataclass(frozen=True)
class Link:
    """Ties a cohort of riders to one of their hosts."""

    riders: Riders
    host: Roster
    tie: Tie

    def hosts_where(self, mask: Mask) -> Ints:
        return np.unique(self.tie.host_rows[mask])

    def hosts_of_claims(self) -> Ints:
        return self.hosts_where(self.riders.in_claim(self.tie.rows))


def linked(rosters: Sequence[Roster], books: Books) -> Iterator[Link]:
    """One for each pair of cohorts that share a rider and its host."""
    if not any("rider_of" in it.contracts for it in rosters):
        return
    names = ["number", "id", "tariff", "person", "path", "rider_of", "term"]
    everyone = pd.concat([it.contracts.filter(names) for it in rosters], ignore_index=True)
    sizes = [len(it.contracts) for it in rosters]
    cohort_of, firsts = np.repeat(range(len(sizes)), sizes), np.cumsum([0, *sizes])
    places = host_places(everyone)
    riding = np.flatnonzero((places >= 0) & (everyone["term"] != 0))
    pairs = cohort_of[riding] * len(sizes) + cohort_of[places[riding]]
    for pair in np.unique(pairs).tolist():
        (own, theirs), rows = divmod(pair, len(sizes)), riding[pairs == pair]
        riders, host = cast(Riders, rosters[own].cohort), rosters[theirs]
        hosts = places[rows]
        tariffs = codes(everyone["tariff"].take(hosts), books.plan.tariff_names)
        tie = Tie(rows - firsts[own], cast(Host, host.cohort), hosts - firsts[theirs], tariffs)
        riders.ride_on(tie)
        yield Link(riders, host, tie)


def with_riders(event: Event, links: Sequence[Link]) -> Event:
    """A host's event, as it goes when its cohort has these links."""
    return replace(event, carry_out=partial(_carry_out, event, links)) if links else event


def _carry_out(
    event: Event, links: Sequence[Link], host: object, requests: Records, books: Books
) -> None:
    for link in () if event.keeps_premium or event.kind in _DESPITE_A_CLAIM else links:
        blocked = np.isin(requests["row"], link.hosts_of_claims())
        problem = "Its rider pays the premiums during a disability, so the contract stays as it is"
        books.refuse(requests[blocked], "date", problem, "Date it after the recovery, or remove it")
        requests = requests[~blocked]
    if len(requests):
        earlier = len(books.refusals)
        event.carry_out(host, requests, books)
        refused = [it.request for it in books.refusals[earlier:] if it.request is not None]
        done = requests[~np.isin(requests["number"], refused)]
        for link in links:
            if event.phase in OF_ARREARS:
                link.riders.share_arrears(link.tie, done, books)
            link.riders.follow_hosts(books)


def accompany(clock: Clock, links: Sequence[Link], anniversary: int, books: Books) -> Process:
    """Before a cohort of hosts closes its year and renews, tell it what their riders have met."""
    while anniversary <= clock.end and any(it.riders.has_future() for it in links):
        yield clock.at(anniversary, Phase.YEAR_END)
        _hold(links)
        for link in links if books.plan.mode == "stochastic" else ():
            _pass_deaths_on(link, books)
        yield clock.at(anniversary, Phase.RENEWAL)
        _hold(links)
        anniversary += YEAR
    _hold(links)


def watch(clock: Clock, links: Sequence[Link], anniversary: int, books: Books) -> Process:
    """Between anniversaries, let riders end in the month in which their hosts run empty."""
    month = anniversary
    while month <= clock.last_month and any(it.riders.has_future() for it in links):
        yield clock.at(month := month + 1, Phase.YEAR_END)
        for link in links if (month - anniversary) % YEAR else ():
            alone = link.tie.rows[~link.tie.host.in_force(link.tie.host_rows)]
            if (link.riders.in_force(alone) & ~link.riders.in_claim(alone)).any():
                link.riders.follow_hosts(books)


def _hold(links: Sequence[Link]) -> None:
    """Mark the hosts whose riders pay their premiums; see `Host.held`."""
    held = links[0].tie.host.held
    held[:] = False
    for link in links:
        held[link.hosts_of_claims()] = True


def _pass_deaths_on(link: Link, books: Books) -> None:
    """A death that was drawn for a claim is the host's too, at the end of that policy year."""
    host, rows = link.tie.host, link.hosts_where(link.riders.has_died(link.tie.rows))
    if len(rows := rows[host.in_force(rows) & ~host.as_hosts(rows, books).has_died]):
        carry_out_drawn(events_of(link.host.line)[Kind.DEATH], link.host, rows, books)
