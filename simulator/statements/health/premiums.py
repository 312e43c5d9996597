"""The monthly premiums of a health contract, from the beginning of its history to the day."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from ....contracts.health.premiums import monthly_premium
from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.law.health import SURCHARGE
from ....contracts.months import YEAR
from ..contract_on_day import Row, Situation, cents, given
from ..sentences import Wording
from .cause import cause_of
from .payments import PAYMENTS

_RESTING = {"dormancy", "resumption", "suspension", "end_of_suspension"}


@dataclass(frozen=True)
class Premium:
    date: date
    tariff: str
    reasons: list[str]  # why it differs from the one before
    tariff_premium: float
    statutory_surcharge: float
    risk_surcharge: float
    total: float
    pool_subsidy: float  # what the maximum premium takes off the three parts

    @property
    def additions(self) -> dict[str, float]:
        """What leads from the tariff premium to the total."""
        surcharges = {
            "statutory_surcharge": self.statutory_surcharge,
            "risk_surcharge": self.risk_surcharge,
        }
        return surcharges | {"pool_subsidy": 0.0 - self.pool_subsidy}


def monthly(yearly: float) -> float:
    return float(monthly_premium(yearly)) + 0.0


def reason(it: Situation, entry: Row) -> str:
    if entry.kind == "resumption":
        before = next(one for one, then in pairwise(it.entries) if then is entry)
        return "end_of_suspension" if before.status == "suspended" else entry.kind
    return entry.note if entry.kind == "repricing" or entry.note == "migrated" else entry.kind


def in_words(premium: Premium, say: Wording) -> str:
    """Why it differs from the one before."""
    return ", ".join(say(f"reasons.{it}", tariff=premium.tariff) for it in premium.reasons)


def premiums(it: Situation) -> list[Premium]:
    """One premium for each year, and one for each change within a year."""
    found: list[Premium] = []
    for part in it.past if it.present is None else [*it.past, it.present]:
        reasons = [reason(it, entry) for entry in it.entries_on(part.date) if _matters(it, entry)]
        if found and not reasons and part.date.month > 1:
            continue
        statutory, risk = cents(part.statutory_surcharge / YEAR), cents(part.risk_surcharge / YEAR)
        switches = found and bool(statutory) != bool(found[-1].statutory_surcharge)
        if switches and not _RESTING & set(reasons):
            reasons.append("surcharge_begins" if statutory else "surcharge_ends")
        own = monthly(part.premium_rate)
        if found and own != found[-1].tariff_premium:
            # Cover that rests without an end gets each year's premium without an entry.
            if part.status == "suspended" and "suspension" not in reasons:
                reasons.append("emergency_premium")
            elif not reasons:
                reasons.append("cost_step")
        subsidy = cents(given(part, "pool_subsidy") / part.months)
        amounts = own, statutory, risk, cents(own + statutory + risk - subsidy), subsidy
        found.append(Premium(part.date, part.tariff, list(dict.fromkeys(reasons)), *amounts))
    return found


def _matters(it: Situation, entry: Row) -> bool:
    """Whether to name the entry. An adjustment may leave this age's bases as they were."""
    if entry.kind != "premium_adjustment":
        return entry.kind not in PAYMENTS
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
    kind, is_covered = statutory_kinds(it.plan.tariffs).get(first.tariff), first.status == "paying"
    agreed = own * it.contract.surcharge_of_premium + given(it.contract, "surcharge_amount")
    risk = cents(agreed * (is_covered and kind != "basis"))
    statutory = cents(total - own - risk)
    if kind:  # a capped total does not tell the statutory surcharge
        statutory = max(
            statutory, cents(own * SURCHARGE * (is_covered and new.statutory_surcharge > 0))
        )
    subsidy = cents(own + statutory + risk - total)
    return Premium(new.date, first.tariff, [], own, statutory, risk, total, subsidy)
