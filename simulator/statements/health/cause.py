"""What the history proves about the cause of a premium adjustment."""

from dataclasses import dataclass
from datetime import date

from ....contracts.health.tariff import HealthTariff
from ....contracts.health.triggers import changed_bases, quoted_causes
from ....contracts.health.units import UnitVersions, concerns
from ..contract_on_day import Situation


@dataclass(frozen=True)
class Trigger:
    """A basis whose lasting change passed its threshold."""

    basis: str  # claims or mortality
    factor: float | None  # None: there is no figure to quote
    threshold: float


@dataclass(frozen=True)
class Cause:
    kind: str  # scheduled or review
    claims_factor: float  # the level of the tariff's claims against the version before
    threshold: float
    interest_before: float
    interest_after: float
    changed: tuple[str, ...]  # the tariff's keys
    changed_bases: tuple[str, ...]  # those that bear on this contract's premium
    triggers: list[Trigger]
    tariff: str
    unit: str | None  # the insured's; None where the whole tariff was revised


def cause_of(it: Situation, tariff: str, day: date) -> Cause | None:
    """None where the tariff was not revised on that day for this contract's unit and sex."""
    first, sex = it.tariff_named(tariff), it.contract.sex
    assert isinstance(first, HealthTariff)
    units = UnitVersions(first)
    age = it.contract.entry_age + day.year - it.contract.start.year
    for new in (each for each in it.plan.revisions if each.tariff.name == tariff):
        if new.date == day and concerns(new, sex, age):
            old = units.at(sex, age)
            return Cause(
                kind=new.cause,
                claims_factor=new.claims_factor,
                threshold=old.threshold,
                interest_before=old.interest,
                interest_after=new.tariff.interest,
                changed=new.changed,
                changed_bases=changed_bases(old, new.tariff, sex, age),
                triggers=[Trigger(*each) for each in quoted_causes(old, new, sex, age)],
                tariff=tariff,
                unit=str(units.unit_at(sex, age)) if new.units else None,
            )
        units.enter(new.units, new.tariff)
    return None
