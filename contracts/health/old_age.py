"""The statutory surcharge (VAG §§ 149, 150) and the transfer value (KVAV § 14)."""

import numpy as np

from ..arrays import Numbers

SURCHARGE = 0.10
SURCHARGE_AGES = range(22, 61)
FUND_PAYS_INCREASES_FROM = 65
FUND_LOWERS_PREMIUM_FROM = 80

TRANSFERABLE_FROM = 2009
SPREAD_YEARS = 5


def spread_reserve(
    reserve: Numbers, zillmer_amount: Numbers, annuity_left: Numbers, five_year_annuity: Numbers
) -> Numbers:
    """V + α·B/12·a(u : x+5−u)/a(x : 5): the reserve with Zillmer costs spread over five years."""
    return reserve + np.maximum(zillmer_amount, 0.0) * annuity_left / five_year_annuity


def transfer_value(fund: Numbers, reserve: Numbers, basis_reserve: Numbers) -> Numbers:
    """fund + max(0, min(reserve, the reserve in the Basistarif)) (Übertragungswert)."""
    return fund + np.maximum(0.0, np.minimum(reserve, basis_reserve))
