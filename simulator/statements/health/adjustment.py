"""The figures of a premium adjustment, a move into the next age group, and a new fixed amount."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import takewhile

from ....contracts.law.health import FUND_PAYS_INCREASES_FROM
from ..contract_on_day import Row, Situation, cents, given
from .cause import Cause, cause_of
from .premiums import Premium, monthly, premium_before, premiums, reason


@dataclass(frozen=True)
class Step:
    """One of the things that moved the tariff premium on a day."""

    reason: str
    tariff: str
    amount: float


@dataclass(frozen=True)
class AgeGroup:
    """A child has moved up, to the book premium of that day."""

    date: date
    premium_before: float
    premium_after: float
    cause: Cause | None  # set where the tariff was adjusted on the same day


@dataclass(frozen=True)
class NewAmount:
    """A maximum premium or the Notlagentarif's premium has moved the bill, with no adjustment."""

    date: date
    reason: str
    premium_before: float
    premium_after: float


@dataclass(frozen=True)
class Adjustment:
    date: date
    tariff: str
    steps: list[Step]  # from the former tariff premium to the new one
    cause: Cause | None  # None: only another tariff that the contract saves for was adjusted
    last_year: Premium  # the premium until `date`
    new: Premium
    premium_before: float  # this and the next three are tariff premiums, without surcharges
    premium_unlimited: float
    rebate: float
    premium_after: float
    premium_resumed: float | None  # the tariff premium after a dormancy
    rebate_resumed: float  # the rebate on `premium_resumed`
    rebate_ends: "date | None"
    cap: str | None  # absolute, percent or person
    funded: float  # the single amount with which the insurer pays for the rebate
    from_old_age_fund: float
    fund_meets_rebate_end: bool
    saved_for_cause: Cause | None  # of the tariff that a partial dormancy saves for


def _latest_change(it: Situation) -> Premium | None:
    """The latest change of the premium, if it lies in this calendar year."""
    changes = [each for each in premiums(it) if each.reasons and it.present]
    return changes[-1] if changes and changes[-1].date.year == it.valued_on.year else None


def adjustment(it: Situation) -> Adjustment | None:
    """This year's adjustment, unless the premium changed again or it left the bases alone."""
    new = _latest_change(it)
    if new is None or "premium_adjustment" not in new.reasons:
        return None
    today = it.entries_on(new.date)
    entries = [entry for entry in today if entry.kind == "premium_adjustment"]
    last, old = entries[-1], premium_before(it, new)
    resumed = given(last, "premium_resumed", None) if last.status == "dormant" else None
    after, granted = monthly(last.premium_after), sum(given(entry, "rebate") for entry in entries)
    rebate = monthly(sum(entry.premium_unlimited - entry.premium_after for entry in entries))
    ends = [int(until) for entry in entries if (until := given(entry, "rebate_until")) > 0]
    ends_on = date(min(ends), 1, 1) if ends and granted else None
    return Adjustment(
        date=new.date,
        tariff=last.tariff,
        steps=[step for step in _steps(it, today, old, new) if step.amount],
        cause=cause_of(it, last.tariff, new.date),
        last_year=old,
        new=new,
        premium_before=monthly(entries[0].premium_before),
        premium_unlimited=cents(after + rebate),
        rebate=rebate,
        premium_after=after,
        premium_resumed=None if resumed is None else monthly(resumed),
        rebate_resumed=0.0 if resumed is None else monthly(granted),
        rebate_ends=ends_on,
        cap=next((entry.cap for entry in reversed(entries) if isinstance(entry.cap, str)), None),
        funded=cents(sum(entry.funded for entry in entries)),
        from_old_age_fund=cents(sum(max(0.0, entry.surplus) for entry in entries)),
        fund_meets_rebate_end=_fund_meets(it.present, ends_on),
        saved_for_cause=_saved_for_cause(it, last),
    )


def _saved_for_cause(it: Situation, adjusted: Row) -> Cause | None:
    target = given(it.contract, "saves_for", None)
    for entry in takewhile(lambda entry: entry is not adjusted, it.entries):
        if entry.kind in ("dormancy", "resumption"):
            asked = (each for each in it.requests if each.number == entry.request)
            target = given(next(asked, None), "tariff", None)
    cause = cause_of(it, target, adjusted.effective) if target else None
    return cause if cause and cause.changed_bases else None


def _fund_meets(part: Row | None, day: date | None) -> bool:
    """Whether there is an old-age fund that will meet an increase on that day."""
    if part is None or day is None or part.old_age_fund <= 0:
        return False
    return part.age + day.year - part.date.year >= FUND_PAYS_INCREASES_FROM


def _steps(it: Situation, entries: Sequence[Row], old: Premium, new: Premium) -> Iterator[Step]:
    billed = old.tariff_premium
    for entry in entries:
        if entry.kind in ("issue", "takeover"):
            continue
        # Cover that rested has been given the new year's premium, which was never billed.
        before = billed if entry.kind == "resumption" else monthly(entry.premium_before)
        amount = cents(monthly(entry.premium_after) - before)
        billed += amount
        yield Step(reason(it, entry), entry.tariff, amount)
    # Cover that goes on resting has got that premium without an entry.
    if why := {"suspended": "emergency_premium", "dormant": "cost_step"}.get(entries[-1].status):
        yield Step(why, new.tariff, cents(new.tariff_premium - billed))


def age_group(it: Situation) -> AgeGroup | None:
    new = _latest_change(it)
    if new is None or "age_group" not in new.reasons:
        return None
    old = premium_before(it, new)
    cause = cause_of(it, old.tariff, new.date)
    return AgeGroup(
        new.date, old.total, new.total, cause if cause and cause.changed_bases else None
    )


def new_amount(it: Situation) -> NewAmount | None:
    new = _latest_change(it)
    if new is None or {"premium_adjustment", "age_group"} & set(new.reasons):
        return None
    fixed = [each for each in new.reasons if each in ("maximum_premium", "emergency_premium")]
    if not fixed or (before := premium_before(it, new).total) == new.total:
        return None
    return NewAmount(new.date, fixed[0], before, new.total)
