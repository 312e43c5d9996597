"""The best estimate: `[assumptions]`, their overrides by tariff, and named variants of both."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...contracts.bases.mortality import AGES
from ...contracts.lines import LINES
from ...contracts.steps import Steps
from ...events.plan import Assumptions, MassLapse
from ..limits import FIRST_YEAR
from .curves import DiscountEntry, build_curve
from .exit_rates import EXITS, ExitRatesEntry, ExitRatesModel, build_exit_rates
from .fields import (
    Amount,
    Day,
    Factor,
    Flag,
    Section,
    Share,
    YearlyInterest,
    rate,
    suggestion,
)
from .files import Files
from .mortality import MortalityEntry, build_mortality
from .parsing import Parser

_FOLDER_NAME = re.compile(
    r"(?!(base|con|prn|aux|nul|com\d|lpt\d)$)[^\W_][\w-]{0,63}", re.IGNORECASE
)


class MassLapseModel(Section):
    date: Day | None = None
    """The contracts cancel on their first anniversary on or after this day, and after
    `run.from`. Default: they cancel on `run.from` itself, before that day's premium."""
    share: Share
    """The share of the contracts that cancels."""


class ScaleModel(Section):
    """Multiplies a factor as it stands so far, where the key `<name>_factor` would replace it."""

    mortality: Factor | None = None
    """Multiplies `mortality_factor`: 1.15 turns a factor of 0.7 into 0.805."""
    lapse: Factor | None = None
    """Multiplies `lapse_factor`."""
    cost: Factor | None = None
    """Multiplies `cost_factor` and `cost_per_policy`."""
    claims: Factor | None = None
    """Multiplies `claims_factor`."""
    disability: Factor | None = None
    """Multiplies `disability_factor`."""
    early_disability: Factor | None = None
    """Multiplies the incidence of disability once more, for the twelve months after `run.from`."""
    recovery: Factor | None = None
    """Multiplies `recovery_factor`."""


class TariffAssumptionsModel(Section):
    mortality: MortalityEntry | None = None
    """The table by which the insured really die. Default: the tariff's."""
    mortality_factor: Factor | None = None
    """Multiplies that table, and the mortality of the disabled. Default: 1."""
    lapse: ExitRatesEntry | None = None
    """The share that lapses, by policy year from 1. Default: 0 in life, and the tariff's w in
    health."""
    paid_up: ExitRatesEntry | None = None
    """Life: the share that goes paid-up, by policy year. Default: 0."""
    surrender: ExitRatesEntry | None = None
    """Life: the share that surrenders, by policy year. With `lapse` and `paid_up` it adds up to at
    most 100 %. Default: 0."""
    lapse_factor: Factor | None = None
    """Multiplies `lapse`, `paid_up` and `surrender`. Default: 1."""
    mass_lapse: MassLapseModel | None = None
    """A share of the contracts cancels at once."""
    dynamic_acceptance: Share | None = None
    """Life: the share of dynamic increases that is taken. Default: 1."""
    earned_interest: YearlyInterest | None = None
    """The interest that the insurer earns, by calendar year. The first value also holds before its
    year. Default: the tariff's interest."""
    cost_factor: Factor | None = None
    """Actual costs over calculated costs. Default: 1."""
    claims_factor: Factor | None = None
    """Health: actual claims over calculated claims. Default: 1."""
    claims_inflation: Annotated[float, rate(-0.2, 0.3)] | None = None
    """Health: the yearly growth of claims. It turns the yearly review on. Default: 0."""
    review: Flag | None = None
    """Health: review the premiums each year even without inflation. Default: false."""
    excess_interest_share: Share | None = None
    """Health: the share of the excess interest that is credited. Default: the tariff's."""
    capital_option: Share | None = None
    """Life: the share of deferred annuities that take their capital instead. Default: 0."""
    cost_per_policy: Amount | None = None
    """Further actual costs in euros a year for each contract in force, paid-up or not.
    `cost_factor` does not multiply them. Default: 0."""
    cost_inflation: Annotated[float, rate(-0.2, 0.3)] | None = None
    """The yearly growth of all actual costs, from `run.from` to a policy year's start.
    Default: 0."""
    extra_mortality: Share | None = None
    """Added to each life's rate of death for the twelve months after `run.from`. Default: 0."""
    disability_factor: Factor | None = None
    """Disability cover: multiplies the tariff's incidence. Default: 1."""
    recovery_factor: Factor | None = None
    """Disability cover: multiplies the tariff's rates of recovery. Default: 1."""
    fund_shock: Annotated[float, rate(-0.99, 1)] | None = None
    """Unit-linked: all prices move by this share on `run.from`, and go on from there. Default:
    0."""
    scale: ScaleModel | None = None
    """Multiplies factors as they stand so far, where their own keys would replace them."""


class AssumptionsModel(TariffAssumptionsModel):
    discount: DiscountEntry | None = None
    """What present values are discounted with: a flat rate, or a file of spot rates such as EIOPA's
    workbook."""
    risk_free_funds: Flag | None = None
    """From `run.from` on, all funds earn the forward rates of `discount` in place of their `growth`
    and later prices, as they do in `solvency`. Default: false."""
    tariffs: dict[str, TariffAssumptionsModel] = Field(default_factory=dict)
    """Overrides for single tariffs, by their names."""


