"""The last twelve months, from opening to closing value. A value is reserve plus surplus."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeAlias

from ....contracts.months import YEAR
from ...history.as_of import last_anniversary
from ..contract_on_day import Fate, Row, Situation, cents, end_of, has_single_premium, year_after
from ..document import Block, table
from ..sentences import Wording
from .premiums import booked_after_death, missed_between

_LINES = """
    premiums missed_premiums premiums_after_death refunds further_premiums carried_premiums paid_in
    acquisition_costs collection_costs running_costs fund_charge unit_cost spread risk_premium
    inheritance interest price_gain surplus survival_benefits taken_over floor_top_up risk_benefit
    misstated_age change_costs deductions arrears_set_off paid_out
""".split()  # noqa: SIM905
FlowsOf: TypeAlias = Callable[[Situation, Row], Iterator[tuple[str, float]]]
_EXITS = ("death", "lapse", "paid_up", "surrender", "maturity", "capital_option")


@dataclass(frozen=True)
class Value:
    date: date
    reserve: float
    surplus: float
    total: float


@dataclass(frozen=True)
class Account:
    """The opening value and the lines add up to the closing value, to the cent."""

    opening: Value
    lines: dict[str, float]
    closing: Value


def value_today(it: Situation) -> Value:
    """Between anniversaries, the surplus includes the running year's share at today's rates."""
    parts = it.projected[Fate.CONTINUED].parts
    present = next((part for part in parts if part.date == it.valued_on), None)
    return _value(it.valued_on, None if it.has_ended else present)


def account(it: Situation, flows_of: FlowsOf | None = None) -> Account | None:
    """An ended contract's account is its last policy year. There is none in the first month.

    Another line may say which of the lines a ledger part gives.
    """
    course, today = it.projected[Fate.CONTINUED], it.valued_on
    since = year_after(today, -1)
    if it.has_ended:
        since = last_anniversary(it.contract.start, today - timedelta(days=1))
    parts = [part for part in course.parts if since <= part.date < today]
    return account_of(it, parts, it.entries, value_today(it), flows_of)


def account_of(
    it: Situation, parts: list[Row], entries: list[Row], closing: Value, flows_of: FlowsOf | None
) -> Account | None:
    """From the first of these ledger parts on. Entries before it are passed over."""
    if not parts:
        return None
    first = parts[0].date
    is_new = first == it.entries[0].effective and not it.taken_over_on
    entries = [entry for entry in entries if is_new or entry.effective > first]
    opening = _value(first, None if is_new else parts[0])

    sums = dict.fromkeys(_LINES, 0.0) | {"surplus": closing.surplus - opening.surplus}
    missed = missed_between(it, first, closing.date)
    flows = [("premiums", -missed), ("missed_premiums", missed)]
    for part in parts:
        flows += [*(flows_of or _of_part)(it, part), *_benefits(part, entries)]
    for entry in entries:
        flows += _of_entry(entry)
    for name, amount in flows:
        sums[name] += amount
    lines = {name: cents(amount) for name, amount in sums.items()}
    lines["rounding"] = cents(closing.total - opening.total - sum(lines.values()))
    return Account(opening, {name: amount for name, amount in lines.items() if amount}, closing)


def account_title(it: Situation, account: Account | None, say: Wording) -> str:
    if account is None:
        return say("account.title_value")
    first, last = account.opening.date, account.closing.date
    is_policy_year = it.is_anniversary(first) and last == year_after(first)
    if is_policy_year:
        return it.tense(say, last)("account.title", day=last)
    return say("account.title_since", day=first)


def account_table(
    it: Situation, account: Account | None, closing: Value, say: Wording, variant: str = ""
) -> Block:
    def line(name: str, amount: float) -> tuple[str, float]:
        day = it.last_instalment_day if name == "premiums" else it.entries[-1].effective
        told = it.tense(say, day)
        return told(told.variant(f"account.{name}", [variant, "credit" * (amount > 0)])), amount

    values = [account.opening, closing] if account else [closing]
    rows = [
        (say(say.variant("account.value", [variant]), day=own.date), own.total) for own in values
    ]
    rows[1:1] = [line(*each) for each in account.lines.items()] if account else []
    return table(say, [], rows, strong_rows=(0, -1))


def allotted_surplus(part: Row) -> float:
    """The value of all surplus at the part's end."""
    return part.surplus_account + part.bonus_value


def _value(day: date, beginning: Row | None) -> Value:
    if beginning is None:
        return Value(day, 0.0, 0.0, 0.0)
    reserve, surplus = cents(beginning.reserve_start), cents(beginning.surplus_start)
    return Value(day, reserve, surplus, cents(reserve + surplus))


def _of_part(it: Situation, part: Row) -> Iterator[tuple[str, float]]:
    # Surplus that went to pay the premium was allotted all the same.
    yield "surplus", part.premium_offset
    unpaid = booked_after_death(it, part)
    yield "premiums", part.premium_due - unpaid
    yield "premiums_after_death", unpaid
    billed = earned = part.premium_due + part.premium_offset
    if part.months < YEAR and not has_single_premium(part):
        # An instalment may pay for months before or after the part. A single premium never does.
        earned = part.instalment * it.frequency_on(part.date) * part.months / YEAR
    yield "carried_premiums", earned - billed
    spread = part.spread_cost
    yield "running_costs", spread - part.cost_premium - (earned - part.premium)
    yield "spread", -spread
    yield "risk_premium" if part.risk_premium > 0 else "inheritance", -part.risk_premium
    yield "interest", part.interest


def _benefits(part: Row, entries: list[Row]) -> Iterator[tuple[str, float]]:
    """Annuities and part payments, with their bonus. A maturity is paid by its journal entry."""
    ends = end_of(part)
    if maturity := [it for it in entries if it.kind == "maturity" and it.effective == ends]:
        yield "survival_benefits", maturity[0].reserve_before - part.survival_benefit
    else:
        yield "survival_benefits", -part.survival_benefit - part.bonus_paid
        yield "surplus", part.bonus_paid


def _of_entry(entry: Row) -> Iterator[tuple[str, float]]:
    if entry.kind == "arrears_payment":  # these premiums entered the value when they were due
        yield "arrears_set_off", entry.paid_in - entry.charges
        return
    if entry.kind == "issue":
        yield "acquisition_costs", -entry.charges
        yield "taken_over", entry.collective
        yield "survival_benefits", -entry.paid_out
        return
    yield "refunds" if entry.refund > 0 else "further_premiums", -entry.refund
    yield "carried_premiums", entry.refund
    yield "paid_in", entry.paid_in
    yield "paid_out", -entry.paid_out
    yield "surplus", entry.surplus
    yield "floor_top_up", entry.floor_top_up
    yield "misstated_age" if entry.note == "misstated_age" else "risk_benefit", entry.collective
    yield "deductions" if entry.kind in _EXITS else "change_costs", -entry.charges
