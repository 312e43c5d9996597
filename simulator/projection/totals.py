"""Add up the blocks' totals and lay them out as the projection's tables."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Numbers
from ...events.totals import CARRIED_OVER, WIDTH, Move, Total, move_column
from ..engine.block import BlockResult
from ..engine.frames import added_up
from .spread import ByPath, spread

_PAYING, _PAID_UP = 0, 1
_MOST_TALLIES = 16  # that wait to be added up
# Exits are booked as negative moves and shown as positive numbers.
_EXITS = (Move.DEATHS, Move.LAPSES, Move.SURRENDERS, Move.MATURITIES)
_MAIN_TOTALS = (
    Total.PREMIUMS,
    Total.DEATH_BENEFITS,
    Total.SURVIVAL_BENEFITS,
    Total.SURRENDER_BENEFITS,
    Total.CLAIMS,
    Total.COSTS,
    Total.RESERVE,
    Total.ZILLMER_RECEIVABLE,
    Total.UNEARNED_PREMIUM,
    Total.LIMITATION_COST,
)
# Levels at a year's end, each with the column that holds it at the year's start.
_EXTRA_RESERVES = {
    Total.ADDITIONAL_RESERVE: Total.ADDITIONAL_RESERVE_START,
    Total.INTEREST_RESERVE: Total.INTEREST_RESERVE_START,
}


def _main_columns(totals: Floats) -> dict[str, Floats]:
    return {
        "in_force_start": _counted(totals, Move.START),
        "new": _counted(totals, Move.NEW),
        **{move.name.lower(): _counted(totals, move) for move in _EXITS},
        "in_force_end": _counted(totals, Move.END),
        "paid_ups": -_moved(totals, Move.CONVERSIONS, _PAYING),
        **{total.name.lower(): totals[..., total] for total in _MAIN_TOTALS},
    }


def _further_columns(totals: Floats) -> dict[str, Floats]:
    columns = {"tariff_changes": _counted(totals, Move.CHANGES)}
    elsewhere = {*_MAIN_TOTALS, *_EXTRA_RESERVES, *_EXTRA_RESERVES.values()}
    columns |= {t.name.lower(): totals[..., t] for t in Total if t not in elsewhere}
    for state, state_name in ((_PAYING, "paying"), (_PAID_UP, "paid_up")):
        for by_sum, measure in enumerate(("count", "sum")):
            for move in Move:
                name = f"{state_name}_{measure}_{move.name.lower()}"
                columns[name] = _moved(totals, move, state, by_sum)
    for end, start in _EXTRA_RESERVES.items():
        columns[end.name.lower()] = totals[..., end]
        columns[f"{end.name.lower()}_surplus"] = totals[..., start] - totals[..., end]
    return columns


def _counted(totals: Floats, move: Move) -> Floats:
    return _moved(totals, move, _PAYING) + _moved(totals, move, _PAID_UP)


def _moved(totals: Floats, move: Move, state: int, by_sum: int = 0) -> Floats:
    return totals[..., move_column(move, state) + by_sum] * (-1 if move in _EXITS else 1)


_MEASURES = [name for name in _main_columns(np.zeros(WIDTH)) if name != "in_force_start"]


class Projection:
    """Its size depends on years, tariffs and paths, never on the number of contracts."""

    def __init__(self, tariff_names: list[str], paths: int) -> None:
        self._names, self._paths = tariff_names, paths
        self._is_set_off = np.zeros(len(tariff_names), bool)
        self._by_tariff: dict[int, Floats] = defaultdict(
            lambda: np.zeros((len(tariff_names), WIDTH))
        )
        # The last column is the part of the reserve that is the health tariffs'.
        self._by_path = ByPath(paths, len(_MEASURES) + 1)
        self._tallies: dict[str, list[pd.DataFrame]] = defaultdict(list)

    def add(self, result: BlockResult, paths: range) -> None:
        self._is_set_off[result.tariffs] = result.is_set_off
        for year, totals in enumerate(result.totals.sum(axis=1), result.first_year):
            self._by_tariff[year][result.tariffs] += totals
        if self._paths > 1:
            columns = _main_columns(result.totals.sum(axis=2))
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
        names = [*_main_columns(np.zeros(WIDTH)), *_further_columns(np.zeros(WIDTH))]
        amounts, before = np.empty((len(years), used.sum(), len(names))), None
        for place, year in enumerate(years):
            totals = self._mean(year, before)
            columns = _main_columns(totals[used]) | _further_columns(totals[used])
            amounts[place], before = _tidied(np.array(list(columns.values()))).T, totals
            del self._by_tariff[year]
        frame = pd.DataFrame(amounts.reshape(-1, len(names)), columns=names, copy=False)
        frame.insert(0, "year", np.repeat(np.array(years, np.int64), used.sum()))
        tariffs = pd.Index(self._names, dtype="str")[used]
        frame.insert(1, "tariff", tariffs.take(np.tile(np.arange(len(tariffs)), len(years))))
        return frame

    def _mean(self, year: int, before: Floats | None) -> Floats:
        totals = self._by_tariff[year] / self._paths
        if before is not None:
            totals[:, list(CARRIED_OVER.values())] = before[:, list(CARRIED_OVER)]
        if not shows_ageing_reserves(totals[self._is_set_off, Total.RESERVE].sum()):
            totals[self._is_set_off, Total.RESERVE] = 0.0
        return totals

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
