"""Add up the blocks' totals and lay them out as the projection's tables."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Numbers
from ...events.totals import CLOSING, OPENING, WIDTH, Total
from ..engine.block import BlockResult
from ..engine.frames import added_up
from .columns import columns_of, main_columns
from .spread import ByPath, spread

_MOST_TALLIES = 16  # that wait to be added up
_MEASURES = [name for name in main_columns(np.zeros(WIDTH)) if name != "in_force_start"]

# The life RfB needs these, though a projection lists them only in a business year, or never.
_UNLISTED = {
    "opening_participation_reserve": Total.PARTICIPATION_RESERVE_START,
    "opening_additional_reserve": Total.ADDITIONAL_RESERVE_START,
    "opening_interest_reserve": Total.INTEREST_RESERVE_START,
    "from_participation": Total.FROM_PARTICIPATION,
    "participation_taken_over": Total.PARTICIPATION_TAKEN_OVER,
}


class Projection:
    """Its size depends on years, tariffs and paths, never on the number of contracts."""

    def __init__(self, tariff_names: list[str], paths: int, business_year: bool = False) -> None:
        self._names, self._paths, self._business_year = tariff_names, paths, business_year
        self._left = np.zeros((len(tariff_names), WIDTH))
        self._is_set_off = np.zeros(len(tariff_names), bool)
        self._by_tariff: dict[int, Floats] = defaultdict(
            lambda: np.zeros((len(tariff_names), WIDTH))
        )
        # The last column is the part of the reserve that is the health tariffs'.
        self._by_path = ByPath(paths, len(_MEASURES) + 1)
        self._tallies: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self._unlisted: list[Floats] = []  # by year: [tariff in use, one of _UNLISTED]

    def add(self, result: BlockResult, paths: range) -> None:
        self._is_set_off[result.tariffs] = result.is_set_off
        self._left[result.tariffs] += result.left
        for year, totals in enumerate(result.totals.sum(axis=1), result.first_year):
            self._by_tariff[year][result.tariffs] += totals
        if self._paths > 1:
            columns = main_columns(result.totals.sum(axis=2))
            ageing = result.totals[:, :, result.is_set_off, Total.RESERVE].sum(axis=2)
            measures = np.stack([*(columns[name] for name in _MEASURES), ageing], axis=-1)
            for year, values in enumerate(measures, result.first_year):
                self._by_path.add(year, paths, values)
        for name, tally in result.tallies.items():
            parts = self._tallies[name]
            parts[:] = (
                [*parts, tally] if len(parts) < _MOST_TALLIES else [added_up([*parts, tally])]
            )

    def frame(self) -> pd.DataFrame:
        """One row for each year and tariff in use; the mean over the paths. Nothing can follow."""
        return self._frame

    @cached_property
    def _frame(self) -> pd.DataFrame:
        """Each year's sums are given up once they are in it, since many tariffs make both large."""
        years, used = self._years, np.zeros(len(self._names), bool)
        for year in years:
            used |= self._by_tariff[year].any(axis=1)
        names = list(columns_of(np.zeros(WIDTH), self._business_year))
        amounts, before = np.empty((len(years), used.sum(), len(names))), None
        for place, year in enumerate(years):
            totals = self._mean(year, before)
            columns = columns_of(totals[used], self._business_year)
            amounts[place], before = _tidied(np.array(list(columns.values()))).T, totals
            self._unlisted.append(totals[:, list(_UNLISTED.values())][used])
            del self._by_tariff[year]
        frame = pd.DataFrame(amounts.reshape(-1, len(names)), columns=names, copy=False)
        frame.insert(0, "year", np.repeat(np.array(years, np.int64), used.sum()))
        tariffs = pd.Index(self._names, dtype="str")[used]
        frame.insert(1, "tariff", tariffs.take(np.tile(np.arange(len(tariffs)), len(years))))
        return frame

    def with_unlisted(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The projection, to which late news may have been added, with the columns of _UNLISTED."""
        keys = pd.MultiIndex.from_frame(self._frame[["year", "tariff"]])
        amounts = np.reshape(self._unlisted, (-1, len(_UNLISTED)))
        unlisted = pd.DataFrame(amounts, keys, list(_UNLISTED))
        lacking = unlisted[unlisted.columns.difference(frame.columns)]
        return frame.join(lacking, on=["year", "tariff"]).fillna(0.0)

    def _mean(self, year: int, before: Floats | None) -> Floats:
        totals = self._by_tariff[year] / self._paths
        if before is not None:
            totals[:, OPENING] = before[:, CLOSING]
        return self._set_off(totals)

    def _set_off(self, totals: Floats) -> Floats:
        for reserve in (Total.RESERVE_START, Total.RESERVE):
            if not shows_ageing_reserves(totals[self._is_set_off, reserve].sum()):
                totals[self._is_set_off, reserve] = 0.0
        return totals

    def left(self) -> pd.DataFrame:
        """By tariff: the main columns' balances where the present values end."""
        if self._business_year:
            columns = main_columns(_tidied(self._set_off(self._left / self._paths)))
            return pd.DataFrame(columns, pd.Index(self._names))
        return self._frame[self._frame["year"] == self._frame["year"].max()].set_index("tariff")

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            name: (added_up(parts) / self._paths).reset_index()
            for name, parts in self._tallies.items()
        }
        if self._paths > 1 and (years := self._years):
            tables["quantiles"] = pd.concat(map(self._spread, years), ignore_index=True)
        return tables

    def _spread(self, year: int) -> pd.DataFrame:
        """Of all tariffs together."""
        sums = self._by_path.of(year)
        values, ageing = sums[:, :-1], sums[:, -1]
        values[:, _MEASURES.index("reserve")] -= ageing * ~shows_ageing_reserves(ageing)
        return spread(year, _MEASURES, values)

    @cached_property
    def _years(self) -> range:
        eventful = [year for year, totals in self._by_tariff.items() if totals.any()]
        return range(min(eventful, default=0), max(eventful, default=-1) + 1)


def shows_ageing_reserves(total: Numbers) -> Numbers:
    """Negative ones are set off against positive ones, but their sum is at least 0 (RechVersV
    § 25 (5))."""
    return np.greater_equal(total, 0)


def _tidied(values: Floats) -> Floats:
    """Without the last bits of floating-point noise and without negative zeros."""
    return np.round(values, 10) + 0.0
