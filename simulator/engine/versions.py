"""The versions of health tariffs: scheduled adjustments, and those that the yearly review starts.

They depend on no contract, so they are settled once, on a clock of their own that counts months.
Each block then meets them as dated revisions.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from datetime import date

import numpy as np
import simpy

from ...contracts.health.changes import projected_base_claim
from ...contracts.health.claims import claims_per_head, with_claims_factor
from ...contracts.health.tariff import HealthTariff, PersonLimit, Revision, Sex, Unit
from ...contracts.health.triggers import fires
from ...contracts.health.units import (
    UnitVersions,
    ages_of,
    overlap,
    reaches,
    scope,
    sexes_of,
)
from ...contracts.months import YEAR, month_of
from ...contracts.sexes import SEXES
from ...events.health.state.assumptions import assumed_base_claim
from ...events.plan import Assumptions, Plan
from ...scenarios.model.health_adjustments import Adjustment
from .clock import Process

# The review for a year is made in the year before, when the year before that is the last complete.
_OBSERVED = (-4, -3, -2)


def revised(
    plan: Plan,
    adjustments: tuple[Adjustment, ...],
    last_review: int,
    person_limits: Mapping[date, PersonLimit] | None = None,
) -> Plan:
    """The plan with further revisions. Reviews go on up to the given year.

    Those that it has are settled and stay as they are, unless an adjustment has the same day.
    """
    clock, revisions = simpy.Environment(), list[Revision]()
    for index, tariff in health_tariffs(plan).items():
        versions, assumed = _Versions(tariff, revisions), plan.assumptions_for(index)
        new = [adjustment for adjustment in adjustments if adjustment.tariff == tariff.name]
        settled = [
            revision
            for revision in plan.revisions
            if revision.tariff.name == tariff.name
            if not any(it.date == revision.date and overlap(it, revision) for it in new)
        ]
        own = sorted([*settled, *new], key=lambda it: it.date)
        clock.process(_announce(clock, versions, own))
        if is_reviewed(assumed) and plan.start:
            years = range(plan.start.year + 1, last_review + 1)
            clock.process(_review(clock, versions, assumed, plan.start, years, own))
    clock.run()
    limits = person_limits or {}
    return replace(
        plan,
        revisions=tuple(
            replace(revision, person_limit=limits.get(revision.date, revision.person_limit))
            for revision in sorted(revisions, key=lambda revision: revision.date)
        ),
    )


def versions_on(plan: Plan, day: date) -> dict[str, HealthTariff]:
    """Each health tariff on a day, by name, for the terms that all its units have in common."""
    versions = {tariff.name: tariff for tariff in health_tariffs(plan).values()}
    return versions | {r.tariff.name: r.tariff for r in plan.revisions if r.date <= day}


def units_on(plan: Plan, day: date) -> dict[str, UnitVersions]:
    """Each health tariff with the versions on which its units stand on a day, by name."""
    revisions = [it for it in plan.revisions if it.date <= day]
    return {it.name: UnitVersions(it, revisions) for it in health_tariffs(plan).values()}


def health_tariffs(plan: Plan) -> dict[int, HealthTariff]:
    return {i: tariff for i, tariff in enumerate(plan.tariffs) if isinstance(tariff, HealthTariff)}


def is_reviewed(assumed: Assumptions) -> bool:
    return assumed.review or bool(assumed.claims_inflation)


class _Versions(UnitVersions):
    """One tariff's versions so far."""

    def __init__(self, tariff: HealthTariff, revisions: list[Revision]) -> None:
        super().__init__(tariff)
        self._revisions = revisions
        self.own: list[Revision] = []

    def add(self, revision: Revision) -> None:
        if not scope(revision.units, revision.sex).any():
            return  # it is for one sex, and its unit is the other
        units = () if revision.units == self.units else revision.units
        revision = replace(revision, version=len(self.own) + 2, units=units)
        self.own.append(revision)
        self._revisions.append(revision)
        self.enter(units, revision.tariff)


