"""Mortality tables, and how a tariff turns them into the rates of one life."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..money import round_half_up
from ..sexes import FEMALE, MALE

# Every basis is laid out over the ages 0 to AGES - 1, so that bases stack into one array.
AGES = 136


@dataclass(frozen=True)
class Table:
    """Yearly death probabilities q (Sterbetafel) of one sex, from `first_age` on."""

    first_age: int
    rates: tuple[float, ...]
    # select[i][k] replaces q in year k + 1 after entry at `first_select_age` + i.
    # A select table has no rates for any other entry age.
    first_select_age: int = 0
    select: tuple[tuple[float, ...], ...] = ()
    # F(x) in q * exp(-F(x) * (year - base_year)), for the same ages as `rates`.
    trend: tuple[float, ...] = ()
    base_year: int = 0
    # Years added to the age (Altersverschiebung), by birth year from `first_birth_year` on.
    first_birth_year: int = 0
    age_shifts: tuple[int, ...] = ()

    def by_age(self, birth_year: int = 0, entry_age: int = 0) -> Floats:
        """q at every age of one life; NaN where the table has none."""
        q = _laid_out(self.rates, self.first_age)
        if self.select:
            q = self._selected(q, entry_age)
        if self.trend:
            trend = np.nan_to_num(_laid_out(self.trend, self.first_age))
            years = birth_year + np.arange(AGES) - self.base_year
            q = np.where(q < 1, q * np.exp(-trend * years), q)
        return self._shifted(q, birth_year) if self.age_shifts else q

    def _selected(self, q: Floats, entry_age: int) -> Floats:
        position = entry_age - self.first_select_age
        if not (0 <= position < len(self.select) and self.select[position]):
            return np.full(AGES, np.nan)
        return _laid_out(
            (*self.select[position], *q[entry_age + len(self.select[position]) :]), entry_age
        )

    def _shifted(self, q: Floats, birth_year: int) -> Floats:
        position = birth_year - self.first_birth_year
        if not 0 <= position < len(self.age_shifts):
            return np.full(AGES, np.nan)
        return _laid_out(q, -self.age_shifts[position])


def _laid_out(values: Sequence[float] | Floats, first_age: int) -> Floats:
    """Values that begin at `first_age` on the common axis of ages, NaN elsewhere."""
    ages = first_age + np.arange(len(values))
    inside = (ages >= 0) & (ages < AGES)
    by_age = np.full(AGES, np.nan)
    by_age[ages[inside]] = np.asarray(values, float)[inside]
    return by_age


@dataclass(frozen=True)
class Mortality:
    """The tables of both sexes. A table that knows no sex is given as both."""

    name: str
    male: Table
    female: Table
    factor: float = 1.0
    # The share of men in a unisex blend; None prices each sex on its own table.
    share_of_men: float | None = None
    # What a user of this table should know, shown as a warning.
    caveat: str = ""

    @property
    def needs_sex(self) -> bool:
        return self.share_of_men is None and self.male != self.female

    @property
    def is_generational(self) -> bool:
        return any(table.trend or table.age_shifts for table in (self.male, self.female))

    @property
    def is_select(self) -> bool:
        return bool(self.male.select or self.female.select)

    def rates(self, sex: int = MALE, birth_year: int = 0, entry_age: int = 0) -> Floats:
        """Closed rates q by age for one life; NaN at ages outside the table."""
        if self.share_of_men is None:
            q = (self.female if sex == FEMALE else self.male).by_age(birth_year, entry_age)
        else:
            men, women = (t.by_age(birth_year, entry_age) for t in (self.male, self.female))
            q = self.share_of_men * men + (1 - self.share_of_men) * women
        return close_table(scale_rates(q, self.factor))


def scale_rates(q: Floats, factor: float) -> Floats:
    """q times a factor, at most 1. A table's closing rate of 1 stays."""
    return np.where(q >= 1, 1.0, np.minimum(q * factor, 1.0))


def close_table(q: Floats) -> Floats:
    """End the table at its first q = 1, adding one more age if it has none."""
    q = q.copy()
    known = np.flatnonzero(~np.isnan(q))
    if known.size:
        after = np.flatnonzero(~(q[known[0] :] < 1))
        last = min(known[0] + after[0], AGES - 2) if after.size else AGES - 2
        q[last], q[last + 1 :] = 1.0, np.nan
    return q


def with_whole_lives(q: Floats, radix: int) -> Floats:
    """The rates that result when l is rounded to whole persons year by year, as printed."""
    rounded, living = np.full(AGES, np.nan), float(radix)
    for age in np.flatnonzero(~np.isnan(q)):
        if living == 0:
            break
        surviving = round_half_up(living * (1 - q[age]), 0)
        rounded[age], living = 1 - surviving / living, surviving
    return rounded
