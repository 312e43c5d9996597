"""How an event adds to the totals and to a contract's present values.

The rules are for compiled passes, and take weighted amounts. The functions after them are for
events that alter a few contracts through NumPy.
"""

from ....contracts.arrays import Floats, Ints
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import rule
from ....contracts.life.choices import either, only_if
from ....contracts.life.recursion import Course
from ....contracts.money import round_cents
from ...books import Books
from ...totals import Total
from ..state.policies import Policies
from ..state.step import Run


@rule
def collect(run: Run, c: Row, amount: float, worth: float) -> None:
    """`worth` is the premiums' present value."""
    add(run.totals, Total.PREMIUMS, amount)
    c.value_premiums += worth


@rule
def pay(run: Run, c: Row, total: Total, amount: float) -> None:
    add(run.totals, total, amount)
    c.value_benefits += amount * run.discount


@rule
def pay_when_due(run: Run, c: Row, amount: float, worth: float) -> None:
    """A payment on a fixed date is a survival benefit, or after a death a death benefit."""
    add(run.totals, Total.SURVIVAL_BENEFITS, only_if(run.year.alive, amount))
    add(run.totals, Total.DEATH_BENEFITS, only_if(not run.year.alive, amount))
    c.value_benefits += worth


@rule
def spend(run: Run, c: Row, calculated: float, worth: float) -> None:
    """Incur the costs that the assumptions expect where the tariff calculates these."""
    actual = calculated * run.rates.cost_factor
    add(run.totals, Total.COSTS, actual)
    add(run.totals, Total.COST_SURPLUS, calculated - actual)
    c.value_costs += worth * run.rates.cost_factor


@rule
def spend_per_policy(run: Run, c: Row, years: float, discount: float) -> None:
    """For so many weighted years. No tariff calculates it, and a claim bears none."""
    cost = only_if(run.year.alive, years * run.rates.cost_per_policy)
    add(run.totals, Total.COSTS, cost)
    add(run.totals, Total.COST_SURPLUS, -cost)
    c.value_costs += cost * discount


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
def credit(run: Run, c: Row, allotted: float, weight: float) -> None:
    """A year's surplus, and what the account has paid of the year's premium."""
    add(run.totals, Total.PARTICIPATION_CREDITED, weight * allotted)
    add(run.totals, Total.FROM_PARTICIPATION, weight * c.premium_offset)


@rule
def recover(run: Run, arrears: float) -> None:
    """Arrears that are set off against a benefit make good what their missed premiums cost."""
    add(run.totals, Total.OTHER_FROM_CHANGES, arrears)


@rule
def as_paid(run: Run, amount: float) -> float:
    """A payment to one customer is rounded to cents. A pool's is a mean, and is not."""
    return either(run.pooled, amount, round_cents(amount))


def receive(policies: Policies, rows: Ints, amount: Floats, books: Books) -> None:
    """What the insurer gets from each contract beyond the premiums due."""
    c, groups = policies.rows(rows), policies.groups(rows)
    books.add(Total.CHANGE_PAYMENTS, groups, c.weight * amount)
    books.add(Total.OTHER_FROM_CHANGES, groups, c.weight * amount)
    c.value_premiums += c.weight * amount * books.discount


def settle_arrears(policies: Policies, rows: Ints, amount: Floats, books: Books) -> None:
    """Premiums that were missed are made good. A negative amount is being missed."""
    policies.rows(rows).received += amount
    receive(policies, rows, amount, books)


def incur(policies: Policies, rows: Ints, calculated: Floats, books: Books) -> None:
    """Like `spend`, for each contract."""
    c, groups = policies.rows(rows), policies.groups(rows)
    factor = policies.rates_on(books.now)["cost_factor"][policies.of_layout("tariff", rows)]
    books.add(Total.COSTS, groups, c.weight * calculated * factor)
    books.add(Total.COST_SURPLUS, groups, c.weight * calculated * (1 - factor))
    books.add(Total.OTHER_FROM_CHANGES, groups, -c.weight * calculated)
    c.value_costs += c.weight * calculated * factor * books.discount
