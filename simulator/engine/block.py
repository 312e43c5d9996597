"""Run one block of contracts on a clock of its own. Runs, replays and quotes all come here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, partial
from itertools import compress

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import YEAR, month_of, months_of
from ...events.books import Books, Keep, Refusal, Remark
from ...events.inputs import codes, stated
from ...events.lines import cohort_type
from ...events.plan import Plan, named_by
from ...events.totals import CLOSING, OPENING, WIDTH, Value
from . import frames, mass_lapse, processes, riders, successors
from .clock import Clock, Rank
from .cohorts import cohorts_of
from .mass_lapse import Leaving
from .scheduling import ends_of_terms, schedule, timed, warn_of_outliving

_NO_END = 10_000 * YEAR


@dataclass(frozen=True)
class BlockResult:
    """Frames name a contract by its number. Those that `keep` did not ask for are None."""

    # [year - first_year, path, tariff, column]. START columns are set in the first year only:
    # each later year starts with the END of the year before.
    totals: Floats
    left: Floats  # [tariff, column], summed over the paths; see `Books.left`
    tariffs: Ints  # the places in the plan of those that the totals have
    is_set_off: Mask  # for each of them, see `Trait.SET_OFF`
    straddles: Mask  # for each of them: whether a contract begins in another month than January
    first_year: int
    values: Floats  # [contract in the given order, Value], summed over the paths
    refusals: list[Refusal]
    warnings: list[Remark]
    tallies: dict[str, pd.DataFrame]
    journal: pd.DataFrame | None  # by contract, in the order of events
    ledger: pd.DataFrame | None  # by contract and year
    drawn: pd.DataFrame | None  # REQUEST_COLUMNS; listed beside the others, they replay the run
    candidates: pd.DataFrame | None
    takeovers: pd.DataFrame | None  # contract, tariff, reserve_given, reserve_own
    stock: pd.DataFrame | None  # see `as_they_stand`, for each `month` of `plan.stock_months`
    given_shares: pd.DataFrame | None = None  # contract, accrued_given, accrued_own


def run_block(
    plan: Plan,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    keep: Keep = Keep.TOTALS,
    paths: range = range(1),
) -> BlockResult:
    """Carry `contracts` through their lives. A history can be kept of a single path only."""
    plan, tariffs = in_use(plan, contracts, requests)
    books = Books(plan, keep, len(contracts), len(paths))
    if len(contracts):
        contracts = riders.with_sound_riders(contracts, books)
        warn_of_outliving(contracts, requests, books)
        simulate = partial(_simulate, requests=requests, last_month=_last_month(plan))
        _carry(simulate, contracts, books, paths)
        _leave_out_booked_day(contracts, requests, books, paths)

    years = range(min(books.years, default=0), max(books.years, default=-1) + 1)
    totals = np.array([books.years[year] for year in years])
    recorded = keep >= Keep.JOURNAL
    return BlockResult(
        totals=totals.reshape(len(years), len(paths), len(plan.tariffs), WIDTH),
        left=books.left.reshape(len(paths), len(plan.tariffs), WIDTH).sum(axis=0),
        tariffs=tariffs,
        is_set_off=plan.having(Trait.SET_OFF),
        straddles=_straddles(plan, contracts),
        first_year=years.start,
        values=books.values.reshape(len(contracts), len(Value)),
        refusals=list(dict.fromkeys(books.refusals)),
        warnings=books.warnings,
        tallies={name: frames.added_up(parts) for name, parts in books.tallies.items()},
        journal=frames.journal(books) if recorded else None,
        ledger=frames.ledger(books) if keep >= Keep.LEDGER else None,
        drawn=frames.drawn(books) if recorded else None,
        candidates=frames.candidates(books) if recorded else None,
        takeovers=frames.takeovers(books),
        stock=pd.concat(books.stock, ignore_index=True) if books.stock else None,
        given_shares=frames.given_shares(books),
    )


def present_values(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, leaving: Leaving | None = None
) -> Floats:
    """[contract, Value] of contracts that end by `until`. No year is closed, which saves time.

    With `leaving`, all of them do so on the first day, in place of an assumed share.
    """
    plan, _ = in_use(replace(plan, business_year=False), contracts, requests)
    books, paths = Books(plan, Keep.TOTALS, len(contracts)), range(1)
    contracts = riders.with_sound_riders(contracts, books)
    simulate = partial(_simulate, requests=requests, last_month=_last_month(plan), closing=False)
    if leaving:
        simulate(list(cohorts_of(plan, contracts, paths)), books, leaving=leaving)
    else:
        _carry(simulate, contracts, books, paths)
    _leave_out_booked_day(contracts, requests, books, paths)
    return books.values


def price_only(plan: Plan, contracts: pd.DataFrame) -> Books:
    """The refusals and warnings that issuing these contracts would bring, without running any."""
    plan, _ = in_use(plan, contracts, contracts)
    books = Books(plan, Keep.TOTALS, len(contracts))
    for line, members in cohorts_of(plan, riders.with_sound_riders(contracts, books), range(1)):
        _release(cohort_type(line)(members, books))
    return books


def moments(plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame) -> tuple[Ints, Ints]:
    """The month and the phase in which each request would take effect, without running any."""
    plan, _ = in_use(plan, contracts, requests)
    books = Books(plan, Keep.TOTALS, len(contracts))
    placed = requests.assign(place=range(len(requests)))
    months, phases = np.zeros((2, len(requests)), np.int64)
    for line, members in cohorts_of(plan, riders.with_sound_riders(contracts, books), range(1)):
        own, records, phase = timed(placed, cohort_type(line)(members, books), members, line, books)
        months[own["place"]], phases[own["place"]] = records["due"], phase
    return months, phases


def in_use(plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame) -> tuple[Plan, Ints]:
    """The plan without the tariffs that these contracts cannot reach, and the others' places."""
    used, adjusted = np.zeros(len(plan.tariffs) + 1, bool), plan.having(Trait.ADJUSTMENTS)
    for rows in filter(len, (contracts, requests)):
        used[codes(rows["tariff"], plan.tariff_names)] = True
    named = {name for it in compress(plan.tariffs, used) for name in named_by(it)}
    used[:-1] |= np.array([name in named for name in plan.tariff_names], bool)
    # Tariffs with adjustments name each other: as Basistarif, in options and in dormancies.
    used = used[:-1] | (adjusted & (used[:-1] & adjusted).any())
    places = np.flatnonzero(used if used.any() else ~used)
    tariffs = tuple(plan.tariffs[place] for place in places)
    assumptions = tuple(plan.assumptions[place] for place in places) if plan.assumptions else ()
    revisions = plan.revisions if adjusted[places].any() else ()
    return replace(plan, tariffs=tariffs, assumptions=assumptions, revisions=revisions), places


