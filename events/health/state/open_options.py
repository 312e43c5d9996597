"""What the options of a tariff cost: each is saved for from entry until its date."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask
from ....contracts.bases.mortality import AGES
from ....contracts.health.dormancy import option_net_premium
from ....contracts.health.tariff import Option, at_age, at_ages
from .rows import Rows


class OpenOptions(NamedTuple):
    """All of a row's options whose date is still to come."""

    net: Floats
    reserve: Floats
    next_age: Ints  # AGES where there is none


def open_options(c: Rows) -> OpenOptions:
    entry, now = c.years(c.entry_age), c.years()
    net, next_age = np.zeros(len(c)), np.full(len(c), AGES)
    for holders, option, target in _options(c):
        age = c.entry_age + option.years
        then, aim = c.years(age), c.years(age, target)
        at = holders & (age > c.age) & then.inside & aim.inside
        surcharge = at_ages(option.health_surcharge, c.entry_age[at], age[at])
        terms = surcharge * c.units[at], option.trend, at_age(option.probability, age[at])
        net[at] += option_net_premium(then.D[at], entry.N[at], then.N[at], *terms, aim.annuity[at])
        next_age[at] = np.minimum(next_age, age)[at]
    return OpenOptions(net, net * (entry.N - now.N) / now.D, next_age)


def may_exercise(c: Rows, targets: Ints) -> Mask:
    allowed = np.zeros(len(c), bool)
    for holders, option, target in _options(c):
        allowed |= holders & (targets == target) & (c.age == c.entry_age + option.years)
    return allowed


def _options(c: Rows) -> Iterator[tuple[Mask, Option, int]]:
    versions = c.insured.versions
    for place, tariff in versions.first.items():
        for option in tariff.options:
            yield (c.tariff == place) & (c.has_options > 0), option, versions.places[option.tariff]
