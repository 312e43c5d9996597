"""A year begins: premium, claims and costs fall due, and the balances are rolled to its end."""

import numpy as np

from ....contracts.compiler.columns import Row, add, local
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.health.old_age import excess_interest
from ....contracts.health.premiums import ageing_reserve
from ....contracts.law.health import SURCHARGE_KEEPS_INTEREST_UNTIL
from ....contracts.months import YEAR, month_of
from ...books import Books
from ...totals import Total
from ..state.billing import bill
from ..state.columns import claims, legal_age, rows_in
from ..state.emergency_premium import emergency_claims
from ..state.prospective_reserve import future
from ..state.rows import Rows
from ..state.step import Step, step_for
from .pool_subsidy import cap_bills, collect_subsidies


def roll(c: Rows, books: Books) -> None:
    """Work out the bill, and the balances at the year's end."""
    left_open = _roll(step_for(c, books))
    if c.insured.has_capped:
        cap_bills(c, books)
    if left_open:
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
        year = local(step.curves[run.year])
        rate = 0.0 if year.closes else step.rates[run.table].excess_interest
        for c in rows_in(step.table, run.first, run.stop):
            c.due, c.statutory_surcharge, c.risk_surcharge = bill(c, year)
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
            left_open += year.frail & (c.net != c.later_net) & (c.weight > 0)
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
    share = sign * len(months) / YEAR
    _collect(step_for(c, books), share, discount)
    if c.insured.has_capped:
        collect_subsidies(c, share, discount, books)
    if c.insured.has_suspended:
        _count_as_claims(c[c.suspended], share, discount, books)


def _count_as_claims(c: Rows, share: float, discount: float, books: Books) -> None:
    """Move the claims of suspended rows out of the costs, where `_collect` has put them."""
    rates, calculated = (
        c.insured.assumed[books.year][c.table],
        share * c.weight * emergency_claims(c),
    )
    paid, costs = calculated * rates["claims_factor"], calculated * rates["cost_factor"]
    for total, amounts in {
        Total.CLAIMS: paid,
        Total.RISK_SURPLUS: calculated - paid,
        Total.ROLL_RISK: -calculated,
        Total.COSTS: -costs,
        Total.COST_SURPLUS: costs - calculated,
        Total.ROLL_COSTS: calculated,
    }.items():
        books.add(total, c.group, amounts)
    c.value_of_benefits += discount * paid
    c.value_of_costs -= discount * costs


@rule
def _outgo(c: Row, year: Row, rates: Row) -> tuple[float, float]:
    """Claims and costs as assumed. A risk surcharge meets the further claims it is charged for."""
    costs = (c.premium - c.net) * rates.cost_factor + rates.cost_per_policy
    return claims(c, year) * rates.claims_factor + c.risk_surcharge, costs


@column_pass
def _collect(step: Step, share: float, discount: float) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        year, rates = local(step.curves[run.year]), local(step.rates[run.table])
        for c in rows_in(step.table, run.first, run.stop):
            weight, (paid, costs) = share * c.weight, _outgo(c, year, rates)
            c.value_of_premiums += discount * weight * c.due
            c.value_of_benefits += discount * weight * paid
            c.value_of_costs += discount * weight * costs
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
