"""How much of a year's premium, and of an annuity, has fallen due by a day."""

from ....contracts.arrays import Record
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import rule
from ....contracts.life.choices import either, only_if
from ....contracts.life.day_values import Day, instalments_paid, share_due
from .notices import Dying
from .step import Today


@rule
def instalment_count(today: Today, c: Row) -> float:
    """Under anniversary timing all of a year's instalments count on its first day."""
    return either(today.monthly, c.frequency, 1.0)


@rule
def unexpired_share(today: Today, c: Row, day: Day) -> float:
    """The share of the year's premium that has been due and is not yet earned."""
    return max(0.0, share_due(instalment_count(today, c), today.months) - day.earned)


@rule
def instalment_owed(today: Today, terms: Record, year: Record) -> float:
    """Of an annuity of 1: today's instalment in advance, which the day before still owes."""
    due = instalments_paid(terms, year, today.months)
    due -= instalments_paid(terms, year, today.months - 1)
    return only_if(today.monthly & (terms.first_instalment > 0), due)


@rule
def instalments_received(terms: Record, year: Record, months: int, dying: int) -> float:
    """Since the anniversary, of an annuity of 1. After a death only guaranteed ones are due."""
    if dying == Dying.THIS_YEAR.value:
        return year.to_dying
    if dying == Dying.THIS_MONTH.value and not year.certain:
        return instalments_paid(terms, year, months - 1)
    return instalments_paid(terms, year, months)
