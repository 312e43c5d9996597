"""What is in force on a day, and the balance sheet (Bilanzdeckungsrückstellung)."""

from ...contracts.compiled import kernel, rule
from ...contracts.life.guaranteed import guaranteed_value
from ...contracts.life.terms import Use
from ...contracts.life.values import premium_annuity
from ..totals import Move
from .premium import invested
from .state import Counter, Life, Stage, Step, blend, count, life_at


@kernel
def take_stock(step: Step, opening: bool, elapsed: float) -> None:
    """`elapsed` is the share of the policy year that has passed; 0 between two years."""
    for position in range(step.counters[Counter.LIVE.value]):
        life = life_at(step, step.live[position])
        c = life.c
        if c.stage == Stage.ENDED.value:
            continue
        if c.stage == Stage.IN_FORCE.value:
            count(life, Move.START.value if opening else Move.END.value, c.weight)
        carried = invested(c) if elapsed > 0 else c.reserve
        if opening:
            life.totals.roll_start += c.weight * carried
        else:
            life.totals.roll_end += c.weight * carried
            _add_to_balance_sheet(life, elapsed)


@rule
def _add_to_balance_sheet(life: Life, elapsed: float) -> None:
    c, terms = life.c, life.terms
    reserve = blend(c.reserve, c.reserve_end + c.survival_benefit, elapsed)
    shown = max(0.0, reserve)
    # Only the floor can lift the surrender value above the reserve (RechVersV § 25).
    if c.floor[0] > 0:
        before = guaranteed_value(terms, c, c.age, c.reserve, c.floor[0], True)
        after = guaranteed_value(terms, c, c.age + 1, c.reserve_end, c.floor[1], True)
        shown = max(shown, blend(before, after + c.survival_benefit, elapsed))
    life.totals.reserve += c.weight * shown
    if reserve < 0:
        unamortised = blend(_unamortised(life, c.age), _unamortised(life, c.age + 1), elapsed)
        life.totals.zillmer_receivable += c.weight * min(-reserve, unamortised)
    if elapsed > 0:
        life.totals.unearned_premium += c.weight * c.due * (1 - elapsed)
    if terms.use != Use.NONE.value:
        life.totals.participation_reserve += c.weight * (c.surplus_account + c.bonus_value)


@rule
def _unamortised(life: Life, age: int) -> float:
    """Net less Zillmer reserve: the acquisition costs that future premiums will repay."""
    c = life.c
    annuity = premium_annuity(life.curve, age, c.premium_end_age)
    return max(0.0, c.zillmer_premium - c.net_premium) * annuity
