"""Small sums for the report: premium paths by age, and the spread of increases."""

from math import ceil

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Record
from ...contracts.bases.mortality import AGES
from ...contracts.compiled import rule
from ..books import Books
from ..plan import Plan

AGE_BAND = 10
_BANDS = AGES // AGE_BAND + 1
# Increases are counted in whole per cent, rounded up. The last class takes all that are higher.
_HIGHEST_CLASS = 50


@rule
def count_premium(tally: Floats, c: Record, due: float) -> None:
    cell = tally[c.tariff, c.start_age // AGE_BAND, c.age]
    cell[0] += c.weight
    cell[1] += c.weight * due / 12


@rule
def count_increase(tally: Floats, c: Record, old: float, new: float, limited: int) -> None:
    # A premium on its cap may have been rounded up by half a cent.
    percent = min(100 * (new - 0.005 - old) / max(old, 0.001) - 1e-9, _HIGHEST_CLASS)
    tally[c.age // AGE_BAND, ceil(max(percent, 0.0)), limited] += c.weight


def no_increases() -> Floats:
    return np.zeros((_BANDS, _HIGHEST_CLASS + 1, 2))


class Tallies:
    def __init__(self, plan: Plan) -> None:
        self._names = np.array(plan.tariff_names, object)
        self.premiums = np.zeros((len(plan.tariffs), _BANDS, AGES, 2))
        self.increases: dict[tuple[int, int], Floats] = {}  # by tariff and year

    def hand_over(self, books: Books) -> None:
        """Put what has been counted so far into the books."""
        tariff, band, age = cells = np.nonzero(self.premiums[..., 0])
        if len(age):
            keys = {"tariff": self._names[tariff], "entry_age": band * AGE_BAND, "age": age}
            sums = _frame(keys, self.premiums[cells], ["contracts", "monthly_premiums"])
            books.tallies["health_premiums"].append(sums)
        if any(counts.any() for counts in self.increases.values()):
            counts = np.array(list(self.increases.values()))
            revision, band, percent = cells = np.nonzero(counts.any(axis=-1))
            tariff, year = np.array(list(self.increases))[revision].T
            keys = {"tariff": self._names[tariff], "year": year, "age": band * AGE_BAND}
            sums = _frame({**keys, "percent": percent}, counts[cells], ["unlimited", "limited"])
            books.tallies["health_increases"].append(sums)
        self.premiums[:], self.increases = 0.0, {}


def _frame(keys: dict[str, np.ndarray], sums: Floats, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        sums, pd.MultiIndex.from_arrays(list(keys.values()), names=list(keys)), names
    )