def _straddles(plan: Plan, contracts: pd.DataFrame) -> Mask:
    found = np.zeros(len(plan.tariffs), bool)
    if len(contracts):
        is_off = months_of(contracts["start"].to_numpy()) % YEAR > 0
        found[codes(contracts["tariff"], plan.tariff_names)[is_off]] = True
    return found


def _last_month(plan: Plan) -> int:
    """A run covers whole months: one that ends before a month's last day still includes it."""
    return _NO_END if plan.until is None else month_of(plan.until)


def _carry(
    simulate: Callable[..., None], contracts: pd.DataFrame, books: Books, paths: range
) -> None:
    """With the mass lapse of the first day, if one is assumed."""
    plan, leaving = books.plan, None
    if mass_lapse.is_assumed(plan) and plan.mode == "stochastic":
        leaving = Leaving.AS_DRAWN
    elif mass_lapse.is_assumed(plan) and plan.mode == "expected":
        shares, counts = mass_lapse.shares_leaving(plan, contracts), contracts["count"]
        if len(leavers := contracts.assign(count=counts * shares)[shares > 0]):
            theirs = Books(plan, Keep.TOTALS, len(leavers), len(paths))
            simulate(list(cohorts_of(plan, leavers, paths)), theirs, leaving=Leaving.ALL_CANCEL)
            books.absorb(theirs, shares > 0)
        contracts = contracts.assign(count=counts * (1 - shares))
    simulate(list(cohorts_of(plan, contracts, paths)), books, leaving=leaving)


