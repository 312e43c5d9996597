"""What compiled code gets of a cohort on a day."""

from typing import NamedTuple

from ....contracts.arrays import Floats, Ints, Record, Records
from ....contracts.compiler.compiled import rule
from ....contracts.disability.reserves import Amounts, Course, Tables, course_of
from ....contracts.life.billing import instalment
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from .columns import State


class Step(NamedTuple):
    rows: Records
    chosen: Ints  # the rows to work on
    shares: Floats  # see pools.py
    tables: Tables
    terms: Records  # by tariff, as for term cover
    deductions: Floats  # [tariff, of the reserve or of the sum at risk, policy year]
    rates: Records  # by tariff: this policy year's RATES
    exit_rates: Floats  # [tariff, one of EXITS, policy year]
    totals: Floats
    values: Floats
    discounts: Floats  # by month
    due: Floats  # [frequency, month]: the instalments of 1 a year that are due before this month
    worth: Floats  # and their present value
    began: int  # the policy year's first month
    month: int  # from there
    first: int  # the month in which the assumptions begin
    years_counted: float  # so many yearly annuities are a sum in the movement account
    assuming: bool
    expecting: bool


@rule
def place_of(step: Step, c: Record) -> int:
    return c.place + step.began // YEAR


@rule
def amounts_of(c: Record) -> Amounts:
    paid_up = c.sum_insured * c.paid_up
    return Amounts(c.sum_insured, c.sum_insured - paid_up, paid_up, c.premium, c.spread)


@rule
def course_in(c: Record) -> Course:
    return Course(c.active_start, c.active_end, c.claim_end)


@rule
def is_claim(c: Record) -> bool:
    return c.state == State.DISABLED.value


@rule
def duration_of(step: Step, c: Record, month: int) -> int:
    return max(0, step.began + month - c.onset)


@rule
def living_share(c: Record) -> float:
    return c.disabled + c.recovered if is_claim(c) else 1.0


@rule
def counted_premium(c: Record, year: Record) -> float:
    """For the movement account."""
    return 0.0 if is_claim(c) or year.single else c.billed


@rule
def look_up(step: Step, c: Record, year: Record) -> None:
    """Give the row this year's course and premium, as its amounts stand."""
    at_end = duration_of(step, c, YEAR) if is_claim(c) else YEAR - year.onset
    course = course_of(step.tables, place_of(step, c), amounts_of(c), at_end)
    c.active_start, c.active_end, c.claim_end = course
    c.billed = c.payable = 0.0
    if year.pays and c.premium != 0:
        each = instalment(c.premium, c.instalment_factor, c.instalment_extra)
        c.billed = c.payable = c.frequency * each
        share = step.rates[year.tariff].premium_share
        if share > 0:
            c.payable = c.frequency * round_cents(each * (1 - share))
