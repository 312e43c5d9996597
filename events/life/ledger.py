"""The ledger's row for a policy year, as it ends for a contract that lives through it."""

import numpy as np

from ...contracts.arrays import Floats, Ints, Record, Records
from ...contracts.compiled import kernel, rule
from ...contracts.life.cover import Cover
from ...contracts.life.curves import LifeBases
from ...contracts.life.guaranteed import settlement
from ...contracts.life.pricing import tariff_book
from ...contracts.life.terms import Use
from ...contracts.life.values import claim_value, future, units_at
from ...contracts.money import round_cents
from ..records import Kind
from .exits import may_leave
from .participation import bonus_on_death, credit, reward_survivor, terminal_bonus
from .premium import risk_premium, savings_premium
from .state import (
    Life,
    Stage,
    Step,
    life_of,
    pays_premiums,
    status,
)
from .year_end import certainly_dies, grow_older


@kernel
def write_year(step: Step, rows: Ints, scratch: Records, lines: Records) -> None:
    """`scratch` is one spare row, on which the year's end is tried out."""
    for i, row in enumerate(rows):
        scratch[0] = step.rows[row]
        c, line = scratch[0], lines[i]
        life = life_of(step, row, c)
        alive = c.stage == Stage.IN_FORCE.value
        dies = alive and certainly_dies(life)
        _write_flows(life, line)
        _write_future(life, line)
        participates = alive and life.terms.use != Use.NONE.value
        line.surplus_credited = credit(life, line.risk_premium) if participates else 0.0
        grow_older(c)
        line.bonus_death_benefit = bonus_on_death(life) if participates else 0.0
        line.bonus_paid = reward_survivor(life) if participates and not dies else 0.0
        _write_participation(life, line, participates)
        _write_values(life, line)
        if dies:
            line.reserve_end += line.survival_benefit
            line.net_reserve += line.survival_benefit
            line.zillmer_reserve += line.survival_benefit
            line.survival_benefit = 0.0


@rule
def _write_flows(life: Life, line: Record) -> None:
    c = life.c
    line.year, line.age, line.tariff = c.age - c.entry_age + 1, c.age, c.tariff
    line.status, line.sum_insured = status(life), c.sum_insured
    line.term, line.premium_term = c.term_age - c.entry_age, c.premium_end_age - c.entry_age
    line.premium, line.premium_due = c.year_premium, round_cents(c.due)
    line.savings_premium, line.risk_premium = savings_premium(life), risk_premium(life)
    line.cost_premium, line.reserve_start = c.year_cost, c.reserve
    line.interest = life.terms.interest * (c.reserve + line.savings_premium)
    line.survival_benefit, line.reserve_end = c.survival_benefit, c.reserve_end
    line.death_benefit, line.arrears = c.death_benefit, c.arrears


@rule
def _write_future(life: Life, line: Record) -> None:
    c, terms, curve = life.c, life.terms, life.curve
    if c.stage == Stage.CLAIM.value:
        line.future_benefits = c.sum_insured * claim_value(terms, curve, c.end_age - c.age)
        line.future_costs, line.future_premiums = 0.0, 0.0
        return
    units = units_at(terms, curve, c.age, c.premium_end_age, c.term_age, c.end_age)
    benefits, line.future_costs, line.future_premiums = future(c, units, terms.beta)
    # This year's premium is already among those paid so far.
    line.future_benefits = benefits - c.year_premium * units.past_refund


@rule
def _write_participation(life: Life, line: Record, participates: bool) -> None:
    c = life.c
    line.surplus_account, line.premium_offset = c.surplus_account, c.premium_offset
    line.bonus_sum, line.bonus_value, line.terminal_bonus = c.bonus_sum, c.bonus_value, 0.0
    if participates and not (life.terms.annuity and c.age >= c.term_age):
        maturity = c.survival_benefit if c.age == c.end_age else 0.0
        line.terminal_bonus = terminal_bonus(life, c.reserve + maturity)


@rule
def _write_values(life: Life, line: Record) -> None:
    c, terms, curve = life.c, life.terms, life.curve
    line.surrender_value, line.paid_up_sum = 0.0, 0.0
    line.net_reserve, line.zillmer_reserve, line.cost_reserve = c.reserve, c.reserve, 0.0
    if c.stage == Stage.CLAIM.value or c.age == c.end_age:
        return
    units = units_at(terms, curve, c.age, c.premium_end_age, c.term_age, c.end_age)
    benefits = future(c, units, terms.beta).benefits
    line.net_reserve = benefits - c.net_premium * units.premiums
    line.zillmer_reserve = benefits - c.zillmer_premium * units.premiums
    line.cost_reserve = c.reserve - line.zillmer_reserve
    if may_leave(life, Kind.SURRENDER.value):
        line.surrender_value = settlement(terms, curve, c, True).cash
    converted = pays_premiums(c)
    line.paid_up_sum = (
        settlement(terms, curve, c, False).paid_up_sum if converted else c.sum_insured
    )


def tariff_book_figures(bases: LifeBases, cover: Cover) -> tuple[Floats, Floats]:
    """Premium and reserve for today's terms and sum, had they held from the start."""
    book = tariff_book(bases, cover, cover.sum_insured, np.full(len(cover.age), np.nan))
    due = bases.curves["premium"][cover.basis, cover.age] * cover.pays_premiums
    return book.premium * due, book.reserve
