"""The benefits that VVG § 155 (1) names, each in its guaranteed and non-guaranteed parts."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple, TypeAlias

from ....contracts.life.tariff import LifeTariff
from ..contract_on_day import Course, Fate, Row, Situation, cents, end_of

# payment: one amount; annuity: a yearly one; later: the sum of payments on fixed dates after a
# death; cover: paid on a death at any time; payout: the contract ends instead of becoming paid-up.
Form: TypeAlias = Literal["payment", "annuity", "later", "cover", "payout"]


@dataclass(frozen=True)
class Benefit:
    date: date
    form: Form
    agreed: float
    allotted_surplus: float
    guaranteed: float  # agreed + allotted_surplus
    not_guaranteed: float
    total: float


@dataclass(frozen=True)
class Surrender:
    """From the contract's value to the agreed payout on cancellation, without surplus."""

    value: float  # the reserve, or the minimum value where that is higher
    deduction: float  # includes any arrears that are set off
    kept_as_cover: float  # the reserve of what stays paid-up
    refund: float  # the unexpired part of the last instalment, paid on top


class _Outcome(NamedTuple):
    date: date
    form: Form
    agreed: float
    surplus: float
    owed: float = 0.0  # arrears that the agreed benefit does not meet; `surplus` is net of them


def benefits(it: Situation) -> dict[str, Benefit | None]:
    """A benefit is None where the contract has none of its kind, or it can no longer arise."""
    ways: dict[str, tuple[Fate, Callable[[Situation, Course], _Outcome | None]]] = {
        "death": (Fate.DEATH, _on_death),
        "maturity": (Fate.CONTINUED, _at_term),
        "paid_up": (Fate.PAID_UP, _if_paid_up),
        "surrender": (Fate.SURRENDER, _on_exit),
    }
    return {
        name: _benefit(it, *way) if name == "death" or not it.death_is_pending else None
        for name, way in ways.items()
    }


def capital(it: Situation) -> Benefit | None:
    """What the capital option pays in place of an annuity."""
    is_open = not (it.death_is_pending or it.annuity_has_begun)
    return _benefit(it, Fate.CAPITAL_OPTION, _on_exit) if is_open else None


def surrender(it: Situation) -> Surrender | None:
    if it.death_is_pending or (entry := it.guaranteed[Fate.SURRENDER].tried) is None:
        return None
    value, kept = cents(entry.reserve_before + entry.floor_top_up), cents(entry.reserve_after)
    # Where nothing was deducted, the rounding of the other three must not look like a deduction.
    deduction = cents(value - kept - cents(_paid(entry).agreed)) if cents(entry.charges) else 0.0
    return Surrender(value, deduction, kept, cents(entry.refund))


def sum_left_after_surrender(it: Situation) -> float:
    """What exceeds the death benefit is not paid out; it stays as paid-up cover."""
    entry = it.guaranteed[Fate.SURRENDER].tried
    return cents(entry.sum_insured_after) if entry else 0.0


def _benefit(
    it: Situation, fate: Fate, outcome: Callable[[Situation, Course], _Outcome | None]
) -> Benefit | None:
    least, likely = outcome(it, it.guaranteed[fate]), outcome(it, it.projected[fate])
    if least is None or likely is None:
        return None
    surplus = least.surplus
    if surplus and fate in (Fate.SURRENDER, Fate.PAID_UP) and least.date == it.valued_on:
        # An exit on this very day gets the past year's terminal bonus, which is not guaranteed.
        paid_now = least.form in ("payment", "payout") and it.present is not None
        surplus = max(0.0, it.coming[0].surplus_start - least.owed) if paid_now else surplus
    elif surplus and fate == Fate.DEATH and least.date <= it.valued_on:
        # So does a death before the real anniversary, which counts in the year that has ended.
        surplus = max(0.0, surplus - _terminal_bonus(it, it.guaranteed[fate].tried))
    agreed, total = cents(least.agreed), cents(cents(likely.agreed) + cents(likely.surplus))
    # Surplus taken over in mid-year may hold some that has already gone into that year's premium.
    guaranteed = min(total, cents(agreed + cents(surplus)))
    allotted, uncertain = cents(guaranteed - agreed), cents(total - guaranteed)
    return Benefit(least.date, least.form, agreed, allotted, guaranteed, uncertain, total)


def _terminal_bonus(it: Situation, entry: Row) -> float:
    tariff = it.tariff_named(entry.tariff)
    assert isinstance(tariff, LifeTariff)
    year = (entry.effective - timedelta(days=1)).year
    rate = tariff.participation.terminal_bonus.at(year) if tariff.participation else 0.0
    return float(rate) * max(0.0, entry.reserve_before)


def _paid(entry: Row, form: Form = "payment", later: float = 0.0) -> _Outcome:
    """Split an entry's payout by the reserve's movement, since `paid_out` is rounded as a whole."""
    released = entry.reserve_before - entry.reserve_after + entry.floor_top_up + entry.collective
    agreed = released - entry.charges + later
    owed = min(max(0.0, -agreed), entry.surplus)
    return _Outcome(entry.effective, form, agreed + owed, entry.surplus - owed, owed)


def _on_death(it: Situation, course: Course) -> _Outcome | None:
    if it.has_ended or (entry := course.tried) is None:
        return None
    later = sum(part.survival_benefit for part in course.parts if part.status == "claim")
    if it.plan.timing == "monthly" and it.product() == "annuity":
        # A guaranteed instalment on the day of settlement is booked before it.
        later += sum(
            part.survival_benefit for part in course.parts if end_of(part) == entry.effective
        )
    return _paid(entry, "later" if later else "payment", later)


def _on_exit(it: Situation, course: Course) -> _Outcome | None:
    entry = course.tried
    return entry and _paid(entry)


def _if_paid_up(it: Situation, course: Course) -> _Outcome | None:
    if (entry := course.tried) is None:
        return None
    if entry.status == "ended":
        return _paid(entry, "payout")
    if it.product() not in ("term", "whole_life"):
        return _at_term(it, course)
    part = next(part for part in course.parts if part.date == entry.effective)
    surplus = part.surplus_account + part.bonus_death_benefit + part.terminal_bonus
    return _Outcome(part.date, "cover", part.death_benefit, surplus)


def _at_term(it: Situation, course: Course) -> _Outcome | None:
    """The maturity benefit, or an annuity's amount for the next year in which it is paid."""
    if it.has_ended:
        return None
    if it.product() != "annuity":
        return _paid(course.entries[-1]) if course.entries[-1].kind == "maturity" else None
    terms = it.life_tariff.annuity
    coming = [part for part in course.parts if part.date >= it.valued_on]
    for part in coming:
        year = int(part.year - part.term)
        # A yearly payment in advance belongs to the part that ends on its day.
        is_paid = part is not coming[-1] or (it.pays_yearly_in_advance and part.survival_benefit)
        if year >= 0 and is_paid and it.is_anniversary(end_of(part)):
            agreed, bonus = (
                terms.amount_in(year) * each for each in (part.sum_insured, part.bonus_sum)
            )
            return _Outcome(end_of(part), "annuity", agreed, bonus)
    return None
