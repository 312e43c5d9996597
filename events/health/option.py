"""What the options of a tariff cost: each is saved for from entry until its date."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...contracts.arrays import Floats, Ints, Mask, Records
from ...contracts.bases.mortality import AGES
from ...contracts.health.dormancy import option_net_premium
from ...contracts.health.tariff import Option

if TYPE_CHECKING:
    from .cohort import HealthCohort


class OpenOptions(NamedTuple):
    """All of a row's options whose date is still to come."""

    net: Floats
    reserve: Floats
    next_age: Ints  # AGES where there is none


def open_options(cohort: HealthCohort, c: Records) -> OpenOptions:
    entry, now = cohort.years(c, c.entry_age), cohort.years(c)
    net, next_age = np.zeros(len(c)), np.full(len(c), AGES)
    for holders, option, target in _options(cohort, c):
        age = c.entry_age + option.years
        then, aim = cohort.years(c, age), cohort.years(c, age, target)
        at = holders & (age > c.age) & then.inside & aim.inside
        terms = option.health_surcharge, option.trend, option.probability
        net[at] += option_net_premium(then.D[at], entry.N[at], then.N[at], *terms, aim.annuity[at])
        next_age[at] = np.minimum(next_age, age)[at]
    return OpenOptions(net, net * (entry.N - now.N) / now.D, next_age)


def may_exercise(cohort: HealthCohort, c: Records, targets: Ints) -> Mask:
    allowed = np.zeros(len(c), bool)
    for holders, option, target in _options(cohort, c):
        allowed |= holders & (targets == target) & (c.age == c.entry_age + option.years)
    return allowed


def _options(cohort: HealthCohort, c: Records) -> Iterator[tuple[Mask, Option, int]]:
    for index, tariff in cohort.versions.items():
        for option in tariff.options:
            holders = (c.tariff == index) & c.has_options
            yield holders, option, cohort.plan.tariff_names.index(option.tariff)
