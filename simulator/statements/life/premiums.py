"""What the customer has paid (VVG § 155 (1) no. 5)."""

from collections.abc import Iterator
from datetime import date

from ....contracts.life.day_values import due_by
from ....contracts.months import YEAR, month_of
from ..contract_on_day import Row, Situation, cents, end_of, given
from ..sentences import Wording


def premiums_paid(it: Situation) -> tuple[float | None, float | None]:
    """In all, unless those before a takeover are unknown; and since the takeover, if any."""
    paid = _paid_in_history(it)
    if not it.taken_over_on:
        return paid, None
    before = given(it.contract, "premiums_received", None)
    return None if before is None else cents(cents(before) + paid), paid


def _paid_in_history(it: Situation) -> float:
    """The instalments due before the day, less refunds and those missed and not made good."""
    parts = [part for part in it.course.parts if part.date < it.as_of]
    paid = sum(entry.paid_in for entry in it.entries if entry.kind == "arrears_payment")
    paid -= sum(entry.refund for entry in it.entries)
    if it.plan.timing == "monthly":
        paid += sum(part.premium_due for part in parts) - missed_between(it, date.min, it.as_of)
        return cents(paid)
    last = min(it.last_instalment_day, it.died_on or date.max)
    for part in parts:
        missed = missed_between(it, part.date, end_of(part))
        if part.date == it.taken_over_on and part.months < YEAR:
            missed += given(it.contract, "missed_ahead")
        paid += max(0.0, _due_up_to(it, part, last) - missed)
    return cents(paid)


def premiums_paid_sentences(
    it: Situation, paid: float | None, since: float | None, technical: float | None, say: Wording
) -> Iterator[str]:
    """`since` is what was paid after a takeover, and `technical` the premiums before it."""
    if paid == 0 and it.entries[0].note == "migrated" and it.past:
        yield say("premiums.unknown", day=it.as_of)  # a premium of 0 says nothing of the past
    elif since is None:
        key = "paid_in_all" if it.has_ended or it.insured_is_dead else "paid"
        yield say(f"premiums.{key}", amount=paid, day=it.as_of)
    elif paid is not None:
        yield say("premiums.before", amount=cents(paid - since), day=it.taken_over_on)
    elif technical is not None:
        yield say("premiums.technical", amount=technical, day=it.taken_over_on)
    else:
        yield say("premiums.unknown", day=it.taken_over_on)
    if since and since < 0:
        yield say("premiums.refunded", amount=-since)
    elif since:
        yield say("premiums.since" + ("" if paid is None else "_in_all"), amount=since, total=paid)


def arrears(it: Situation) -> float:
    return cents(sum(entry.arrears for entry in it.entries))


def waiver_sentences(it: Situation, say: Wording) -> Iterator[str]:
    """A host runs on as if paid, so its figures alone would not tell who pays."""
    if it.paid_by_rider and not (it.has_ended or it.insured_is_dead):
        yield say("life_opening.paid_by_rider", rider=it.paid_by_rider)


def missed_between(it: Situation, first: date, stop: date) -> float:
    entries = (entry for entry in it.entries if entry.kind == "missed_premium")
    return sum(entry.arrears for entry in entries if first <= entry.effective < stop)


def booked_after_death(it: Situation, year: Row) -> float:
    """Anniversary timing books all instalments of the year of a death, but the dead pay none."""
    if it.plan.timing == "monthly" or it.died_on is None or not year.premium_due:
        return 0.0
    return year.premium_due - _due_up_to(it, year, it.died_on)


def _due_up_to(it: Situation, year: Row, last: date) -> float:
    """Anniversary timing books a year's instalments at its start, but they are paid one by one."""
    amount, before, count = year.premium_due, YEAR - year.months, it.frequency_on(year.date)
    if before:  # a takeover in mid-year books none of that year's premium
        amount = year.instalment * count - given(it.contract, "premium_offset")
    months = before + min(max(month_of(last) + 1 - month_of(year.date), 0), year.months)
    return float(due_by(amount, count, months) - due_by(amount, count, before))


def single_premium(it: Situation) -> float:
    """In its policy year; else 0. One paid before a takeover is known only from the portfolio."""
    is_billed = any(each.premium_due for each in it.this_year)
    is_stated = any(given(it.contract, name) for name in ("premium", "former_premium"))
    return cents(it.coming[0].instalment) if is_billed or is_stated else 0.0
