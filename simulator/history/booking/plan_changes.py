"""A history's plan with what a scenario adds to it, and where that would alter the past."""

import math
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from ....contracts.faults import Findings
from ....contracts.health.tariff import Revision
from ....contracts.line import Trait
from ....contracts.lines import has, optional_part
from ....contracts.steps import Steps
from ....events.plan import Assumptions, Plan, Tariff, participation_of
from ...engine.versions import revised
from ..stored import History
from .affected_contracts import Usage
from .health_news import news_of_maxima
from .proposal import Proposal
from .revision_changes import RevisionChanges
from .stored_revisions import key_of
from .tariff_differences import Difference, TariffNews, completed, differences, with_fields

_YEARS = np.arange(1800, 2400)


class PlanChanges:
    """`news` says what is booked, as pairs of a kind and a description.

    `stored` is the history's plan as today's rules would have stored it.
    """

    def __init__(
        self, history: History, proposal: Proposal, day: date, alterations: Findings
    ) -> None:
        self.news: list[tuple[str, str]] = []
        self._history, self._proposal, self._day = history, proposal, day
        self._alterations = alterations
        stored = history.reader.plan()
        if history.last_of_format_1 >= history.reader.wrote_to("tariff_version")[-1]:
            stored = _completed(stored, proposal)
            if stored != history.reader.plan():
                self.news.append(("corrected rules", "health tariffs keep more of their scenario"))
        self.stored = stored
        # What takes effect up to this day has happened.
        self._horizon = min(day, stored.until + timedelta(1)) if stored.until else day
        self._usage = Usage(history)
        self._altered: list[str] = []  # tariffs
        self._judged: dict[str, dict[str, Any]] = {}  # by tariff; see `_news_of_line`
        self.plan = self._merged()

    def _merged(self) -> Plan:
        stored, given = self.stored, self._proposal.plan
        tariffs = {it.name: (it, stored.assumptions_for(n)) for n, it in enumerate(stored.tariffs)}
        for index, tariff in enumerate(given.tariffs):
            assumed = given.assumptions_for(index)
            if tariff.name in tariffs:
                was, had = tariffs[tariff.name]
                tariffs[tariff.name] = self._tariff(was, tariff), self._interest(was, had, assumed)
            else:
                self.news.append(("tariff", tariff.name))
                tariffs[tariff.name] = tariff, assumed
        assumptions = tuple(assumed for _, assumed in tariffs.values())
        has_assumptions = stored.assumptions or any(it != Assumptions() for it in assumptions)
        if given.timing != stored.timing:
            self._alter(Difference("run.timing", stored.timing, given.timing))
        plan = replace(
            stored,
            tariffs=tuple(tariff for tariff, _ in tariffs.values()),
            assumptions=assumptions if has_assumptions else (),
            timing=given.timing,
            until=self._until(),
            reference_rate=self._reference_rate(),
            maximum_premiums=given.maximum_premiums,
        )
        maxima = news_of_maxima(stored, plan, self._horizon, self._usage.has_contracts)
        self.news += maxima.booked
        self._alter(*maxima.altering)
        plan = replace(plan, **maxima.fields)
        revisions = RevisionChanges(
            stored,
            self._proposal,
            self._altered,
            self._judged,
            self._has_repriced,
            self.news,
            self._alter,
        )
        return replace(plan, revisions=revisions.merged(plan, self._day))

    def _until(self) -> date | None:
        was, now = self.stored.until, self._proposal.plan.until
        if was is None or (now is not None and now <= was):
            return was
        self.news.append(("until", f"{now or 'the end of every contract'} instead of {was}"))
        return now

    def _tariff(self, was: Tariff, now: Tariff) -> Tariff:
        key, judged = f"tariffs.{was.name}", self._news_of_line(was, now)
        terms = with_fields(now, {name: getattr(was, name) for name in judged})
        now, self._judged[was.name] = with_fields(now, judged), judged
        if found := list(differences(was, terms, key)):
            self._altered.append(was.name)
            if self._usage.has_contracts(was.name):
                self._alter(*found)
            else:
                self.news.append(("tariff", f"{was.name} is replaced, since no contract uses it"))
        return now

    def _news_of_line(self, was: Tariff, now: Tariff) -> dict[str, Any]:
        """The fields that may grow without altering the past, as they will be stored."""
        judged: dict[str, Any] = {}
        if was.line != now.line:
            return judged
        if participation_of(was) or participation_of(now):
            judged["participation"] = self._participation(was, participation_of(now))
        if news_in := optional_part(f".{was.line}_news", __package__, "news_in"):
            news: TariffNews = news_in(was, now, self._horizon)
            self.news += [it for it in news.booked if it not in self.news]
            if self._usage.has_contracts(was.name):
                self._alter(*news.altering)
            judged |= news.fields
        return judged

    def _participation(self, tariff: Tariff, now: Any) -> Any:
        if now is None:
            return participation_of(tariff)
        declared = [name for name, it in vars(now).items() if isinstance(it, Steps)]
        was = participation_of(tariff) or replace(now, **dict.fromkeys(declared, Steps()))
        key = f"tariffs.{tariff.name}.participation"
        for found in differences(was, replace(now, **{it: vars(was)[it] for it in declared}), key):
            if self._usage.has_contracts(tariff.name):
                self._alter(found)
            else:
                self.news.append(("declaration", f"{found.key} = {found.now}"))
        rates = {name: _united(getattr(was, name), getattr(now, name)) for name in declared}
        for name, steps in rates.items():
            if steps != getattr(was, name):
                # A year's rates are declared by its first day, but may be booked until its last.
                open_years = self._credited(tariff), self._day.year
                self._rates("declaration", f"{key}.{name}", getattr(was, name), steps, *open_years)
        return replace(now, **rates)

    def _interest(self, tariff: Tariff, was: Assumptions, now: Assumptions) -> Assumptions:
        """Earned interest is a fact. All other assumptions are the run's forecast, and stay."""
        share, is_reached = now.excess_interest_share, has(tariff.line, Trait.EXCESS_INTEREST)
        if share is not None and share != was.excess_interest_share:
            if is_reached and len(self._credited(tariff)) and was.earned_interest:
                key = "assumptions.excess_interest_share"
                self._alter(Difference(key, was.excess_interest_share, share))
            else:
                self.news.append(("earned interest", f"{tariff.name}: {share:g} of the excess"))
            was = replace(was, excess_interest_share=share)
        if now.earned_interest is None:
            return was
        former = was.earned_interest
        earned = now.earned_interest if former is None else _united(former, now.earned_interest)
        if earned != former:
            credited = self._credited(tariff) if is_reached else _YEARS[:0]
            if start := self.stored.start:
                credited = credited[credited >= min([start.year, *earned.starts])]
            key, shown = f"assumptions.earned_interest ({tariff.name})", earned
            if former is None:  # the first value holds from the run's start, if that is earlier
                former, first = Steps.of(tariff.interest), start.year if start else 0
                if first and first < min(earned.starts, default=math.inf):
                    shown = Steps(
                        (first, *earned.starts), (earned.before, *earned.values), earned.before
                    )
            # What a year has earned is known only once it is over.
            self._rates("earned interest", key, former, shown, credited, self._day.year - 1)
        return replace(was, earned_interest=earned)

    def _reference_rate(self) -> Steps | None:
        was, now = self.stored.reference_rate, self._proposal.plan.reference_rate
        if now is None:
            return was
        rates = now if was is None else _united(was, now)
        if rates != was:
            closed = _YEARS[: 0 if was is None else np.searchsorted(_YEARS, self._horizon.year)]
            former = Steps(before=1.0) if was is None else was
            self._rates("reference rate", "valuation.reference_rate", former, rates, closed, 0)
        return rates

    def _rates(
        self, kind: str, key: str, was: Steps, now: Steps, credited: np.ndarray, open_from: int
    ) -> None:
        """From the year `open_from` on, a rate that was only carried forward may still be given."""
        is_open = (credited >= open_from) & ~np.isin(credited, was.starts) & bool(now.starts)
        years = credited[(was.at(credited) != now.at(credited)) & ~is_open]
        if len(years):
            span = f"{years[0]}" + f" to {years[-1]}" * (len(years) > 1)
            why = f", already credited for {span}"
            self._alter(Difference(key, was.at(years[0]), now.at(years[0]), why))
            return
        steps = dict(zip(now.starts, now.values, strict=True))
        new = {it: rate for it, rate in steps.items() if it not in was.starts or was.at(it) != rate}
        rates = ", ".join(f"{rate:g} from {year:.0f}" for year, rate in new.items())
        self.news.append((kind, f"{key} = {rates or format(now.before, 'g')}"))

    def _credited(self, tariff: Tariff) -> np.ndarray:
        return self._usage.years_credited(tariff, self._horizon)

    def _has_repriced(self, revision: Revision) -> bool:
        return revision.date <= self._horizon and self._usage.has_contracts(revision.tariff.name)

    def _alter(self, *found: Difference) -> None:
        for difference in found:
            self._alterations.add(difference.fault(self._proposal.file))


def _completed(stored: Plan, proposal: Proposal) -> Plan:
    tariffs = {it.name: it for it in proposal.plan.tariffs}
    today = revised(proposal.plan, proposal.adjustments, 0).revisions
    revisions = {key_of(it): it for it in today}
    return replace(
        stored,
        tariffs=tuple(completed(it, tariffs.get(it.name)) for it in stored.tariffs),
        revisions=tuple(
            completed(
                it, revisions.get(key_of(it), replace(it, tariff=tariffs.get(it.tariff.name)))
            )
            for it in stored.revisions
        ),
    )


def _united(stored: Steps, given: Steps) -> Steps:
    """The years that only the history has stay. One rate for all years replaces them, unless the
    history began with that rate."""
    if not given.starts:
        return stored if given.before in (0.0, stored.before, *stored.values[:1]) else given
    rates = dict(zip(stored.starts, stored.values, strict=True))
    rates |= dict(zip(given.starts, given.values, strict=True))
    from_scenario = bool(stored.starts) and given.starts[0] <= stored.starts[0] and given.before
    return replace(Steps.of(rates), before=given.before if from_scenario else stored.before)
