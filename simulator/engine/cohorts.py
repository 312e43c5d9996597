"""Which contracts share a cohort, and in which order they stand in it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints
from ...contracts.line import Trait
from ...contracts.lines import LINES
from ...contracts.months import YEAR, months_of
from ...events.inputs import codes, rows_at
from ...events.plan import Plan

# A cohort's key counts the lines, and within each the months in which a policy year may begin.
KEYS = len(LINES) * YEAR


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
