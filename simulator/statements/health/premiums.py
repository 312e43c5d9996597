"""The monthly premiums of a health contract, from the beginning of its history to the day."""

from dataclasses import dataclass
from datetime import date

from ....contracts.health.premiums import monthly_premium
from ....contracts.months import YEAR
from ..contract_on_day import Row, Situation, cents
from .cause import cause_of


@dataclass(frozen=True)
class Premium:
    date: date
    tariff: str
    reasons: list[str]  # why it differs from the one before
    tariff_premium: float
    statutory_surcharge: float
    risk_surcharge: float
    total: float


def monthly(yearly: float) -> float:
    return float(monthly_premium(yearly)) + 0.0


def reason(entry: Row) -> str:
    return entry.note if entry.kind == "repricing" or entry.note == "migrated" else entry.kind


def premiums(it: Situation) -> list[Premium]:
    """One premium for each year, and one for each change within a year."""
    found: list[Premium] = []
    for part in it.past if it.present is None else [*it.past, it.present]:
        reasons = [reason(entry) for entry in it.entries_on(part.date) if _matters(it, entry)]
        if found and not reasons and part.date.month > 1:
            continue
        statutory, risk = cents(part.statutory_surcharge / YEAR), cents(part.risk_surcharge / YEAR)
        switches = found and bool(statutory) != bool(found[-1].statutory_surcharge)
        if switches and not {"dormancy", "resumption"} & set(reasons):
            reasons.append("surcharge_begins" if statutory else "surcharge_ends")
        own = monthly(part.premium_rate)
        if found and not reasons and own != found[-1].tariff_premium:
            reasons.append("cost_step")  # a dormancy without an end follows it without an entry
        amounts = own, statutory, risk, cents(own + statutory + risk)
        found.append(Premium(part.date, part.tariff, list(dict.fromkeys(reasons)), *amounts))
    return found


def _matters(it: Situation, entry: Row) -> bool:
    """Whether to name the entry. An adjustment may leave this age's bases as they were."""
    if entry.kind != "premium_adjustment":
        return True
    if monthly(entry.premium_before) != monthly(entry.premium_after):
        return True
    cause = cause_of(it, entry.tariff, entry.effective)
    return cause is not None and bool(cause.changed_bases)


def premium_before(it: Situation, new: Premium) -> Premium:
    """The premium in the month before `new`. If that precedes the history, its entry has it."""
    if earlier := [premium for premium in premiums(it) if premium.date < new.date]:
        return earlier[-1]
    first = it.entries[0]
    own, total = monthly(first.premium_after), cents(first.premium_due_after / YEAR)
    share = new.statutory_surcharge / new.tariff_premium if new.tariff_premium else 0.0
    statutory = cents(min(total - own, own * share) if new.risk_surcharge else total - own)
    return Premium(
        new.date, first.tariff, [], own, statutory, cents(total - own - statutory), total
    )
