"""The rates of death of one insured life, or of the first death of two."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..bases.mortality import AGES, Mortality, scale_rates, with_whole_lives
from ..sexes import FEMALE


class Expectation(NamedTuple):
    """The mortality that a projection assumes: a table (None: the tariff's own) and a factor."""

    table: Mortality | None = None
    factor: float = 1.0


class Person(NamedTuple):
    sex: int
    birth_year: int
    entry_age: int


class Extent(NamedTuple):
    """The ages that a table has for a life. Without any, the first is AGES."""

    first_age: int
    last_age: int
    closed: bool  # the last age is not the table's: it was added, with q = 1, to end it


class Rates(NamedTuple):
    """By the age of the first life."""

    q: Floats
    assumed_q: Floats
    priced: Extent
    assumed: Extent


def rates_of(
    table: Mortality, whole_lives: int | None, expectation: Expectation, life: Person
) -> Rates:
    q = table.rates(*life)
    priced = _extent(table, q, life)
    if whole_lives:
        q = with_whole_lives(q, whole_lives)
        priced = _extent(table, q, life)
    expected, assumed = q, priced
    if expectation.table:
        expected = expectation.table.rates(*life)
        assumed = _extent(expectation.table, expected, life)
    scaled = scale_rates(expected, expectation.factor)
    scaled[np.maximum.accumulate(expected >= 1)] = 1.0
    # No projection reads the ages before the assumed table's first; see `offers.price`.
    return Rates(q, np.where(np.isnan(scaled), q, scaled), priced, assumed)


def by_first_age(rates: Floats, gap: int) -> Floats:
    """Those of a second life that is `gap` years older, by the age of the first."""
    ages = np.arange(AGES) + gap
    return np.where((ages >= 0) & (ages < AGES), rates[np.clip(ages, 0, AGES - 1)], np.nan)


def first_death(first: Rates, second: Rates, gap: int) -> Rates:
    """q = 1 − p·p′ for independent lives, of which the second is `gap` years older."""

    def joint(q: Floats, other: Floats) -> Floats:
        return 1 - (1 - q) * (1 - by_first_age(other, gap))

    def shared(extent: Extent, other: Extent) -> Extent:
        other = Extent(other.first_age - gap, other.last_age - gap, other.closed)
        ending = min(extent, other, key=lambda each: (each.last_age, each.closed))
        return ending._replace(first_age=max(extent.first_age, other.first_age))

    return Rates(
        joint(first.q, second.q),
        joint(first.assumed_q, second.assumed_q),
        shared(first.priced, second.priced),
        shared(first.assumed, second.assumed),
    )


def _extent(table: Mortality, q: Floats, life: Person) -> Extent:
    ages = np.flatnonzero(~np.isnan(q))
    if not ages.size:
        return Extent(AGES, AGES - 1, False)
    by_sex = (table.male, table.female)
    own = by_sex if table.share_of_men is not None else [by_sex[life.sex == FEMALE]]
    closed = any(np.isnan(each.by_age(*life[1:])[ages[-1]]) for each in own)
    return Extent(int(ages[0]), int(ages[-1]), closed)
