"""Run one block of contracts on a clock of its own. Runs, replays and quotes all come here."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask
from ...contracts.line import Trait
from ...events.books import Books, Keep, Refusal, Remark
from ...events.inputs import codes
from ...events.plan import Plan, named_by
from ...events.totals import WIDTH, Value
from . import frames
from .carrying import carry
from .cohorts import Roster, cohorts_of, release
from .mass_lapse import Leaving
from .request_checks import warn_of_outliving
from .rider_checks import with_sound_riders
from .scheduling import timed


@dataclass(frozen=True)
class BlockResult:
    """Frames name a contract by its number. Those that `keep` did not ask for are None."""

    # [year - first_year, path, tariff, column]. START columns are set in the first year only:
    # each later year starts with the END of the year before.
    totals: Floats
    left: Floats  # [tariff, column], summed over the paths; see `Books.left`
    tariffs: Ints  # the places in the plan of those that the totals have
    is_set_off: Mask  # for each of them, see `Trait.SET_OFF`
    first_year: int
    values: Floats  # [contract in the given order, Value], summed over the paths
    changed_tariffs: pd.Series  # by that position: the values' tariff, if not the portfolio's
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
    names = plan.tariff_names
    contracts, books = _set_up(plan, contracts, requests, keep, len(paths))
    if len(contracts):
        warn_of_outliving(contracts, requests, books)
        carry(contracts, requests, books, paths)

    plan = books.plan
    years = range(min(books.years, default=0), max(books.years, default=-1) + 1)
    totals = np.array([books.years[year] for year in years])
    recorded = keep >= Keep.JOURNAL
    return BlockResult(
        totals=totals.reshape(len(years), len(paths), len(plan.tariffs), WIDTH),
        left=books.left.reshape(len(paths), len(plan.tariffs), WIDTH).sum(axis=0),
        tariffs=np.flatnonzero(np.isin(names, plan.tariff_names)),
        is_set_off=plan.having(Trait.SET_OFF),
        first_year=years.start,
        values=books.values.reshape(len(contracts), len(Value)),
        changed_tariffs=_changed_tariffs(contracts, books),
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
    plan = replace(plan, business_year=False, has_life_rfb=False)
    contracts, books = _set_up(plan, contracts, requests, Keep.VALUES)
    carry(contracts, requests, books, leaving=leaving)
    return books.values


def price_only(plan: Plan, contracts: pd.DataFrame) -> Books:
    """The refusals and warnings that issuing these contracts would bring, without running any."""
    contracts, books = _set_up(plan, contracts, contracts[:0])
    for line, members in cohorts_of(books.plan, contracts, range(1)):
        release(Roster.of(line, members, books).cohort)
    return books


def moments(plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame) -> tuple[Ints, Ints]:
    """The month and the phase in which each request would take effect, without running any."""
    contracts, books = _set_up(plan, contracts, requests)
    placed = requests.assign(place=range(len(requests)))
    months, phases = np.zeros((2, len(requests)), np.int64)
    for line, members in cohorts_of(books.plan, contracts, range(1)):
        own, records, phase = timed(placed, Roster.of(line, members, books), books)
        months[own["place"]], phases[own["place"]] = records["due"], phase
    return months, phases


def _set_up(
    plan: Plan,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    keep: Keep = Keep.TOTALS,
    paths: int = 1,
) -> tuple[pd.DataFrame, Books]:
    """The contracts as cohorts can take them, and empty books for the tariffs in use."""
    books = Books(in_use(plan, contracts, requests), keep, len(contracts), paths)
    return with_sound_riders(contracts, books), books


def in_use(plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame) -> Plan:
    """The plan without the tariffs that these contracts cannot reach."""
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
    return replace(plan, tariffs=tariffs, assumptions=assumptions, revisions=revisions)


def _changed_tariffs(contracts: pd.DataFrame, books: Books) -> pd.Series:
    names, places = books.plan.tariff_names, np.flatnonzero(books.opening_tariffs >= 0)
    if len(places):
        places = places[books.opening_tariffs[places] != codes(contracts["tariff"], names)[places]]
    return pd.Series(np.array(names, object)[books.opening_tariffs[places]], places)
