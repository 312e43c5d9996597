"""What is taken from premiums and from the fund, and what a death or a surrender pays."""

import numpy as np

from ..arrays import Floats, Ints, Record, Records, fields
from ..bases.mortality import AGES
from ..compiler.compiled import rule
from ..law.life import FLOOR_YEARS
from ..months import YEAR
from ..steps import Steps
from .tariff import UnitLinkedTariff

TERMS = np.dtype(
    [
        *fields("f8", "alpha beta gamma unit_cost death_share refund dynamic dynamic_until"),
        *fields("f8", "fixed least most free_from_age free_last_years"),  # of the deduction
        *((name, "f8", AGES) for name in ("of_reserve", "of_sum_at_risk")),  # by policy year
    ]
)


def terms_of(tariffs: dict[int, UnitLinkedTariff], count: int) -> Records:
    """By the tariff's place in a plan."""
    terms = np.zeros(count, TERMS)
    for place, tariff in tariffs.items():
        own, deduction = terms[place], tariff.deduction
        for name in ("alpha", "beta", "gamma", "unit_cost", "death_share"):
            own[name] = getattr(tariff, name)
        own["refund"] = tariff.premium_refund
        own["dynamic"], own["dynamic_until"] = tariff.dynamic.rate, tariff.dynamic.until_age
        own["fixed"], own["least"] = deduction.fixed, deduction.min
        own["most"] = np.inf if deduction.max is None else deduction.max
        age, years = deduction.free_from_age, deduction.free_last_years
        own["free_from_age"] = np.inf if (age, years) == (None, None) else age or 0
        own["free_last_years"] = np.inf if years is None else years
        for name in ("of_reserve", "of_sum_at_risk"):
            share = getattr(deduction, name)
            own[name] = share.at(np.arange(AGES)) if isinstance(share, Steps) else share
    return terms


def acquisition_costs(alpha: Floats, premium: Floats, years: Ints) -> Floats:
    """α·t·P in equal parts for each of the first min(5, t) years (VVG § 169 (3))."""
    spread_over = np.clip(years, 1, FLOOR_YEARS)
    each = alpha * years * premium / spread_over
    return each[:, None] * (np.arange(FLOOR_YEARS) < spread_over[:, None])


@rule
def least_death_benefit(terms: Record, sum_insured: float, paid: float) -> float:
    """`paid` is all payments in, less withdrawals."""
    return max(sum_insured, terms.refund * paid)


@rule
def sum_at_risk(death_share: float, value: float, least: float) -> float:
    """The death benefit less the value."""
    by_share, by_least = (death_share - 1) * value, least - value
    return by_share if by_share > by_least else by_least  # quicker than `max`, which minds NaN


@rule
def at_risk(terms: Record, c: Record) -> float:
    least = least_death_benefit(terms, c.sum_insured, c.paid)
    return sum_at_risk(terms.death_share, c.value, least)


@rule
def deduction(terms: Record, c: Record) -> float:
    """On an anniversary the rates are those of the policy year that has just ended."""
    months = c.month - c.start
    completed, year = months // YEAR, max(1, (months + YEAR - 1) // YEAR)
    if c.entry_age + completed >= terms.free_from_age and (
        c.term - completed <= terms.free_last_years
    ):
        return 0.0
    amount = terms.of_reserve[year] * c.value + terms.of_sum_at_risk[year] * at_risk(terms, c)
    return min(max(amount + terms.fixed, terms.least), terms.most, c.value)