def _announce(
    clock: simpy.Environment, versions: _Versions, adjustments: list[Adjustment | Revision]
) -> Process:
    for adjustment in adjustments:
        yield clock.timeout(month_of(adjustment.date) - clock.now)
        if isinstance(adjustment, Revision):
            versions.add(adjustment)
            continue
        for units, claims_factor in list(_moving_alike(versions, adjustment)):
            former = versions[units[0]]
            new = adjustment.applied_to(former, units[0])
            versions.add(
                Revision(
                    adjustment.date,
                    new,
                    limit=new.limit if adjustment.limit is None else adjustment.limit,
                    claims_factor=claims_factor,
                    changed=tuple(_changed(former, new)),
                    dated=adjustment.dated,
                    sex=adjustment.sex,
                    trigger=adjustment.trigger,
                    units=units,
                )
            )


def _moving_alike(
    versions: UnitVersions, adjustment: Adjustment
) -> Iterator[tuple[tuple[Unit, ...], float]]:
    """The units that share a version and whose claims change by one factor, with that factor."""
    for units in versions.sharing(adjustment.units):
        if not adjustment.bases:
            yield units, adjustment.claims_factor
            continue
        former = versions[units[0]]
        new = adjustment.applied_to(former, units[0])
        if units == versions.units and not adjustment.units:
            yield units, _claims_ratio(former, new, adjustment.sex)
            continue
        ratios = {unit: _claims_ratio_of(unit, former, new, adjustment.sex) for unit in units}
        for ratio in dict.fromkeys(ratios.values()):
            yield tuple(unit for unit in units if ratios[unit] == ratio), ratio


def _review(
    clock: simpy.Environment,
    versions: _Versions,
    assumed: Assumptions,
    start: date,
    years: range,
    scheduled: list[Adjustment | Revision],
) -> Process:
    """Compare the trend of the base claims with the calculated one (VAG § 155 (3)).

    A scheduled adjustment replaces that year's review of its units. A settled revision replaces
    the earlier ones too, since it would undo them.
    """
    for year in years:
        yield clock.timeout(year * YEAR + 0.5 - clock.now)
        projected = projected_base_claim(
            *(assumed_base_claim(assumed, year + k - start.year) for k in _OBSERVED)
        )
        since = [revision for revision in versions.own if revision.date > start]
        replacing = [
            it
            for it in scheduled
            if it.date.year == year or (isinstance(it, Revision) and it.date.year > year)
        ]
        apart = any(it.sex for it in (*since, *replacing))
        sexes: tuple[Sex | None, ...] = ("m", "f") if apart else (None,)
        for sex in sexes:
            own = [it for it in replacing if it.sex in (None, sex) or isinstance(it, Revision)]
            due: list[Unit] = [u for u in versions.units if not any(reaches(it, u) for it in own)]
            for units in versions.sharing(due) if due else ():
                calculated = math.prod(
                    it.claims_factor
                    for it in since
                    if it.sex in (None, sex) and reaches(it, units[0])
                )
                tariff, factor = versions[units[0]], projected / calculated
                new = with_claims_factor(tariff, factor, sex)
                if factor > 0 and fires(factor, tariff.threshold) and new != tariff:
                    versions.add(
                        Revision(
                            date(year, 1, 1),
                            new,
                            limit=tariff.limit,
                            cause="review",
                            claims_factor=factor,
                            sex=sex,
                            units=units,
                        )
                    )


def _claims_ratio(former: HealthTariff, new: HealthTariff, sex: Sex | None) -> float:
    """Of the claims per head, summed over all ages, and over both sexes unless one is named."""
    before, after = (
        sum(
            b.base_claim * sum(b.profile)
            for b, own in ((t.male, "m"), (t.female, "f"))
            if sex in (None, own)
        )
        for t in (former, new)
    )
    return after / before if before and after else 1.0


def _claims_ratio_of(unit: Unit, former: HealthTariff, new: HealthTariff, sex: Sex | None) -> float:
    """Within one unit. It is rounded, so that units whose claims move alike get the same."""
    before, after = (
        sum(
            np.sum(claims_per_head(it.bases(own))[ages_of(it, unit, own) - it.bases(own).first_age])
            for own in sexes_of(it, unit)
            if sex in (None, SEXES[own])
        )
        for it in (former, new)
    )
    return round(float(after / before), 12) if before and after else 1.0


def _changed(former: HealthTariff, new: HealthTariff) -> Iterator[str]:
    old_rates, new_rates = (
        [replace(b, base_claim=1.0) for b in (t.male, t.female)] for t in (former, new)
    )
    if old_rates != new_rates:
        yield "bases"
    for name in (
        field.name for field in fields(HealthTariff) if field.name not in ("male", "female")
    ):
        if getattr(former, name) != getattr(new, name):
            yield name
