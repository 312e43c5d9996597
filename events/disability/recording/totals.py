"""How compiled passes add to the totals and to a contract's present values."""

from ....contracts.arrays import Record
from ....contracts.compiler.compiled import rule
from ...totals import Total, Value, move_column, premium_column
from ..state.columns import NONE
from ..state.step import Step, counted_premium


@rule
def count(step: Step, c: Record, year: Record, move: int, share: float) -> None:
    """This share of the row, negative where it leaves, in the movement account."""
    weight, column = share * c.weight, move_column(move, c.paid_up)
    step.totals[c.group, column] += weight * c.heads
    step.totals[c.group, column + 1] += weight * step.years_counted * c.sum_insured
    step.totals[c.group, premium_column(move)] += weight * counted_premium(c, year)


@rule
def value(step: Step, c: Record, which: Value, worth: float) -> None:
    if c.slot != NONE:
        step.values[c.slot, which.value] += worth


@rule
def bear_risk(step: Step, c: Record, roll: Total, amount: float) -> None:
    """The reserve grows by this at the expense of the other insured."""
    step.totals[c.group, roll.value] += amount
    step.totals[c.group, Total.RISK_SURPLUS.value] -= amount


@rule
def spend(step: Step, c: Record, year: Record, calculated: float, years: float) -> None:
    """Γ, and the cost per policy of so many weighted years. Both are due on the anniversary."""
    rates, totals = step.rates[year.tariff], step.totals
    actual = calculated * rates.cost_factor + years * rates.cost_per_policy
    totals[c.group, Total.ROLL_COSTS.value] -= calculated
    totals[c.group, Total.COSTS.value] += actual
    totals[c.group, Total.COST_SURPLUS.value] += calculated - actual
    value(step, c, Value.COSTS, actual * step.discounts[max(0, c.assumed_from - step.began)])
