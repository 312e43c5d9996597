"""Profit participation (Überschussbeteiligung). It stays apart from the guaranteed reserve.

`rates` are those declared for the calendar year of the day before.
"""

from typing import NamedTuple

from ..arrays import Record
from ..compiler.columns import Row
from ..compiler.compiled import rule
from ..money import round_cents
from ..months import YEAR
from .choices import only_if
from .day_values import Day, blend
from .recursion import Course
from .terms import Use


class Surplus(NamedTuple):
    account: float
    bonus_sum: float
    bonus_value: float


@rule
def participates(terms: Record) -> bool:
    return terms.use != Use.NONE.value


@rule
def premium_offset(terms: Record, account: float, due: float) -> float:
    """What the account takes off the year's premium; the rest stays in it."""
    return min(round_cents(account), due) if terms.use == Use.OFFSET.value else 0.0


@rule
def declared_surplus(c: Row, terms: Record, year: Record, rates: Record, course: Course) -> float:
    """The year's surplus, and the interest on the account."""
    within = c.sum_insured * year.to_survivor
    bearing_interest = terms.discount * (course.at_end - within) + within / 2 + c.bonus_value
    allotted = (
        max(0.0, rates.declared_rate - terms.interest) * max(0.0, bearing_interest)
        + rates.risk_share * max(0.0, course.risk_premium)
        + rates.cost_share * max(0.0, course.cost - c.cost_extra)
        + max(0.0, rates.declared_rate) * (c.surplus_account - c.premium_offset)
    )
    return only_if(year.alive, allotted)


@rule
def allotment(
    c: Row, terms: Record, year: Record, rates: Record, course: Course, passed: float
) -> float:
    """The declared surplus, as it accrues when this share of the year has passed.

    An account that was taken over can hold less than had accrued by the rates of that day. Lower
    rates of the next calendar year then take back no more than it holds.
    """
    least = c.premium_offset - c.surplus_account / max(passed, 1 / YEAR)
    return max(least, declared_surplus(c, terms, year, rates, course))


@rule
def terminal_bonus(year: Record, rates: Record, reserve: float) -> float:
    """Not guaranteed (Schlussüberschuss). An annuity has had it when its payments began."""
    return only_if(year.alive & (not year.in_payment), rates.terminal_bonus * max(0.0, reserve))


@rule
def survivor_surplus(
    terms: Record, year: Record, rates: Record, account: float, bonus_sum: float, at_end: float
) -> tuple[Surplus, float]:
    """The balances once the account has bought its bonus, and the bonus paid on the anniversary.

    An annuity turns all surplus into annuity, from its first payment on.
    """
    account += only_if(year.in_payment_next, terminal_bonus(year, rates, at_end))
    buys = year.in_payment_next | (terms.use == Use.BONUS.value)
    price = only_if(buys, only_if(year.in_payment_next, year.survival) + year.end.benefits)
    bought = only_if(price > 0, account / price)
    paid = (bonus_sum + only_if(year.in_payment_next, bought)) * year.survival
    bonus_sum += bought
    return Surplus(only_if(not price > 0, account), bonus_sum, bonus_sum * year.end.benefits), paid


@rule
def surplus_on(c: Row, year: Record, allotted: float, day: Day) -> Surplus:
    """The balances of the day. What has accrued stays in the account until the anniversary."""
    at_end = c.bonus_sum * (year.end.benefits + year.survival + year.to_survivor)
    return Surplus(
        c.surplus_account + day.passed * (allotted - c.premium_offset),
        c.bonus_sum,
        blend(c.bonus_value, at_end, day.passed) - c.bonus_sum * day.instalments_paid,
    )


@rule
def net_surplus(surplus: float, unmet: float) -> float:
    """Arrears that the guaranteed benefit has left `unmet` are taken from the surplus."""
    return surplus - min(unmet, max(0.0, surplus))
