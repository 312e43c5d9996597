"""Limitation of premium increases (Limitierung, VAG § 155 (2)), on monthly premiums in cents."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Numbers
from ..bases.mortality import AGES
from ..compiler.compiled import rule
from ..money import round_cents
from ..sexes import SEXES
from .changes import value_of_discount
from .person_caps import cap_at
from .tariff import Caps


@rule
def rebate(old: Numbers, new: Numbers, absolute_cap: Numbers, percent_cap: Numbers) -> Numbers:
    """R = max(I − absolute cap, I − per cent cap·old premium, 0), with the increase I."""
    # An infinite cap on a premium of 0 gives NaN, which fmin passes over.
    return round_cents(np.maximum(new - old - np.fmin(absolute_cap, percent_cap * old), 0.0))


@rule
def percent_cap_binds(old: Numbers, absolute_cap: Numbers, percent_cap: Numbers) -> Numbers:
    return percent_cap * old < absolute_cap


@rule
def single_premium(annuity: Numbers, loading: Numbers, monthly_rebate: Numbers) -> Numbers:
    """12·a·(1 − Δ)·R: what a rebate for life costs the RfB (Einmalbeitrag)."""
    return value_of_discount(annuity, loading, 12 * monthly_rebate)


@lru_cache(maxsize=8)
def cap_table(limit: tuple[Caps, ...]) -> Floats:
    """[sex, entry age, age] holds the absolute and the per cent cap; infinite for none."""
    table, ages = np.full((len(SEXES), AGES, AGES, 2), np.inf), np.arange(AGES)
    for caps in limit:
        values = np.stack([cap_at(caps.absolute, ages), cap_at(caps.percent, ages)], axis=-1)
        values = values[:, None] if caps.by == "entry_age" else values[None, :]
        first, last = caps.entry_ages or (0, AGES)
        for sex, name in enumerate(SEXES):
            if caps.sex in (None, name):
                table[sex, first : last + 1] = np.minimum(table[sex], values)[first : last + 1]
    return table
