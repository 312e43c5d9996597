"""Put contracts into cohorts, start their processes on a clock, and run it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

import pandas as pd

from ...contracts.line import Trait
from ...contracts.lines import has
from ...events.books import Books, Keep
from ...events.successors import are_successors
from ...events.totals import CLOSING, OPENING
from . import mass_lapse, processes, riders, successors
from .clock import Clock, Rank
from .cohorts import Roster, cohorts_of, release
from .mass_lapse import Leaving


def carry(
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    books: Books,
    paths: range = range(1),
    leaving: Leaving | None = None,
) -> None:
    """With `leaving`, all of them do so on the first day, in place of an assumed share."""
    plan, staying = books.plan, contracts
    if not leaving and mass_lapse.is_assumed(plan):
        if plan.mode == "stochastic":
            leaving = Leaving.AS_DRAWN
        elif plan.mode == "expected":
            staying = _carry_leavers_apart(contracts, requests, books, paths)
    _run(cohorts_of(plan, staying, paths), requests, books, leaving)
    _leave_out_booked_day(contracts, requests, books, paths)


def _carry_leavers_apart(
    contracts: pd.DataFrame, requests: pd.DataFrame, books: Books, paths: range
) -> pd.DataFrame:
    """Returns the contracts with the share of their count that stays."""
    shares, counts = mass_lapse.shares_leaving(books.plan, contracts), contracts["count"]
    if len(leavers := contracts.assign(count=counts * shares)[shares > 0]):
        with books.adding(shares > 0) as theirs:
            _run(cohorts_of(books.plan, leavers, paths), requests, theirs, Leaving.ALL_CANCEL)
    return contracts.assign(count=counts * (1 - shares))


def _run(
    cohorts: Iterable[tuple[str, pd.DataFrame]],
    requests: pd.DataFrame,
    books: Books,
    leaving: Leaving | None = None,
    first_projected: int | None = None,
) -> None:
    """Those that go on in another line follow on a clock of their own, in the same projection."""
    rosters = [Roster.of(line, contracts, books) for line, contracts in cohorts]
    clock, links = Clock(books, rosters, first_projected), list(riders.linked(rosters, books))
    for roster in rosters:
        _start(clock, roster, requests, links, leaving, books)
    everyone = [roster.cohort for roster in rosters]
    clock.start(processes.revise(clock, everyone, books))
    clock.start(processes.keep_books(clock, everyone, books))
    clock.run()
    for cohort in everyone:
        cohort.finish(books)
    going_on = successors.left_by(rosters, requests, books)
    run_further = partial(_run, first_projected=clock.first_projected)
    release(clock, *everyone)
    if going_on:
        going_on.carry(run_further, books)


def _start(
    clock: Clock,
    roster: Roster,
    requests: pd.DataFrame,
    links: Sequence[riders.Link],
    leaving: Leaving | None,
    books: Books,
) -> None:
    """The processes of one cohort. Those of equal rank act in this order."""
    cohort, anniversary = roster.cohort, roster.first_anniversary
    hosted = [it for it in links if it.host is roster]
    rides = any(it.riders is cohort for it in links)
    rank, chance = (Rank.RIDERS, Rank.CHANCE_OF_RIDERS) if rides else (Rank.USUAL, Rank.FIRST)
    admit = successors.admit if are_successors(roster.contracts) else processes.admit
    clock.start(admit(clock, roster, books), rank)
    clock.start(processes.live(clock, cohort, anniversary, books), rank)
    clock.start(processes.deliver(clock, roster, requests, hosted, books), rank)
    clock.start(processes.list_stock(clock, roster, books), rank)
    if books.plan.spot_rates and books.keep > Keep.VALUES:
        clock.start(processes.note_tariffs(clock, roster, books), rank)
    if leaving:
        clock.start(mass_lapse.leave_at_once(clock, roster, leaving, hosted, books), rank)
    if books.plan.mode == "stochastic" and has(roster.line, Trait.MONTHLY_CHANCE):
        clock.start(processes.draw(clock, cohort, anniversary, books), chance)
    if hosted:
        clock.start(riders.accompany(clock, hosted, anniversary, books), Rank.FIRST)
    if hosted and has(roster.line, Trait.RUNS_EMPTY):
        clock.start(riders.watch(clock, hosted, anniversary, books), Rank.RIDERS)


def _leave_out_booked_day(
    contracts: pd.DataFrame, requests: pd.DataFrame, books: Books, paths: range
) -> None:
    """A history may have counted the exits, changes and adjustments of the projection's first day
    in the year before. They are run once more alone, and moved into the opening balances."""
    seam, start = books.plan.seam, books.plan.start
    if seam is None or not seam.has_counted_day or start is None or start.year not in books.years:
        return
    stored = (contracts["number"] < seam.next_contract).to_numpy()
    if not stored.any():
        return
    plan = replace(
        books.plan, revisions=seam.revisions, until=start - timedelta(1), stock_months=()
    )
    day = Books(plan, Keep.TOTALS, stored.sum(), len(paths))
    known = requests[requests["number"] < seam.next_request]
    _run(cohorts_of(plan, contracts[stored], paths), known, day)
    booked = day.years[start.year]
    booked[:, OPENING] -= booked[:, CLOSING]
    booked[:, CLOSING] = 0.0
    books.years[start.year] -= booked
    books.values[stored] -= day.values
