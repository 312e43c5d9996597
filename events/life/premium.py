"""A policy year begins: the premium is collected and the reserve rolled to the year's end."""

import numpy as np

from ...contracts.arrays import Record
from ...contracts.compiled import kernel, rule
from ...contracts.life.terms import Use
from ...contracts.life.values import (
    claim_value,
    death_benefit,
    future,
    next_reserve,
    pays_later,
    survival_spectrum,
    units_at,
)
from .participation import premium_offset
from .state import (
    Counter,
    Life,
    Stage,
    Step,
    life_at,
    premium_due,
    received,
    spend,
    technical_premium,
)


@kernel
def open_year(step: Step) -> None:
    for position in range(step.counters[Counter.LIVE.value]):
        life = life_at(step, step.live[position])
        c = life.c
        if c.stage == Stage.IN_FORCE.value:
            _collect_premium(life)
            _roll_reserve(life)
        elif c.stage == Stage.CLAIM.value:
            _roll_claim(life)


@rule
def _collect_premium(life: Life) -> None:
    c, terms = life.c, life.terms
    premium = technical_premium(life)
    # Rounding is slow, and most years bill what the last one did.
    if premium != c.year_premium or np.isnan(c.billed):
        c.billed = premium_due(c, premium)
    due = c.billed
    running = c.cost_paying if c.age < c.premium_end_age else c.cost_free
    listed = c.sum_insured * life.curve[c.age].cost
    c.year_premium, c.year_cost, c.due = premium, running + listed + terms.beta * premium, due
    c.premiums_so_far += premium
    if terms.use != Use.NONE.value:
        c.premium_offset = premium_offset(terms, c, due)
        c.surplus_account -= c.premium_offset
        c.due -= c.premium_offset

    life.totals.premiums += received(life, c.weight * c.due)
    # Unit cost, loadings and surcharges are taken to meet what they are charged for.
    spend(life, c.weight * (c.year_cost + due - premium))
    life.totals.roll_premiums += c.weight * premium
    life.totals.roll_costs -= c.weight * c.year_cost


@rule
def _roll_reserve(life: Life) -> None:
    c, terms, curve = life.c, life.terms, life.curve
    year = curve[c.age]
    c.death_benefit = death_benefit(terms, curve, c, c.age)
    death = c.death_benefit * (1.0 if pays_later(terms, c.age, c.term_age) else terms.death_factor)
    survival = c.sum_insured * survival_spectrum(terms, curve, c.age, c.term_age)
    if year.q == 1:
        survival, reserve = 0.0, 0.0
    elif c.age + 1 == c.end_age:
        reserve = 0.0
    elif year.frail:
        units = units_at(terms, curve, c.age + 1, c.premium_end_age, c.term_age, c.end_age)
        benefits, costs, premiums = future(c, units, terms.beta)
        reserve = benefits + costs - premiums
    else:
        reserve = next_reserve(invested(c), terms.interest, year.q, year.per_p, death, survival)
    c.survival_benefit, c.reserve_end, c.at_risk = survival, reserve, death - reserve - survival


@rule
def _roll_claim(life: Life) -> None:
    c = life.c
    terms, years_left = life.terms, c.end_age - c.age
    c.year_premium, c.year_cost, c.due, c.death_benefit, c.at_risk = 0.0, 0.0, 0.0, 0.0, 0.0
    c.survival_benefit = c.sum_insured if terms.annuity or years_left == 1 else 0.0
    # Nobody can die any more, so this is the recursion with q = 0, in closed form.
    owed = claim_value(terms, life.curve, years_left - 1)
    c.reserve_end = c.sum_insured * owed


@rule
def invested(c: Record) -> float:
    """V + B − Γ: what the reserve holds during the year."""
    return c.reserve + c.year_premium - c.year_cost


@rule
def risk_premium(life: Life) -> float:
    """q·v·(T − V − E) (Risikoprämie)."""
    c = life.c
    if c.stage == Stage.CLAIM.value:
        return 0.0
    return life.curve[c.age].q * life.terms.discount * c.at_risk


@rule
def savings_premium(life: Life) -> float:
    """v·(V(m) + E) − V(m−1) (Sparprämie)."""
    c = life.c
    return life.terms.discount * (c.reserve_end + c.survival_benefit) - c.reserve
