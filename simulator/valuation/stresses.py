"""Each stress as a variant of a tariff's assumptions, so that every line meets it alike."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...contracts.arrays import Floats
from ...contracts.law import solvency as law
from ...contracts.lines import LINES
from ...contracts.steps import Steps
from ...events.assumed import EXITS, exit_rates
from ...events.plan import Assumptions, Plan

LAPSES = ("lapse_up", "lapse_down", "lapse_mass")
LOSSES = ("mortality", "longevity", "expense", *LAPSES, "catastrophe", "disability")


def _mortality(assumed: Assumptions) -> Assumptions:
    return assumed.scaled(mortality=1 + law.MORTALITY_RISE)


def _longevity(assumed: Assumptions) -> Assumptions:
    return assumed.scaled(mortality=1 - law.LONGEVITY_FALL)


def _expense(assumed: Assumptions) -> Assumptions:
    inflation = assumed.cost_inflation + law.EXPENSE_INFLATION_RISE
    return replace(assumed.scaled(cost=1 + law.EXPENSE_RISE), cost_inflation=inflation)


def _lapse_up(assumed: Assumptions) -> Assumptions:
    return assumed.scaled(lapse=1 + law.LAPSE_RISE) if exit_rates(assumed).any() else assumed


def _lapse_down(assumed: Assumptions) -> Assumptions:
    if not (rates := exit_rates(assumed)).any():
        return assumed
    rates -= np.minimum(law.LAPSE_FALL * rates, law.MOST_LAPSE_FALL)
    return replace(assumed, lapse_factor=1.0, **dict(zip(EXITS, map(_steps, rates), strict=True)))


def _catastrophe(assumed: Assumptions) -> Assumptions:
    return replace(assumed, extra_mortality=assumed.extra_mortality + law.CATASTROPHE)


def _disability(assumed: Assumptions) -> Assumptions:
    later = 1 + law.DISABILITY_RISE
    early = (1 + law.EARLY_DISABILITY_RISE) / later
    return assumed.scaled(disability=later, early_disability=early, recovery=1 - law.RECOVERY_FALL)


# The mass lapse is no variant, but an event of the first day: see losses.py.
STRESSES: dict[str, Callable[[Assumptions], Assumptions]] = {
    "mortality": _mortality,
    "longevity": _longevity,
    "expense": _expense,
    "lapse_up": _lapse_up,
    "lapse_down": _lapse_down,
    "catastrophe": _catastrophe,
    "disability": _disability,
}


def stressed(plan: Plan, stress: str) -> Plan:
    """A tariff that the stress cannot reach keeps its assumptions."""
    assumptions = []
    for place, tariff in enumerate(plan.tariffs):
        assumed = plan.assumptions_for(place)
        is_reached = stress != "disability" or "disability_factor" in LINES[tariff.line].assumptions
        assumptions.append(STRESSES[stress](assumed) if is_reached else assumed)
    return replace(plan, assumptions=tuple(assumptions))


def _steps(by_year: Floats) -> Steps:
    changes = np.flatnonzero(np.diff(by_year, prepend=0))
    return Steps.of(dict(zip(changes.tolist(), by_year[changes].tolist(), strict=True)))
