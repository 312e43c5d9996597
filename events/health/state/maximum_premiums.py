"""The maximum premium of each tariff that has one, month by month."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers
from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.law.health import CARE_IS_CAPPED_AFTER_YEARS
from ....contracts.money import round_cents
from ....contracts.months import YEAR, month_of
from ....contracts.sexes import SEXES
from ....contracts.steps import Steps
from ...plan import Plan
from .tariff_versions import Versions


class Maxima:
    """Arrays go by the plan's tariffs."""

    def __init__(self, plan: Plan, versions: Versions, starts: Ints) -> None:
        """`starts` are the months in which the cohort's contracts began."""
        self._plan, self._versions = plan, versions
        self.kinds = statutory_kinds(plan.tariffs)
        self._amounts = {
            versions.places[name]: Steps.of(amounts)
            for name, kind in self.kinds.items()
            if (amounts := _amounts_of(plan, kind))
        }
        self.is_capped: Mask = np.isin(np.arange(len(plan.tariffs)), list(self._amounts))
        self.caps_table: Mask = np.repeat(self.is_capped[versions.tariff], len(SEXES))
        # The year of the last amount, which holds on; infinite where that grows with the claims.
        self.outdated_after: Floats = np.full(len(plan.tariffs), np.inf)
        self._grows_after: dict[int, int] = {}
        for place, amounts in self._amounts.items():
            last_year = int(amounts.starts[-1]) // YEAR
            if plan.start and plan.assumptions_for(place).claims_inflation:
                self._grows_after[place] = max(last_year, plan.start.year)
            else:
                self.outdated_after[place] = last_year
        self._months = {int(month) for it in self._amounts.values() for month in it.starts}
        if versions.is_care.any():
            self._months.update((np.unique(starts) + YEAR * CARE_IS_CAPPED_AFTER_YEARS).tolist())

    def moves_in(self, month: int) -> bool:
        """Whether any contract's ceiling can be another than in the month before."""
        since = month - (YEAR if self._plan.timing == "anniversary" else 1)
        grows = month % YEAR == 0 and any(month // YEAR > it for it in self._grows_after.values())
        return grows or not self._months.isdisjoint(range(month, since, -1))

    def at(self, tariffs: Ints, months: Numbers) -> Floats:
        """With the tariff's own share, and unrounded. It is NaN where there is none."""
        found, months = np.full(len(tariffs), np.nan), np.broadcast_to(months, len(tariffs))
        for place, amounts in self._amounts.items():
            own = (tariffs == place) & (months >= amounts.starts[0])
            amount = amounts.at(months[own])
            if place in self._grows_after:
                years = np.maximum(months[own] // YEAR - self._grows_after[place], 0)
                inflation = self._plan.assumptions_for(place).claims_inflation
                amount = round_cents(amount * (1 + inflation) ** years)
            found[own] = amount * self._versions.first[place].cap_share
        return found


def _amounts_of(plan: Plan, kind: str) -> dict[int, float]:
    return {month_of(it.date): it.amount for it in plan.maximum_premiums if it.kind == kind}
