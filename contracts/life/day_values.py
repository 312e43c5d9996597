"""Prices and amounts on the first day of any month of a policy year.

Between anniversaries a value is (1−f)·its value at the start + f·its value at the end, before that
day's survival benefit. `months` is 0 on the anniversary that begins the year and 12 on the next.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Numbers, Record
from ..compiler.columns import Row
from ..compiler.compiled import rule
from ..law.life import LEAST_SHARE_OF_NET_RESERVE
from ..money import round_cents
from ..months import YEAR
from .annuities import instalment_share
from .choices import either, only_if
from .recursion import Course
from .terms import Values


class Day(NamedTuple):
    """For all contracts with the same policy year."""

    passed: float  # f
    earned: float  # the share of the year's premium; a single premium is earned at once
    instalments_paid: float  # of an annuity of 1, since the anniversary
    premium_annuity: float
    per_paid_up_price: float  # 1 / (A + γ·ä)
    refund_price: float
    of_reserve: float
    of_sum_at_risk: float
    waived: bool  # the deduction
    granted: bool  # the tariff has guaranteed values
    least_share: float  # of the unzillmered reserve
    # Cash is limited to: limit + S·limit_of_sum + the premiums paid·limit_of_premiums
    limit: float
    limit_of_sum: float
    limit_of_premiums: float
    premiums_to_come: bool
    before_payment: bool  # a life, and not an annuity in payment


class Standing(NamedTuple):
    """The amounts from which a contract's guaranteed values follow."""

    sum_insured: float
    reserve: float
    floor: float
    premiums_so_far: float  # as far as they are earned
    arrears: float
    paid_up: bool
    unamortised: float  # net less Zillmer reserve: the acquisition costs still to be repaid


@rule
def blend(old: float, new: float, share: float) -> float:
    return old * (1 - share) + new * share


@rule
def between(at_start: float, at_end: float, passed: float) -> float:
    """Like `blend`. Code that is compiled for an anniversary need not even read the end's value."""
    return either(passed == 0, at_start, blend(at_start, at_end, passed))


@rule
def instalments_paid(terms: Record, year: Record, months: int) -> float:
    """Those of an annuity of 1 after the anniversary, up to this day's and before the next."""
    return year.to_survivor * instalment_share(terms, months)


@rule
def share_due(frequency: Numbers, months: Numbers) -> Numbers:
    """The share of the year's premium that is due before this day."""
    return np.ceil(months * frequency / YEAR) / frequency


@rule
def due_by(of_year: Numbers, frequency: Numbers, months: Numbers) -> Numbers:
    """What the customer is billed before this day, of a year's amount after the surplus set off."""
    return round_cents(of_year * share_due(frequency, months))


@rule
def day_of(terms: Record, year: Record, months: int) -> Day:
    passed, first, last = months / YEAR, months == 0, months == YEAR
    at_end = _paid_up_price(terms, year.end) + only_if(not last, year.survival)
    price = between(_paid_up_price(terms, year.start), at_end, passed)
    capped = terms.guaranteed == Values.UP_TO_DEATH_BENEFIT.value
    return Day(
        passed,
        either(year.single, 1.0, passed),
        instalments_paid(terms, year, months),
        either(
            year.single, year.end.premiums, between(year.start.premiums, year.end.premiums, passed)
        ),
        only_if(price > 0, 1 / price),
        between(year.start.past_refund, year.end.past_refund, passed),
        either(first, year.of_reserve_before, year.of_reserve),
        either(first, year.of_sum_at_risk_before, year.of_sum_at_risk),
        either(last, year.waived_next, year.waived),
        year.alive & (terms.guaranteed != Values.NONE.value),
        only_if(year.half_net_reserve, LEAST_SHARE_OF_NET_RESERVE),
        0.0 if capped | (terms.guaranteed == Values.PAID_UP.value) else np.inf,
        only_if(capped, either(first, year.death_before, year.death_cash)),
        only_if(capped, either(first, year.refund_before, year.refund)),
        either(last, year.in_premium_term_next, year.in_premium_term & (not year.single)),
        year.alive & (not either(last, year.in_payment_next, year.in_payment)),
    )


@rule
def _paid_up_price(terms: Record, units: Record) -> float:
    years = units.paying_years + units.free_years
    return units.benefits + units.listed_costs + terms.gamma_paid_up * years


@rule
def standing_of(c: Row, day: Day) -> Standing:
    """Of a row that holds the amounts of the day."""
    unamortised = max(0.0, c.zillmer_premium - c.net_premium) * day.premium_annuity
    paid_up = c.paid_up != 0
    return Standing(
        c.sum_insured, c.reserve, c.floor_0, c.premiums_so_far, c.arrears, paid_up, unamortised
    )


@rule
def standing_on(c: Row, terms: Record, year: Record, course: Course, day: Day) -> Standing:
    """Of a row that holds the amounts of its last anniversary. At 12 months E is still unpaid."""
    start = standing_of(c, day)
    at_once = (day.earned - day.passed) * (1 - terms.beta) * course.premium
    reserve = blend(c.reserve, course.at_end, day.passed) + at_once
    return Standing(
        start.sum_insured,
        reserve - c.sum_insured * day.instalments_paid,
        only_if(not year.single, blend(c.floor_0, c.floor_1, day.passed)),
        c.premiums_so_far + day.earned * course.premium,
        start.arrears,
        start.paid_up,
        start.unamortised,
    )


@rule
def after_refund(it: Standing, refund: float) -> Standing:
    """The premium that a surrender gives back meets the arrears first."""
    arrears = max(0.0, it.arrears - refund)
    return Standing(
        it.sum_insured,
        it.reserve,
        it.floor,
        it.premiums_so_far,
        arrears,
        it.paid_up,
        it.unamortised,
    )
