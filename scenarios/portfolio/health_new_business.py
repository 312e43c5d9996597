"""How long Zillmering keeps the reserve of a year's new health business negative (KVAV § 8 (3))."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...contracts.faults import Fault
from ...contracts.health.curves import curves_of
from ...contracts.health.tariff import HealthTariff
from ...contracts.health.units import UnitVersions
from ...contracts.law.health import MOST_NEGATIVE_YEARS_OF_NEW_BUSINESS
from ...events.plan import Plan
from ..model.health_adjustments import Adjustment
from ..model.health_warnings import book_reserves


class NewHealthBusiness:
    """Counts the entrants of each tariff and year, for one warning about each tariff."""

    def __init__(self, plan: Plan, adjustments: Sequence[Adjustment]) -> None:
        self._plan, self._adjustments = plan, adjustments
        self._tariffs = {it.name: it for it in plan.tariffs if isinstance(it, HealthTariff)}
        self.counts: list[pd.DataFrame] = []

    def count(self, contracts: pd.DataFrame) -> None:
        """One that gives its premium is a survivor of its year's business, not the whole of it."""
        if not self._tariffs:
            return
        chosen = contracts["tariff"].isin(list(self._tariffs)) & contracts["premium"].isna()
        if len(new := contracts.loc[chosen, ["tariff", "start", "sex", "entry_age", "count"]]):
            keys = ["tariff", new["start"].dt.year, "sex", "entry_age"]
            self.counts.append(new.groupby(keys, observed=True)["count"].sum().reset_index())

    def warnings(self, file: str) -> Iterator[Fault]:
        if not self.counts:
            return
        for name, own in pd.concat(self.counts).groupby("tariff", observed=True):
            for year in np.unique(own["start"]).tolist():
                if _stays_negative(self._versions(str(name), year), own[own["start"] == year]):
                    problem = (
                        f"Zillmering keeps the reserve of the new business of {year} negative for "
                        f"more than {MOST_NEGATIVE_YEARS_OF_NEW_BUSINESS} years, "
                        "which KVAV § 8 (3) does not allow"
                    )
                    field = f"tariffs.{name}.zillmer_months"
                    yield Fault(problem, "It is calculated as given", file, field=field)
                    break

    def _versions(self, name: str, year: int) -> UnitVersions:
        revisions = (it for it in self._plan.revisions if it.date.year <= year)
        versions = UnitVersions(self._tariffs[name], revisions)
        for it in self._adjustments:
            if it.tariff == name and it.date.year <= year:
                for units in versions.sharing(it.units):
                    versions.enter(units, it.applied_to(versions[units[0]], units[0]))
        return versions


def _stays_negative(versions: UnitVersions, entrants: pd.DataFrame) -> bool:
    """At the end of each of the allowed years, and of one more."""
    years = np.arange(1, MOST_NEGATIVE_YEARS_OF_NEW_BUSINESS + 2)
    total, is_zillmered = np.zeros(len(years)), False
    for sex in np.unique(entrants["sex"]).tolist():
        tariff = versions.at(sex, versions.first.adult_age)
        is_zillmered |= tariff.zillmer_months.at(entrants["entry_age"]).any()
        curve, own = curves_of(tariff)[sex].view(np.recarray), entrants[entrants["sex"] == sex]
        own = own[(curve.inside & ~curve.child)[own["entry_age"]]]
        entry = own["entry_age"].to_numpy()[:, None]
        ages = np.minimum(entry + years, len(curve) - 1)
        staying = curve.D[ages] / curve.D[entry]
        total += own["count"].to_numpy() @ (staying * book_reserves(tariff, sex)[entry, ages])
    return bool(is_zillmered and (total < -1e-6).all())
