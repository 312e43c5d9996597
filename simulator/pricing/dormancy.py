"""The exact premiums of dormant cover across a portfolio, and the flat shares that follow."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date as Date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health.curves import curves_of
from ...contracts.health.dormancy import flat_share, highest_share
from ...contracts.health.premiums import zillmered_net_premium
from ...contracts.health.tariff import HealthTariff, effective_from
from ...contracts.months import month_of
from ...events.books import Keep
from ...events.health.recording.premium_statistics import AGE_BAND
from ...events.inputs import request_frame, stated, with_persons
from ...events.plan import Plan
from ...scenarios import Scenario
from ..arguments import Day, as_day
from ..engine.cohorts import first_months
from ..engine.execution import carry_out, cut
from ..engine.revisions import versions_on
from ..projection.checking import Rows, report
from ..projection.stored_book import load_scenario
from .trials import TRIAL, plan_reaching


def dormancy(
    scenario: Path | str,
    date: Day,
    years: int,
    *,
    portfolio: Rows = None,
    events: Rows = None,
    by_age: bool = False,
) -> pd.DataFrame:
    """Let every adult's cover rest from `date` for `years`, once of each type, at exact prices.

    One row for each tariff and type, and `by_age` for each ten years of age: the weighted mean and
    the highest share, of whatever the tariff's flat share is of. `attrs` has the `warnings`.
    """
    loaded, day = load_scenario(scenario, portfolio=portfolio, events=events), as_day(date, "date")
    day = effective_from(day, loaded.plan.timing)
    plan = replace(_exactly_priced(plan_reaching(loaded, day)), mode="scripted", until=day)
    parts = list(_priced(loaded, plan, day, years))
    loaded.findings.raise_faults()
    if not sum(map(len, parts)):
        problem = f"No health contract can rest for {years} years from {day}"
        raise InputError(Fault(problem, "Check the date and the years", str(scenario)))
    entries, versions = pd.concat(parts), versions_on(plan, day)
    entries["band"] = entries["age"] // AGE_BAND * AGE_BAND
    groups = entries.groupby(["tariff", "type", *["band"] * by_age], observed=True)
    rows = [
        dict(zip(("tariff", "type", "age"), key, strict=False)) | _shares(group, versions)
        for key, group in groups
    ]
    shares = pd.DataFrame(rows)
    shares.attrs["warnings"] = tuple(map(str, loaded.findings.warnings))
    return shares


def _priced(scenario: Scenario, plan: Plan, day: Date, years: int) -> Iterator[pd.DataFrame]:
    """The journal entries of the trials, with each contract's age, sex, count and units."""
    health, findings, too_old = list(versions_on(plan, day)), scenario.findings, set[int]()
    for contracts, requests in scenario.chunks(findings):
        begun = (contracts["start"] < pd.Timestamp(day)) & (
            first_months(contracts) <= month_of(day)
        )
        chosen = contracts["tariff"].isin(health) & begun
        numbers, members = contracts["number"][chosen], with_persons(contracts, chosen)
        for type_ in ("large", "small") if len(numbers) else ():
            trial = {"date": day, "kind": "dormancy", "type": type_, "years": years}
            trials = request_frame({"contract": numbers, "number": numbers + TRIAL, **trial})
            asked = request_frame(pd.concat([requests, trials]))
            for block, result in carry_out(plan, cut(plan, members, asked, Keep.JOURNAL)):
                listed = [it for it in result.refusals if (it.request or 0) < TRIAL]
                if type_ == "large":
                    report(listed, scenario, block.contracts, block.requests, findings)
                tried = (it for it in result.refusals if (it.request or 0) >= TRIAL)
                too_old |= {it.contract for it in tried if it.field == "years"}
                assert result.journal is not None
                entries = result.journal.query(f"request >= {TRIAL} and premium_before > 0")
                own = block.contracts.set_index("number")
                facts = own[["count", "sex"]].assign(
                    age=own["entry_age"] + day.year - own["start"].dt.year,
                    units=stated(own, "units").fillna(1.0),
                )
                yield entries.join(facts, on="contract").assign(type=type_)
    if too_old:
        problem = (
            f"{len(too_old):,} of the contracts are left out of the shares: "
            "their cover ends, or their bases do, before it would resume"
        )
        findings.warn(Fault(problem, "Fewer years would include them", field="years"))


def _shares(entries: pd.DataFrame, versions: Mapping[str, HealthTariff]) -> dict[str, Any]:
    count, dormant, full, units = (
        entries[name].to_numpy() for name in ("count", "premium_after", "premium_before", "units")
    )
    tariff = versions[entries["tariff"].iloc[0]]
    terms, year = tariff.dormancy, curves_of(tariff)[entries["sex"], entries["age"]]
    share_of = terms.large_share_of if entries["type"].iloc[0] == "large" else terms.small_share_of
    part, whole = dormant, full
    if share_of == "new_business":
        whole = units * year["book_premium"]
    elif share_of == "net_premium":
        part = zillmered_net_premium(dormant, units * terms.unit_cost, terms.proportional_loading)
        whole = zillmered_net_premium(full, units * year["unit_cost"], year["loading"])
    # A share of a net premium of 0 or less says nothing.
    some = whole > 0
    return {
        "contracts": float(count.sum()),
        "premium": float(np.average(full, weights=count)),
        "dormant_premium": float(np.average(dormant, weights=count)),
        "mean_share": flat_share(part[some], whole[some], count[some]) if some.any() else np.nan,
        "highest_share": highest_share(part[some], whole[some]) if some.any() else np.nan,
        "negative": float(count @ (entries["note"] == "negative_premium").to_numpy()),
        "share_of": share_of,
    }


def _exactly_priced(plan: Plan) -> Plan:
    def exact(tariff: HealthTariff) -> HealthTariff:
        return replace(
            tariff, dormancy=replace(tariff.dormancy, large_share=None, small_share=None)
        )

    return replace(
        plan,
        tariffs=tuple(exact(t) if isinstance(t, HealthTariff) else t for t in plan.tariffs),
        revisions=tuple(
            replace(revision, tariff=exact(revision.tariff)) for revision in plan.revisions
        ),
    )
