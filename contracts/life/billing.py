"""From the technical premium to what the customer pays (Zahlbeitrag)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Numbers
from ..compiled import rule
from ..money import round_cents
from .cover import Cover
from .curves import LifeBases


class Payer(NamedTuple):
    frequency: Ints
    surcharge_of_sum: Floats
    surcharge_of_premium: Floats


def instalment_terms(bases: LifeBases, cover: Cover, payer: Payer) -> tuple[Floats, Floats]:
    """`factor` and `extra` in: instalment = factor·P + extra.

    Written out it is (P − sum rebate + risk surcharges + unit cost)·(1 + loading) / k.
    """
    rebate, loading = np.zeros((2, len(cover.age)))
    for index, tariff in bases.tariffs.items():
        rows = np.flatnonzero(cover.tariff == index)
        if tariff.sum_rebate:
            rebate[rows] = tariff.sum_rebate.at(round_cents(cover.sum_insured[rows]))
        frequency = payer.frequency[rows]
        if tariff.frequency_loading == "exact":
            loading[rows] = _exact_loading(bases, cover.take(rows), frequency)
        else:
            loading[rows] = np.interp(frequency, (1, 2, 4, 12), (0, *tariff.frequency_loading))
    share = (1 + loading) / payer.frequency
    extra = cover.sum_insured * (payer.surcharge_of_sum - rebate)
    unit_cost = bases.terms["unit_cost"][cover.tariff]
    return share * (1 + payer.surcharge_of_premium), share * (extra + unit_cost)


@rule
def instalment(premium: Numbers, factor: Numbers, extra: Numbers) -> Numbers:
    return round_cents(np.maximum(0.0, factor * premium + extra))


def _exact_loading(bases: LifeBases, cover: Cover, frequency: Ints) -> Floats:
    """ä/ä(k) − 1 over the premium term, with ä(k) = ä − (k−1)/(2k)·(1 − tE)."""
    first = bases.curves[cover.basis, cover.entry_age]
    last = bases.curves[cover.basis, cover.premium_end_age]
    correction = (frequency - 1) / (2 * frequency) * (first["D"] - last["D"])
    with np.errstate(invalid="ignore"):  # contracts that are refused for their age
        return correction / (first["N"] - last["N"] - correction)
