"""A scenario's plan with the revisions of its health tariffs, as far as its contracts need them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...contracts.health.tariff import PersonLimit
from ...contracts.health.triggers import fires
from ...contracts.health.units import (
    overlap,
    share_a_unit,
)
from ...events.plan import Plan
from ...scenarios import Scenario
from .versions import health_tariffs, is_reviewed, revised


class RevisedPlan:
    """A scenario's plan with its revisions. What is worth a warning goes to its findings.

    Without an `until`, the yearly review goes on for as long as the contracts met so far can live.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, plan = scenario, scenario.plan
        self._health = health_tariffs(plan)
        reviewed = any(is_reviewed(plan.assumptions_for(index)) for index in self._health)
        self.is_open_ended = reviewed and not plan.until
        _refuse_overtaken(scenario)
        limited = (day.year for day in scenario.person_limits)
        self._review_to(plan.until.year + 1 if plan.until else max(limited, default=0))
        for field, problem, remedy in _oversights(self.plan, scenario.person_limits):
            scenario.findings.warn(Fault(problem, remedy, str(scenario.path), field=field))

    def reaching(self, contracts: pd.DataFrame) -> Plan:
        """The plan up to the year in which the youngest of these reaches the end of any table."""
        tariffs = self._health.values()
        if self.is_open_ended:
            reviewed = contracts["tariff"].isin([tariff.name for tariff in tariffs])
            births = contracts["start"][reviewed].dt.year - contracts["entry_age"][reviewed]
            oldest = max(t.bases(sex).ages[-1] for t in tariffs for sex in t.sexes)
            if len(births) and (year := int(births.max()) + oldest) > self._last_review:
                self._review_to(year)
        return self.plan

    def _review_to(self, year: int) -> None:
        scenario, self._last_review = self._scenario, year
        self.plan = revised(scenario.plan, scenario.adjustments or (), year, scenario.person_limits)


def plan_with_revisions(scenario: Scenario) -> Plan:
    """For the scenario's whole portfolio at once, which may take a reading of it."""
    revising = RevisedPlan(scenario)
    # Whoever runs the portfolio reports what is wrong with it.
    with suppress(InputError):
        for contracts, _ in scenario.chunks(Findings()) if revising.is_open_ended else ():
            revising.reaching(contracts)
    return revising.plan


def _refuse_overtaken(scenario: Scenario) -> None:
    """A settled revision holds its units' whole version, and would undo an earlier adjustment."""
    for settled in reversed(scenario.plan.revisions):
        name, last = settled.tariff.name, settled.date
        own = [it for it in scenario.adjustments if it.tariff == name]
        if any(it.date == last and overlap(it, settled) for it in own):
            continue
        for day in (it.date for it in own if it.date < last and share_a_unit(it, settled)):
            problem = f"The adjustment of {name} on {day} is before the history's, on {last}"
            remedy = "Date it later, or state that one again too"
            raise InputError(Fault(problem, remedy, str(scenario.path), field="adjustments"))


def _oversights(
    plan: Plan, person_limits: Mapping[date, PersonLimit]
) -> Iterator[tuple[str, str, str]]:
    """The key, the problem and the remedy."""
    unreviewed: dict[float, list[str]] = {}
    for index, tariff in health_tariffs(plan).items():
        assumed = plan.assumptions_for(index)
        if not is_reviewed(assumed) and fires(assumed.claims_factor, tariff.threshold):
            unreviewed.setdefault(assumed.claims_factor, []).append(tariff.name)
    for factor, names in unreviewed.items():
        problem = (
            f"Claims are assumed to be {abs(factor - 1) * 100:.4g} % "
            f"{'above' if factor > 1 else 'below'} those calculated in {', '.join(names)} for the "
            "whole run, and no yearly review adjusts the premiums (VAG § 155 (3))"
        )
        yield "assumptions.claims_factor", problem, "Set review = true to let it do so"
    for day in sorted(person_limits.keys() - {revision.date for revision in plan.revisions}):
        problem = f"No premium is adjusted on {day}, so the person limit of that day caps nothing"
        yield "person_limits", problem, "Give it the date of the adjustments"
