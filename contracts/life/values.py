"""What a life contract's benefits, costs and premiums are worth.

A contract `c` is laid out by ages: premiums are due before `premium_end_age`, its term (an
annuity's deferral) runs to `term_age`, and it is over at `end_age`. A value at an age is taken
after that day's survival benefit and before its premium. `curve` is the contract's basis by age.
"""

from typing import NamedTuple

from ..arrays import Numbers, Record, Records
from ..compiler.compiled import rule
from .annuities import annuity_value, guarantee_value, instalment_at_year_end


class Units(NamedTuple):
    """Present values for 1 of each amount that a contract holds."""

    benefits: Numbers  # A, for the sum insured
    listed_costs: Numbers  # a custom cost spectrum, for the sum insured
    past_refund: Numbers  # the refund on death of the premiums paid so far
    future_refund: Numbers  # that of the premiums still to come, for the premium
    premiums: Numbers  # ä(m→t), weighted with the premium spectrum
    paying_years: Numbers  # ä(m→t)
    free_years: Numbers  # ä(m→n) − ä(m→t)
    premium_count: Numbers  # t − m, weighted likewise


class Future(NamedTuple):
    benefits: Numbers
    costs: Numbers
    premiums: Numbers


@rule
def life_annuity(curve: Records, age: int, until_age: int) -> float:
    """ä = (N(x) − N(x+n)) / D(x), in advance (Leibrentenbarwert)."""
    return (curve[age].N - curve[until_age].N) * curve[age].per_D


@rule
def premium_annuity(curve: Records, age: int, premium_end_age: int) -> float:
    """ä(m→t), weighted with the premium spectrum."""
    return (curve[age].premiums - curve[max(age, premium_end_age)].premiums) * curve[age].per_D


@rule
def benefit_value(
    terms: Record, curve: Records, age: int, term_age: int, end_age: int, entry_age: int
) -> float:
    """A(m), for a sum insured of 1 and without a refund of premiums."""
    here, end = curve[age], curve[end_age]
    if age >= end_age:
        return 0.0
    if terms.fixed_date:
        return curve[end_age - age].discount
    if terms.annuity:
        return annuity_value(terms, curve, age, term_age, end_age)
    if terms.falling:
        owed = end.shape * (here.benefits - end.benefits) - (here.shaped - end.shaped)
        return owed / (end.shape - curve[entry_age].shape) * here.per_D
    return (here.benefits - end.benefits + terms.maturity * end.D) * here.per_D


@rule
def past_refund_value(terms: Record, curve: Records, age: int, term_age: int) -> float:
    """(M(x) − M(x+n)) / D(x), where premiums are refunded on a death within the term."""
    if not terms.refund or age >= term_age:
        return 0.0
    return (curve[age].M - curve[term_age].M) * curve[age].per_D


@rule
def listed_cost_value(curve: Records, age: int, end_age: int) -> float:
    return (curve[age].costs - curve[end_age].costs) * curve[age].per_D


@rule
def units_at(
    terms: Record,
    curve: Records,
    age: int,
    premium_end_age: int,
    term_age: int,
    end_age: int,
    entry_age: int,
) -> Units:
    here, paid_off = curve[age], max(age, premium_end_age)
    future_refund = 0.0
    if terms.refund and age < term_age:
        rising = here.R - curve[paid_off].R - (paid_off - age) * curve[term_age].M
        future_refund = rising * here.per_D
    paying_years = life_annuity(curve, age, paid_off)
    return Units(
        benefit_value(terms, curve, age, term_age, end_age, entry_age),
        listed_cost_value(curve, age, end_age),
        past_refund_value(terms, curve, age, term_age),
        future_refund,
        premium_annuity(curve, age, premium_end_age),
        paying_years,
        life_annuity(curve, age, end_age) - paying_years,
        here.premium_count - curve[paid_off].premium_count,
    )


@rule
def future(c: Record, units: Units, beta: Numbers) -> Future:
    """The prospective reserve is benefits + costs − premiums."""
    premiums = c.premium * units.premiums
    return Future(
        c.sum_insured * units.benefits
        + c.premiums_so_far * units.past_refund
        + c.premium * units.future_refund,
        c.cost_paying * units.paying_years
        + c.cost_free * units.free_years
        + c.sum_insured * units.listed_costs
        + beta * premiums,
        premiums,
    )


@rule
def pays_later(terms: Record, age: int, term_age: int) -> bool:
    """Whether a death in the year from this age leaves payments on fixed dates, not cash."""
    return terms.fixed_date or (terms.annuity and age >= term_age)


@rule
def death_spectrum(terms: Record, curve: Records, age: int, term_age: int, entry_age: int) -> float:
    """T for a sum of 1, in the year from this age. Later payments count with their value."""
    if terms.falling:
        end = curve[term_age].shape
        return (end - curve[age].shape) / (end - curve[entry_age].shape)
    if not pays_later(terms, age, term_age):
        return curve[age].death
    return claim_payment(terms, curve, age, term_age) + claim_at(terms, curve, age + 1, term_age)


@rule
def survival_spectrum(terms: Record, curve: Records, age: int, term_age: int) -> float:
    """E for a sum of 1, at the end of the year from this age."""
    if terms.annuity:
        return instalment_at_year_end(terms, curve, age - term_age, terms.annuity_years)
    if age + 1 >= term_age and (terms.maturity or terms.fixed_date):
        return 1.0
    return curve[age].survival


@rule
def claim_payment(terms: Record, curve: Records, age: int, term_age: int) -> float:
    """What is paid after a death, for a sum of 1, at the end of the year from this age."""
    if terms.fixed_date:
        return 1.0 if age + 1 == term_age else 0.0
    return instalment_at_year_end(terms, curve, age - term_age, terms.guarantee_years)


@rule
def claim_at(terms: Record, curve: Records, age: int, term_age: int) -> float:
    """What is still owed after a death, for a sum of 1: v^n, or the guaranteed annuities."""
    if terms.fixed_date:
        return curve[term_age - age].discount if age < term_age else 0.0
    return guarantee_value(terms, curve, age - term_age)


@rule
def claim_end_age(terms: Record, term_age: int) -> int:
    """Where the last policy year ends that has a payment after a death."""
    if terms.fixed_date:
        return term_age
    return term_age + terms.guarantee_years - (1 if terms.first_instalment == 1 else 0)


@rule
def next_reserve(
    invested: float, interest: float, q: float, per_p: float, death: float, survival: float
) -> float:
    """The recursion V(m) = ((V(m−1) + B − Γ)(1+i) − q·T)/p − E."""
    return (invested * (1 + interest) - q * death) * per_p - survival
