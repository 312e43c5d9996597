"""Assumptions and declared rates, laid out for compiled rules, and the chances that they give."""

import numpy as np

from ....contracts.arrays import Record, Records, fields
from ....contracts.compiler.compiled import rule
from ....contracts.disability.reserves import ends_of_claim
from ....contracts.disability.tariff import DisabilityTariff
from ....contracts.months import YEAR, month_of
from ...assumed import actual_costs, incidence_factor, with_extra_mortality
from ...plan import Plan
from .step import Step, duration_of, is_claim

RATES = np.dtype(
    [
        *fields("f8", "premium_share cost_factor cost_per_policy mass_lapse"),
        *fields("f8", "mortality_factor extra_mortality recovery_factor"),
        ("earned_interest", "f8", 2),  # in the two calendar years of the policy year
        ("incidence_factor", "f8", YEAR + 1),  # by the month from which a life is at risk
    ],
    align=True,
)


def yearly_rates(plan: Plan, first_anniversary: int, years: int) -> Records:
    """[policy year from that month, tariff]. A mass lapse is that of the year's first day."""
    began = first_anniversary + YEAR * np.arange(years)
    rates, first = np.zeros((years, len(plan.tariffs)), RATES), first_assumed(plan)
    for index, tariff in enumerate(plan.tariffs):
        own, assumed = rates[:, index], plan.assumptions_for(index)
        if lapse := assumed.mass_lapse:  # of a host's tariff too
            own["mass_lapse"] = lapse.share * ((began - lapse.first_month(plan.start)) // YEAR == 0)
        if not isinstance(tariff, DisabilityTariff):
            continue
        if tariff.participation:
            own["premium_share"] = tariff.participation.premium_share.at(began // YEAR)
        own["cost_factor"], own["cost_per_policy"] = actual_costs(assumed, plan.start, began)
        for name in ("mortality_factor", "extra_mortality", "recovery_factor"):
            own[name] = getattr(assumed, name)
        earned, starts = assumed.earned_interest, began[:, None]
        own["earned_interest"] = (
            tariff.interest if earned is None else earned.at(starts // YEAR + np.arange(2))
        )
        spans = starts + np.arange(YEAR), starts + YEAR
        own["incidence_factor"][:, :YEAR] = incidence_factor(assumed, first, *spans)
    return rates


def first_assumed(plan: Plan) -> int:
    return month_of(plan.start) if plan.start else 0


@rule
def span_start(step: Step, c: Record) -> int:
    """A span runs from there to the anniversary, and takes its months' share of each rate."""
    return max(0, c.at_risk_from - step.began)


@rule
def turn_of(step: Step, c: Record, year: Record) -> int:
    """The month in which chance begins or ends a claim: the middle of the span."""
    if year.onset == YEAR and not is_claim(c):
        return YEAR
    return (span_start(step, c) + YEAR + 1) // 2


@rule
def _with_catastrophe(step: Step, c: Record, year: Record, death: float) -> float:
    extra, begins = step.rates[year.tariff].extra_mortality, step.began + span_start(step, c)
    return with_extra_mortality(death, extra, step.first, begins, step.began + YEAR)


@rule
def chances_of_active(step: Step, c: Record, year: Record) -> tuple[float, float]:
    """Of an onset at the turn, and of a death at the year's end for those without one."""
    start = span_start(step, c)
    share, factor = 1 - start / YEAR, step.rates[year.tariff].incidence_factor[start]
    death = _with_catastrophe(step, c, year, 1.0 if year.assumed_q >= 1 else share * year.assumed_q)
    onset = min(share * factor * year.incidence, 1 - death)
    return onset, death / (1 - onset) if onset < 1 else 0.0


@rule
def chances_of_claim(step: Step, c: Record, year: Record) -> tuple[float, float]:
    """Of a recovery and of a death at the turn."""
    start, rates = span_start(step, c), step.rates[year.tariff]
    recovery, death = ends_of_claim(step.tables, year, duration_of(step, c, start), YEAR - start)
    death = _with_catastrophe(step, c, year, death * rates.mortality_factor)
    return min(recovery * rates.recovery_factor, 1 - death), death
