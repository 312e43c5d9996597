"""A projection's assumptions for health tariffs, laid out for the year's passes."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records, fields
from ....contracts.bases.mortality import AGES
from ....contracts.health.units import scope
from ....contracts.months import YEAR, month_of
from ....contracts.sexes import SEXES
from ...assumed import actual_costs
from ...plan import Assumptions, Plan
from .tariff_versions import Versions

# Those of one calendar year, for each table: version * sexes + sex. The interest margin is earned
# less the tariff's interest, and excess interest the part of that which is credited.
_AS_ASSUMED = ("claims_factor", "mortality_factor", "lapse_factor", "extra_mortality")
RATES = np.dtype(
    [
        *fields("f8", " ".join(_AS_ASSUMED)),
        *fields("f8", "cost_factor cost_per_policy mass_lapse interest_margin excess_interest"),
        ("assumed_from", "f8"),  # the projection's first month, counted from this year's January
    ]
)
_YEARS_AT_ONCE = 32


class Decrements(NamedTuple):
    """Assumed rates that replace the tariff's; -1 leaves them."""

    q: Floats  # by tariff, life and age
    lapse: Floats  # by tariff and years since the start, among the survivors
    lives: int


def assumed_base_claim(assumed: Assumptions, years: Numbers) -> Numbers:
    """G so many years after the projection's start, as a multiple of the calculated G then."""
    return assumed.claims_factor * (1 + assumed.claims_inflation) ** years


class Assumed:
    def __init__(self, plan: Plan, versions: Versions) -> None:
        self._plan, self._versions = plan, versions
        self._assumed = {place: plan.assumptions_for(place) for place in versions.first}
        self._tariff = np.repeat(versions.tariff, len(SEXES))
        self._interest = np.repeat([terms.interest for terms in versions.terms], len(SEXES))
        self._share = np.repeat([terms.credited_share for terms in versions.terms], len(SEXES))
        self._caught_up = self._rises_since_start().reshape(-1)
        self._rates: dict[int, Records] = {}

    def _rises_since_start(self) -> Floats:
        """By version and sex: how far adjustments have raised G since the projection's start."""
        versions, start = self._versions, self._plan.start
        rises = np.ones((len(versions.terms), len(SEXES)))
        for edition, revision in enumerate(versions.revisions):
            version = len(versions.first) + edition
            cell = versions.cells_of(revision)[0]
            rises[version] = rises[versions.current[edition, versions.tariff[version], cell]]
            if start and start < revision.date:
                rises[version, scope((), revision.sex).any(axis=1)] *= revision.claims_factor
        return rises

    def __getitem__(self, year: int) -> Records:
        """RATES by table."""
        if year not in self._rates:
            years = year + np.arange(_YEARS_AT_ONCE)
            self._rates = dict(zip(years.tolist(), self._rates_of(years), strict=True))
        return self._rates[year]

    def _rates_of(self, years: Ints) -> Records:
        rates, start = np.zeros((len(years), len(self._tariff)), RATES), self._plan.start
        years = years[:, None]
        rates["assumed_from"] = (month_of(start) if start else 0) - YEAR * years
        for place, assumed in self._assumed.items():
            own = self._tariff == place
            for name in _AS_ASSUMED:
                rates[name][:, own] = getattr(assumed, name)
            costs = actual_costs(assumed, start, YEAR * years)
            rates["cost_factor"][:, own], rates["cost_per_policy"][:, own] = costs
            if start and (assumed.claims_inflation or assumed.review):
                levels = assumed_base_claim(assumed, years - start.year)
                rates["claims_factor"][:, own] = levels / self._caught_up[own]
            if (earned := assumed.earned_interest) is not None:
                # Before the projection, only the years that a table reaches have earned anything.
                first = min((start.year, *earned.starts)) if start else 0
                margins = np.where(years < first, 0.0, earned.at(years) - self._interest[own])
                share = self._credited_share(assumed, own, years)
                rates["interest_margin"][:, own] = margins
                rates["excess_interest"][:, own] = share * np.maximum(margins, 0.0)
            if mass := assumed.mass_lapse:
                year = (mass.first_month(start) - 1) // YEAR
                rates["mass_lapse"][:, own] = np.where(years == year, mass.share, 0.0)
        return rates

    def _credited_share(self, assumed: Assumptions, tables: Mask, years: Ints) -> Numbers:
        periods = (*assumed.earlier_shares, (np.inf, assumed.excess_interest_share))
        shares = [self._share[tables] if share is None else share for _, share in periods]
        return np.select([years < end for end, _ in periods], shares)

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
