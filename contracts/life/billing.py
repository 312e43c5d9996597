"""From the technical premium to what the customer pays (Zahlbeitrag)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers
from ..compiler.compiled import rule
from ..money import round_cents
from ..objections import Objections
from .cover import Cover
from .curves import LifeBases
from .tariff import LifeTariff


class Payer(NamedTuple):
    frequency: Ints
    surcharge_of_sum: Floats
    surcharge_of_premium: Floats


def instalment_terms(bases: LifeBases, cover: Cover, payer: Payer) -> tuple[Floats, Floats]:
    """`factor` and `extra` in: instalment = factor·P + extra.

    Written out it is (P − rebates + risk surcharges + unit cost)·(1 + loading) / k.
    """
    own = np.arange(len(cover.age))
    return instalment_terms_by_layout(bases, cover, own, cover.sum_insured, payer)


def instalment_terms_by_layout(
    bases: LifeBases, layouts: Cover, layout_of: Ints, sum_insured: Floats, payer: Payer
) -> tuple[Floats, Floats]:
    tariffs, share = layouts.tariff[layout_of], 1 / payer.frequency
    for tariff, rows in _by_tariff(bases, tariffs, payer.frequency > 1):
        frequency = payer.frequency[rows]
        if tariff.frequency_loading == "exact":
            loading = _exact_loading(bases, layouts.take(layout_of[rows]), frequency)
        else:
            loading = np.interp(np.arange(13), (1, 2, 4, 12), (0, *tariff.frequency_loading))[
                frequency
            ]
        share[rows] = (1 + loading) / frequency
    of_sum, of_premium = _rebates(bases, tariffs, sum_insured)
    extra = sum_insured * (payer.surcharge_of_sum - of_sum) + bases.terms["unit_cost"][tariffs]
    return share * (1 + payer.surcharge_of_premium - of_premium), share * extra


def object_to_free_cover(bases: LifeBases, cover: Cover, objections: Objections) -> None:
    premium = cover.premium * cover.pays_premiums
    object_to_rebates(bases, cover.tariff, cover.sum_insured, premium, objections)


def object_to_rebates(
    bases: LifeBases, tariffs: Ints, sum_insured: Floats, premium: Floats, objections: Objections
) -> None:
    of_sum, of_premium = _rebates(bases, tariffs, sum_insured)
    rebate = of_sum * sum_insured + of_premium * premium
    objections.add(
        (premium > 0) & (rebate >= premium),
        "sum_insured",
        lambda i: f"The rebate of {rebate[i]:,.2f} takes all of the premium of {premium[i]:,.2f}",
        "sum_rebate is a share of the sum insured; for one of the premium use rebate_of_premium",
    )


def _rebates(bases: LifeBases, tariffs: Ints, sum_insured: Floats) -> Numbers:
    """The shares of the sum and of the premium."""
    if not bases.terms["rebate"].any():
        return 0.0, 0.0
    rebates = np.zeros((2, len(tariffs)))
    for tariff, rows in _by_tariff(bases, tariffs, bases.terms["rebate"][tariffs]):
        band = round_cents(sum_insured[rows])
        rebates[:, rows] = tariff.sum_rebate.at(band), tariff.rebate_of_premium.at(band)
    return rebates


def _by_tariff(bases: LifeBases, tariffs: Ints, chosen: Mask) -> Iterator[tuple[LifeTariff, Ints]]:
    rows = np.flatnonzero(chosen)
    rows = rows[np.argsort(tariffs[rows], kind="stable")]
    for own in np.split(rows, np.flatnonzero(np.diff(tariffs[rows])) + 1) if len(rows) else ():
        yield bases.tariffs[int(tariffs[own[0]])], own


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
