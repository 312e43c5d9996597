"""Every figure of a life statement, rounded to cents."""

from dataclasses import dataclass
from datetime import date

from ..contract_on_day import Situation, cents, end_of, given
from .account import Account, Value, account, value_today
from .annuity import AnnuityFigures, annuity_figures, last_payment
from .benefits import Benefit, Surrender, benefits, sum_left_after_surrender, surrender
from .premiums import arrears, premiums_paid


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
    premium_offset: float  # the surplus set off against the running year's premiums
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
    technical_premiums_before_takeover: float | None  # only where those paid are unknown


def life_figures(it: Situation) -> LifeFigures:
    part, latest = it.present, it.entries[-1]
    paid, since = premiums_paid(it)
    technical = given(it.contract, "premiums_paid", None) if paid is None else None
    no_top_ups = ("arrears_payment", "takeover", "rescission")
    paid_in = (row.paid_in for row in it.entries if row.kind not in no_top_ups)
    return LifeFigures(
        product=it.product(),
        start=it.start,
        taken_over_on=it.taken_over_on,
        term_end=it.after_years(latest.term) if it.product() != "whole_life" else None,
        premium_end=it.after_years(latest.premium_term) if it.status == "paying" else None,
        last_payment=last_payment(it),
        sum_insured=cents(part.sum_insured) if part else 0.0,
        frequency=it.frequency,
        instalment=cents(part.instalment) if part and it.status == "paying" else 0.0,
        premium_offset=cents(sum(row.premium_offset for row in it.this_year)),
        premiums_paid=paid,
        premiums_paid_since_takeover=since,
        paid_in=cents(sum(paid_in)),
        arrears=arrears(it),
        exit_date=it.exit_day,
        value=value_today(it),
        benefits=benefits(it),
        surrender=surrender(it),
        sum_left_after_surrender=sum_left_after_surrender(it),
        annuity=annuity_figures(it),
        account=account(it),
        guaranteed_values=_guaranteed_values(it),
        technical_premiums_before_takeover=None if technical is None else cents(technical),
    )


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
