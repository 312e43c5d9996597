"""Every figure of a statement on disability cover, rounded to cents."""

from dataclasses import dataclass
from datetime import date

from ....contracts.disability.tariff import DisabilityTariff
from ....contracts.months import YEAR, month_of
from ..contract_on_day import Fate, Row, Situation, cents, end_of, given, months_after
from ..life.account import Value
from ..life.benefits import Benefit, Form
from ..life.premiums import arrears, premiums_paid


@dataclass(frozen=True)
class Cover:
    monthly_annuity: float  # a twelfth of the yearly one, without a host's waived premium
    waiting_months: int
    benefit_end: date
    disabled_since: date | None
    paid_up_annuity: float | None  # a year, after a conversion on `exit_date`
    first_payment: date | None  # of a running claim's annuity, if that is still to come
    rider_of: str | None
    waived_premium: float  # a year


@dataclass(frozen=True)
class GuaranteedValues:
    """At the end of a policy year."""

    date: date
    surrender_value: float
    paid_up_sum: float


@dataclass(frozen=True)
class DisabilityFigures:
    product: str
    start: date
    taken_over_on: date | None
    term_end: date
    premium_end: date | None
    sum_insured: float  # the yearly annuity
    frequency: int
    instalment: float  # before the offset
    instalment_after_offset: float
    premium_offset: float  # of the running policy year
    premiums_paid: float | None  # None: those before the takeover are unknown
    premiums_paid_since_takeover: float | None
    arrears: float
    exit_date: date
    value: Value
    benefits: dict[str, Benefit | None]
    disability: Cover
    guaranteed_values: list[GuaranteedValues]


def disability_figures(it: Situation) -> DisabilityFigures:
    part, latest, (paid, since) = it.present, it.entries[-1], premiums_paid(it)
    instalment = cents(part.instalment) if part and it.status == "paying" else 0.0
    reserve = cents(part.reserve_start) if part else 0.0
    converted, surrendered = (_exit(it, fate) for fate in (Fate.PAID_UP, Fate.SURRENDER))
    return DisabilityFigures(
        product=it.product(),
        start=it.start,
        taken_over_on=it.taken_over_on,
        term_end=it.after_years(latest.term),
        premium_end=it.after_years(latest.premium_term) if it.status == "paying" else None,
        sum_insured=_own_annuity(part),
        frequency=it.frequency,
        instalment=instalment,
        instalment_after_offset=cents(instalment * (1 - premium_share(it))),
        premium_offset=cents(sum(row.premium_offset for row in it.this_year)),
        premiums_paid=paid,
        premiums_paid_since_takeover=since,
        arrears=arrears(it),
        exit_date=it.exit_day,
        value=Value(it.valued_on, reserve, 0.0, reserve),
        benefits={"paid_up": _benefit(converted), "surrender": _benefit(surrendered, "payment")},
        disability=_cover(it, converted),
        guaranteed_values=_guaranteed_values(it),
    )


def tariff_of(it: Situation) -> DisabilityTariff:
    assert isinstance(it.tariff, DisabilityTariff)
    return it.tariff


def premium_share(it: Situation) -> float:
    """That of the running policy year, as far as it is declared by the letter's year."""
    offset = tariff_of(it).participation
    year = min(it.anniversary.year, it.as_of.year)
    return float(offset.premium_share.at(year)) if offset else 0.0


def _own_annuity(part: Row | None) -> float:
    return cents(part.sum_insured - part.waived_premium) if part else 0.0


def _exit(it: Situation, fate: Fate) -> Row | None:
    """A rider meets the trial through its host, unless its own cancellation would come first."""
    course, known = it.guaranteed[fate], {(row.kind, row.effective) for row in it.entries}
    if it.has_ended or it.death_is_pending:
        return None
    if fate == Fate.SURRENDER and course.tried and given(it.contract, "rider_of", None):
        return it.guaranteed[Fate.SURRENDER_OF_RIDER].tried
    new = (row for row in course.entries if (row.kind, row.effective) not in known)
    exits = (row for row in new if row.kind in ("paid_up", "surrender"))
    return course.tried or next((row for row in exits if row.note == "follows_host"), None)


def _benefit(entry: Row | None, form: Form | None = None) -> Benefit | None:
    if entry is None:
        return None
    form = form or ("payout" if entry.status == "ended" else "annuity")
    amount = cents(entry.sum_insured_after if form == "annuity" else entry.paid_out)
    return Benefit(entry.effective, form, amount, 0.0, amount, 0.0, amount)


def _cover(it: Situation, converted: Row | None) -> Cover:
    part, waiting = it.present, int(given(it.contract, "waiting_months"))
    years = given(it.contract, "benefit_end_age", it.contract.entry_age + it.entries[-1].term)
    years -= it.contract.entry_age
    host = given(it.contract, "rider_of", None)
    since, first = _disabled_since(it), None
    if since and part:
        first = months_after(since, 1 + waiting)
        if tariff_of(it).onset == "year_end":
            first = months_after(first, (month_of(it.contract.start) - month_of(first)) % YEAR)
    paid_up = _own_annuity(part) if it.status == "paid_up" else None
    return Cover(
        monthly_annuity=cents((part.sum_insured - part.waived_premium) / YEAR) if part else 0.0,
        waiting_months=waiting,
        benefit_end=it.after_years(years),
        disabled_since=since,
        paid_up_annuity=cents(converted.sum_insured_after) if converted else paid_up,
        first_payment=first if first and first > it.as_of else None,
        rider_of=host,
        waived_premium=cents(part.waived_premium) if part else 0.0,
    )


def _disabled_since(it: Situation) -> date | None:
    if it.status != "disabled":
        return None
    onsets = [row.date for row in it.requests if row.kind == "disability"]
    entries = [row.effective for row in it.entries if row.kind == "disability"]
    known = [day for day in onsets if entries and month_of(day) <= month_of(entries[-1])]
    return max(known, default=given(it.contract, "disabled_since", None))


def _guaranteed_values(it: Situation) -> list[GuaranteedValues]:
    if it.status in ("ended", "disabled") or it.death_is_pending:
        return []
    return [
        GuaranteedValues(
            end_of(part),
            cents(part.surrender_value),
            cents(part.paid_up_sum) * (it.status == "paying" and part.year < part.premium_term),
        )
        for part in it.coming
        if it.is_anniversary(end_of(part)) and part.year < part.term
    ]
