"""The annuity that a fund buys when its term ends."""

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..life.annuities import annuity_factor
from ..life.curves import LifeBases
from ..life.deferral import capital_of
from ..life.offers import offer
from ..money import round_cents
from ..objections import Objections

_PER = 10_000
_ANY_ANNUITY = 12_000.0


def current_factors(
    bases: LifeBases, contracts: pd.DataFrame, tariffs: Ints
) -> tuple[Floats, Objections]:
    """What the payout tariffs quote as `monthly_annuity_per_10000` on these terms, in cents."""
    offered = offer(bases, contracts.assign(sum_insured=_ANY_ANNUITY, premium=np.nan), tariffs)
    factors, accepted = np.zeros(len(contracts)), offered.objections.accepted
    if accepted.any():
        capital = capital_of(bases, offered.priced.cover.take(accepted))
        factors[accepted] = round_cents(annuity_factor(_ANY_ANNUITY, capital))
    return factors, offered.objections


def monthly_annuity(value: Floats, factor: Floats) -> Floats:
    return round_cents(value / _PER * factor)
