"""The premium of a suspended contract, in the Notlagentarif (VAG § 153).

Its `net` is −W, what the reserve pays, and its `premium` is what the customer pays. The year's
passes take all that lies between the two for costs. That is `emergency_claims`, so whoever reads
claims or costs moves it from the one to the other.
"""

import numpy as np

from ....contracts.arrays import Floats, Numbers
from ....contracts.health.arrears import paid_by_reserve
from .carried_reserve import most_carried, within_limit
from .rows import Rows, Years


def emergency_premiums(c: Rows) -> Floats:
    """12·E in each row's tariff and calendar year; 0 where there is none."""
    found, tariffs, years = np.zeros(len(c)), c.tariff, c.birth_year + c.age
    for place, tariff in c.insured.versions.first.items():
        if tariff.emergency_premium:
            found[tariffs == place] = 12 * tariff.emergency_premium.at(years[tariffs == place])
    return found


def emergency_claims(c: Rows) -> Numbers:
    """A suspended contract's calculated claims equal the whole premium."""
    return emergency_premiums(c) * c.suspended if c.insured.has_suspended else 0.0


def price_suspension(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    """Net and gross."""
    premium = emergency_premiums(c)
    drawn = paid_by_reserve(premium, c.reserve)
    beyond = c.reserve - drawn - within_limit(c.reserve - drawn, now)
    return -(drawn + beyond), premium - drawn


def with_months_drawn(c: Rows, reserve: Floats, months_saved: Numbers) -> Floats:
    """The reserve of 1 January that is worth `reserve` once it has paid its share of some months.

    For `months_saved` see `broken_year`.
    """
    drawn = paid_by_reserve(emergency_premiums(c), reserve / (1 - months_saved))
    beyond = (reserve - most_carried(c.years())) / (1 - months_saved)
    return reserve + months_saved * np.maximum(drawn, beyond)
