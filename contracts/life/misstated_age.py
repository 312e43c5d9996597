"""A misstated age changes the benefit, and leaves the premium (VVG § 157)."""

import numpy as np

from .cover import Cover, units_of
from .curves import LifeBases
from .pricing import new_business, quotient, takeover_difference, valued, with_difference


def at_true_age(bases: LifeBases, stated: Cover, true: Cover) -> Cover:
    """S′ = S · the tariff's premium at the stated entry age / that at the true one.

    `true` has the corrected ages with the amounts of `stated`. The result has the prospective
    reserve, and what is left of a takeover's difference.
    """
    before, after = _for_a_sum_of_1(bases, stated), _for_a_sum_of_1(bases, true)
    ratio = quotient(before.premium, after.premium)
    costs = np.where(bases.terms["gamma_on_premiums"][true.tariff] & ~true.paid_up, 1.0, ratio)
    corrected = true._replace(
        sum_insured=stated.sum_insured * ratio,
        cost_paying=(stated.cost_paying - stated.cost_extra) * costs,
        cost_free=(stated.cost_free - stated.cost_extra) * costs,
        cost_extra=np.zeros(len(ratio)),
        net_premium=stated.net_premium * ratio * quotient(after.net_premium, before.net_premium),
        zillmer_premium=stated.zillmer_premium
        * ratio
        * quotient(after.zillmer_premium, before.zillmer_premium),
    )
    units, difference = units_of(bases, true), takeover_difference(stated, units_of(bases, stated))
    return valued(bases, with_difference(corrected, units, difference), units)


def _for_a_sum_of_1(bases: LifeBases, cover: Cover) -> Cover:
    """New business on these terms at the entry age, whatever start method 3 has given it since."""
    basis = bases.at_entry_age(cover.basis, cover.entry_age)
    issued = cover.at_entry()._replace(basis=basis, paid_up=np.zeros_like(cover.paid_up))
    return new_business(bases, issued, 1.0, np.nan).cover
