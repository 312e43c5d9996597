"""Plausible health contracts. The distributions are invented."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.arrays import Floats
from ...contracts.health.curves import curves_of
from ...contracts.health.tariff import HealthTariff
from ...contracts.law.life import UNISEX_FROM
from ...contracts.money import round_cents
from ...contracts.months import YEAR, first_days, month_of
from ...events.plan import Timing
from ..limits import FIRST_YEAR
from .market import SALES_YEARS, Order, entry_ages, risk_surcharges


def draw(order: Order, random: Generator) -> pd.DataFrame:
    plan = order.scenario.plan
    tariff = plan.tariffs[order.position]
    assert isinstance(tariff, HealthTariff)
    contracts = _health_contracts(tariff, order.today // YEAR, order.size, plan.timing, random)
    # Where the scenario tells the tariff's past, the premiums follow from that.
    past = [each for each in order.scenario.adjustments if month_of(each.date) <= order.today]
    if plan.start and not order.is_extract and not any(it.tariff == tariff.name for it in past):
        contracts["premium"] = _present_premiums(tariff, contracts, plan.start.year, random)
    return contracts


def columns(tariff: HealthTariff) -> tuple[str, ...]:
    return ("units",) if tariff.cover == "daily_allowance" else ()


def _health_contracts(
    tariff: HealthTariff, year: int, count: int, timing: Timing, random: Generator
) -> pd.DataFrame:
    ages = entry_ages(tariff.entry_ages[:-1] or tariff.entry_ages, 21, 55, count, random)
    first, stop = year - 2 * SALES_YEARS, year
    if first < UNISEX_FROM < stop:
        first, stop = (first, UNISEX_FROM) if tariff.needs_sex else (UNISEX_FROM, stop)
    # Nobody may have outgrown the bases by the time the run begins.
    earliest = np.maximum(year - (tariff.entry_ages[-1] - ages), FIRST_YEAR)
    years = np.maximum(random.integers(first, stop, count), earliest)
    months = random.integers(0, YEAR, count) if timing == "monthly" else 0
    contracts = pd.DataFrame(
        {
            "start": first_days(years * YEAR + months).astype("datetime64[s]"),
            "entry_age": ages,
            "sex": random.choice(tariff.sexes, count),
            "frequency": 12,
            "surcharge_of_premium": risk_surcharges(count, 0.15, random),
        }
    )
    if tariff.cover == "daily_allowance":
        contracts["units"] = random.integers(10, 31, count).astype(float)
    return contracts


def _present_premiums(
    tariff: HealthTariff, contracts: pd.DataFrame, year: int, random: Generator
) -> Floats:
    """Between the book premiums at entry and today, as if each had a past of its own."""
    book = curves_of(tariff)["book_premium"]
    sex, entry_age = contracts["sex"].to_numpy(), contracts["entry_age"].to_numpy()
    units = contracts["units"].to_numpy() if "units" in contracts else 1.0
    then, now = book[sex, entry_age], book[sex, entry_age + year - contracts["start"].dt.year]
    return round_cents(units * (then + random.uniform(0.1, 0.6, len(contracts)) * (now - then)))
