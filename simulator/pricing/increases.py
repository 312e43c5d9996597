"""Each contract's increase on the day of an adjustment, and what the RfB holds by then."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health.tariff import Revision, effective_from
from ...events.health.recording.increases import ITEMISED
from ...events.inputs import stated, with_persons
from ...events.plan import Plan
from ...scenarios import Scenario
from ..engine.execution import carry_out, cut
from ..engine.versions import versions_on
from ..projection.checking import Remarks, report
from ..projection.rfb import rfb_balance
from ..projection.totals import Projection


class Increases(NamedTuple):
    # The engine's itemised tally by contract number, with `contract`, `person`, and for
    # `person_rebates` the codes `who` and `rank`. It lists a person's unadjusted contracts too.
    items: pd.DataFrame
    rfb_balance: float | None  # before any limitation of that day


def revisions_on(plan: Plan, day: date, tariff: str | None, file: str) -> list[Revision]:
    """All of that day. With a `tariff`, it must have one of them."""
    effective = effective_from(day, plan.timing)
    days = {r.date for r in plan.revisions if tariff in (None, r.tariff.name)}
    if effective in days:
        return [revision for revision in plan.revisions if revision.date == effective]
    remedy = "Add [[adjustments]] or claims_inflation, or check the tariff's name"
    if nearest := sorted(days, key=lambda other: abs(other - day))[:5]:
        remedy = f"Give the day of one, such as {', '.join(map(str, sorted(nearest)))}"
    problem = f"There is no premium adjustment{f' of {tariff}' if tariff else ''} on {day}"
    raise InputError(Fault(problem, remedy, file, field="date"))


def increases_on(scenario: Scenario, plan: Plan, day: date) -> Increases:
    plan = replace(
        plan,
        revisions=tuple(replace(r, itemised=r.date == day) for r in plan.revisions),
        until=day,
        mode="expected" if scenario.paths > 1 else plan.mode,
    )
    health, findings = list(versions_on(plan, day)), scenario.findings
    parts, remarks = list[pd.DataFrame](), Remarks(scenario)
    projection = Projection(plan.tariff_names, 1)
    blocks = (
        block
        for contracts, requests in scenario.chunks(findings)
        for block in cut(plan, with_persons(contracts, contracts["tariff"].isin(health)), requests)
    )
    for block, result in carry_out(plan, blocks):
        frames = block.contracts, block.requests
        report(result.refusals, scenario, *frames, findings, plan.mode == "stochastic")
        remarks.add(result.warnings, block)
        projection.add(result, block.paths)
        if ITEMISED in result.tallies:
            own = block.contracts.set_index("number")
            names = pd.DataFrame({"contract": own["id"], "person": stated(own, "person")})
            parts.append(result.tallies[ITEMISED].reset_index("tariff").join(names))
    findings.raise_faults()
    remarks.hand_over(findings)
    if not parts:
        return Increases(pd.DataFrame({"adjusted": [], "tariff": []}, dtype=bool), None)
    items = pd.concat(parts).sort_index()
    items = items[items["count"] > 0].reset_index(drop=True)
    items = _with_codes(items, plan)
    balance = scenario.rfb and rfb_balance(scenario.rfb, projection.frame(), health, day.year)
    if balance is not None and (plan.start is None or plan.start <= day):
        balance += items["count"].to_numpy() @ items["funded"].to_numpy()
    return Increases(items, balance)


def _with_codes(items: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    by_person = any(revision.itemised and revision.person_limit for revision in plan.revisions)
    ranks = np.zeros(len(items), np.int64)
    if by_person:
        ranks[items["contract"].argsort().to_numpy()] = np.arange(len(items))
    return items.astype({"adjusted": bool}).assign(
        tariff=pd.Categorical(items["tariff"], pd.Index(plan.tariff_names)),
        who=pd.factorize(items["person"])[0],
        rank=ranks,
    )
