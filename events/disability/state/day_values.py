"""What a row is worth on the first of a month, and what its months bring. None is weighted."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Numbers, Record
from ....contracts.compiler.compiled import rule
from ....contracts.disability.reserves import (
    ACTIVE,
    Amounts,
    active_cost,
    active_reserve,
    claim_cost,
    claim_reserve,
    claim_value,
    instalments,
    net_premium,
    tabulated,
)
from ....contracts.law.life import FLOOR_YEARS, LEAST_SHARE_OF_NET_RESERVE
from ....contracts.life.day_values import Day, Standing, blend
from ....contracts.life.guaranteed import Settlement, may_leave, paid_out, settlement
from ....contracts.life.terms import Floor, Values
from ....contracts.months import YEAR
from .step import Step, amounts_of, course_in, duration_of, is_claim, place_of


class Flows(NamedTuple):
    """Technical amounts between two months of a policy year."""

    earned: float  # the share of the year's premium
    cost: float  # Γ
    annuity: float
    interest: float
    invested: float  # in euro years
    growth: float  # of the reserve


@rule
def reserve_of(step: Step, c: Record, year: Record, month: int) -> float:
    if not is_claim(c):
        return active_reserve(year, amounts_of(c), course_in(c), month)
    duration = duration_of(step, c, month)
    claim = claim_reserve(step.tables, year, amounts_of(c), course_in(c), duration, month)
    return c.disabled * claim + c.recovered * c.active_end


@rule
def invested_by_active(c: Record, year: Record) -> float:
    """A + B − Γ"""
    it = amounts_of(c)
    return c.active_start + net_premium(year, it) - active_cost(year, it)


@rule
def rest_of_claim(step: Step, c: Record, year: Record, month: int) -> Flows:
    """From this month to the anniversary, for one who stays disabled."""
    duration, months = duration_of(step, c, month), YEAR - month
    value, invested = claim_value(step.tables, year, c.sum_insured, course_in(c), duration, month)
    cost, (due, _) = (
        claim_cost(year, amounts_of(c)) * (month == 0),
        instalments(year, duration, months),
    )
    interest = invested * (1 / step.tables.discounts[year.tariff, months] - 1)
    growth = c.claim_end - value - cost
    return Flows(0.0, cost, c.sum_insured * due, interest, invested * months / YEAR, growth)


@rule
def flows_of_claim(step: Step, c: Record, year: Record, since: int, until: int) -> Flows:
    first, last = rest_of_claim(step, c, year, since), rest_of_claim(step, c, year, until)
    return Flows(
        0.0,
        c.disabled * (first.cost - last.cost),
        c.disabled * (first.annuity - last.annuity),
        c.disabled * (first.interest - last.interest),
        c.disabled * (first.invested - last.invested),
        c.disabled * (first.growth - last.growth),
    )


@rule
def flows_of_active(c: Record, year: Record, time: float, begins: bool) -> Flows:
    """In this share of the year. A single premium is earned at once, where it `begins` the year."""
    it, invested = amounts_of(c), time * invested_by_active(c, year)
    earned = 1.0 * (begins and time > 0) if year.single else time
    growth = time * (c.active_end - c.active_start) + (earned - time) * net_premium(year, it)
    cost = time * active_cost(year, it)
    return Flows(earned, cost, 0.0, year.interest * invested, invested, growth)


@rule
def unexpired_share(step: Step, c: Record, year: Record, month: int) -> float:
    """Of the year's premium: it has been due, and is not yet earned."""
    return 0.0 if is_claim(c) or year.single else step.due[c.frequency, month] - month / YEAR


@rule
def collection_cost(c: Record, year: Record) -> float:
    """β, and all that is billed beyond the technical premium."""
    return c.billed - net_premium(year, amounts_of(c))


@rule
def interest_of_onset(given_up: Numbers, claim: Numbers, discount: Numbers) -> Numbers:
    """The tariff lets the active earn for the whole year, and pays for a claim at its onset."""
    return given_up - claim * (1 / discount - 1)


@rule
def floor_of(step: Step, c: Record, year: Record, month: int) -> float:
    years = step.began // YEAR - c.floor_year
    if years >= FLOOR_YEARS or (year.single and month > 0):
        return 0.0
    return blend(c.floor[years], c.floor[years + 1], month / YEAR)


@rule
def _between(step: Step, c: Record, it: Amounts, month: int) -> float:
    place = place_of(step, c)
    start, end = tabulated(step.tables, place, ACTIVE, it), 0.0
    if month > 0:
        end = tabulated(step.tables, place + 1, ACTIVE, it)
    return blend(start, end, month / YEAR)


@rule
def exit_terms(
    step: Step, c: Record, year: Record, month: int, reserve: float
) -> tuple[Day, Standing]:
    """What the guaranteed values of any life contract follow from, for an active one."""
    terms, ends = step.terms[year.tariff], month == YEAR
    policy_year = max(1, step.began // YEAR - c.start_year + (month > 0))
    price = _between(step, c, Amounts(1.0, 0.0, 1.0, 0.0, 0.0), month)
    to_come = year.premiums_left > (ends or year.single)
    annuity = -_between(step, c, Amounts(0.0, 0.0, 0.0, 1.0, 0.0), month) / (1 - year.beta)
    annuity *= to_come or month == 0
    pays_no_cash = terms.guaranteed == Values.PAID_UP.value
    waived = year.age + ends >= terms.free_from_age
    waived &= year.years_left - ends <= terms.free_last_years
    per_price, limit = 1 / price if price > 0 else 0.0, 0.0 if pays_no_cash else np.inf
    day = Day(
        passed=month / YEAR,
        earned=month / YEAR,
        instalments_paid=0.0,
        premium_annuity=annuity,
        per_paid_up_price=per_price,
        refund_price=0.0,
        of_reserve=step.deductions[year.tariff, 0, policy_year],
        of_sum_at_risk=step.deductions[year.tariff, 1, policy_year],
        waived=waived,
        granted=terms.guaranteed != Values.NONE.value,
        least_share=LEAST_SHARE_OF_NET_RESERVE * (c.floor_style == Floor.HALF_NET_RESERVE.value),
        limit=limit,
        limit_of_sum=0.0,
        limit_of_premiums=0.0,
        premiums_to_come=to_come,
        before_payment=True,
    )
    floor, unamortised = floor_of(step, c, year, month), c.amortisation * annuity
    return day, Standing(c.sum_insured, reserve, floor, 0.0, c.arrears, c.paid_up, unamortised)


@rule
def exit_of(
    terms: Record, c: Record, day: Day, it: Standing, surrendering: bool
) -> tuple[bool, Settlement]:
    """Whether it can leave so, and how. A rider that would insure nothing more gets its value."""
    possible = may_leave(day, it, surrendering) or (c.is_rider and surrendering)
    if c.is_rider and (surrendering or not c.has_annuity):
        return possible, paid_out(terms, day, it, False)
    return possible, settlement(terms, day, it, surrendering)
