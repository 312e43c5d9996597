"""Tariff change and premium adjustment (KVAV Annex 1 B), and what starts an adjustment."""

from typing import NamedTuple

from ..arrays import Numbers, Record
from ..compiler.compiled import rule
from .premiums import net_premium, zillmer_amount


@rule
def change_factor(annuity: Numbers, loading: Numbers, conversion_months: Numbers) -> Numbers:
    """12a/(12a·(1 − Δ) − α′)."""
    return 12 * annuity / (12 * annuity * (1 - loading) - conversion_months)


@rule
def change_bracket(
    net: Numbers,
    unit_cost: Numbers,
    reserve: Numbers,
    annuity: Numbers,
    conversion_months: Numbers,
    old_premium: Numbers,
) -> Numbers:
    """P + Γ − V/a − α′·B/(12a)."""
    return net + unit_cost - (reserve + zillmer_amount(conversion_months, old_premium)) / annuity


@rule
def changed_premium(
    net: Numbers,
    unit_cost: Numbers,
    loading: Numbers,
    annuity: Numbers,
    reserve: Numbers,
    old_premium: Numbers,
    conversion_months: Numbers,
) -> Numbers:
    """B′ = factor·bracket on the new bases, before any cap or floor."""
    bracket = change_bracket(net, unit_cost, reserve, annuity, conversion_months, old_premium)
    return change_factor(annuity, loading, conversion_months) * bracket


@rule
def value_of_discount(annuity: Numbers, loading: Numbers, discount: Numbers) -> Numbers:
    """(1 − Δ)·a·discount: the reserve that lowers the yearly premium by so much for life."""
    return (1 - loading) * annuity * discount


@rule
def projected_base_claim(oldest: Numbers, middle: Numbers, latest: Numbers) -> Numbers:
    """Ĝ = 3/2·(G(t) − G(t−2)) + their mean: the trend in the year t + 2 (KVAV § 15)."""
    return 1.5 * (latest - oldest) + (oldest + middle + latest) / 3


def triggers_adjustment(projected: float, calculated: float, threshold: float) -> bool:
    """|Ĝ/G − 1| is above the threshold (auslösender Faktor, VAG § 155 (3))."""
    return round(abs(projected / calculated - 1), 12) > threshold


class BookComparison(NamedTuple):
    """Monthly or yearly, like the premiums that were compared."""

    increase: Numbers
    surcharge: Numbers  # over the book premium at the original entry age
    discount: Numbers  # on the book premium at the attained age


def compare_with_book(
    premium: Numbers, old_premium: Numbers, book_at_entry: Numbers, book_now: Numbers
) -> BookComparison:
    return BookComparison(premium - old_premium, premium - book_at_entry, book_now - premium)


class Repriced(NamedTuple):
    premium: float
    charges: float
    # The new reserve less the old one and the charges: positive at the cap, negative at a floor.
    difference: float


@rule
def reprice(
    year: Record, reserve: float, old_premium: float, conversion_months: float, floor: float
) -> Repriced:
    """The new premium on the bases of `year`, between `floor` and the new-business premium."""
    net = net_premium(year.benefits, year.annuity)
    bases = (net, year.unit_cost, year.loading, year.annuity, reserve, old_premium)
    without_cost = changed_premium(*bases, 0.0)
    months = conversion_months if without_cost > old_premium else 0.0
    wanted = changed_premium(*bases, months)
    premium = min(max(wanted, floor), year.book_premium)
    if abs(premium - wanted) < 1e-9:
        return Repriced(premium, zillmer_amount(months, premium - old_premium), 0.0)
    charges = zillmer_amount(months, max(0.0, premium - old_premium))
    released = value_of_discount(year.annuity, year.loading, without_cost - premium)
    return Repriced(premium, charges, released + charges)
