"""How assumptions reach a policy year. Every line's cohort goes by these rules.

Months are counted as everywhere, and `first` is the one in which the assumptions begin.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from ..contracts.arrays import Floats, Numbers
from ..contracts.bases.mortality import AGES
from ..contracts.compiler.compiled import rule
from ..contracts.months import YEAR, month_of
from .plan import Assumptions

EXITS = ("lapse", "paid_up", "surrender")


class Costs(NamedTuple):
    """A policy year's actual costs are `factor` times the calculated ones, and `per_policy`."""

    factor: Numbers
    per_policy: Numbers  # euros a year, due with the running costs


def actual_costs(assumed: Assumptions, start: date | None, year_began: Numbers) -> Costs:
    """Of the policy year that begins in this month. Prices rise from the projection's start."""
    years = np.maximum(year_began - month_of(start), 0) / YEAR if start else 0 * year_began
    prices = (1 + assumed.cost_inflation) ** years
    return Costs(assumed.cost_factor * prices, assumed.cost_per_policy * prices)


def exit_rates(assumed: Assumptions) -> Floats:
    """[one of EXITS, policy year], with `lapse_factor`. Together they are at most 1."""
    given = [getattr(assumed, name) for name in EXITS]
    rates = np.array([it.at(np.arange(AGES)) if it else np.zeros(AGES) for it in given])
    rates *= assumed.lapse_factor
    return rates / np.maximum(1, rates.sum(axis=0))


@rule
def early_share(first: Numbers, begins: Numbers, ends: Numbers) -> Numbers:
    """The part of a year for which this span lies within the twelve months from `first`."""
    return np.maximum(0, np.minimum(ends, first + YEAR) - np.maximum(begins, first)) / YEAR


@rule
def with_extra_mortality(
    q: Numbers, extra: Numbers, first: Numbers, begins: Numbers, ends: Numbers
) -> Numbers:
    """`q` is the assumed share that dies in this span, and `extra` a rate for a whole year."""
    return np.minimum(1.0, q + extra * early_share(first, begins, ends))


def incidence_factor(
    assumed: Assumptions, first: Numbers, begins: Numbers, ends: Numbers
) -> Numbers:
    """On the tariff's incidence of disability in this span: the mean over its months."""
    early = early_share(first, begins, ends) * YEAR / (ends - begins)
    return assumed.disability_factor * (1 + (assumed.early_disability_factor - 1) * early)