def _simulate(
    groups: list[tuple[str, pd.DataFrame]],
    books: Books,
    requests: pd.DataFrame,
    last_month: int,
    leaving: Leaving | None = None,
    closing: bool = True,
    first_begun: int | None = None,
) -> None:
    """`first_begun` is given for successors, and is that of the contracts that they come from."""
    plan = books.plan
    anniversaries = [_first_anniversary(line, members) for line, members in groups]
    dates = filter(None, [*(revision.date for revision in plan.revisions), plan.first_counted])
    begun = first_begun or min(int(members["begins"].iloc[0]) for _, members in groups)
    clock = Clock(books, min([begun, *anniversaries, *map(month_of, dates)]), begun, last_month)
    cohorts = [cohort_type(line)(members, books) for line, members in groups]
    links = list(riders.linked(groups, cohorts, books))
    for cohort, anniversary, (line, members) in zip(cohorts, anniversaries, groups, strict=True):
        begins, taken_over = members["begins"].to_numpy(), stated(members, "in_force_on").notna()
        deliveries = schedule(requests, cohort, members, line, books, last_month)
        ends = cache(partial(ends_of_terms, members, requests, plan))
        rank = Rank.RIDERS if any(it.riders is cohort for it in links) else Rank.USUAL
        hosted = [it for it in links if it.tie.host is cohort]
        own = [
            successors.admit(clock, cohort, members, books)
            if first_begun
            else processes.admit(clock, cohort, begins, taken_over.to_numpy(), books, last_month),
            processes.live(clock, cohort, anniversary, books, last_month),
            processes.deliver(clock, cohort, deliveries, ends, hosted, books),
            processes.list_stock(clock, cohort, members, books),
        ]
        if leaving and clock.first_projected <= last_month:
            own.append(
                mass_lapse.leave_at_once(clock, cohort, members, line, leaving, hosted, books)
            )
        for process in own:
            clock.start(process, rank)
        if plan.mode == "stochastic" and has(line, Trait.MONTHLY_CHANCE):
            clock.start(processes.draw(clock, cohort, anniversary, books, last_month), rank - 1)
        if hosted:
            clock.start(riders.accompany(clock, hosted, anniversary, books, last_month), Rank.FIRST)
    clock.process(processes.revise(clock, cohorts, books, last_month))
    if closing:
        clock.process(processes.close_books(clock, cohorts, books, last_month))
    else:
        clock.process(processes.open_books(clock, cohorts, books))
    clock.run()
    for cohort in cohorts:
        cohort.finish(books)
    left = successors.left_by(groups, cohorts, requests, books)
    _release(clock, *cohorts)
    if left:
        go_on = partial(_simulate, last_month=last_month, closing=closing, first_begun=begun)
        left.carry(go_on, books)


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
    groups = list(cohorts_of(plan, contracts[stored], paths))
    _simulate(groups, day, requests[requests["number"] < seam.next_request], month_of(start) - 1)
    booked = day.years[start.year]
    booked[:, OPENING] -= booked[:, CLOSING]
    booked[:, CLOSING] = 0.0
    books.years[start.year] -= booked
    books.values[stored] -= day.values


def _release(*finished: object) -> None:
    """They refer to themselves, so their arrays would wait for the rare garbage collection."""
    for each in finished:
        vars(each).clear()


def _first_anniversary(line: str, members: pd.DataFrame) -> int:
    """On or before the first contract's beginning."""
    first, start = int(members["begins"].iloc[0]), month_of(members["start"].iloc[0])
    return first - (first - (0 if has(line, Trait.CALENDAR_YEAR) else start)) % YEAR
