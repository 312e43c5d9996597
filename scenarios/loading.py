"""Load a scenario file: validate each of its tables, read what they name, report all faults."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..contracts.faults import Findings, InputError
from ..contracts.health.tariff import PersonLimit
from ..contracts.law.maximum_premiums import Maximum
from ..contracts.line import Trait
from ..contracts.lines import has
from ..contracts.steps import Steps
from ..events.plan import Assumptions, Mode, Plan
from .model.assumptions import Layer, assumption_layers, stack, with_past_earnings
from .model.curves import Curve
from .model.health_adjustments import Adjustment, AdjustmentModel, build_adjustments
from .model.health_limits import PersonLimitModel, RfbModel, build_person_limits
from .model.health_warnings import of_assumed_shares
from .model.life_rfb import life_books
from .model.maximum_premiums import MaximumPremiumModel, build_maximum_premiums
from .model.run import RunModel, ValuationModel
from .model.tariffs import Tariffs, fitted_to_run
from .portfolio.business import Business
from .portfolio.extracts import extract_settings
from .scenario import Scenario
from .setting import NewsFor, ReadHistory, Rows, Setting


def load_scenario(
    path: str | Path,
    *,
    variant: str | None = None,
    mode: Mode | None = None,
    seed: int | None = None,
    paths: int | None = None,
    portfolio: Rows | None = None,
    events: Rows | None = None,
    read_history: ReadHistory | None = None,
    news_for: NewsFor | None = None,
) -> Scenario:
    """Read a scenario file. Raises InputError with all its faults.

    The arguments override the file. `portfolio` and `events`, a DataFrame or a path each, replace
    both the files that the scenario names and its own entries. With `news_for`, the tariffs
    and the timing that the file leaves out are that history's.
    """
    loader = _Loader(Path(path), read_history, news_for)
    scenario = loader.load(variant, {"mode": mode, "seed": seed, "paths": paths}, portfolio, events)
    start = scenario.plan.start or loader.usual_start(scenario.plan)
    if doubt := loader.curve and loader.curve.doubt(start, loader.files):
        scenario.findings.warn(loader.document.located(doubt))
    return replace(scenario, plan=fitted_to_run(replace(scenario.plan, start=start)))


def load_without_contracts(path: str | Path, read_history: ReadHistory | None = None) -> Scenario:
    """The scenario as the file states it, without a look at its portfolio and events."""
    nothing = pd.DataFrame()
    return _Loader(Path(path), read_history).load(None, {}, nothing, nothing)


class _Loader(Setting):
    business: Business
    curve: Curve | None
    earned_interest: Steps | None  # as it is given for all tariffs

    def __init__(
        self, path: Path, read_history: ReadHistory | None, news_for: NewsFor | None = None
    ) -> None:
        super().__init__(path, read_history, news_for)
        if not self.document.content.get("tariffs") and not self.stored.tariffs:
            self.refuse("tariffs", "The scenario has no tariff", "Add a table [tariffs.NAME]")
        self.tariffs = Tariffs(self.given.tariffs, self.stored.tariffs, self)
        self.tariffs.refuse_timing(self.stored.timing)

    def load(
        self,
        variant: str | None,
        overrides: dict[str, Any],
        portfolio: Rows | None,
        events: Rows | None,
    ) -> Scenario:
        run, history = self.overridden(overrides), self.history
        plan = self._plan(run, variant)
        self._check_mass_lapses(plan)
        self._check_monthly_changes(plan)
        self._check_risk_free_funds(plan)
        of_assumed_shares(plan, self.files)
        adjustments, person_limits = self._adjustments(), self._person_limits()
        rfb = self._rfb()
        books = life_books(self.given.life_rfb, self.tariffs, self.earned_interest, self)
        self.business = Business(
            self.listings("portfolio", "contracts", portfolio),
            self.listings("events", "events", events),
            self.tariffs.lines,
            plan,
            history,
            None if history else list(self.given.tariffs),
        )
        self._raise_faults()
        return Scenario(
            path=self.document.path,
            plan=plan,
            paths=run.paths,
            adjustments=adjustments,
            person_limits=person_limits,
            rfb=rfb,
            life_books=books,
            curve=self.curve,
            insurer=run.insurer or (history.insurer if history else ""),
            insurer_address=run.insurer_address
            or tuple(history.insurer_address if history else ()),
            variants=tuple(self.given.variants),
            variant=variant or "",
            findings=Findings(warnings=[*map(self.document.located, self.findings.warnings)]),
            extract_settings=extract_settings(run.portfolio if portfolio is None else ()),
            in_force_on=min(filter(None, (it.in_force_on for it in run.portfolio)), default=None),
            _files=self.files,
            _business=self.business,
        )

    def usual_start(self, plan: Plan) -> date | None:
        """Without `from`: the first takeover, or else the first contract's start."""
        portfolio = self.business.portfolio
        if takeover := portfolio.first_takeover():
            if plan.until and plan.until < takeover:
                problem = f"This is before the takeover on {takeover}"
                fault = self.files.fault("run.until", problem, "Correct it, or in_force_on")
                raise InputError(self.document.located(fault))
            return takeover
        # Left to themselves, blocks would each count from their own first contract.
        dated = any(it.counts_from_start for it in plan.assumptions)
        chunks = portfolio.read(Findings()) if dated or plan.spot_rates else ()
        return min((chunk["start"].min().date() for chunk in chunks), default=None)

    def _raise_faults(self) -> None:
        """With the portfolio's faults too, since nobody will get to read it."""
        if not self.findings.faults:
            return
        is_named = ("portfolio" in self.given.run) == bool(self.run.portfolio)
        if self.tariffs.lines and is_named and not self.history:
            chunks = self.business.chunks(self.findings)
            if self.news_for:
                chunks = self.business.offered(self.findings, self.news_for.find, {})
            for _ in chunks:
                pass
        raise self.all_faults()

    def _adjustments(self) -> tuple[Adjustment, ...]:
        models = self.parse_each(AdjustmentModel, self.given.adjustments, "adjustments")
        if models is None or len(self.tariffs.built) < len(self.tariffs.lines):
            return ()
        build = partial(build_adjustments, timing=self.stored.timing, settled=self.stored.revisions)
        keys = {
            name: it for name, it in self.tariffs.models.items() if has(it.line, Trait.ADJUSTMENTS)
        }
        return self.attempt(build, models, keys, self.tariffs.built) or ()

    def _rfb(self) -> RfbModel | None:
        if self.given.rfb is None:
            return None
        if not any(has(line, Trait.ADJUSTMENTS) for line in self.tariffs.lines.values()):
            problem = "[rfb] is for health tariffs, and the scenario has none"
            self.files.warn("rfb", problem, "Use [life_rfb.NAME] for life tariffs")
        return self.parse(RfbModel, self.given.rfb, "rfb")

    def _person_limits(self) -> dict[date, PersonLimit]:
        models = self.parse_each(PersonLimitModel, self.given.person_limits, "person_limits")
        return build_person_limits(models or (), self.stored.timing, self.files)

    def _maximum_premiums(self) -> tuple[Maximum, ...]:
        given, stored = self.given.maximum_premiums, self.stored
        models = self.parse_each(MaximumPremiumModel, given, "maximum_premiums") or ()
        return build_maximum_premiums(models, stored.maximum_premiums, stored.timing, self.files)

    def _plan(self, run: RunModel, variant: str | None) -> Plan:
        lines = self.tariffs.lines
        layers = assumption_layers(
            self.given.assumptions, self.given.variants, variant, lines, self
        )
        self.curve = next((layer.curve for layer in reversed(layers) if layer.curve), None)
        earned = (layer.general.get("earned_interest") for layer in reversed(layers))
        self.earned_interest = next((it for it in earned if it is not None), None)
        assumes = self.given.assumptions is not None or bool(self.given.variants)
        return Plan(
            tariffs=tuple(self.tariffs.built.values()),
            revisions=self.stored.revisions,
            seam=self.stored.seam,
            earlier_starts=self.stored.earlier_starts,
            assumptions=self._assumptions(layers),
            mode=run.mode or ("expected" if assumes else "scripted"),
            start=self.start,
            until=run.until or (None if self.history else self.stored.until),
            seed=run.seed,
            timing=self.stored.timing,
            business_year=self.business_year(),
            has_life_rfb=bool(self.given.life_rfb),
            reference_rate=self._reference_rate(),
            maximum_premiums=self._maximum_premiums(),
            spot_rates=self.curve.spot_rates if self.curve else (),
        )

    def _assumptions(self, layers: list[Layer]) -> tuple[Assumptions, ...]:
        """What a history's tariffs have earned and passed on is a fact, not a forecast."""
        stored, lines = self.stored, self.tariffs.lines
        facts = [
            Assumptions(
                earned_interest=it.earned_interest,
                excess_interest_share=it.excess_interest_share,
                earlier_shares=it.earlier_shares,
            )
            for it in stored.assumptions
        ]
        stacked = list(stack(layers, list(lines), self.files, facts))
        if stored.seam and self.start:
            for place, tariff in enumerate(stored.tariffs[: len(stacked)]):
                if has(tariff.line, Trait.EXCESS_INTEREST):
                    past = stored.assumptions_for(place)
                    stacked[place] = with_past_earnings(
                        stacked[place], past, stored.start, self.start
                    )
        return tuple(stacked)

    def _reference_rate(self) -> Steps | None:
        valuation = self.parse(ValuationModel, self.given.valuation, "valuation")
        rates = valuation.reference_rate if valuation else None
        if rates is None:
            return self.stored.reference_rate
        # Before the first year given there is no reference rate, which is not one of 0.
        return replace(rates, before=1.0) if rates.values else rates

    def _check_monthly_changes(self, plan: Plan) -> None:
        for tariff in plan.tariffs if plan.timing != "monthly" else ():
            if getattr(tariff, "changes", None) == "monthly":
                remedy = 'Set timing = "monthly" under [run], or leave this key out'
                problem = "Changes in any month need monthly timing"
                self.refuse(f"tariffs.{tariff.name}.changes", problem, remedy)

    def _check_risk_free_funds(self, plan: Plan) -> None:
        if any(it.risk_free_funds for it in plan.assumptions) and not plan.spot_rates:
            problem = "Without a yield curve there are no forward rates for the funds"
            self.refuse("assumptions.risk_free_funds", problem, "Give `discount` too")

    def _check_mass_lapses(self, plan: Plan) -> None:
        for lapse in filter(None, (assumed.mass_lapse for assumed in plan.assumptions)):
            if plan.start and lapse.date < plan.start:
                problem = f"The mass lapse of {lapse.date} is put off until the run has begun"
                self.files.warn("run.from", problem, "Date it later")
