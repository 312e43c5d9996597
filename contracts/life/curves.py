"""Commutation values and spectra by age, stacked so that a contract finds its own by one index."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Numbers, Records, fields
from ..bases.commutation import columns, sums_onwards
from ..bases.mortality import AGES, Mortality, scale_rates, with_whole_lives
from ..sexes import UNSTATED
from .tariff import LifeTariff
from .terms import death_factor, terms_of

# The recursion amplifies rounding errors by 1/l. Below this share of survivors it is not used.
_FEW_SURVIVORS = 0.05

CURVE = np.dtype(
    [
        *fields("f8", "q assumed_q per_p frail"),
        # The product's spectra in the year that begins at this age
        *fields("f8", "death survival premium cost"),
        *fields("f8", "D per_D N M R"),
        # Sums from this age on: the spectra weighted with C and D, and the premiums as they are
        *fields("f8", "benefits premiums costs premium_count"),
        # Indexed by a number of years n, not by age: v^n and the annuity certain in advance
        *fields("f8", "discount certain"),
    ]
)


class Expectation(NamedTuple):
    """The mortality that a projection assumes: a table (None: the tariff's own) and a factor."""

    table: Mortality | None = None
    factor: float = 1.0


class LifeBases:
    """The bases that a cohort uses: `terms[tariff]` and `curves[basis, age]`."""

    def __init__(self, tariffs: Sequence[object], expectations: Sequence[Expectation] = ()) -> None:
        self.tariffs = {i: t for i, t in enumerate(tariffs) if isinstance(t, LifeTariff)}
        self.terms = terms_of(tariffs)
        self.curves: Records = np.zeros((0, AGES), CURVE)
        self.first_age = self.last_age = np.zeros(0, np.int64)
        self._expectations = expectations or [Expectation()] * len(tariffs)
        # Tariff, second table, sex, birth year and entry age make up a basis's key.
        self._key_shape = (len(tariffs), 2, UNSTATED + 1, 10_000, AGES)
        self._known: dict[int, int] = {}
        # By tariff: whether it has a second table, and what its rates depend on.
        self.has_two_tables, self.by_sex, self._by_birth, self._by_entry = np.zeros(
            (4, len(tariffs)), bool
        )
        for index, tariff in self.tariffs.items():
            named = (tariff.mortality, tariff.annuity_mortality, self._expectations[index].table)
            tables = [table for table in named if table]
            self.has_two_tables[index] = tariff.annuity_mortality is not None
            self.by_sex[index] = any(table.needs_sex for table in tables)
            self._by_birth[index] = any(table.is_generational for table in tables)
            self._by_entry[index] = tariff.product == "custom" or any(t.is_select for t in tables)

    def find(
        self, tariff: Ints, sex: Ints, birth_year: Ints, entry_age: Ints, second_table: bool = False
    ) -> Ints:
        """Each life's basis. Lives share one unless the tables tell them apart."""
        life = (
            tariff,
            self.has_two_tables[tariff] & second_table,
            sex * self.by_sex[tariff],
            birth_year * self._by_birth[tariff],
            entry_age * self._by_entry[tariff],
        )
        return self._lookup(np.ravel_multi_index(life, self._key_shape, mode="clip"))

    def at_entry_age(self, basis: Ints, entry_age: Ints) -> Ints:
        """The same bases for another entry age."""
        *life, _ = np.unravel_index(np.array(list(self._known))[basis], self._key_shape)
        key = (*life, entry_age * self._by_entry[life[0]])
        return self._lookup(np.ravel_multi_index(key, self._key_shape))

    def _lookup(self, keys: Numbers) -> Ints:
        positions, distinct = pd.factorize(keys)
        new = [int(key) for key in distinct if key not in self._known]
        if new:
            self._known.update({key: len(self.curves) + i for i, key in enumerate(new)})
            lives = [np.unravel_index(key, self._key_shape) for key in new]
            self._append([self._curve(*map(int, life)) for life in lives])
        return np.array([self._known[int(key)] for key in distinct], np.int64)[positions]

    def _curve(self, tariff: int, second_table: int, *life: int) -> Floats:
        return _curve(self.tariffs[tariff], self._expectations[tariff], bool(second_table), *life)

    def _append(self, curves: list[Floats]) -> None:
        stacked = np.concatenate([self.curves.view(np.float64), curves])
        self.curves = stacked.view(CURVE)
        inside = ~np.isnan(self.curves["q"] + self.curves["assumed_q"])
        self.first_age = np.where(inside.any(axis=1), inside.argmax(axis=1), AGES)
        self.last_age = AGES - 1 - inside[:, ::-1].argmax(axis=1)


@lru_cache(maxsize=4096)
def _curve(
    tariff: LifeTariff,
    expectation: Expectation,
    second_table: bool,
    sex: int,
    birth_year: int,
    entry_age: int,
) -> Floats:
    table = (second_table and tariff.annuity_mortality) or tariff.mortality
    q = table.rates(sex, birth_year, entry_age)
    if tariff.whole_lives:
        q = with_whole_lives(q, tariff.whole_lives)
    assumed = expectation.table.rates(sex, birth_year, entry_age) if expectation.table else q
    values = columns(q, tariff.interest)

    curve = np.zeros(AGES, CURVE)
    curve["q"] = q
    curve["assumed_q"] = scale_rates(assumed, expectation.factor)
    curve["assumed_q"][np.maximum.accumulate(assumed >= 1)] = 1.0
    p = np.where(q < 1, 1 - q, 0.0)
    curve["per_p"] = _reciprocal(p)
    curve["frail"] = np.cumprod(np.where(np.isnan(q), 1.0, p)) < _FEW_SURVIVORS
    _fill_spectra(curve, tariff, entry_age)
    factor = death_factor(tariff)
    curve["D"], curve["per_D"], curve["N"] = values.D, _reciprocal(values.D), values.N
    curve["M"], curve["R"] = values.M * factor, values.R * factor
    survivors = np.append(values.D[1:], 0.0)
    curve["benefits"] = sums_onwards(
        values.C * factor * curve["death"] + survivors * curve["survival"]
    )
    curve["premiums"] = sums_onwards(values.D * curve["premium"])
    curve["costs"] = sums_onwards(values.D * curve["cost"])
    curve["premium_count"] = sums_onwards(curve["premium"])
    curve["discount"] = (1 + tariff.interest) ** -np.arange(AGES, dtype=float)
    curve["certain"][1:] = np.cumsum(curve["discount"])[:-1]
    return curve.view(np.float64)


def _fill_spectra(curve: Records, tariff: LifeTariff, entry_age: int) -> None:
    curve["death"] = tariff.product in ("endowment", "term", "whole_life")
    custom = tariff.product == "custom"
    curve["premium"] = not (custom and tariff.spectra.premium)
    for name in ("death", "survival", "premium", "cost") if custom else ():
        spectrum = getattr(tariff.spectra, name)[: AGES - entry_age]
        curve[name][entry_age : entry_age + len(spectrum)] = spectrum


def _reciprocal(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 0)
