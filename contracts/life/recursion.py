"""A contract's way through a policy year: premium, costs, benefits and the next reserve.

`c` holds a contract's amounts as they were on its last anniversary, before the premium. `year` is
its POLICY_YEAR.
"""

from typing import NamedTuple

from ..arrays import Record
from ..compiler.columns import Row
from ..compiler.compiled import rule
from ..money import round_cents
from .billing import instalment
from .choices import either, only_if
from .values import future, next_reserve


class Course(NamedTuple):
    premium: float  # B
    cost: float  # Γ
    invested: float  # V + B − Γ
    death_benefit: float  # T, with what is paid later at its value
    survival_benefit: float  # E, with an annuity's instalments within the year
    at_end: float  # V′ + E
    at_risk: float  # T − V′ − E
    risk_premium: float  # q·v·(T − V′ − E) (Risikoprämie)


@rule
def course_of(c: Row, terms: Record, year: Record) -> Course:
    """Where `c.reserve_end` is still to be found, so are the last three figures."""
    premium = c.premium * year.premium
    running = either(year.in_premium_term, c.cost_paying, c.cost_free)
    cost = running + c.sum_insured * year.listed_cost + terms.beta * premium
    death = c.sum_insured * (year.death_cash + year.claim_left)
    death += (c.premiums_so_far + premium) * year.refund
    survival = c.sum_insured * (year.survival + year.to_survivor)
    at_end = c.reserve_end + survival
    at_risk = death * year.death_factor + c.sum_insured * year.to_dying - at_end
    invested, risk_premium = c.reserve + premium - cost, year.q * terms.discount * at_risk
    return Course(premium, cost, invested, death, survival, at_end, at_risk, risk_premium)


@rule
def reserve_at_end(c: Row, terms: Record, year: Record, course: Course) -> float:
    """V′, in the way that suits the year."""
    if year.prospective:
        return reserve_from_future(c, terms, year, course)
    return reserve_by_recursion(c, terms, year, course)


@rule
def reserve_from_future(c: Row, terms: Record, year: Record, course: Course) -> float:
    """V′ as the value of what is still to come, with the refund of this year's premium."""
    return prospective_reserve(c, terms, year.end) + course.premium * year.end.past_refund


@rule
def reserve_by_recursion(c: Row, terms: Record, year: Record, course: Course) -> float:
    invested = course.invested - c.sum_insured * year.lost_interest * terms.discount
    death = course.death_benefit * year.death_factor + c.sum_insured * year.to_dying
    return next_reserve(
        invested, terms.interest, year.q, year.per_p, death, course.survival_benefit
    )


@rule
def prospective_reserve(c: Row, terms: Record, units: Record) -> float:
    benefits, costs, premiums = future(c, units, terms.beta)
    return benefits + costs - premiums


@rule
def savings_premium(c: Row, terms: Record, year: Record, course: Course) -> float:
    """v·(V′ + E) − V (Sparprämie), with the interest that instalments within the year miss."""
    return terms.discount * (course.at_end + c.sum_insured * year.lost_interest) - c.reserve


@rule
def premium_due(c: Row, premium: float) -> float:
    """What the customer pays in a year with this technical premium (Zahlbeitrag)."""
    each = instalment(premium, c.instalment_factor, c.instalment_extra)
    return only_if(premium != 0, round_cents(c.frequency * each))
