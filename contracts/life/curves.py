"""Commutation values and spectra by age, stacked so that a contract finds its own by one index."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Numbers, Records, fields
from ..bases.commutation import columns, sums_onwards
from ..bases.mortality import AGES
from ..sexes import UNSTATED
from ..steps import Steps
from .lives import Expectation, Extent, Person, Rates, by_first_age, first_death, rates_of
from .tariff import LifeTariff
from .terms import annuity_terms, death_factor, shape_rate, terms_of

# The recursion amplifies rounding errors by 1/l. Below this share of survivors it is not used.
_FEW_SURVIVORS = 0.05
NO_SECOND_LIFE = -1

CURVE = np.dtype(
    [
        *fields("f8", "q assumed_q per_p frail"),
        ("second_p", "f8"),  # the assumed chance that a second life survives; 0 without one
        # The product's spectra in the year that begins at this age
        *fields("f8", "death survival premium cost"),
        *fields("f8", "D per_D N M R"),
        # Sums from this age on: the spectra weighted with C and D, and the premiums as they are
        *fields("f8", "benefits premiums costs premium_count"),
        # Cover that falls and annuities that rise are straight lines in `shape`, whatever their
        # term. So `benefits` weighted with it, `shaped`, values them all from one curve.
        *fields("f8", "shape shaped"),
        # Indexed by a number of years n, not by age: v^n and the annuity certain, by an annuity's
        # year its amount and the value of its guarantee, and by policy year the deduction's rates
        *fields("f8", "discount certain growth guaranteed of_reserve of_sum_at_risk"),
    ],
    align=True,
)


class Lives(NamedTuple):
    """Who is insured, in columns. A `Cover` and an `Application` have these fields too."""

    sex: Ints
    birth_year: Ints
    entry_age: Ints
    second_sex: Numbers = UNSTATED
    second_birth_year: Numbers = 0
    second_entry_age: Numbers = NO_SECOND_LIFE


# A basis's key: tariff, second table, the first life, and the second with its lead in age + AGES.
_PERSON = (UNSTATED + 1, 10_000)
_FIRST_LIFE, _SECOND_LIFE = (2, *_PERSON, AGES), (*_PERSON, 2 * AGES)
_SECOND_LIVES = int(np.prod(_SECOND_LIFE))


class LifeBases:
    """The bases that a cohort uses: `terms[tariff]` and `curves[basis, age]`."""

    def __init__(self, tariffs: Sequence[object], expectations: Sequence[Expectation] = ()) -> None:
        self.tariffs = {i: t for i, t in enumerate(tariffs) if isinstance(t, LifeTariff)}
        self.terms = terms_of(tariffs)
        self.curves: Records = np.zeros((0, AGES), CURVE)
        self._extents = np.zeros((0, 2, len(Extent._fields)), np.int64)
        self._expectations = expectations or [Expectation()] * len(tariffs)
        self._key_shape = (len(tariffs), *_FIRST_LIFE)
        self._known: dict[int, int] = {}
        # By tariff: whether it has a second table, and what its rates depend on.
        self.has_two_tables, self.by_sex, self._by_birth, self._by_entry = np.zeros(
            (4, len(tariffs)), bool
        )
        for index, tariff in self.tariffs.items():
            named = (tariff.mortality, tariff.annuity_mortality, self._expectations[index].table)
            reserving = tariff.reserving and tariff.reserving.mortality
            tables = [table for table in (*named, reserving) if table]
            self.has_two_tables[index] = tariff.annuity_mortality is not None
            self.by_sex[index] = any(table.needs_sex for table in tables)
            self._by_birth[index] = any(table.is_generational for table in tables)
            self._by_entry[index] = tariff.product == "custom" or any(t.is_select for t in tables)

    def extent(self, basis: Ints, assumed: bool = False) -> tuple[Ints, Ints, Ints]:
        """The `Extent` of each basis's table, or of the one assumed in its place."""
        first_age, last_age, closed = self._extents[:, int(assumed)].T
        return first_age[basis], last_age[basis], closed[basis]

    def find(self, tariff: Ints, lives: Numbers, second_table: Numbers = False) -> Ints:
        """Each contract's basis. `Lives` share one unless the tables tell them apart."""
        by_sex, by_birth = self.by_sex[tariff], self._by_birth[tariff]
        first = (
            tariff,
            self.has_two_tables[tariff] & second_table,
            lives.sex * by_sex,
            lives.birth_year * by_birth,
            lives.entry_age * self._by_entry[tariff],
        )
        keys = np.ravel_multi_index(first, self._key_shape, mode="clip") * _SECOND_LIVES
        if np.any(joint := lives.second_entry_age != NO_SECOND_LIFE):
            lead = lives.second_entry_age - lives.entry_age + AGES
            second = (lives.second_sex * by_sex, lives.second_birth_year * by_birth, lead)
            keys += joint * np.ravel_multi_index(second, _SECOND_LIFE, mode="clip")
        return self._lookup(keys)

    def counterparts(self, other: "LifeBases", basis: Ints) -> Ints:
        """For the lives of the `other` bases, which are those of as many tariffs."""
        return self._lookup(np.array(list(other._known), np.int64)[basis])

    def tariff_of(self, basis: Ints) -> Ints:
        return self._parts(basis)[0]

    def on_second_table(self, basis: Ints) -> Ints:
        return self._parts(basis)[1]

    def selection_age(self, basis: Ints) -> Floats:
        """The entry age that each basis is for; NaN where it serves all."""
        tariff, *_, entry_age, _ = self._parts(basis)
        return np.where(self._by_entry[tariff], entry_age, np.nan)

    def at_entry_age(self, basis: Ints, entry_age: Ints) -> Ints:
        """The same bases for another entry age."""
        *life, _, second = self._parts(basis)
        key = (*life, entry_age * self._by_entry[life[0]])
        return self._lookup(np.ravel_multi_index(key, self._key_shape) * _SECOND_LIVES + second)

    def _parts(self, basis: Ints) -> tuple[Ints, ...]:
        first, second = np.divmod(np.array(list(self._known), np.int64), _SECOND_LIVES)
        return *(part[basis] for part in np.unravel_index(first, self._key_shape)), second[basis]

    def _lookup(self, keys: Numbers) -> Ints:
        positions, distinct = pd.factorize(keys)
        if new := [key for key in distinct.tolist() if key not in self._known]:
            self._append(new)
        return np.array([self._known[key] for key in distinct.tolist()], np.int64)[positions]

    def _append(self, keys: list[int]) -> None:
        count = len(self._known)
        curves, extents = np.empty((count + len(keys), AGES * len(CURVE.descr))), []
        curves[:count] = self.curves.view(np.float64)
        for basis, key in enumerate(keys, count):
            first, second = divmod(key, _SECOND_LIVES)
            tariff, second_table, *life = map(int, np.unravel_index(first, self._key_shape))
            curves[basis], extent = _curve(
                self.tariffs[tariff],
                self._expectations[tariff],
                second_table,
                Person(*life),
                second,
            )
            extents.append(extent)
            self._known[key] = basis
        self.curves, self._extents = curves.view(CURVE), np.concatenate([self._extents, extents])


