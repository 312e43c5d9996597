"""A year begins: premium, claims and costs fall due, and the balances are rolled to its end."""

import numpy as np

from ...contracts.arrays import Floats, Numbers
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import column_pass, rule
from ...contracts.health.old_age import excess_interest
from ...contracts.health.premiums import ageing_reserve
from ...contracts.law.health import SURCHARGE_KEEPS_INTEREST_UNTIL
from ...contracts.months import YEAR, month_of
from ..books import Books
from ..totals import Total, Value
from .billing import bill
from .passes import Step, rates_of, step_for, year_of
from .prospective import future
from .state import Rows, is_covered, legal_age, row_at


@rule
def claims(c: Row, year: Row) -> Numbers:
    """K as calculated; dormant cover has none."""
    return year.claims * c.units * is_covered(c)


def roll(c: Rows, books: Books) -> None:
    """Work out the bill, and the balances at the year's end."""
    if _roll(step_for(c, books)):
        c = c[c.net != c.later_net]
        c = c[c.years().frail & ~c.years().ends_group]
        values = future(c, c.age + 1)
        c.reserve_end = values.benefits - values.net_premiums


@column_pass
def _roll(step: Step) -> int:
    """At frail ages the recursion starts from the prospective value. Returns the number of rows
    for which that is more than A − Z·a, since their Z is still to change."""
    left_open = 0
    for run in step.runs:
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            year = year_of(step.curves, c.table, c.age)
            c.due, c.statutory_surcharge, c.risk_surcharge = bill(c, year)
            rate = rates_of(step.rates, c).excess_interest * (1 - year.closes)
            c.excess_interest = excess_interest(rate, c.reserve, c.fund)
            c.fund_end = (c.fund + c.statutory_surcharge) * year.fund_growth + c.excess_interest
            own_rate = rate if legal_age(c) <= SURCHARGE_KEEPS_INTEREST_UNTIL else 0.0
            c.surcharge_growth = year.fund_growth + own_rate
            c.surcharge_fund_end = (
                c.surcharge_fund * c.surcharge_growth + c.statutory_surcharge * year.fund_growth
            )
            prospective = ageing_reserve(c.units * year.benefits, c.net, year.annuity)
            reserve = prospective if year.frail else c.reserve
            c.reserve_end = (
                (reserve + c.net - claims(c, year)) * year.growth * (1 - year.ends_group)
            )
            left_open += (year.frail > 0) & (c.net != c.later_net) & (c.weight > 0)
    return left_open


def collect(c: Rows, books: Books, sign: int = 1) -> None:
    """Book what falls due from now to the year's end, or with the sign -1 take it back."""
    if not books.projecting:
        return
    plan, months, discount = books.plan, range(books.now, (books.year + 1) * YEAR), books.discount
    if plan.timing == "monthly":
        months = months[: month_of(plan.until) + 1 - books.now] if plan.until else months
        if discount and months:
            discount = float(np.mean([books.discount_at(month) for month in months]))
    step, share = step_for(c, books), sign * len(months) / YEAR
    _collect(step, share)
    if discount:
        _discount(step, share * discount, books.values)


@rule
def _outgo(c: Row, year: Row, rates: Row) -> tuple[float, float]:
    """Claims and costs as assumed. A risk surcharge meets the further claims it is charged for."""
    costs = (c.premium - c.net) * rates.cost_factor
    return claims(c, year) * rates.claims_factor + c.risk_surcharge, costs


@column_pass
def _collect(step: Step, share: float) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            year, weight = year_of(step.curves, c.table, c.age), share * c.weight
            paid, costs = _outgo(c, year, rates_of(step.rates, c))
            add(totals, Total.PREMIUMS.value, weight * c.due)
            add(totals, Total.CLAIMS.value, weight * paid)
            add(totals, Total.COSTS.value, weight * costs)
            add(
                totals,
                Total.RISK_SURPLUS.value,
                weight * (claims(c, year) + c.risk_surcharge - paid),
            )
            add(totals, Total.COST_SURPLUS.value, weight * (c.premium - c.net - costs))
            add(totals, Total.ROLL_PREMIUMS.value, weight * c.premium)
            add(totals, Total.ROLL_COSTS.value, weight * (c.net - c.premium))
            add(totals, Total.ROLL_RISK.value, -weight * claims(c, year))


@column_pass
def _discount(step: Step, factor: float, values: Floats) -> None:
    for run in step.runs:
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            paid, costs = _outgo(c, year_of(step.curves, c.table, c.age), rates_of(step.rates, c))
            slot, weight = np.uintp(c.slot), factor * c.weight
            values[slot, Value.PREMIUMS.value] += weight * c.due
            values[slot, Value.BENEFITS.value] += weight * paid
            values[slot, Value.COSTS.value] += weight * costs
