"""The present values whose balance is the ageing reserve."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.health.curves import span
from . import temporary_amounts
from .columns import is_covered
from .dormant_premium import worth_of_rebate
from .emergency_premium import emergency_claims
from .rows import Rows


class Future(NamedTuple):
    benefits: Floats
    net_premiums: Floats
    premiums: Floats


def future(c: Rows, age: Ints) -> Future:
    """At this age or the next, on this year's terms. A dormancy or an option runs to `until`."""
    rebates, loadings = c.insured.rebates, c.insured.loadings
    then = c.years(np.maximum(c.until, age))
    level = span(c.years(age), then)
    net = c.net + temporary_amounts.total(c, rebates) + temporary_amounts.total(c, loadings)
    emergency = emergency_claims(c) * level.annuity
    net = emergency + net * level.annuity + level.endowment * c.later_net * then.annuity
    gross = c.later_net * then.gross_annuity + then.gross_unit_costs
    gross = (c.premium + c.temporary_rebate) * level.annuity + level.endowment * gross
    rebate_reserve = temporary_amounts.reserve_of(c, rebates, age)
    return Future(
        np.where(is_covered(c), level.claims, emergency) + level.endowment * then.benefits,
        net - rebate_reserve - temporary_amounts.reserve_of(c, loadings, age),
        gross - (rebate_reserve * worth_of_rebate(c) if rebates else 0.0),
    )
