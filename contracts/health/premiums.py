"""Premium and ageing reserve (KVAV Annex 1 A). Each takes numbers or arrays.

`annuity` is a = N/D, `benefits` A = U/D, `loading` Δ, `unit_cost` Γ and `zillmer_months` α.
Premiums are yearly unless they are called monthly.
"""

from ..arrays import Numbers
from ..compiler.compiled import rule
from ..money import round_cents


@rule
def net_premium(benefits: Numbers, annuity: Numbers) -> Numbers:
    """P = A/a (Nettoprämie)."""
    return benefits / annuity


@rule
def gross_premium(net: Numbers, unit_cost: Numbers, loading: Numbers) -> Numbers:
    """(net + Γ)/(1 − Δ): unzillmered from P, as paid from Z, and that of dormant cover."""
    return (net + unit_cost) / (1 - loading)


@rule
def zillmer_loading(zillmer_months: Numbers, annuity: Numbers) -> Numbers:
    """α/(12a): the share of each premium that repays the acquisition cost."""
    return zillmer_premium(zillmer_amount(zillmer_months, 1.0), annuity)


@rule
def book_premium(
    net: Numbers, unit_cost: Numbers, loading: Numbers, zillmer_months: Numbers, annuity: Numbers
) -> Numbers:
    """B = (P + Γ)/(1 − Δ − α/(12a)) (gezillmerte Bruttoprämie)."""
    return gross_premium(net, unit_cost, loading + zillmer_loading(zillmer_months, annuity))


def zillmer_factor(loading: Numbers, zillmer_months: Numbers, annuity: Numbers) -> Numbers:
    """z = 12a·(1 − Δ)/(12a·(1 − Δ) − α): the book premium over the unzillmered one."""
    return (1 - loading) / (1 - loading - zillmer_loading(zillmer_months, annuity))


@rule
def zillmer_amount(zillmer_months: Numbers, premium: Numbers) -> Numbers:
    """α·B/12 (Zillmerbetrag)."""
    return zillmer_months * premium / 12


@rule
def zillmer_premium(amount: Numbers, annuity: Numbers) -> Numbers:
    """The Zillmer amount over a: what Z exceeds P by (Zillmerprämie)."""
    return amount / annuity


@rule
def zillmered_net_premium(premium: Numbers, unit_cost: Numbers, loading: Numbers) -> Numbers:
    """Z = B·(1 − Δ) − Γ (gezillmerte Nettoprämie)."""
    return premium * (1 - loading) - unit_cost


@rule
def monthly_premium(premium: Numbers) -> Numbers:
    """A twelfth, rounded to cents."""
    return round_cents(premium / 12)


@rule
def ageing_reserve(benefits: Numbers, net: Numbers, annuity: Numbers) -> Numbers:
    """V = A − Z·a (Alterungsrückstellung)."""
    return benefits - net * annuity


@rule
def carried_forward(invested: Numbers, interest: Numbers, staying: Numbers) -> Numbers:
    """V(u+1) = (V + Z − K)·(1 + i)/(1 − q − w): interest and inheritance (Vererbung)."""
    return invested * (1 + interest) / staying
