"""The statutory surcharge, excess interest (VAG § 150) and the transfer value (KVAV § 14)."""

import numpy as np

from ..arrays import Numbers
from ..compiler.compiled import rule
from ..law.health import FIRST_SURCHARGE_AGE, LAST_SURCHARGE_AGE


@rule
def owes_surcharge(age: Numbers) -> Numbers:
    """In the year in which the insured turns this age (VAG § 149)."""
    return (age >= FIRST_SURCHARGE_AGE) & (age <= LAST_SURCHARGE_AGE)


@rule
def excess_interest(rate: Numbers, reserve: Numbers, fund: Numbers) -> Numbers:
    """rate·(max(0, V) + fund). The rate is the credited share of the interest beyond i."""
    return rate * (np.maximum(reserve, 0.0) + np.maximum(fund, 0.0))


def spread_reserve(
    reserve: Numbers, zillmer_amount: Numbers, annuity_left: Numbers, five_year_annuity: Numbers
) -> Numbers:
    """V + α·B/12·a(u : x+5−u)/a(x : 5): the reserve with Zillmer costs spread over five years."""
    return reserve + np.maximum(zillmer_amount, 0.0) * annuity_left / five_year_annuity


def transfer_value(fund: Numbers, reserve: Numbers, basis_reserve: Numbers) -> Numbers:
    """fund + max(0, min(reserve, the reserve in the Basistarif)) (Übertragungswert)."""
    return fund + np.maximum(0.0, np.minimum(reserve, basis_reserve))
