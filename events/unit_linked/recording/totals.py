"""The movement account and the balance sheet, for compiled passes."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.unit_linked.charges import at_risk, deduction
from ...totals import Move, Total, move_column, premium_column
from ..state.columns import Step
from ..state.policies import Policies


@rule
def count(totals: Floats, c: Record, move: int, weight: float) -> None:
    """`totals` are those of the row's group. The weight of those who leave is negative."""
    column = move_column(move, c.paid_up)
    totals[column] += weight
    totals[column + 1] += weight * c.sum_insured
    totals[premium_column(move)] += weight * c.counted_premium


def balances(policies: Policies) -> Floats:
    totals = np.zeros_like(policies.books.totals)
    if len(rows := policies.live()):
        _add_balances(policies.step(totals), rows)
    totals[:, Total.RESERVE] = totals[:, Total.ROLL_END] = totals[:, Total.FUND_VALUE]
    return totals


@kernel
def _add_balances(step: Step, rows: Ints) -> None:
    for row in rows:
        c = step.rows[row]
        totals = step.totals[c.group]
        count(totals, c, Move.END.value, c.weight)
        totals[Total.FUND_VALUE.value] += c.weight * c.value
        totals[Total.PREMIUM_FREE_END.value] += c.weight * (c.counted_premium == 0)


def benefits(policies: Policies, rows: Ints) -> tuple[Floats, Floats]:
    """What a death and what a surrender would pay in each row's month, unrounded."""
    on_death, on_surrender = np.empty((2, len(rows)))
    _fill_benefits(policies.step(), np.ascontiguousarray(rows, np.int64), on_death, on_surrender)
    return on_death, on_surrender


@kernel
def _fill_benefits(step: Step, rows: Ints, on_death: Floats, on_surrender: Floats) -> None:
    for index in range(len(rows)):
        c = step.rows[rows[index]]
        terms = step.terms[c.tariff]
        on_death[index] = c.value + at_risk(terms, c)
        on_surrender[index] = c.value - deduction(terms, c)
