"""What the lines share when they invent contracts: the order, and who buys what and when."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...contracts.arrays import Floats, Ints
from ...contracts.bases.mortality import Mortality
from ...contracts.law.life import MAXIMA, Tariff, exceeds
from ...contracts.months import YEAR
from ...contracts.sexes import FEMALE, MALE
from ..limits import FIRST_YEAR
from ..scenario import Scenario

SALES_YEARS = 15


class Order(NamedTuple):
    scenario: Scenario
    position: int  # of the tariff in the plan
    size: int
    today: int  # the month before which the contracts begin
    step: int  # the months between two days on which life contracts begin
    is_extract: bool  # the contracts will be carried from their start to `today`


def sales_months(tariff: Tariff, today: int) -> Ints:
    """The tariff's generation: the months with the lowest legal maximum that still allows it."""
    months = np.arange(min(FIRST_YEAR * YEAR, today - 1), today)
    for key in MAXIMA:
        allowed = months[~exceeds(tariff, key, months)]
        months = allowed if allowed.size else months
    maxima = MAXIMA["interest"].at(months)
    return months[maxima == maxima.min()][-SALES_YEARS * YEAR :]


def entry_ages(possible: range, youngest: int, oldest: int, count: int, random: Generator) -> Ints:
    """More of them young than old. A table without the usual ages gives its first half."""
    usual = range(max(youngest, possible.start), min(oldest + 1, possible.stop))
    ages = usual or possible[: len(possible) // 2 + 1] or range(1)
    return ages.start + (random.triangular(0, 0.3, 1, count) * len(ages)).astype(np.int64)


def risk_surcharges(count: int, share: float, random: Generator) -> Floats:
    return (random.random(count) < share) * random.integers(2, 13, count) / 20


def lives_of(mortality: Mortality) -> tuple[list[int], range]:
    """The sexes that it has rates for, and the ages that all of those have."""
    tables = {MALE: mortality.male, FEMALE: mortality.female}
    tables = {sex: table for sex, table in tables.items() if table.rates}
    first = max(table.first_age for table in tables.values())
    return list(tables), range(first, min(it.first_age + len(it.rates) for it in tables.values()))


def saving_terms(
    ages: Ints, months_old: Ints, end_ages: Sequence[int], last_age: int, random: Generator
) -> Ints:
    """To a usual age, but at least twelve years, and some beyond today. The table limits them."""
    years_to_go = months_old // YEAR + random.integers(1, 10, len(ages))
    terms = np.maximum(random.choice(end_ages, len(ages)) - ages, np.maximum(years_to_go, 12))
    return np.clip(terms, 1, np.maximum(1, last_age - ages))
