"""The exact premiums of dormant cover across a portfolio, and the flat shares that follow."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date as Date
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health.curves import curves_of
from ...contracts.health.dormancy import (
    flat_share,
    highest_share,
    large_net_premium,
    small_net_premium,
)
from ...contracts.health.premiums import gross_premium, zillmered_net_premium
from ...contracts.health.tariff import HealthTariff, at_ages, effective_from
from ...contracts.months import month_of
from ...events.books import Keep
from ...events.health.recording.premium_statistics import AGE_BAND
from ...events.inputs import request_frame, stated, with_persons
from ...events.plan import Plan
from ...scenarios import Scenario
from ..arguments import Day, as_day
from ..engine.cohorts import first_months
from ..engine.execution import carry_out, cut
from ..engine.revisions import plan_with_revisions
from ..engine.versions import units_on, versions_on
from ..history.editions import named
from ..projection.checking import Rows, report
from ..projection.stored_book import load_scenario
from .trials import TRIAL, plan_reaching

_TYPES = ("large", "small")


def dormancy(
    scenario: Path | str,
    date: Day | None = None,
    years: int | None = None,
    *,
    portfolio: Rows = None,
    events: Rows = None,
    by_age: bool = False,
    listed: bool = False,
) -> pd.DataFrame:
    """Let every adult's cover rest from `date` for `years`, once of each type, at exact prices.

    With `listed` it prices the scenario's own dormancies instead, each up to its resumption.
    One row for each tariff and type, and `by_age` for each ten years of age: the weighted mean and
    the highest share, of whatever the tariff's flat share is of. `attrs` has the `warnings`.
    """
    for name, value in (("date", date), ("years", years)):
        if listed and value is not None:
            problem = "Listed dormancies have their own start and length"
            raise InputError(Fault(problem, "Leave it out", field=name))
        if not listed and value is None:
            remedy = "Give it, or use --listed for the scenario's own dormancies"
            raise InputError(Fault("This is missing", remedy, field=name))
    loaded = load_scenario(scenario, portfolio=portfolio, events=events)
    if date is None or years is None:
        plan = replace(plan_with_revisions(loaded), mode="scripted", until=None)
        parts = list(_listed(loaded, plan))
        problem = "The scenario lists no large or small dormancy that ends"
        remedy = "List them with years or with a resumption, or give a date and years"
    else:
        day = effective_from(as_day(date, "date"), loaded.plan.timing)
        plan = replace(plan_reaching(loaded, day), mode="scripted", until=day)
        parts = list(_tried(loaded, plan, day, years))
        problem = f"No health contract can rest for {years} years from {day}"
        remedy = "Check the date and the years"
    loaded.findings.raise_faults()
    if not sum(map(len, parts)):
        raise InputError(Fault(problem, remedy, str(scenario)))
    entries = _priced(pd.concat(parts, ignore_index=True), plan)
    entries["band"] = entries["age"] // AGE_BAND * AGE_BAND
    groups = entries.groupby(["tariff", "type", *["band"] * by_age], observed=True)
    rows = [
        dict(zip(("tariff", "type", "age"), key, strict=False)) | _shares(group)
        for key, group in groups
    ]
    shares = pd.DataFrame(rows)
    shares.attrs["warnings"] = tuple(map(str, loaded.findings.warnings))
    return shares


def _tried(scenario: Scenario, plan: Plan, day: Date, years: int) -> Iterator[pd.DataFrame]:
    """The engine says who can rest. A large dormancy's entry has all that either type needs."""
    health, findings, too_old = list(versions_on(plan, day)), scenario.findings, set[int]()
    for contracts, requests in scenario.chunks(findings):
        begun = (contracts["start"] < pd.Timestamp(day)) & (
            first_months(contracts) <= month_of(day)
        )
        chosen = contracts["tariff"].isin(health) & begun
        numbers, members = contracts["number"][chosen], with_persons(contracts, chosen)
        if numbers.empty:
            continue
        trial = {"date": day, "kind": "dormancy", "type": "large", "years": years}
        trials = request_frame({"contract": numbers, "number": numbers + TRIAL, **trial})
        asked = request_frame(pd.concat([requests, trials]))
        for block, result in carry_out(plan, cut(plan, members, asked, Keep.JOURNAL)):
            listed = [it for it in result.refusals if (it.request or 0) < TRIAL]
            report(listed, scenario, block.contracts, block.requests, findings)
            tried = (it for it in result.refusals if (it.request or 0) >= TRIAL)
            too_old |= {it.contract for it in tried if it.field == "years"}
            assert result.journal is not None
            entries = _dormancies(result.journal, block.contracts).query(f"request >= {TRIAL}")
            yield from (entries.assign(type=type_, years=years) for type_ in _TYPES)
    if too_old:
        problem = (
            f"{len(too_old):,} of the contracts are left out of the shares: "
            "their cover ends, or their bases do, before it would resume"
        )
        findings.warn(Fault(problem, "Fewer years would include them", field="years"))


