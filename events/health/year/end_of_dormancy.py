"""A dormancy or a suspension ends. One without an end renews itself each year."""

import numpy as np

from ....contracts.arrays import Floats, Numbers
from ....contracts.health.curves import book_net, reserve_at
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind
from ..state import temporary_amounts
from ..state.arrears import charge_lateness
from ..state.billing import follow_terms
from ..state.columns import Saving
from ..state.dormant_premium import pay_for_cover, refit, worth_of_rebate
from ..state.rows import Rows
from ..state.step import step_for
from ..state.transfer_value import follow_basis_tariff, gain_right, keep_locked_reserves
from .broken_year import months_saved
from .repricing import credit_reserves, settle_premiums
from .transactions import changing


def end_dormancy(c: Rows, books: Books, requests: Numbers = -1) -> None:
    """A partial one ends in another tariff, as a tariff change does."""
    moving = c[c.saving == Saving.PARTIAL.value]
    with changing(c, Kind.RESUMPTION, books, requests):
        charge_lateness(moving, books.now - 1)
        _price_cover(c, books)
        follow_terms(moving, books.now)
    gain_right(moving, books.now)
    follow_basis_tariff(moving)


def renew_dormancy(c: Rows) -> None:
    """For one more year. It moves no money, and so has no entry."""
    insured, reserve = c.insured, c.reserve
    layers = insured.rebates, insured.loadings
    c.until, c.reserve = (
        c.age + 1,
        reserve - sum(temporary_amounts.reserve_of(c, it) for it in layers),
    )
    refit(c)
    c.net, c.reserve = c.net - sum(temporary_amounts.total(c, it) for it in layers), reserve
    c.temporary_rebate = temporary_amounts.total(c, insured.rebates) * worth_of_rebate(c)
    c.premium = np.maximum(c.premium - c.temporary_rebate, 0.0)


def _price_cover(c: Rows, books: Books) -> None:
    now, partial = c.years(), c.saving == Saving.PARTIAL.value
    c.former_table, c.former_units, c.conversion_months = c.table, c.units, 0.0
    if len(suspended := c[c.suspended]):
        drawn = months_saved(suspended, books.now % YEAR) * suspended.net
        suspended.carried = suspended.reserve + drawn
    tariff = np.where(partial, c.saved_for, c.tariff)
    switches = partial & ((c.age == c.until) | (c.endless > 0))
    # These get what they have saved credited, as in a tariff change.
    credited = (c.saving >= Saving.SMALL.value) | (partial & ~switches)
    saved = np.where(partial, c.reserve, _carried_into_cover(c, books.now % YEAR))
    net = np.where(switches, book_net(c.years(c.entry_age, tariff)), c.cover_net)
    net = np.where(credited, (now.benefits - saved) / now.annuity, net)
    reserve = np.where(credited, saved, reserve_at(c.years(tariff=tariff), net))
    c.collective += reserve - c.reserve
    c.cover_net, c.reserve = net, reserve
    c.move_to(tariff)
    keep_locked_reserves(c)
    pay_for_cover(c)
    credit_reserves(step_for(c[credited], books), False)
    settle_premiums(c, 0.0, books)


def _carried_into_cover(c: Rows, month: int) -> Floats:
    """The reserve of 1 January that, with this year's months on the terms of the cover, would
    have grown into what the small dormancy carries today. Those months were not paid for."""
    year, months = c.years(), months_saved(c, month)
    net = (year.benefits - months * year.claims - c.carried) / (year.annuity - months)
    return c.carried - months * (net - year.claims)
