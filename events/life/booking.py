"""How a pass adds to the totals and to a contract's present values. Amounts are weighted."""

from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import rule
from ...contracts.life.recursion import Course
from ...contracts.money import round_cents
from ..totals import Move, Total, move_column
from .state import Run


@rule
def count(run: Run, move: Move, paid_up: float, weight: float, sum_insured: float) -> None:
    """In the movement account, which has no claims."""
    converted = weight * run.year.alive * paid_up
    count_as(run, move, False, weight * run.year.alive - converted, sum_insured)
    count_as(run, move, True, converted, sum_insured)


@rule
def count_as(run: Run, move: Move, paid_up: bool, weight: float, sum_insured: float) -> None:
    column = move_column(move.value, paid_up)
    add(run.totals, column, weight)
    add(run.totals, column + 1, weight * sum_insured)


@rule
def collect(run: Run, c: Row, amount: float, worth: float) -> None:
    """`worth` is the premiums' present value."""
    add(run.totals, Total.PREMIUMS, amount)
    if run.discount != 0:
        c.value_premiums += worth


@rule
def pay(run: Run, c: Row, total: Total, amount: float) -> None:
    add(run.totals, total, amount)
    if run.discount != 0:
        c.value_benefits += amount * run.discount


@rule
def pay_when_due(run: Run, c: Row, amount: float, worth: float) -> None:
    """A payment on a fixed date is a survival benefit, or after a death a death benefit."""
    add(run.totals, Total.SURVIVAL_BENEFITS, amount * run.year.alive)
    add(run.totals, Total.DEATH_BENEFITS, amount * (not run.year.alive))
    if run.discount != 0:
        c.value_benefits += worth


@rule
def spend(run: Run, c: Row, calculated: float, worth: float) -> None:
    """Incur the costs that the assumptions expect where the tariff calculates these."""
    actual = calculated * run.rates.cost_factor
    add(run.totals, Total.COSTS, actual)
    add(run.totals, Total.COST_SURPLUS, calculated - actual)
    if run.discount != 0:
        c.value_costs += worth * run.rates.cost_factor


@rule
def earn(run: Run, c: Row, course: Course, weight: float) -> None:
    """A year's interest and risk premium, which carry V + B − Γ to V′ + E."""
    terms, fund = run.terms, weight * course.invested
    lost = weight * c.sum_insured * run.year.lost_interest
    risk = weight * course.risk_premium * (1 + terms.interest)
    add(run.totals, Total.ROLL_INTEREST, fund * terms.interest - lost)
    add(run.totals, Total.INTEREST_SURPLUS, fund * (run.rates.earned_interest - terms.interest))
    add(run.totals, Total.ROLL_RISK, -risk)
    add(run.totals, Total.RISK_SURPLUS, risk)


@rule
def as_paid(run: Run, whole: bool, amount: float) -> float:
    """A payment to one customer is rounded to cents; an expected one is not."""
    return round_cents(amount) if whole & (not run.pooled) else amount
