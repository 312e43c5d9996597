"""Profit participation (Überschussbeteiligung). It stays apart from the guaranteed reserve."""

from ...contracts.arrays import Record
from ...contracts.compiled import rule
from ...contracts.life.terms import Use
from ...contracts.life.values import benefit_value, death_spectrum, survival_spectrum
from ...contracts.money import round_cents
from .state import Life


@rule
def premium_offset(terms: Record, c: Record, due: float) -> float:
    """What the account takes off the premium; the rest stays in it."""
    return min(round_cents(c.surplus_account), due) if terms.use == Use.OFFSET.value else 0.0


@rule
def credit(life: Life, risk_premium: float) -> float:
    """Allot the year's surplus, and interest on the account, at the year's end."""
    c = life.c
    terms, rates = life.terms, life.outlook
    bearing_interest = terms.discount * (c.reserve_end + c.survival_benefit) + c.bonus_value
    allotted = (
        max(0.0, rates.declared_rate - terms.interest) * max(0.0, bearing_interest)
        + rates.risk_share * max(0.0, risk_premium)
        + rates.cost_share * c.year_cost
        + max(0.0, rates.declared_rate) * c.surplus_account
    )
    c.surplus_account += allotted
    return allotted


@rule
def terminal_bonus(life: Life, reserve: float) -> float:
    """Not guaranteed (Schlussüberschuss). An annuity gets it when its payments begin."""
    c = life.c
    if life.terms.annuity and c.age > c.term_age:
        return 0.0
    return life.outlook.terminal_bonus * max(0.0, reserve)


@rule
def bonus_on_death(life: Life) -> float:
    """For a death in the year that has just ended."""
    c = life.c
    unit = death_spectrum(life.terms, life.curve, c.age - 1, c.term_age)
    return c.bonus_sum * unit


@rule
def reward_survivor(life: Life) -> float:
    """Buy bonus cover with the account where the tariff says so. Returns the bonus now due."""
    c, terms, curve = life.c, life.terms, life.curve
    due_now = survival_spectrum(terms, curve, c.age - 1, c.term_age)
    to_come = benefit_value(terms, curve, c.age, c.term_age, c.end_age)
    if terms.annuity and c.age >= c.term_age:
        c.surplus_account += terminal_bonus(life, c.reserve + c.survival_benefit)
        _buy_bonus(c, due_now + to_come)
    paid = c.bonus_sum * due_now
    if terms.use == Use.BONUS.value:
        _buy_bonus(c, to_come)
    c.bonus_value = c.bonus_sum * to_come
    return paid


@rule
def _buy_bonus(c: Record, price: float) -> None:
    if price > 0:
        c.bonus_sum += c.surplus_account / price
        c.surplus_account = 0.0
