"""Small sums for the report: premium paths by age, and the spread of increases."""

from math import ceil

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats
from ....contracts.bases.mortality import AGES
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.months import YEAR
from ...books import Books
from ..state.columns import has_own_cover, is_covered, rows_in
from ..state.rows import Insured, Rows
from ..state.step import Step, step_for

AGE_BAND = 10
_BANDS = AGES // AGE_BAND + 1
# Increases are counted in whole per cent, rounded up. The last class takes all that are higher.
_HIGHEST_CLASS = 50
_PREMIUMS = "premiums"


def _counts(insured: Insured, key: str | int, classes: int) -> Floats:
    if key not in insured.statistics:
        insured.statistics[key] = np.zeros((len(insured.plan.tariffs), _BANDS, classes, 2))
    return insured.statistics[key]


def count_premiums(c: Rows, books: Books) -> None:
    _count_premiums(step_for(c, books), _counts(c.insured, _PREMIUMS, AGES))


@column_pass
def _count_premiums(step: Step, counts: Floats) -> None:
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            band, weight = np.uintp(c.start_age / AGE_BAND), c.weight * is_covered(c)
            cell = counts[np.uintp(c.tariff), band, np.uintp(c.age)]
            cell[0] += weight
            cell[1] += weight * c.due / 12


def count_increases(c: Rows, books: Books) -> None:
    counts = _counts(c.insured, books.now // YEAR, _HIGHEST_CLASS + 1)
    _count_increases(step_for(c, books), counts)


@column_pass
def _count_increases(step: Step, counts: Floats) -> None:
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            if is_covered(c) and has_own_cover(c):
                classes, old = counts[np.intp(c.tariff), np.intp(c.age / AGE_BAND)], c.old_monthly
                classes[_class_of(old, c.new_monthly), 0] += c.weight
                classes[_class_of(old, c.new_monthly - c.rebate / 12), 1] += c.weight


@rule
def _class_of(old: float, new: float) -> int:
    # A premium on its cap may have been rounded up by half a cent.
    percent = 100 * (new - 0.005 - old) / max(old, 0.001) - 1e-9
    return ceil(min(max(percent, 0.0), _HIGHEST_CLASS))


def hand_over_statistics(insured: Insured, books: Books) -> None:
    """Put what has been counted so far into the books."""
    names, counted, insured.statistics = (
        np.array(books.plan.tariff_names, object),
        insured.statistics,
        {},
    )
    if (premiums := counted.pop(_PREMIUMS, None)) is not None and premiums.any():
        tariff, band, age = cells = np.nonzero(premiums[..., 0])
        keys = {"tariff": names[tariff], "entry_age": band * AGE_BAND, "age": age}
        sums = _frame(keys, premiums[cells], ["contracts", "monthly_premiums"])
        books.tallies["health_premiums"].append(sums)
    if (counts := np.array(list(counted.values()))).any():
        year, tariff, band, percent = cells = np.nonzero(counts.any(axis=-1))
        keys = {"tariff": names[tariff], "year": np.array(list(counted))[year]}
        keys |= {"age": band * AGE_BAND, "percent": percent}
        books.tallies["health_increases"].append(
            _frame(keys, counts[cells], ["unlimited", "limited"])
        )


def _frame(keys: dict[str, np.ndarray], sums: Floats, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        sums, pd.MultiIndex.from_arrays(list(keys.values()), names=list(keys)), names
    )
