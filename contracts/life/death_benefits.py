"""What a death brings: cash, and a claim to payments on fixed dates."""

from typing import NamedTuple

from ..arrays import Numbers, Record
from ..compiler.compiled import rule
from .day_values import Day, blend


class DeathBenefit(NamedTuple):
    cash: float
    claim: float  # the value of the later payments
    set_off: float  # arrears


@rule
def leaves_claims(terms: Record) -> Numbers:
    return terms.fixed_date | (terms.annuity & (terms.guarantee_years > 0))


@rule
def death_units(terms: Record, year: Record, day: Day) -> tuple[float, float]:
    """Cash and claim for a sum of 1."""
    if day.passed == 1 or not year.pays_later:
        return year.death_cash, year.claim_left
    at_end = year.death_cash + year.claim_left + year.to_survivor
    if not year.certain or at_end == day.instalments_paid:
        return 0.0, 0.0
    start = (at_end + year.lost_interest) * terms.discount
    return 0.0, blend(start, at_end, day.passed) - day.instalments_paid


@rule
def after_arrears(cash: float, claim: float, arrears: float) -> DeathBenefit:
    """Arrears that the cash does not meet lower the later payments."""
    set_off = min(arrears, cash + claim)
    return DeathBenefit(max(0.0, cash - set_off), claim - max(0.0, set_off - cash), set_off)
