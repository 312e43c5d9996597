"""What the customer has paid and still owes: the yearly certificate, and arrears."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from ....contracts.health.arrears import late_charge
from ....contracts.health.tariff import HealthTariff
from ....contracts.months import month_of
from ..contract_on_day import Situation, cents, end_of, given
from ..document import Block, note, section, table
from ..sentences import Wording

# Kinds of entry that leave premium and reserve alone.
PAYMENTS = ("missed_premium", "arrears_payment", "no_claims_refund")


@dataclass(frozen=True)
class Certificate:
    """Of one calendar year. The figures for tax are None without the tariff's `tax_share`."""

    year: int
    paid: float
    refunded: float
    paid_for_tax: float | None
    refunded_for_tax: float | None
    since: date | None  # the day of a takeover within that year


def certificate(it: Situation) -> Certificate | None:
    """For the last year that has ended; None if the history has nothing of it."""
    year = (it.as_of + timedelta(days=1)).year - 1
    parts = [part for part in it.course.parts if part.date.year == year]
    entries = [e for e in it.all_entries if e.effective.year == year and e.kind in PAYMENTS]
    if not parts and not entries:
        return None
    paid = [(part.tariff, part.premium_due) for part in parts]
    paid += [(entry.tariff, -entry.arrears) for entry in entries]
    refunded = [(entry.tariff, entry.paid_out) for entry in entries]
    sums = [cents(sum(amount for _, amount in rows)) for rows in (paid, refunded)]
    shares = {name: _tariff(it, name).deductible_share for name, _ in paid}
    known = {name: share for name, share in shares.items() if share is not None}
    for_tax: list[float | None] = [None, None]
    if known == shares:
        basic = [sum(known[name] * amount for name, amount in rows) for rows in (paid, refunded)]
        # The Notlagentarif has no extras, so the rest of its premiums is basic cover too.
        rest = sum((1 - known[name]) * amount for name, amount in _paid_in_suspension(it, year))
        for_tax = [cents(basic[0] + rest), cents(basic[1])]
    since = it.taken_over_on if it.taken_over_on and it.taken_over_on > date(year, 1, 1) else None
    return Certificate(year, sums[0], sums[1], for_tax[0], for_tax[1], since)


def _paid_in_suspension(it: Situation, year: int) -> Iterator[tuple[str, float]]:
    """What that year's payments hold of the Notlagentarif's premiums, with each one's tariff."""
    for part in it.course.parts:
        if part.date.year == year and part.status == "suspended":
            yield part.tariff, part.premium_due
    # A payment meets the oldest premiums first (BGB § 366 (2)).
    unpaid = [(given(it.contract, "arrears"), False)]
    for entry in (entry for entry in it.all_entries if entry.kind in PAYMENTS):
        if entry.arrears > 0:
            unpaid.append((entry.arrears, entry.status == "suspended"))
            amount = -entry.arrears * (entry.status == "suspended")
        else:
            amount, left = 0.0, -entry.arrears
            for place, (premium, is_emergency) in enumerate(unpaid):
                met = min(premium, left)
                unpaid[place] = premium - met, is_emergency
                amount, left = amount + met * is_emergency, left - met
        if entry.effective.year == year:
            yield entry.tariff, amount


def _tariff(it: Situation, name: str) -> HealthTariff:
    tariff = it.tariff_named(name)
    assert isinstance(tariff, HealthTariff)
    return tariff


class Owed(NamedTuple):
    arrears: float
    late_charge: float


def owed(it: Situation) -> Owed:
    """On the letter's day. A ledger part has both as they stand at its end."""
    begun = [part for part in it.course.parts if part.date <= it.as_of]
    part = begun[-1] if begun else next(iter(it.course.parts), None)
    arrears, charge = (given(part or it.contract, name) for name in Owed._fields)
    if part and _tariff(it, part.tariff).cover == "full":
        charge -= late_charge(arrears, max(month_of(end_of(part)) - 1 - month_of(it.as_of), 0))
    for entry in it.all_entries[len(it.entries) :]:
        arrears, charge = arrears + entry.arrears, charge - (entry.paid_in + entry.arrears)
    return Owed(cents(arrears), cents(charge))


def arrears_section(debt: Owed, it: Situation, say: Wording) -> Block:
    return section("arrears", say("arrears.title"), *_arrears(debt, it, say))


def _arrears(debt: Owed, it: Situation, say: Wording) -> Iterator[Block]:
    if not any(debt):
        return
    rows = [(say("arrears.premiums"), debt.arrears)] * bool(debt.late_charge)
    rows += [(say("arrears.late_charge"), debt.late_charge)] * bool(debt.late_charge)
    rows.append((say("arrears.total", day=it.as_of), cents(sum(debt))))
    yield table(say, [], rows, strong_rows=(-1,))
    if it.health_tariff.cover == "full" and not it.has_ended:
        yield note(say("arrears.grows"))


def certificate_section(found: Certificate | None, it: Situation, say: Wording) -> Block:
    title = say("certificate.title", year=found.year) if found else ""
    return section("certificate", title, *(_certificate(found, it, say) if found else ()))


def _certificate(found: Certificate, it: Situation, say: Wording) -> Iterator[Block]:
    is_deductible = bool(found.paid_for_tax or found.refunded_for_tax)
    rows = [(say("certificate.paid"), found.paid, found.paid_for_tax)]
    if found.refunded:
        rows.append((say("certificate.refunded"), found.refunded, found.refunded_for_tax))
    head = ["", say("certificate.amount"), say("certificate.for_tax")] * is_deductible
    yield table(say, head, [row[: 2 + is_deductible] for row in rows])
    is_ahead = it.dated < date(found.year, 12, 31)
    sentences = [
        say("certificate.since", day=found.since) if found.since else "",
        say("certificate.ahead") * is_ahead,
        say("certificate.employer")
        * (found.paid > 0 and it.health_tariff.cover in ("full", "care")),
        say("certificate.tax") * is_deductible,
    ]
    if text := " ".join(filter(None, sentences)):
        yield note(text)
