"""The prices that a cohort needs. A series is one fund, as one tariff has it."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.unit_linked.holdings import check_names, first_month, weights_in
from ....contracts.unit_linked.prices import FIRST_PRICE, prices_of
from ....contracts.unit_linked.tariff import Fund, UnitLinkedTariff
from ...chance import normal_draws


class Choice(NamedTuple):
    """The funds that premiums buy."""

    text: str
    series: list[int]
    shares: Floats
    is_whole: bool  # its weights add up to 100, or to 1


class Market:
    def __init__(self, tariffs: dict[int, UnitLinkedTariff], span: range, paths: range) -> None:
        self.span, self._tariffs = span, tariffs
        is_drawn = any(it.seed is not None for own in tariffs.values() for it in own.forecasts)
        self.paths = paths if is_drawn else paths[:1]
        self.funds: list[Fund] = []  # by series
        self.choices: list[Choice] = []
        self.growth, self._levels = np.zeros((2, 0, len(self.paths), len(span)))
        self.shocks = sorted(
            (it.since, place, it.shock)
            for place, tariff in tariffs.items()
            for it in tariff.forecasts
            if it.shock
        )
        self._shocked = np.zeros((0, len(span)))
        self.series, self.choice = cache(self._add_series), cache(self._add_choice)

    def prices(self, series: Ints, c: Numbers, with_shocks: bool = True) -> Floats:
        """[row, fund] in the month of the rows `c`."""
        path, now, start = (c[it][:, None] for it in ("path", "month", "start"))
        now, start = now - self.span.start, start - self.span.start
        is_listed = np.array([bool(fund.days) for fund in self.funds])[series]
        scale = np.where(is_listed, 1.0, FIRST_PRICE / self._levels[series, path, start])
        prices = self._levels[series, path, now] * scale
        return prices * self._shocked[series, now] if with_shocks else prices

    def youngest(self, series: list[int]) -> Fund:
        """The fund whose prices begin last."""
        return max((self.funds[it] for it in series), key=first_month)

    def _add_series(self, place: int, name: str) -> int:
        tariff = self._tariffs[place]
        check_names([name], tariff.funds_by_name)
        self.funds.append(fund := tariff.funds_by_name[name])
        prices = prices_of(fund, tariff.forecasts, self.span, partial(self._normals, tariff))
        shape = (1, *self.growth.shape[1:])
        self.growth = np.concatenate([self.growth, np.broadcast_to(prices.growth, shape)])
        self._levels = np.concatenate([self._levels, np.broadcast_to(prices.level, shape)])
        self._shocked = np.concatenate([self._shocked, prices.shocks[None]])
        return len(self.funds) - 1

    def _add_choice(self, place: int, text: str) -> int:
        weights = weights_in(text)
        series, total = [self.series(place, name) for name in weights], sum(weights.values())
        shares = np.array([*weights.values()]) / total
        is_whole = len(weights) == 1 or min(abs(total - 100), abs(total - 1) * 100) < 0.05
        self.choices.append(Choice(text, series, shares, is_whole))
        return len(self.choices) - 1

    def _normals(self, tariff: UnitLinkedTariff, number: int, months: Ints) -> Floats:
        """Of an earlier run, only the first path has happened."""
        paths = self.paths if number == len(tariff.forecasts) - 1 else range(1)
        return normal_draws(tariff.forecasts[number].seed or 0, paths, months)
