"""A projection's assumptions for health tariffs, laid out for the year's passes."""

from datetime import date
from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Records, fields
from ....contracts.bases.mortality import AGES
from ....contracts.months import YEAR
from ....contracts.sexes import SEXES
from ...plan import Assumptions, Plan
from .tariff_versions import Versions

# Those of one calendar year, for each table: version * sexes + sex. The interest margin is earned
# less the tariff's interest, and excess interest the part of that which is credited.
_FACTORS = ("claims_factor", "cost_factor", "mortality_factor", "lapse_factor")
RATES = np.dtype(fields("f8", " ".join([*_FACTORS, "mass_lapse interest_margin excess_interest"])))


class Decrements(NamedTuple):
    """Assumed rates that replace the tariff's; -1 leaves them."""

    q: Floats  # by tariff, life and age
    lapse: Floats  # by tariff and years since the start, among the survivors
    lives: int


def assumed_base_claim(assumed: Assumptions, years: int) -> float:
    """G so many years after the projection's start, as a multiple of the calculated G then."""
    return assumed.claims_factor * (1 + assumed.claims_inflation) ** years


def _claims_level(assumed: Assumptions, year: int, start: date | None) -> float:
    """NaN where no review follows the claims."""
    is_reviewed = assumed.claims_inflation or assumed.review
    return assumed_base_claim(assumed, year - start.year) if start and is_reviewed else np.nan


def _earned(assumed: Assumptions, year: int, start: date | None) -> float:
    """NaN for the tariff's own interest, as in the years before both projection and step table."""
    earned = assumed.earned_interest
    if earned is None or (start and year < min((start.year, *earned.starts))):
        return np.nan
    return float(earned.at(year))


def _mass_lapse(assumed: Assumptions, year: int, start: date | None) -> float:
    mass = assumed.mass_lapse
    return mass.share if mass and (mass.first_month(start) - 1) // YEAR == year else 0.0


class Assumed:
    def __init__(self, plan: Plan, versions: Versions) -> None:
        self._plan, self._versions = plan, versions
        self._assumed = {place: plan.assumptions_for(place) for place in versions.first}
        self._tariff = np.repeat(versions.tariff, len(SEXES))
        self._interest = np.repeat([terms.interest for terms in versions.terms], len(SEXES))
        self._share = np.repeat([terms.credited_share for terms in versions.terms], len(SEXES))
        self._caught_up = self._rises_since_start().reshape(-1)
        self._rates: dict[int, Records] = {}
        self._factors = np.zeros(len(self._tariff), RATES)
        for place, assumed in self._assumed.items():
            for name in _FACTORS:
                self._factors[name][self._tariff == place] = getattr(assumed, name)
            if assumed.excess_interest_share is not None:
                self._share[self._tariff == place] = assumed.excess_interest_share

    def _rises_since_start(self) -> Floats:
        """By version and sex: how far adjustments have raised G since the projection's start."""
        versions, start = self._versions, self._plan.start
        rises = np.ones((len(versions.terms), len(SEXES)))
        for edition, revision in enumerate(versions.revisions):
            version = len(versions.first) + edition
            rises[version] = rises[versions.current[edition, versions.tariff[version]]]
            if start and start < revision.date:
                rises[version, revision.concerns(np.arange(len(SEXES)))] *= revision.claims_factor
        return rises

    def __getitem__(self, year: int) -> Records:
        """RATES by table."""
        if year not in self._rates:
            self._rates = {year: self._rates_of(year)}
        return self._rates[year]

    def _rates_of(self, year: int) -> Records:
        # As bytes, because NumPy would copy the records field by field.
        start, rates = self._plan.start, self._factors.view(np.uint8).copy().view(RATES)
        by_tariff = np.full((3, len(self._plan.tariffs)), np.nan)
        for place, assumed in self._assumed.items():
            by_tariff[:, place] = (
                _claims_level(assumed, year, start),
                _earned(assumed, year, start),
                _mass_lapse(assumed, year, start),
            )
        level, earned, rates["mass_lapse"] = by_tariff[:, self._tariff]
        np.copyto(rates["claims_factor"], level / self._caught_up, where=~np.isnan(level))
        np.copyto(rates["interest_margin"], earned - self._interest, where=~np.isnan(earned))
        rates["excess_interest"] = self._share * np.maximum(rates["interest_margin"], 0.0)
        return rates

    def decrements(self, sex: Ints, birth_year: Ints, entry_age: Ints) -> tuple[Decrements, Ints]:
        """The assumed rates, and each contract's `life` in them."""
        plan = self._plan
        tables = {place: each.mortality for place, each in self._assumed.items() if each.mortality}
        lives, life = np.zeros((1, 3), int), np.zeros(len(sex), int)
        if tables and plan.mode != "scripted":
            by_birth = any(table.is_generational for table in tables.values())
            by_entry = any(table.is_select for table in tables.values())
            keys = (birth_year * by_birth * AGES + entry_age * by_entry) * len(SEXES) + sex
            keys, life = np.unique(keys, return_inverse=True)
            born, entered = np.divmod(keys // len(SEXES), AGES)
            lives = np.column_stack([keys % len(SEXES), born, entered])
        q = np.full((len(plan.tariffs), len(lives), AGES), np.nan)
        for place, table in tables.items():
            q[place] = [table.rates(*key) for key in lives.tolist()]
        q[np.maximum.accumulate(q >= 1, axis=-1)] = 1.0
        lapse = np.full((len(plan.tariffs), AGES), -1.0)
        for place, assumed in self._assumed.items():
            if assumed.lapse is not None:
                lapse[place] = assumed.lapse.at(np.arange(AGES) + 1)
        return Decrements(np.nan_to_num(q, nan=-1.0).ravel(), lapse.ravel(), len(lives)), life

    def needs_sex(self) -> Mask:
        """By tariff: whether its bases or its assumed mortality tell the sexes apart."""
        needed = self._versions.by_tariff(lambda tariff: tariff.needs_sex, False)
        for place, assumed in self._assumed.items():
            if self._plan.mode != "scripted" and assumed.mortality:
                needed[place] |= assumed.mortality.needs_sex
        return needed
