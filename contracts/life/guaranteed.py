"""Surrender value and paid-up sum (Rückkaufswert, beitragsfreie Summe; VVG §§ 165, 166, 169)."""

from typing import NamedTuple

from ..arrays import Record
from ..compiler.compiled import rule
from .choices import either, only_if
from .day_values import Day, Standing
from .terms import Values


class Settlement(NamedTuple):
    """How a contract's value is used when its premiums stop."""

    cash: float
    paid_up_sum: float  # 0: the contract ends
    reserve: float  # of the paid-up cover
    refund: float  # what the paid-up cover still refunds on death
    set_off: float  # arrears


@rule
def deduction(terms: Record, day: Day, it: Standing) -> float:
    amount = (
        day.of_reserve * max(0.0, it.reserve + it.floor)
        + day.of_sum_at_risk * max(0.0, it.sum_insured - it.reserve)
        + terms.fixed_deduction
    )
    bounded = min(max(amount, terms.least_deduction), terms.most_deduction)
    return only_if(not (day.waived | it.paid_up), bounded)


@rule
def guaranteed_value(terms: Record, day: Day, it: Standing, deducting: bool) -> float:
    """max(0, reserve + floor − deduction), before arrears, and at least the BGH's least value."""
    value = it.reserve + it.floor - only_if(deducting, deduction(terms, day, it))
    least = max(0.0, day.least_share * (it.reserve + it.unamortised))
    return only_if(day.granted, max(least, value))


@rule
def floor_top_up(day: Day, it: Standing, value: float) -> float:
    """What the other insured add to the reserve, so that it can meet this value."""
    return max(only_if(day.granted, it.floor), value - it.reserve)


@rule
def cash_limit(day: Day, it: Standing) -> float:
    """No more than the death benefit is paid where a benefit might never have fallen due."""
    refund = it.premiums_so_far * day.limit_of_premiums
    return day.limit + it.sum_insured * day.limit_of_sum + refund


@rule
def may_convert(day: Day, it: Standing) -> bool:
    """Only premiums can stop."""
    return day.premiums_to_come & (not it.paid_up)


@rule
def may_surrender(day: Day, it: Standing) -> bool:
    return may_convert(day, it) | (day.before_payment & (cash_limit(day, it) > 0))


@rule
def may_leave(day: Day, it: Standing, surrendering: bool) -> bool:
    return either(surrendering, may_surrender(day, it), may_convert(day, it))


@rule
def paid_up_sum(day: Day, value: float, refund: float) -> float:
    """value / (A + γ·ä), once the refund of premiums is provided for."""
    return (value - refund * day.refund_price) * day.per_paid_up_price


@rule
def paid_out(terms: Record, day: Day, it: Standing, surrendering: bool) -> Settlement:
    """The contract ends, and all of its surrender value is paid.

    A tariff without cash values owes it only where it cannot convert (VVG §§ 165 (1), 166 (1)).
    """
    value = guaranteed_value(terms, day, it, True)
    set_off = min(it.arrears, value)
    cash = only_if((terms.guaranteed != Values.PAID_UP.value) | (not surrendering), value - set_off)
    return Settlement(cash, 0.0, 0.0, 0.0, set_off)


@rule
def surrender_can_leave_cover(terms: Record) -> bool:
    """It can where the tariff limits the cash. Otherwise every surrender is `paid_out`."""
    return terms.guaranteed in (Values.PAID_UP.value, Values.UP_TO_DEATH_BENEFIT.value)


@rule
def settlement(terms: Record, day: Day, it: Standing, surrendering: bool) -> Settlement:
    """What is not paid in cash buys paid-up cover, unless that would be too little to insure."""
    value = guaranteed_value(terms, day, it, surrendering | terms.deduct_on_paid_up)
    set_off = min(it.arrears, value)
    cash = only_if(surrendering, min(value - set_off, cash_limit(day, it)))
    kept, refund = value - set_off - cash, only_if(not cash > 0, it.premiums_so_far)
    new_sum = paid_up_sum(day, kept, refund)
    converts = (kept > 0) & (new_sum > 0) & (new_sum >= terms.minimum_sum)
    converted = Settlement(cash, new_sum, kept, refund, set_off)
    return either(converts, converted, paid_out(terms, day, it, surrendering))


@rule
def surrender_value(terms: Record, day: Day, it: Standing) -> float:
    """The cash that a surrender would bring."""
    return only_if(may_surrender(day, it), settlement(terms, day, it, True).cash)


@rule
def balance_sheet_reserve(terms: Record, day: Day, it: Standing) -> float:
    """At least what a surrender or a conversion is guaranteed (RechVersV § 25 (2))."""
    deducting = terms.deduct_on_paid_up | (not day.premiums_to_come)
    return max(it.reserve, guaranteed_value(terms, day, it, deducting))


@rule
def zillmer_receivable(it: Standing, shown: float) -> float:
    """What the balance sheet shows above the reserve, up to the unrepaid costs (DeckRV § 4)."""
    return min(shown - it.reserve, it.unamortised)
