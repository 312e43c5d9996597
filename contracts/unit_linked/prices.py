"""A fund's price on each first of a month: as listed, and then as assumed or drawn."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..months import YEAR
from .tariff import Forecast, Fund, month_served

FIRST_PRICE = 100.0  # on a contract's start, of a fund without listed prices


class Holding(NamedTuple):
    fund: str
    units: float
    price: float
    listed_on: date | None  # None: the price is assumed


class Prices(NamedTuple):
    """By path and month. Without draws there is one path."""

    level: Floats  # before any shock
    shocks: Floats  # by month: the factor that they have come to
    growth: Floats  # the factor from this month to the next, before any shock


def prices_of(
    fund: Fund, forecasts: Sequence[Forecast], span: range, normals: Callable[[int, Ints], Floats]
) -> Prices:
    """`normals(n, months)` gives the Z of forecast number n, by path and month."""
    served = np.array([month_served(day) for day in fund.days] or [span.start])
    listed, last = np.array(fund.prices or [FIRST_PRICE]), int(served[-1])
    unlisted_from = [it.since for it in forecasts if it.risk_free and fund.days]
    months = np.arange(min(span.start, last, *unlisted_from), span.stop + 1)
    known = listed[np.maximum(np.searchsorted(served, months, side="right") - 1, 0)]
    as_listed = np.append(known[1:] / known[:-1], 1.0)

    # By path and month: the growth beyond that of the listed prices
    assumed = np.where(months < last, 1.0, (1 + fund.growth.at(months // YEAR)) ** (1 / YEAR))[None]
    shocks, sigma = np.ones(len(months)), fund.volatility
    for number, forecast in enumerate(forecasts):
        shocks[months >= forecast.since] *= 1 + forecast.shock
        ends = min((it.since for it in forecasts[number + 1 :]), default=span.stop)
        own = (months >= forecast.since) & (months < ends)
        if forecast.risk_free:
            factors = np.take(forecast.risk_free, months - forecast.since, mode="clip")
            assumed = np.where(own, factors / as_listed, assumed)
        drawn = own if forecast.risk_free else own & (months >= last)
        if forecast.seed is not None and sigma and drawn.any():
            noise = sigma * normals(number, months) / np.sqrt(YEAR) - sigma**2 / (2 * YEAR)
            assumed = assumed * np.exp(noise * drawn)

    assumed = assumed[:, :-1]
    level = known[:-1] * np.cumprod(np.insert(assumed, 0, 1.0, axis=1), axis=1)[:, :-1]
    growth = assumed * as_listed[:-1]
    return Prices._make(it[..., -len(span) :] for it in (level, shocks[:-1], growth))
