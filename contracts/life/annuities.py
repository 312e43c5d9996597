"""When an annuity is paid, and what it is worth. All amounts are for a first year's amount of 1.

A policy year holds the instalments after its first day, up to and with the one on its last day.
So one in advance on an anniversary closes the year before, as every survival benefit does.
`year` counts an annuity's years from 0, and is negative in the deferral.
"""

from typing import NamedTuple

from ..arrays import Numbers, Record, Records
from ..compiler.compiled import rule
from ..months import YEAR


class Within(NamedTuple):
    """The instalments between two anniversaries, as the yearly recursion takes them."""

    to_survivor: float  # adds to E
    to_dying: float  # adds to T: what those who die in the year have received of them on average
    lost_interest: float  # they do not stay in the reserve until the year's end


@rule
def instalment_at_year_end(terms: Record, curve: Records, year: int, years: int) -> float:
    """What is due on the last day of `year`, if the annuity is paid for so many `years`."""
    in_arrears = curve[max(year, 0)].growth if 0 <= year < years else 0.0
    in_advance = curve[max(year + 1, 0)].growth if 0 <= year + 1 < years else 0.0
    return terms.last_instalment * in_arrears + terms.first_instalment * in_advance


@rule
def payments_within(terms: Record, curve: Records, year: int) -> Within:
    """With these the recursion gives ä(k) = ä − (k−1)/(2k)·(1 − nE), and a guarantee exactly."""
    amount = curve[max(year, 0)].growth if year >= 0 else 0.0
    paid = amount * terms.inner_instalments
    if year < terms.guarantee_years:
        return Within(paid, paid, amount * terms.inner_value * (1 + terms.interest) - paid)
    return Within(paid, paid / 2, terms.interest * paid / 2)


@rule
def instalment_share(terms: Record, months: int) -> float:
    """Of an annuity's instalments between two anniversaries, the share due up to this day."""
    within = terms.instalments - 1
    return min(max(0, months) * terms.instalments // YEAR, within) / max(1, within)


@rule
def guarantee_value(terms: Record, curve: Records, year: int) -> float:
    """The guaranteed instalments after the first day of `year`, valued on that day."""
    return curve[min(year, terms.guarantee_years)].guaranteed


@rule
def annuity_value(terms: Record, curve: Records, age: int, term_age: int, end_age: int) -> float:
    """All instalments after the day on which this age is reached."""
    here, year = curve[age], age - term_age
    uncertain_from = min(max(age + 1, term_age + terms.guarantee_years), end_age)
    first, start, end = curve[term_age], curve[uncertain_from], curve[end_age]
    level = start.benefits - end.benefits
    slope = terms.increase / (1 + terms.shape_rate * first.shape)
    later = (level + slope * (start.shaped - end.shaped - first.shape * level)) * here.per_D
    if year < 0:  # the guarantee holds once the end of the deferral is reached
        opening = terms.first_instalment if terms.guarantee_years > 0 else 0.0
        return first.D * here.per_D * (opening + curve[0].guaranteed) + later
    if year < terms.guarantee_years:
        return curve[year].guaranteed + later
    half, surviving = terms.inner_instalments / 2, curve[age + 1].D * here.per_D
    return curve[year].growth * (half + (half + terms.last_instalment) * surviving) + later


def annuity_factor(yearly_amount: Numbers, capital: Numbers) -> Numbers:
    """The annuity of a month for each 10,000 of the capital (Rentenfaktor)."""
    return yearly_amount / YEAR / capital * 10_000
