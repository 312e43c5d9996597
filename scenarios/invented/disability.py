"""Plausible disability contracts. The distributions are invented."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.disability.tariff import DisabilityTariff
from ...contracts.faults import Fault, InputError
from ...contracts.months import YEAR, first_days, months_of
from ...contracts.sexes import FEMALE, MALE
from .market import Order, entry_ages, risk_surcharges, sales_months

_END_AGES, _SHORTEST_TERM = (60, 63, 65, 65, 67, 67, 67), 3
_IN_CLAIM = 0.04


def columns(_: DisabilityTariff) -> tuple[str, ...]:
    return ("waiting_months",)


def draw(order: Order, random: Generator) -> pd.DataFrame:
    tariff, count = order.scenario.plan.tariffs[order.position], order.size
    assert isinstance(tariff, DisabilityTariff)
    months = sales_months(tariff, order.today)
    months = random.choice(months - months % order.step, count)
    sexes, possible = _lives(tariff)
    ages = entry_ages(possible[:-_SHORTEST_TERM], 20, 48, count, random)
    years_to_go = (order.today - months) // YEAR + _SHORTEST_TERM
    terms = np.maximum(random.choice(_END_AGES, count) - ages, years_to_go)
    terms = 1.0 * np.minimum(terms, possible.stop - ages)
    monthly = 50 * np.round(22 * np.exp(np.clip(random.normal(0, 0.4, count), -1, 1.2)))
    return pd.DataFrame(
        {
            "start": first_days(months).astype("datetime64[s]"),
            "entry_age": ages,
            "sex": random.choice(sexes, count),
            "term": terms,
            "premium_term": terms,
            "sum_insured": np.ceil(YEAR * monthly + tariff.minimum_sum),
            "frequency": random.choice([1, 4, 12], count, p=[0.15, 0.05, 0.8]),
            "surcharge_of_premium": risk_surcharges(count, 0.15, random),
            "dynamic": np.where(
                (random.random(count) < 0.5) & (tariff.dynamic.rate > 0), 0, np.nan
            ),
            "waiting_months": np.where(random.random(count) < 0.1, 6, np.nan),
        }
    )


def _lives(tariff: DisabilityTariff) -> tuple[list[int], range]:
    """The sexes that both kinds of table have, and the ages that all of those have."""
    deaths, rates = tariff.mortality, tariff.disability
    pairs = {MALE: (deaths.male, rates.male), FEMALE: (deaths.female, rates.female)}
    spans = {
        sex: (max(q.first_age, own.first_age), min(q.first_age + len(q.rates), own.ages.stop))
        for sex, (q, own) in pairs.items()
        if q.rates and own
    }
    firsts, stops = zip(*spans.values(), strict=True) if spans else ((0,), (0,))
    if len(ages := range(max(firsts), min(stops))) <= _SHORTEST_TERM:
        problem = "The tariff's tables share too few ages for a usual contract"
        raise InputError(Fault(problem, "Lengthen them", field=f"tariffs.{tariff.name}"))
    return list(spans), ages


def past(issued: pd.DataFrame, month: int, random: Generator) -> pd.DataFrame:
    """The claims that are running in this month."""
    starts = months_of(issued["start"].to_numpy())
    chosen = (random.random(len(issued)) < _IN_CLAIM) & (starts + 1 < month)
    days = first_days(random.integers(starts[chosen], month - 1)) + random.integers(
        0, 28, chosen.sum()
    )
    return pd.DataFrame({"contract": issued["number"][chosen], "date": days, "kind": "disability"})
