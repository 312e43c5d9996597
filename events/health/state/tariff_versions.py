"""Every version of a plan's health tariffs, with their curves in one table."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers, Records
from ....contracts.bases.mortality import AGES
from ....contracts.health.curves import CURVE, curves_of
from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.health.tariff import HealthTariff, Revision
from ....contracts.health.units import BANDS, band_of, scope
from ....contracts.months import month_of
from ....contracts.sexes import SEXES
from ...plan import Plan


class Versions:
    """The tariffs as the plan has them come first, then their revisions.

    An edition is the number of revisions that have taken effect. It picks each tariff's version
    for each cell, which is a sex and a band of ages. Unless units are `apart`, there is one cell.
    """

    def __init__(
        self, tariffs: tuple[HealthTariff | None, ...], revisions: tuple[Revision, ...]
    ) -> None:
        self.first = {place: tariff for place, tariff in enumerate(tariffs) if tariff}
        self.places = {tariff.name: place for place, tariff in self.first.items()}
        self.revisions = revisions
        self.terms = [*self.first.values(), *(revision.tariff for revision in revisions)]
        self.tariff: Ints = np.array([self.places[terms.name] for terms in self.terms])
        self.months: Ints = np.array([month_of(each.date) for each in revisions], np.int64)
        self.apart = any(revision.units for revision in revisions)
        self._bands = np.zeros((len(tariffs), AGES), np.intp)
        # By edition, tariff and cell.
        shape = len(revisions) + 1, len(tariffs), len(SEXES) * len(BANDS) if self.apart else 1
        self.current: Ints = np.zeros(shape, np.int32)
        for version, (place, tariff) in enumerate(self.first.items()):
            self.current[0, place], self._bands[place] = version, band_of(tariff, np.arange(AGES))
        for edition, revision in enumerate(revisions, 1):
            version = len(self.first) + edition - 1
            self.current[edition] = self.current[edition - 1]
            self.current[edition, self.tariff[version], self.cells_of(revision)] = version
        self.basis: Ints = self.by_tariff(self._basis_of, -1)
        self.is_basis_tariff = np.isin(np.arange(len(tariffs)), self.basis)
        kinds = statutory_kinds(tariffs)
        self.is_standard_tariff = self.by_tariff(lambda it: kinds.get(it.name) == "standard", False)
        self.is_full = self.by_tariff(lambda tariff: tariff.cover == "full", False)
        self.is_care = self.by_tariff(lambda tariff: tariff.cover == "care", False)
        # By version, sex and age: as records for compiled code, and field by field for NumPy.
        raw = [curves_of(terms).view(np.uint8).reshape(-1) for terms in self.terms]
        self.curves: Records = np.concatenate(raw).view(CURVE)
        self.by_field = {name: self.curves[name].copy() for name in CURVE.names or ()}

    def _basis_of(self, tariff: HealthTariff) -> int:
        """The Basistarif caps the transfer value of full cover only (KVAV § 14 (1), (6))."""
        return self.places.get(tariff.basis_tariff or "", -1) if tariff.cover == "full" else -1

    def cells_of(self, revision: Revision) -> Ints:
        """Those whose version it is."""
        return np.flatnonzero(scope(revision.units)) if self.apart else np.zeros(1, np.intp)

    def cell_at(self, tariffs: Numbers, sex: Numbers, ages: Numbers) -> Numbers:
        if not self.apart:
            return 0
        return sex * len(BANDS) + self._bands[tariffs, np.clip(ages, 0, AGES - 1)]

    def edition_after(self, months: Numbers) -> Numbers:
        return np.searchsorted(self.months, months, side="right")

    def by_tariff(self, term: Callable[[HealthTariff], Any], otherwise: Any) -> Numbers:
        """A term that no revision changes, for each of the plan's tariffs."""
        values = np.full(self.current.shape[1], otherwise)
        values[list(self.first)] = [term(tariff) for tariff in self.first.values()]
        return values

    def look_up(self, versions: Ints, term: Callable[[HealthTariff], Numbers]) -> Floats:
        """For each of `versions`. The term is a number, or an array as long as they are."""
        values = np.zeros(len(versions))
        for version in np.flatnonzero(np.bincount(versions)).tolist():
            np.copyto(values, term(self.terms[version]), where=versions == version)
        return values


def versions_of(plan: Plan) -> Versions:
    """All blocks of a run share them."""
    tariffs = tuple(each if isinstance(each, HealthTariff) else None for each in plan.tariffs)
    last = np.inf if plan.until is None else month_of(plan.until) + 1
    return _versions(tariffs, tuple(r for r in plan.revisions if month_of(r.date) <= last))


_versions = lru_cache(maxsize=4)(Versions)