@lru_cache(maxsize=2048)
def _curve(
    tariff: LifeTariff, expectation: Expectation, second_table: int, life: Person, second: int
) -> tuple[Floats, tuple[Extent, Extent]]:
    table = (second_table and tariff.annuity_mortality) or tariff.mortality
    rates = rates_of(table, tariff.whole_lives, expectation, life)
    curve = np.zeros(AGES, CURVE)
    if second:
        sex, birth_year, lead = map(int, np.unravel_index(second, _SECOND_LIFE))
        other = Person(sex, birth_year, life.entry_age + lead - AGES)
        others = rates_of(table, tariff.whole_lives, expectation, other)
        rates = first_death(rates, others, lead - AGES)
        curve["second_p"] = 1 - by_first_age(others.assumed_q, lead - AGES)
    _fill_spectra(curve, tariff, life.entry_age)
    _fill_by_age(curve, tariff, rates)
    _fill_by_year(curve, tariff)
    return curve.view(np.float64), (rates.priced, rates.assumed)


def _fill_spectra(curve: Records, tariff: LifeTariff, entry_age: int) -> None:
    curve["death"] = tariff.product in ("endowment", "term", "whole_life")
    custom = tariff.product == "custom"
    curve["premium"] = not (custom and tariff.spectra.premium)
    for name in ("death", "survival", "premium", "cost") if custom else ():
        spectrum = getattr(tariff.spectra, name)[: AGES - entry_age]
        curve[name][entry_age : entry_age + len(spectrum)] = spectrum
    # What 1 a year in arrears has grown to: the age itself where the rate is 0.
    curve["shape"][1:] = np.cumsum((1 + shape_rate(tariff)) ** np.arange(AGES - 1.0))


def _fill_by_age(curve: Records, tariff: LifeTariff, rates: Rates) -> None:
    q, factor = rates.q, death_factor(tariff)
    values = columns(q, tariff.interest)
    curve["q"], curve["assumed_q"] = q, rates.assumed_q
    p = np.where(q < 1, 1 - q, 0.0)
    curve["per_p"] = _reciprocal(p)
    curve["frail"] = np.cumprod(np.where(np.isnan(q), 1.0, p)) < _FEW_SURVIVORS
    curve["D"], curve["per_D"], curve["N"] = values.D, _reciprocal(values.D), values.N
    curve["M"], curve["R"] = values.M * factor, values.R * factor
    survivors = np.append(values.D[1:], 0.0)
    benefits = values.C * factor * curve["death"] + survivors * curve["survival"]
    if tariff.product == "annuity":
        terms = annuity_terms(tariff)
        late = terms["inner_instalments"] / 2 + terms["last_instalment"]  # (k∓1)/(2k)
        benefits = (1 - late) * values.D + late * survivors
    curve["benefits"] = sums_onwards(benefits)
    curve["shaped"] = sums_onwards(benefits * curve["shape"])
    curve["premiums"] = sums_onwards(values.D * curve["premium"])
    curve["costs"] = sums_onwards(values.D * curve["cost"])
    curve["premium_count"] = sums_onwards(curve["premium"])


def _fill_by_year(curve: Records, tariff: LifeTariff) -> None:
    years, terms = np.arange(AGES), annuity_terms(tariff)
    curve["discount"] = (1 + tariff.interest) ** -years.astype(float)
    curve["certain"][1:] = np.cumsum(curve["discount"])[:-1]
    curve["growth"] = tariff.annuity.amount_in(years)
    v, opening = curve["discount"][1], 0.0
    for year in reversed(range(tariff.guarantee_years)):
        amount = curve["growth"][year]
        own = amount * (terms["inner_value"] + v * terms["last_instalment"])
        curve["guaranteed"][year] = own + v * (opening + curve["guaranteed"][year + 1])
        opening = amount * terms["first_instalment"]
    for name in ("of_reserve", "of_sum_at_risk"):
        rate = getattr(tariff.deduction, name)
        curve[name] = rate.at(years) if isinstance(rate, Steps) else rate


def _reciprocal(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 0)
