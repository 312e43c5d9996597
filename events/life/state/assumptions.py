"""Assumptions and declared rates, laid out for compiled rules."""

from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.bases.mortality import AGES
from ....contracts.life.lives import Expectation
from ....contracts.life.tariff import LifeTariff
from ....contracts.months import YEAR
from ...assumed import EXITS, actual_costs, exit_rates
from ...plan import Assumptions, Plan

# With the rates that allot nothing. A declared rate of 0 would still beat a negative interest.
_DECLARED = {"declared_rate": -1.0, "risk_share": 0.0, "cost_share": 0.0, "terminal_bonus": 0.0}
RATES = np.dtype(
    [
        *((name, "f8") for name in (*_DECLARED, "earned_interest", "mass_lapse")),
        *((name, "f8") for name in ("cost_factor", "cost_per_policy")),
        ("mass_lapse_month", "i8"),
        *((name, "?") for name in ("surrenders", "conversions")),  # whether any are assumed
    ],
    align=True,
)
# `stopping` is the share of those who do not surrender that lapses or converts, and `lapsing` the
# share of these that lapses.
BEHAVIOUR = np.dtype([(name, "f8") for name in (*EXITS, "stopping", "lapsing")])
_CENTURY = 100


def expectations(plan: Plan) -> list[Expectation]:
    if plan.mode == "scripted":
        return []
    return [Expectation(each.mortality, each.mortality_factor) for each in plan.assumptions]


def behaviour_rates(plan: Plan) -> Records:
    """By tariff and policy year."""
    rates = np.zeros((len(plan.tariffs), AGES), BEHAVIOUR)
    for by_year, assumed in zip(rates, plan.assumptions, strict=False):
        by_year["lapse"], by_year["paid_up"], by_year["surrender"] = exit_rates(assumed)
    stopping = rates["lapse"] + rates["paid_up"]
    staying = np.maximum(stopping, 1 - rates["surrender"])
    np.divide(stopping, staying, out=rates["stopping"], where=stopping > 0)
    np.divide(rates["lapse"], stopping, out=rates["lapsing"], where=stopping > 0)
    return rates


class YearlyRates:
    """`rates[year]` holds each tariff's RATES for that calendar year."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._centuries: dict[int, Records] = {}
        self._is_inflated = any(assumed.cost_inflation for assumed in plan.assumptions)
        self._costs: dict[int, Floats] = {}  # [Costs, tariff], by a policy year's first month

    def __getitem__(self, year: int) -> Records:
        century, offset = divmod(year, _CENTURY)
        if century not in self._centuries:
            rates = np.zeros((_CENTURY, len(self._plan.tariffs)), RATES)
            for index, tariff in enumerate(self._plan.tariffs):
                if isinstance(tariff, LifeTariff):
                    assumed = self._plan.assumptions_for(index)
                    rates[:, index] = _century(tariff, assumed, self._plan.start, century)
            self._centuries[century] = rates
        return self._centuries[century][offset]

    def at_prices_of(self, year_began: int, rates: Records) -> Records:
        """With the costs of the policy year that begins in this month."""
        if not self._is_inflated:
            return rates
        if year_began not in self._costs:
            plan, months = self._plan, year_began + YEAR * np.arange(_CENTURY)
            costs = np.array([actual_costs(it, plan.start, months) for it in plan.assumptions])
            self._costs = dict(zip(months.tolist(), costs.T, strict=True))
        rates = rates.copy()
        rates["cost_factor"], rates["cost_per_policy"] = self._costs[year_began]
        return rates

    @cached_property
    def without_surplus(self) -> Records:
        rates = self[0].copy()
        for name, nothing in _DECLARED.items():
            rates[name] = nothing
        return rates

    def after_closing(self, year: int) -> Records:
        """On 1 January the old year's declaration still holds, but interest is the new year's."""
        rates, earned = self[year - 1], self[year]["earned_interest"]
        if (rates["earned_interest"] != earned).any():
            rates = rates.copy()
            rates["earned_interest"] = earned
        return rates


@lru_cache(maxsize=1024)
def _century(tariff: LifeTariff, assumed: Assumptions, start: date | None, century: int) -> Records:
    years = century * _CENTURY + np.arange(_CENTURY)
    rates = np.zeros(_CENTURY, RATES)
    for name in _DECLARED if tariff.participation else ():
        rates[name] = getattr(tariff.participation, name).at(years)
    earned = assumed.earned_interest
    rates["earned_interest"] = tariff.interest if earned is None else earned.at(years)
    rates["cost_factor"], rates["cost_per_policy"] = assumed.cost_factor, assumed.cost_per_policy
    rates["surrenders"] = bool(assumed.surrender or assumed.mass_lapse)
    rates["conversions"] = bool(assumed.lapse or assumed.paid_up)
    if assumed.mass_lapse:
        rates["mass_lapse"] = assumed.mass_lapse.share
        rates["mass_lapse_month"] = assumed.mass_lapse.first_month(start)
    return rates
