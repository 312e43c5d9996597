"""Plausible life contracts. The distributions are invented."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.arrays import Ints
from ...contracts.faults import Fault, InputError
from ...contracts.life.tariff import LifeTariff
from ...contracts.months import first_days
from ...events.inputs import contract_frame
from ...events.plan import Plan
from .market import Order, entry_ages, lives_of, risk_surcharges, sales_months, saving_terms

_DRAWS_BEFORE_GIVING_UP = 20_000


class _Market(NamedTuple):
    youngest: int
    oldest: int
    median_sum: float
    end_ages: tuple[int, ...]


_SAVING = _Market(18, 52, 40_000, (55, 60, 60, 63, 65, 65, 67))
_MARKETS = {
    "term": _Market(22, 55, 150_000, (50, 55, 60, 65, 67)),
    "whole_life": _Market(35, 70, 10_000, (65, 75, 85, 85)),
    "terme_fixe": _Market(22, 45, 20_000, (45, 50, 55)),
    "annuity": _Market(20, 55, 3_600, (62, 65, 65, 67, 67)),
}


def draw(order: Order, random: Generator) -> pd.DataFrame:
    plan = order.scenario.plan
    tariff = plan.tariffs[order.position]
    assert isinstance(tariff, LifeTariff)
    months = sales_months(tariff, order.today)
    months -= months % order.step
    return _priceable(
        plan,
        order.position,
        order.size,
        lambda n: _life_contracts(tariff, random.choice(months, n), order.today, random),
    )


def _priceable(
    plan: Plan, position: int, count: int, draw: Callable[[int], pd.DataFrame]
) -> pd.DataFrame:
    """Draws again for those that the engine would refuse."""
    from ...contracts.life.curves import LifeBases
    from ...contracts.life.lives import Expectation
    from ...contracts.life.offers import offer

    name = plan.tariff_names[position]
    assumed = Expectation(plan.assumptions_for(position).mortality)
    bases = LifeBases([plan.tariffs[position]], [assumed])
    kept: list[pd.DataFrame] = []
    found = drawn = 0
    while found < count:
        candidates = draw(max(count - found, 1000))
        tariffs = np.zeros(len(candidates), np.int64)
        objections = offer(bases, contract_frame(candidates), tariffs).objections
        kept.append(candidates[objections.accepted])
        found, drawn = found + len(kept[-1]), drawn + len(candidates)
        if not found and drawn >= _DRAWS_BEFORE_GIVING_UP:
            _, _, problem, remedy = objections.raised[0]
            problem = f"No usual contract can be priced. {problem}"
            raise InputError(Fault(problem, remedy, field=f"tariffs.{name}"))
    return pd.concat(kept).head(count)


def _life_contracts(
    tariff: LifeTariff, months: Ints, today: int, random: Generator
) -> pd.DataFrame:
    market, count = _MARKETS.get(tariff.product, _SAVING), len(months)
    sexes, possible = lives_of(tariff.mortality)
    ages = entry_ages(possible, market.youngest, market.oldest, count, random)
    last_age = possible.stop - 1
    terms = saving_terms(ages, today - months, market.end_ages, last_age, random)
    if tariff.product == "annuity" and last_age > 80:
        immediate = random.random(count) < 0.1
        ages = np.where(immediate, random.integers(60, 71, count), ages)
        terms = np.where(immediate, 0, terms)
    if tariff.product == "custom":
        terms = np.full(count, max(len(tariff.spectra.death), len(tariff.spectra.survival)))
    premium_terms = _premium_terms(tariff, terms, random)
    sums = market.median_sum * np.exp(np.clip(random.normal(0, 0.6, count), -1.5, 2.5))
    frequencies = random.choice([1, 2, 4, 12], count, p=[0.25, 0.05, 0.1, 0.6])
    declines_dynamic = (random.random(count) < 0.5) & (tariff.dynamic.rate > 0)
    return pd.DataFrame(
        {
            "start": first_days(months).astype("datetime64[s]"),
            "entry_age": ages,
            "sex": random.choice(sexes, count),
            "term": np.nan if tariff.product == "whole_life" else terms.astype(float),
            "premium_term": premium_terms.astype(float),
            "sum_insured": np.ceil(sums + tariff.minimum_sum),
            "frequency": np.where(premium_terms == 1, 1, frequencies),
            "surcharge_of_premium": risk_surcharges(
                count, 0.1 * (tariff.product == "term"), random
            ),
            "dynamic": np.where(declines_dynamic, 0.0, np.nan),
        }
    )


def _premium_terms(tariff: LifeTariff, terms: Ints, random: Generator) -> Ints:
    """Mostly the whole term; some end five years early, and a few are single premiums."""
    if tariff.spectra.premium:
        return np.minimum(terms, len(tariff.spectra.premium))
    if tariff.falling:  # level premiums to the end would leave the reserve negative
        return np.maximum(1, terms // 2)
    cut = random.choice([0, 5, 1000], len(terms), p=[0.85, 0.11, 0.04])
    return np.maximum(1, terms - cut * (tariff.product != "term"))
