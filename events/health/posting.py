"""How compiled events add to the totals."""

from typing import Any

from ...contracts.arrays import Record
from ...contracts.compiled import rule
from ..totals import Total, Value
from .state import Step


@rule
def add(step: Step, c: Record, total: Any, amount: float) -> None:
    step.totals[c.group, total.value] += amount


@rule
def add_cash(step: Step, c: Record, total: Any, value: Any, amount: float) -> None:
    """Add a cash flow to the totals and to the contract's present values."""
    add(step, c, total, amount)
    if step.discount != 0:
        step.values[c.slot, value.value] += amount * step.discount


@rule
def spend(step: Step, c: Record, calculated: float) -> None:
    """Incur the costs that the assumptions expect where the tariff calculates these."""
    actual = calculated * step.outlook[c.tariff].cost_factor
    add_cash(step, c, Total.COSTS, Value.COSTS, actual)
    add(step, c, Total.COST_SURPLUS, calculated - actual)
