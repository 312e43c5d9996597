"""What is in force on a day, and the balance sheet (Bilanzdeckungsrückstellung)."""

from ...contracts.arrays import Record
from ...contracts.compiled import kernel, rule
from ...contracts.life.guaranteed import guaranteed_value
from ...contracts.life.terms import Use
from ...contracts.life.values import premium_annuity
from ..totals import Move, Total
from .premium import invested
from .state import Counter, Stage, Step, add, blend, count


@kernel
def take_stock(step: Step, opening: bool, elapsed: float) -> None:
    """`elapsed` is the share of the policy year that has passed; 0 between two years."""
    for position in range(step.counters[Counter.LIVE.value]):
        c = step.rows[step.live[position]]
        if c.stage == Stage.ENDED.value:
            continue
        if c.stage == Stage.IN_FORCE.value:
            count(step, c, Move.START.value if opening else Move.END.value, c.weight)
        carried = invested(c) if elapsed > 0 else c.reserve
        add(step, c, Total.ROLL_START if opening else Total.ROLL_END, c.weight * carried)
        if not opening:
            _add_to_balance_sheet(step, c, elapsed)


@rule
def _add_to_balance_sheet(step: Step, c: Record, elapsed: float) -> None:
    terms = step.terms[c.tariff]
    reserve = blend(c.reserve, c.reserve_end + c.survival_benefit, elapsed)
    shown = max(0.0, reserve)
    # Only the floor can lift the surrender value above the reserve (RechVersV § 25).
    if c.floor[0] > 0:
        before = guaranteed_value(terms, c, c.age, c.reserve, c.floor[0], True)
        after = guaranteed_value(terms, c, c.age + 1, c.reserve_end, c.floor[1], True)
        shown = max(shown, blend(before, after + c.survival_benefit, elapsed))
    add(step, c, Total.RESERVE, c.weight * shown)
    if reserve < 0:
        unamortised = blend(_unamortised(step, c, c.age), _unamortised(step, c, c.age + 1), elapsed)
        add(step, c, Total.ZILLMER_RECEIVABLE, c.weight * min(-reserve, unamortised))
    if elapsed > 0:
        add(step, c, Total.UNEARNED_PREMIUM, c.weight * c.due * (1 - elapsed))
    if terms.use != Use.NONE.value:
        add(step, c, Total.PARTICIPATION_RESERVE, c.weight * (c.surplus_account + c.bonus_value))


@rule
def _unamortised(step: Step, c: Record, age: int) -> float:
    """Net less Zillmer reserve: the acquisition costs that future premiums will repay."""
    annuity = premium_annuity(step.curves[c.basis], age, c.premium_end_age)
    return max(0.0, c.zillmer_premium - c.net_premium) * annuity