class Layer:
    """`[assumptions]` or one variant, with its files read. Raises InputError with all faults."""

    def __init__(
        self, model: AssumptionsModel, key: str, lines: Mapping[str, str | None], files: Files
    ) -> None:
        self.key = key
        discount = model.discount
        self.curve = None if discount is None else build_curve(discount, f"{key}.discount", files)
        self.general = _values(model, key, files)
        self.by_tariff = {
            name: _values(own, f"{key}.tariffs.{name}", files)
            for name, own in model.tariffs.items()
        }
        for place, problem, remedy in self._misplaced(lines):
            files.findings.add(files.fault(f"{key}.tariffs.{place}", problem, remedy))

    def over(self, assumptions: Assumptions, tariff: str) -> Assumptions:
        for values in (self.general, self.by_tariff.get(tariff, {})):
            assumptions = replace(assumptions, **{k: v for k, v in values.items() if k != "scale"})
            assumptions = assumptions.scaled(**values.get("scale", {}))
        return assumptions

    def _misplaced(self, lines: Mapping[str, str | None]) -> Iterator[tuple[str, str, str]]:
        for name, values in self.by_tariff.items():
            if name not in lines:
                yield name, "There is no such tariff", suggestion(name, lines)
            for key in values if (line := lines.get(name)) else ():
                readers = [it.name for it in LINES.values() if key in it.assumptions]
                if readers and line not in readers:
                    problem = f"This applies to {' and '.join(readers)} tariffs only"
                    yield f"{name}.{key}", problem, "Remove it"


def _values(model: TariffAssumptionsModel, key: str, files: Files) -> dict[str, Any]:
    known = {field.name for field in fields(Assumptions)}
    values = {name: value for name, value in model.stated().items() if name in known}
    if model.mortality:
        values["mortality"] = build_mortality(model.mortality, f"{key}.mortality", files)
    for name in EXITS:
        if isinstance(rates := values.get(name), ExitRatesModel):
            values[name] = build_exit_rates(rates, name, f"{key}.{name}", files)
    if mass := model.mass_lapse:
        values["mass_lapse"] = mass.date and MassLapse(mass.date, mass.share)
        values["lapse_at_once"] = 0.0 if mass.date else mass.share
    if (earned := model.earned_interest) is not None and earned.values:
        # Earning nothing before the first year given is never what is meant.
        values["earned_interest"] = replace(earned, before=earned.values[0])
    if model.scale:
        values["scale"] = model.scale.stated()
    return values


def assumption_layers(
    assumptions: Mapping[str, Any] | None,
    tables: Mapping[str, Any],
    chosen: str | None,
    lines: Mapping[str, str | None],
    parser: Parser,
) -> list[Layer]:
    """Those that the chosen variant consists of. The other variants' `tables` are checked too."""

    def layer(table: Any, key: str) -> list[Layer]:
        model = None if table is None else parser.parse(AssumptionsModel, table, key)
        built = model and parser.attempt(Layer, model, key, lines)
        return [built] if built else []

    base = layer(assumptions, "assumptions")
    stack(base, list(lines), parser.files)
    parser.refuse_look_alikes("variants", tables)
    variants: dict[str | None, list[Layer]] = {}
    for name, table in tables.items():
        if not _FOLDER_NAME.fullmatch(name):
            remedy = 'Use letters, digits, _ and -, and neither "base" nor a device such as "con"'
            parser.refuse(f"variants.{name}", "This cannot name a variant's folder", remedy)
        variants[name] = base + layer(table, f"variants.{name}")
        stack(variants[name], list(lines), parser.files)
    if chosen and chosen not in variants:
        problem = f'There is no variant "{chosen}"'
        parser.refuse("variants", problem, suggestion(chosen, tables))
    return variants.get(chosen, base)


def stack(
    layers: Sequence[Layer], tariffs: Sequence[str], files: Files, below: Sequence[Assumptions] = ()
) -> tuple[Assumptions, ...]:
    """Each tariff's assumptions. Later layers override earlier ones, and all override `below`."""
    if not (layers or below):
        return ()
    stacked = [*below, *[Assumptions()] * (len(tariffs) - len(below))]
    for layer in layers:
        stacked = [layer.over(*pair) for pair in zip(stacked, tariffs, strict=True)]
    for assumptions, tariff in zip(stacked, tariffs, strict=True):
        years = np.arange(1, AGES)
        behaviour = (assumptions.lapse, assumptions.paid_up, assumptions.surrender)
        total = assumptions.lapse_factor * np.sum([s.at(years) for s in behaviour if s], axis=0)
        if np.max(total) > 1 + 1e-12:
            problem = (
                f"lapse, paid_up and surrender add up to {np.max(total) * 100:g} % "
                f"in policy year {years[np.argmax(total)]} of tariff {tariff}"
            )
            remedy = "Lower them or lapse_factor: together they can be 100 % at most"
            files.findings.add(files.fault(layers[-1].key, problem, remedy))
    return tuple(stacked)


def with_past_earnings(
    assumed: Assumptions, stored: Assumptions, began: date | None, start: date
) -> Assumptions:
    """Before the year of `start`, earn and credit what a run from `began` has on `stored`.

    A table of earned interest is credited from its own first year.
    """
    if assumed.excess_interest_share != stored.excess_interest_share:
        earlier = (*stored.earlier_shares, (start.year, stored.excess_interest_share))
        ended = tuple((min(end, start.year), share) for end, share in earlier)
        assumed = replace(assumed, earlier_shares=ended)
    if (coming := assumed.earned_interest) is None:
        return assumed
    rates = {it: float(coming.at(it)) for it in (start.year, *coming.starts) if it >= start.year}
    if (past := stored.earned_interest) is not None:
        years = (began.year if began else FIRST_YEAR, *past.starts)
        rates |= {year: float(past.at(year)) for year in years if year < start.year}
    return replace(assumed, earned_interest=replace(Steps.of(rates), before=rates[min(rates)]))
