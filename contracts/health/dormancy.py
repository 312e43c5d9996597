"""Dormant cover (Anwartschaft) and options, from age u to age e = u + k.

`gross_premium` turns these net premiums into gross ones, with loadings Δ′ and Γ′ of their own.
"""

import numpy as np

from ..arrays import Numbers


def large_net_premium(
    net: Numbers, U_start: Numbers, U_end: Numbers, N_start: Numbers, N_end: Numbers
) -> Numbers:
    """Z − (U(u) − U(e))/(N(u) − N(e)). It is negative where claims exceed Z, at high ages."""
    return net - (U_start - U_end) / (N_start - N_end)


def small_net_premium(N_start: Numbers, N_end: Numbers, health_surcharge: Numbers) -> Numbers:
    """N(e)/(N(u) − N(e))·12·ρ, with the monthly surcharge ρ for worsened health."""
    return N_end / (N_start - N_end) * 12 * health_surcharge


def partial_premium(
    insured_premium: Numbers, insured_share: Numbers, saved_premium: Numbers, saved_share: Numbers
) -> Numbers:
    """(1 − s(i))·B(i) + s(j)·B(j): insured in tariff i while saving for j."""
    return (1 - insured_share) * insured_premium + saved_share * saved_premium


def option_net_premium(
    D_end: Numbers,
    N_start: Numbers,
    N_end: Numbers,
    health_surcharge: Numbers,
    trend: Numbers,
    probability: Numbers,
    target_annuity: Numbers,
) -> Numbers:
    """D(e)/(N(x) − N(e))·12·ρ·trend·probability·a(e) of the target, for one target and date."""
    return D_end / (N_start - N_end) * 12 * health_surcharge * trend * probability * target_annuity


def flat_share(dormant_premiums: Numbers, full_premiums: Numbers, weights: Numbers) -> float:
    """The portfolio-weighted mean of the exact ratios."""
    return float(np.average(np.divide(dormant_premiums, full_premiums), weights=weights))


def highest_share(dormant_premiums: Numbers, full_premiums: Numbers) -> float:
    """The greatest of the exact ratios: a flat share that is enough for everyone."""
    return float(np.max(np.divide(dormant_premiums, full_premiums)))
