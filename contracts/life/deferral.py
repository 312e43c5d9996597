"""What a deferred annuity is worth when its payments begin."""

import numpy as np

from ..arrays import Floats
from .cover import Cover, units_of
from .curves import LifeBases
from .pricing import valued


def capital_of(bases: LifeBases, cover: Cover) -> Floats:
    """The reserve before the first annuity. An immediate annuity has no capital option."""
    retiring = cover._replace(age=cover.term_age)
    reserve = valued(bases, retiring, units_of(bases, retiring)).reserve
    capital = reserve + cover.sum_insured * bases.terms["first_instalment"][cover.tariff]
    return np.where(cover.term_age > cover.entry_age, capital, np.nan)
