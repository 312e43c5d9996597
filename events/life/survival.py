"""Survival benefits: annuity payments and the maturity."""

from ...contracts.compiled import rule
from ...contracts.life.terms import Use
from ..records import Kind
from ..totals import Move, Total, Value
from .participation import reward_survivor, terminal_bonus
from .state import Stage, Step, add, add_cash, as_paid, close_entry, count, open_entry


@rule
def survive(step: Step, row: int) -> None:
    """Pay what is due to the row's survivors, or on a claim. The row has already grown older."""
    c = step.rows[row]
    alive, matures, benefit = (
        c.stage == Stage.IN_FORCE.value,
        c.age == c.end_age,
        c.survival_benefit,
    )
    surplus = 0.0
    if alive and step.terms[c.tariff].use != Use.NONE.value:
        surplus = reward_survivor(step, c)
        if matures:
            surplus += c.surplus_account + terminal_bonus(step, c, benefit)
    if benefit == 0 and not matures:
        return
    set_off = min(c.arrears, benefit)
    paid = as_paid(c, True, benefit - set_off + surplus)
    total = Total.SURVIVAL_BENEFITS if alive else Total.DEATH_BENEFITS
    add_cash(step, c, total, Value.BENEFITS, c.weight * (paid - surplus))
    add_cash(step, c, Total.PARTICIPATION_PAID, Value.BENEFITS, c.weight * surplus)
    add(step, c, Total.ROLL_SURVIVAL_BENEFITS, -c.weight * benefit)
    if not matures and set_off == 0:
        return

    position = open_entry(step, row, Kind.MATURITY.value if matures else Kind.ARREARS_PAYMENT.value)
    cleared = c.arrears if matures else set_off
    c.arrears -= cleared
    if matures:
        count(step, c, Move.MATURITIES.value, -c.weight * alive)
        c.stage = Stage.ENDED.value
    if position >= 0:
        entry = step.journal[position]
        entry.charges, entry.arrears = set_off, 0.0 - cleared
        if matures:
            entry.reserve_before, entry.paid_out, entry.surplus = benefit, paid, surplus
        else:
            entry.paid_in = as_paid(c, True, set_off)
        close_entry(step, entry)
