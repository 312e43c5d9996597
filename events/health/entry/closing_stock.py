"""Contracts from the stock of a year's closing, which stands before 1 January's steps.

Rebates, options and dormancies that end that day are still running in it, so nothing is priced
anew: each row is put back as it stood.
"""

import numpy as np

from ....contracts.arrays import Floats, Mask
from ....contracts.health.curves import net_at, reserve_at
from ....contracts.health.line import LISTED_REBATES
from ..state import temporary_amounts
from ..state.age_steps import a_year_younger, awaits_age_steps
from ..state.columns import Pending, Saving
from ..state.dormant_premium import pay_level_premium, worth_of_rebate
from ..state.open_options import open_options
from ..state.rows import Rows
from .takeover import state_funds, state_transfer_value


def is_from_closing(c: Rows) -> Mask:
    """A row that lacks some of such a stock's figures is one of an extract."""
    if not c.insured.stated.issuperset(("aged", "adjusted")):
        return np.zeros(len(c), bool)
    level = c.stated("net_premium") + c.stated("january_reserve")
    is_plain = np.isnan(c.stated("full_premium")) & ~c.suspended
    whole = ~np.isnan(c.stated("premium")) & (is_plain | ~np.isnan(level))
    unchanged = (c.stated("aged") == 0) & (c.stated("adjusted") == 0)
    return unchanged & whole & awaits_age_steps(c, c.begins)


def put_back(c: Rows) -> None:
    insured, year = c.insured, c.years()
    c.entry_age, c.has_options = c.stated("book_age", c.start_age), c.stated("has_options", 0.0) > 0
    state_funds(c)
    state_transfer_value(c)
    with a_year_younger(c, 1):
        _put_back_prices(c)

    c.net = c.later_net = c.cover_net
    c.reserve = np.where(year.moves_up, 0.0, reserve_at(year, c.cover_net))
    if len(level := c[c.saving != Saving.NONE.value]):
        level.reserve = level.stated("january_reserve")
        level.carried = level.stated("carried_reserve", 0.0)
        pay_level_premium(level, level.stated("net_premium"), level.premium)
    for layers in (insured.rebates, insured.loadings):
        c.net -= temporary_amounts.total(c, layers)
        c.reserve += temporary_amounts.reserve_of(c, layers)
    c[year.cost_step | (c.age == c.until)].pending |= Pending.STEP.value
    c[year.moves_up].pending |= Pending.MOVE_UP.value
    c.collective = c.reserve


def _put_back_prices(c: Rows) -> None:
    insured, year = c.insured, c.years()
    _run_on(c, "acquisition_cost", "acquisition_until", 1.0, insured.loadings)
    for name in (f"rebate_{n}" for n in LISTED_REBATES):
        _run_on(c, name, f"{name}_until", 12 * (1 - year.loading), insured.rebates)
    rebates, c.premium = temporary_amounts.total(c, insured.rebates), c.stated("premium")
    c.cover_net = net_at(year, c.stated("full_premium", c.premium)) + rebates
    c.temporary_rebate = rebates * worth_of_rebate(c)
    holding = c[~c.dormant & (c.has_options > 0) & ~np.isnan(c.stated("full_premium"))]
    holding.saving, holding.until = Saving.OPTIONS, open_options(holding).next_age


def _run_on(
    c: Rows, name: str, until: str, factor: Floats | float, by_year: dict[int, Floats]
) -> None:
    ends = c.birth_year + c.stated(until, 0).astype(np.int64)
    temporary_amounts.enter(c, factor * c.stated(name, 0.0), ends, by_year)
