"""Which contracts share a cohort, and in which order they stand in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints
from ...contracts.line import Trait
from ...contracts.lines import LINES, has
from ...contracts.months import YEAR, month_of, months_of
from ...events.books import Books
from ...events.cohort import Cohort
from ...events.inputs import codes, rows_at
from ...events.lines import cohort_type
from ...events.plan import Plan

# A cohort's key counts the lines, and within each the months in which a policy year may begin.
KEYS = len(LINES) * YEAR


@dataclass(frozen=True, eq=False)
class Roster:
    """A cohort, with the line and the contracts from which it was made."""

    line: str
    contracts: pd.DataFrame
    cohort: Cohort

    @classmethod
    def of(cls, line: str, contracts: pd.DataFrame, books: Books) -> "Roster":
        return cls(line, contracts, cohort_type(line)(contracts, books))

    @property
    def first_month(self) -> int:
        return int(self.contracts["begins"].iloc[0])

    @property
    def first_anniversary(self) -> int:
        """On or before the first contract's beginning."""
        first, start = self.first_month, month_of(self.contracts["start"].iloc[0])
        return first - (first - (0 if has(self.line, Trait.CALENDAR_YEAR) else start)) % YEAR


def release(*finished: object) -> None:
    """Cohorts and clocks refer to themselves, so their arrays would wait for garbage collection."""
    for each in finished:
        vars(each).clear()


def first_months(contracts: pd.DataFrame) -> Ints:
    """Where each contract's history begins: with its takeover, or else its start."""
    days = contracts["start"].to_numpy()
    if "in_force_on" in contracts:
        days = np.fmax(days, contracts["in_force_on"].to_numpy())
    return months_of(days)


class Places:
    """Each contract's tariff, first month and cohort, and what orders it there."""

    def __init__(self, plan: Plan, contracts: pd.DataFrame) -> None:
        starts = months_of(contracts["start"].to_numpy())
        self.tariffs = codes(contracts["tariff"], plan.tariff_names)
        self.begins = first_months(contracts) if "in_force_on" in contracts else starts
        lines = np.array([list(LINES).index(tariff.line) for tariff in plan.tariffs])
        anniversaries = np.where(plan.having(Trait.CALENDAR_YEAR)[self.tariffs], 0, starts % YEAR)
        self.keys = lines[self.tariffs] * YEAR + anniversaries
        term, *ages = (
            contracts[name].to_numpy() for name in ("term", "entry_age", "premium_term", "sex")
        )
        # Cover without a term ends by the year of birth.
        ending = starts // YEAR + np.where(np.isnan(term), -ages[0], term)
        # Neighbours end together, so passes skip them together. Equal ages share their look-ups.
        self.likeness = [self.begins, self.tariffs, ending, starts, *ages]


def cohorts_of(
    plan: Plan, contracts: pd.DataFrame, paths: range
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each cohort's line and contracts, once for every path."""
    if not len(contracts):
        return
    places = Places(plan, contracts)
    order = ordered_by([places.keys, *places.likeness])
    for slots in np.split(order, np.flatnonzero(np.diff(places.keys[order])) + 1):
        path = np.repeat(np.arange(len(paths)), len(slots))
        slots = np.tile(slots, len(paths))
        own = {"begins": places.begins[slots], "slot": slots, "path": path + paths.start}
        members = rows_at(contracts, slots, **own, group_base=path * len(plan.tariffs))
        yield list(LINES)[places.keys[slots[0]] // YEAR], members


def ordered_by(keys: Sequence[np.ndarray]) -> Ints:
    """A stable order by whole numbers, the first key foremost and NaN lowest.

    Packed into one number with the position, they sort many times as fast as by `np.lexsort`.
    """
    count = len(keys[0])
    packed, room = np.zeros(count, np.int64), 1
    for key in keys if count else ():
        least, most = np.fmin.reduce(key), np.fmax.reduce(key)
        if np.isnan(least) or (least == most and (key == least).all()):
            continue
        span = int(most - least) + 2
        if room * span * 2 * count >= 2**63:
            packed, room = np.unique(packed, return_inverse=True)[1], count
        packed *= span
        packed += np.fmax(key - (least - 1), 0).astype(np.int64, copy=False)
        room *= span
    bits = count.bit_length()
    return np.sort(packed << bits | np.arange(count)) & (2**bits - 1)
