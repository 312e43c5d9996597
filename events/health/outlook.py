"""A projection's assumptions for health tariffs, laid out for compiled rules."""

from math import prod
from typing import NamedTuple

import numpy as np

from ...contracts.arrays import Floats, Ints, Mask, Records, fields
from ...contracts.bases.mortality import AGES
from ...contracts.health.tariff import HealthTariff
from ...contracts.months import YEAR
from ..plan import Assumptions, Plan

OUTLOOK = np.dtype(
    fields(
        "f8", "claims_factor cost_factor earned_interest mortality_factor lapse_factor mass_lapse"
    )
)


class Decrements(NamedTuple):
    """Assumed rates that replace the tariff's; NaN leaves them."""

    q: Floats  # by tariff, life and age
    lapse: Floats  # by tariff and policy year, among the survivors


def health_tariffs(plan: Plan) -> dict[int, HealthTariff]:
    return {i: tariff for i, tariff in enumerate(plan.tariffs) if isinstance(tariff, HealthTariff)}


def assumed_base_claim(assumed: Assumptions, years: int) -> float:
    """G so many years after the projection's start, as a multiple of the calculated G then."""
    return assumed.claims_factor * (1 + assumed.claims_inflation) ** years


def caught_up(plan: Plan, tariff: str, year: int) -> float:
    """How far adjustments have raised G between the projection's start and a year."""
    return prod(
        revision.claims_factor
        for revision in plan.revisions
        if revision.tariff.name == tariff and plan.start and plan.start < revision.date
        if revision.date.year <= year
    )


def outlook_for(plan: Plan, versions: dict[int, HealthTariff], year: int) -> Records:
    outlook = np.zeros(len(plan.tariffs), OUTLOOK)
    for index, tariff in versions.items():
        assumed, rates = plan.assumptions_for(index), outlook[index]
        for name in ("claims_factor", "cost_factor", "mortality_factor", "lapse_factor"):
            rates[name] = getattr(assumed, name)
        if assumed.claims_inflation and plan.start:
            level = assumed_base_claim(assumed, year - plan.start.year)
            rates["claims_factor"] = level / caught_up(plan, tariff.name, year)
        earned = assumed.earned_interest
        rates["earned_interest"] = tariff.interest if earned is None else earned.at(year)
        if mass := assumed.mass_lapse:
            ends_year = (mass.first_month(plan.start) - 1) // YEAR
            rates["mass_lapse"] = mass.share * (ends_year == year)
    return outlook


def decrements(plan: Plan, sex: Ints, birth_year: Ints, entry_age: Ints) -> tuple[Decrements, Ints]:
    """The assumed rates, and each contract's `life` in them."""
    assumptions = {index: plan.assumptions_for(index) for index in health_tariffs(plan)}
    tables = {index: each.mortality for index, each in assumptions.items() if each.mortality}
    lives, life = np.zeros((1, 3), int), np.zeros(len(sex), int)
    if tables and plan.mode != "scripted":
        by_birth = any(table.is_generational for table in tables.values())
        by_entry = any(table.is_select for table in tables.values())
        keys = np.column_stack([sex, birth_year * by_birth, entry_age * by_entry])
        lives, life = np.unique(keys, axis=0, return_inverse=True)
    q = np.full((len(plan.tariffs), len(lives), AGES), np.nan)
    for index, table in tables.items():
        q[index] = [table.rates(*key) for key in lives.tolist()]
    q[np.maximum.accumulate(q >= 1, axis=-1)] = 1.0
    lapse = np.full((len(plan.tariffs), AGES), np.nan)
    for index, assumed in assumptions.items():
        if assumed.lapse is not None:
            lapse[index] = assumed.lapse.at(np.arange(AGES))
    return Decrements(q, lapse), life


def needs_sex(plan: Plan) -> Mask:
    """By tariff: whether its bases or its assumed mortality tell the sexes apart."""
    needed = np.zeros(len(plan.tariffs), bool)
    for index, tariff in health_tariffs(plan).items():
        table = plan.assumptions_for(index).mortality
        needed[index] = tariff.needs_sex or bool(
            plan.mode != "scripted" and table and table.needs_sex
        )
    return needed
