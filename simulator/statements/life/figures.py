"""Every figure of a life statement, rounded to cents."""

from dataclasses import dataclass
from datetime import date, timedelta

from ....contracts.months import YEAR, month_of
from ..contract_on_day import (
    Row,
    Situation,
    cents,
    end_of,
    given,
    has_single_premium,
    months_after,
    year_after,
)
from .account import Account, Value, account, missed_between, value_today
from .annuity import AnnuityFigures, annuity_figures
from .benefits import Benefit, Surrender, benefits, sum_left_after_surrender, surrender


@dataclass(frozen=True)
class GuaranteedValues:
    """At the end of a policy year, without any surplus."""

    date: date
    death_benefit: float
    survival_benefit: float
    surrender_value: float
    paid_up_sum: float


@dataclass(frozen=True)
class LifeFigures:
    product: str
    start: date
    taken_over_on: date | None
    term_end: date | None  # the maturity, or the start of an annuity
    premium_end: date | None
    last_payment: date | None  # where payments go on after a death
    sum_insured: float  # of an annuity: its first year's amount; of falling cover: the initial sum
    frequency: int
    instalment: float  # before `premium_offset`
    premium_offset: float  # of the whole year
    premiums_paid: float | None  # None: those before the takeover are unknown
    premiums_paid_since_takeover: float | None
    paid_in: float  # top-ups and payments into the reserve
    arrears: float
    exit_date: date  # of a cancellation or conversion asked for on the day
    value: Value
    benefits: dict[str, Benefit | None]
    surrender: Surrender | None
    sum_left_after_surrender: float
    annuity: AnnuityFigures | None
    account: Account | None
    guaranteed_values: list[GuaranteedValues]


def life_figures(it: Situation) -> LifeFigures:
    part, start, latest = it.present, it.contract.start, it.entries[-1]
    paid = _premiums_paid(it)
    before = given(it.contract, "premiums_paid", None) if it.taken_over_on else 0.0
    paid_in = (row.paid_in for row in it.entries if row.kind not in ("arrears_payment", "takeover"))
    return LifeFigures(
        product=it.product(),
        start=start,
        taken_over_on=it.taken_over_on,
        term_end=None if it.product() == "whole_life" else year_after(start, int(latest.term)),
        premium_end=year_after(start, int(latest.premium_term)) if it.status == "paying" else None,
        last_payment=_last_payment(it),
        sum_insured=cents(part.sum_insured) if part else 0.0,
        frequency=it.frequency,
        instalment=cents(part.instalment) if part else 0.0,
        premium_offset=cents(sum(row.premium_offset for row in it.this_year)),
        premiums_paid=None if before is None else cents(cents(before) + cents(paid)),
        premiums_paid_since_takeover=cents(paid) if it.taken_over_on else None,
        paid_in=cents(sum(paid_in)),
        arrears=cents(sum(entry.arrears for entry in it.entries)),
        exit_date=it.exit_day,
        value=value_today(it),
        benefits=benefits(it),
        surrender=surrender(it),
        sum_left_after_surrender=sum_left_after_surrender(it),
        annuity=annuity_figures(it),
        account=account(it),
        guaranteed_values=_guaranteed_values(it),
    )


def _last_payment(it: Situation) -> date | None:
    """A claim runs to an anniversary, but its last instalment in advance is due before that."""
    if it.status != "claim":
        return None
    terms, end = it.life_tariff.annuity, it.course.entries[-1].effective
    is_earlier = terms.due == "advance" and terms.frequency > 1
    return months_after(end, -(YEAR // terms.frequency) * is_earlier)


def _premiums_paid(it: Situation) -> float:
    """The instalments that fell due before the day, less those missed and not made good."""
    parts = [part for part in it.course.parts if part.date < it.as_of]
    paid = sum(entry.paid_in for entry in it.entries if entry.kind == "arrears_payment")
    paid -= sum(entry.refund for entry in it.entries)
    if it.plan.timing == "monthly":
        return (
            paid + sum(part.premium_due for part in parts) - missed_between(it, date.min, it.as_of)
        )
    for part in parts:
        paid += max(0.0, _due_so_far(it, part) - missed_between(it, part.date, end_of(part)))
    return paid


def _due_so_far(it: Situation, year: Row) -> float:
    """Anniversary timing books a year's instalments at its start, but they are paid one by one."""
    frequency, stop = it.frequency, month_of(end_of(year))
    days = range(stop - YEAR, stop, YEAR if has_single_premium(year) else YEAR // frequency)
    last = month_of(it.as_of - timedelta(days=1))
    count = sum(month_of(year.date) <= day <= last for day in days)
    return count * (year.premium_due / len(days) if year.months == YEAR else year.instalment)


def _guaranteed_values(it: Situation) -> list[GuaranteedValues]:
    if it.status in ("ended", "claim") or it.annuity_has_begun or it.death_is_pending:
        return []
    paying = it.status == "paying"
    return [
        GuaranteedValues(
            date=end_of(part),
            death_benefit=0.0 if it.product() == "terme_fixe" else cents(part.death_benefit),
            survival_benefit=cents(part.survival_benefit) * it.pays_yearly_in_advance,
            surrender_value=cents(part.surrender_value),
            paid_up_sum=cents(part.paid_up_sum) * (paying and part.year < part.premium_term),
        )
        for part in it.coming
        if part.status != "in_payment" and it.is_anniversary(end_of(part))
    ]
