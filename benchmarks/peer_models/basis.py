"""The endowment that every model projects, and the helpers that the peers' models share.

A model's `prepare(q)` returns a function from contracts (arrays `entry_age`, `term` and
`sum_insured`) to one row of totals by policy year for each of OUTPUTS.
"""

import numpy as np

INTEREST, ALPHA, BETA, GAMMA = 0.0275, 0.04, 0.02, 0.002
FLOOR_YEARS, DEDUCTION = 5, 0.05
MORTALITY_FACTOR, SURRENDER, PAID_UP = 0.7, 0.03, 0.02
# An endowment of 1 with its running costs is worth A + γ·ä = 1 − (d − γ)·ä.
NET_DISCOUNT = INTEREST / (1 + INTEREST) - GAMMA

# `reserve` is the balance sheet's: at year end, and at least the surrender value.
OUTPUTS = ("premiums", "death_benefits", "maturities", "surrenders", "reserve")


def tables(q):
    """The assumed mortality and the commutation values D and N, by age."""
    discounted = np.cumprod(np.append(1.0, (1 - q[:-1]) / (1 + INTEREST)))
    onwards = np.cumsum(discounted[::-1])[::-1]
    return {"q": MORTALITY_FACTOR * q, "D": discounted, "N": onwards}
