"""What is in force on a day, and the balance sheet."""

from ...contracts.compiled import kernel
from ..totals import Move, Total, count_move
from .posting import add
from .state import Stage, Step, bill, invested


@kernel
def take_stock(step: Step, opening: bool, elapsed: float) -> None:
    """`elapsed` is the share of the year that has passed; 0 between two years.

    Negative ageing reserves are set off against positive ones, so there is no receivable.
    """
    for c in step.rows:
        if c.stage != Stage.IN_FORCE.value:
            continue
        year = step.curves[c.tariff, c.sex, c.age]
        move = Move.START.value if opening else Move.END.value
        count_move(step.totals[c.group], move, 0, c.weight, 0.0)
        held = invested(c, year) if elapsed > 0 else c.reserve
        add(step, c, Total.ROLL_START if opening else Total.ROLL_END, c.weight * held)
        if opening:
            continue
        add(step, c, Total.RESERVE, c.weight * (c.reserve + elapsed * (c.reserve_end - c.reserve)))
        add(step, c, Total.OLD_AGE_FUND, c.weight * (c.fund + elapsed * (c.fund_end - c.fund)))
        if elapsed > 0:
            add(step, c, Total.UNEARNED_PREMIUM, c.weight * bill(c, year).total * (1 - elapsed))
