"""Observation units (Beobachtungseinheiten, KVAV § 15 (1)), and the tariff version of each."""

from collections.abc import Collection, Iterable
from functools import cache
from typing import Protocol

import numpy as np

from ..arrays import Ints, Mask, Numbers, Records
from ..bases.mortality import AGES
from ..sexes import SEXES
from .curves import curves_of
from .tariff import HealthTariff, Revision, Sex, Unit

# A band of ages. Unless the tariff has `youths_apart`, youths are in that of the children.
CHILD, YOUTH, ADULT = BANDS = range(3)
_BAND: dict[Unit, int] = {
    "adults": ADULT,
    "m": ADULT,
    "f": ADULT,
    "children": CHILD,
    "youths": YOUTH,
}
UNITS = tuple(_BAND)


def band_of(tariff: HealthTariff, ages: Numbers) -> Numbers:
    youth_age = (0, *tariff.age_groups)[-2] if tariff.youths_apart else tariff.adult_age
    return np.searchsorted((youth_age, tariff.adult_age), ages, side="right")


def is_adult(unit: Unit) -> bool:
    return _BAND[unit] == ADULT


def sexes_of(tariff: HealthTariff, unit: Unit) -> tuple[int, ...]:
    return (SEXES.index(unit),) if unit in SEXES else tariff.sexes


def ages_of(tariff: HealthTariff, unit: Unit, sex: int) -> Ints:
    ages = np.array(tariff.bases(sex).ages, np.int64)
    return ages[band_of(tariff, ages) == _BAND[unit]]


def units_of(tariff: HealthTariff) -> tuple[Unit, ...]:
    """Of a tariff's first version. They stay the same in all later ones."""
    adults = [SEXES[sex] for sex in tariff.sexes] if tariff.needs_sex else ["adults"]
    return tuple(
        unit
        for unit in UNITS
        if (unit in adults or not is_adult(unit))
        and any(len(ages_of(tariff, unit, sex)) for sex in tariff.sexes)
    )


def scope(units: Collection[Unit], sex: Sex | None = None) -> Mask:
    """By sex and band: who is in these units, and of this sex. No units stand for all."""
    return _scope(tuple(units), sex)


@cache
def _scope(units: tuple[Unit, ...], sex: Sex | None) -> Mask:
    """Each block asks for it at every revision."""
    grid, sexes = np.zeros((len(SEXES), len(BANDS)), bool), np.array(SEXES)
    for unit in units or UNITS:
        grid[(sexes == unit) | (unit not in SEXES), _BAND[unit]] = True
    if sex:
        grid &= (sexes == sex)[:, None]
    grid.flags.writeable = False
    return grid


class Scoped(Protocol):
    """An adjustment, or a revision that it has led to."""

    @property
    def units(self) -> tuple[Unit, ...]: ...
    @property
    def sex(self) -> Sex | None: ...


def overlap(one: Scoped, other: Scoped) -> bool:
    return bool((scope(one.units, one.sex) & scope(other.units, other.sex)).any())


def share_a_unit(one: Scoped, other: Scoped) -> bool:
    """Then the later builds on the earlier, even for another sex: a version has both sexes."""
    return bool((scope(one.units) & scope(other.units)).any())


def reaches(it: Scoped, unit: Unit) -> bool:
    return not it.units or unit in it.units


def concerns(revision: Revision, sex: Numbers, ages: Numbers) -> Numbers:
    """Whether it reprices the insured of these ages. `sex` is a position in SEXES."""
    return scope(revision.units, revision.sex)[sex, band_of(revision.tariff, ages)]


class UnitVersions:
    """The version of one tariff on which each of its units stands.

    Units share a version until one of them is revised alone, and stay apart from then on.
    """

    def __init__(self, tariff: HealthTariff, revisions: Iterable[Revision] = ()) -> None:
        self.first, self.units = tariff, units_of(tariff)
        self._held = dict.fromkeys(self.units, tariff)
        for revision in revisions:
            if revision.tariff.name == tariff.name:
                self.enter(revision.units, revision.tariff)

    def __getitem__(self, unit: Unit) -> HealthTariff:
        return self._held[unit]

    def enter(self, units: Collection[Unit], version: HealthTariff) -> None:
        self._held |= dict.fromkeys(units or self.units, version)

    def sharing(self, units: Collection[Unit] = ()) -> list[tuple[Unit, ...]]:
        """These units, or else all, grouped by their versions."""
        groups: dict[int, list[Unit]] = {}
        for unit in self.units:
            if not units or unit in units:
                groups.setdefault(id(self[unit]), []).append(unit)
        return [tuple(group) for group in groups.values()]

    def unit_at(self, sex: Numbers, ages: Numbers) -> Numbers:
        """Whoever is in no unit, since the tariff does not insure them, counts in the first."""
        grid = np.full((len(SEXES), len(BANDS)), self.units[0], object)
        for unit in self.units:
            grid[scope([unit])] = unit
        return grid[sex, band_of(self.first, ages)]

    def at(self, sex: int, age: int) -> HealthTariff:
        return self[self.unit_at(sex, age)]

    @property
    def curves(self) -> Records:
        """Like `curves_of`, with each sex and age from the version of its unit."""
        curves = curves_of(self[self.units[0]]).copy()
        for group in self.sharing()[1:]:
            own = scope(group)[:, band_of(self.first, np.arange(AGES))]
            curves[own] = curves_of(self[group[0]])[own]
        return curves
