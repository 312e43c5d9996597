"""A year begins: premium, claims and costs fall due, and the reserve is rolled to its end."""

from ...contracts.arrays import Floats, Record, Records
from ...contracts.compiled import kernel, rule
from ...contracts.health.premiums import carried_forward
from ..totals import Total, Value
from .posting import add, add_cash, spend
from .state import Stage, Step, bill, claims, future, invested, is_covered
from .tallies import count_premium


@kernel
def open_year(step: Step, premium_tally: Floats) -> None:
    for c in step.rows:
        if c.stage != Stage.IN_FORCE.value:
            continue
        curve = step.curves[c.tariff, c.sex]
        year = curve[c.age]
        due, calculated = bill(c, year), c.weight * claims(c, year)
        actual = calculated * step.outlook[c.tariff].claims_factor
        add_cash(step, c, Total.PREMIUMS, Value.PREMIUMS, c.weight * due.total)
        # A risk surcharge is taken to meet the further claims that it is charged for.
        add_cash(step, c, Total.CLAIMS, Value.BENEFITS, actual + c.weight * due.risk_surcharge)
        add(step, c, Total.RISK_SURPLUS, calculated - actual)
        spend(step, c, c.weight * (c.premium - c.net))
        add(step, c, Total.ROLL_PREMIUMS, c.weight * c.premium)
        add(step, c, Total.ROLL_COSTS, c.weight * (c.net - c.premium))
        add(step, c, Total.ROLL_RISK, -calculated)
        if is_covered(c):
            count_premium(premium_tally, c, due.total)
        _roll(c, curve, due.statutory_surcharge)


@rule
def _roll(c: Record, curve: Records, surcharge: float) -> None:
    year = curve[c.age]
    growth = 0.0 if year.ends_table else carried_forward(1.0, year.interest, 1 - year.q - year.w)
    c.fund_end, c.carried = (c.fund + surcharge) * growth, c.carried * growth
    if year.ends_group:
        c.reserve_end = 0.0
    elif year.frail:
        values = future(c, curve[c.age + 1], curve[max(c.until, c.age + 1)])
        c.reserve_end = values.benefits - values.net_premiums
    else:
        c.reserve_end = invested(c, year) * growth
