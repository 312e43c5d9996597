"""Plausible unit-linked contracts. The distributions are invented."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.arrays import Ints
from ...contracts.faults import Fault, InputError
from ...contracts.law.life import exceeds
from ...contracts.months import YEAR, first_days
from ...contracts.unit_linked.holdings import first_month
from ...contracts.unit_linked.tariff import UnitLinkedTariff
from .market import Order, entry_ages, lives_of, saving_terms

_SALES_YEARS = 12
_YOUNGEST, _OLDEST, _END_AGES = 20, 52, (62, 65, 67, 67)
_MEDIAN_INSTALMENT, _YEARS_IN_A_SINGLE_PREMIUM = 130, 15


def columns(tariff: UnitLinkedTariff) -> tuple[str, ...]:
    return ("funds", "annuity_factor") if tariff.payout_tariff else ("funds",)


def draw(order: Order, random: Generator) -> pd.DataFrame:
    tariff, count = order.scenario.plan.tariffs[order.position], order.size
    assert isinstance(tariff, UnitLinkedTariff)
    months, names = _sales(tariff, order)
    starts = random.choice(months, count)
    sexes, possible = lives_of(tariff.mortality)
    ages = entry_ages(possible[:-1], _YOUNGEST, _OLDEST, count, random)
    terms = saving_terms(ages, order.today - starts, _END_AGES, possible.stop - 1, random)
    single = (random.random(count) < 0.06) & (terms > 1)
    monthly = _MEDIAN_INSTALMENT * np.exp(np.clip(random.normal(0, 0.6, count), -1, 2))
    premiums = YEAR * 5 * np.round(monthly / 5) * np.where(single, _YEARS_IN_A_SINGLE_PREMIUM, 1)
    pairs = [f"{one}=70 {other}=30" for one, other in pairwise(names)]
    declines_dynamic = (random.random(count) < 0.5) & (tariff.dynamic.rate > 0)
    factors = np.round(20 + 0.6 * (ages + terms - 62).clip(-10, 10), 2)
    return pd.DataFrame(
        {
            "start": first_days(starts).astype("datetime64[s]"),
            **{"entry_age": ages, "sex": random.choice(sexes, count)},
            **{"term": 1.0 * terms, "premium_term": np.where(single, 1.0, terms)},
            "premium": premiums,
            "frequency": np.where(single | (random.random(count) < 0.15), 1, YEAR),
            "surcharge_of_premium": 0.0,
            "dynamic": np.where(declines_dynamic, 0.0, np.nan),
            "funds": pd.array([*names, *pairs], "str").take(
                random.integers(len(names) + len(pairs), size=count)
            ),
            "annuity_factor": factors if tariff.payout_tariff else np.nan,
        }
    )


def _sales(tariff: UnitLinkedTariff, order: Order) -> tuple[Ints, list[str]]:
    """The lawful months of the last years, and the funds that have prices in all of them."""
    months = np.arange(order.today - YEAR * _SALES_YEARS, order.today)
    months = months[months % order.step == 0]
    funds = [it for it in tariff.funds if first_month(it) <= months[-1]]
    if not funds:
        problem, remedy = "No fund has a price before that day", "Add [funds], or earlier prices"
        raise InputError(Fault(problem, remedy, field=f"tariffs.{tariff.name}"))
    months = months[months >= max(map(first_month, funds))]
    lawful = months[~exceeds(tariff, "alpha", months)]
    return lawful if len(lawful) else months, [fund.name for fund in funds]