def _listed(scenario: Scenario, plan: Plan) -> Iterator[pd.DataFrame]:
    findings, endless = scenario.findings, list[str]()
    for contracts, requests in scenario.chunks(findings):
        asked = requests[(requests["kind"] == "dormancy") & requests["type"].isin(_TYPES)]
        members = with_persons(contracts, contracts["number"].isin(asked["contract"]))
        terms = asked.set_index("number")[["type", "years"]].astype({"type": "str"})
        for block, result in carry_out(plan, cut(plan, members, requests, Keep.JOURNAL)):
            report(result.refusals, scenario, block.contracts, block.requests, findings)
            assert result.journal is not None
            entries = _dormancies(result.journal, block.contracts)
            entries = entries.join(terms, on="request", how="inner")
            entries["years"] = entries["lasted"].fillna(entries["years"])
            endless += entries["id"][entries["years"].isna()].tolist()
            yield entries.dropna(subset="years")
    if endless:
        problem = f"{named(sorted(endless))}: a dormancy that never ends is left out of the shares"
        findings.warn(Fault(problem, "List its resumption to include it", field="years"))


def _dormancies(journal: pd.DataFrame, contracts: pd.DataFrame) -> pd.DataFrame:
    """The entries that begin one, with the contract's id, age, sex, count and units.

    `lasted` counts the calendar years up to a resumption. `version` is a day with their prices.
    """
    turns = journal[journal["kind"].isin(["dormancy", "resumption"])]
    ends = turns.groupby("contract")["effective"].shift(-1)
    lasted = ends.dt.year + (ends.dt.month > 1) - turns["effective"].dt.year
    # One that is dated before its day's adjustment begins on the version of the day before.
    adjusted = (journal["kind"] == "premium_adjustment")[::-1]
    is_earlier = adjusted.groupby([journal["contract"], journal["effective"]]).cummax()
    entries = turns.assign(
        lasted=lasted.clip(lower=1),
        version=journal["effective"] - pd.to_timedelta(is_earlier.astype(int), "D"),
    ).query("kind == 'dormancy' and premium_before > 0")
    own = contracts.set_index("number")
    facts = own[["id", "count", "sex"]].assign(
        born=own["start"].dt.year - own["entry_age"], units=stated(own, "units").fillna(1.0)
    )
    columns = ["contract", "request", "tariff", "effective", "version", "lasted"]
    entries = entries[[*columns, "premium_before", "premium_resumed"]].join(facts, on="contract")
    return entries.assign(age=entries["effective"].dt.year - entries["born"])


def _priced(entries: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    versions = cache(partial(units_on, plan))
    parts = []
    for _, own in entries.groupby(["version", "tariff", "sex", "type"], observed=True):
        first = own.iloc[0]
        tariff = versions(first["version"].date())[first["tariff"]].at(first["sex"], first["age"])
        parts.append(own.assign(**_exact_prices(own, tariff, first["type"])))
    return pd.concat(parts)


def _exact_prices(entries: pd.DataFrame, tariff: HealthTariff, type_: str) -> dict[str, Any]:
    """The `net` and the `dormant` premium, and the `part` of a `whole` that a flat share is."""
    ages, units, full = (entries[it].to_numpy() for it in ("age", "units", "premium_before"))
    until, terms = ages + entries["years"].to_numpy(np.int64), tariff.dormancy
    now, then = (curves_of(tariff)[entries["sex"], it].view(np.recarray) for it in (ages, until))

    def net_of(premium: Any) -> Any:
        return zillmered_net_premium(premium, units * now.unit_cost, now.loading)

    if type_ == "large":
        cover_net, share_of = net_of(entries["premium_resumed"].to_numpy()), terms.large_share_of
        net = large_net_premium(cover_net, units * now.U, units * then.U, now.N, then.N)
    else:
        surcharge, share_of = at_ages(terms.health_surcharge, ages, until), terms.small_share_of
        net = small_net_premium(now.N, then.N, units * surcharge)
    unit_cost, loading = terms.loadings(type_)
    dormant = gross_premium(net, units * unit_cost, loading)
    part, whole = {
        "premium": (dormant, full),
        "net_premium": (net, net_of(full)),
        "new_business": (dormant, units * now.book_premium),
        "new_business_net": (net, net_of(units * now.book_premium)),
    }[share_of]
    return {"net": net, "dormant": dormant, "part": part, "whole": whole, "share_of": share_of}


def _shares(entries: pd.DataFrame) -> dict[str, Any]:
    count, part, whole = (entries[name].to_numpy() for name in ("count", "part", "whole"))
    # A share of a net premium of 0 or less says nothing.
    some = whole > 0
    return {
        "contracts": float(count.sum()),
        "premium": float(np.average(entries["premium_before"], weights=count)),
        "dormant_premium": float(np.average(entries["dormant"], weights=count)),
        "mean_share": flat_share(part[some], whole[some], count[some]) if some.any() else np.nan,
        "highest_share": highest_share(part[some], whole[some]) if some.any() else np.nan,
        "negative": float(count @ (entries["net"] < 0).to_numpy()),
        "share_of": ", ".join(entries["share_of"].unique()),
    }
