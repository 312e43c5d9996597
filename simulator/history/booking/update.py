"""Book what a scenario has and its history lacks."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .... import scenarios
from ....contracts.faults import Fault, Findings, InputError
from ....events.books import Refusal
from ....events.inputs import contract_frame, request_frame
from ....scenarios.setting import NewsFor
from ....tables.location import Store
from ....tables.saved_bookings import RENEWED_INFO, SavedBooking, SavedClosing, read_saved
from ....tables.storing_a_booking import amend_history
from ...arguments import Day
from ...projection.closing import changes, is_noticeable
from ...projection.stored_book import read_book
from .. import editions
from ..stored import History
from . import known_events
from .affected_contracts import affected_by, all_contracts
from .book import book
from .close import Closed, book_closing
from .contract_changes import ContractChanges, FaultOf
from .new_facts import NewFacts, booking_day, revocations_of
from .plan_changes import PlanChanges
from .proposal import Proposal
from .rebooking import no_differences

Chunks = Iterator[tuple[pd.DataFrame, pd.DataFrame]]


@dataclass(frozen=True)
class Updated:
    booked: date
    booking: int | None  # its number, also in a dry run; None if there is nothing to book
    changes: pd.DataFrame  # `what`, `count` and `detail`
    differences: pd.DataFrame  # as from `apply`
    warnings: tuple[Fault, ...]


@dataclass(frozen=True)
class _Offer:
    """A scenario, or a booking that `run --replace` has saved."""

    proposal: Proposal
    info: dict[str, Any]
    findings: Findings
    chunks: Chunks
    fault_of: FaultOf
    revoked: pd.DataFrame | None = None  # events, with the contract's `id`


def update(
    store: Store,
    scenario: Path | str,
    *,
    booked: Day | None = None,
    dry_run: bool = False,
    correct: bool = False,
) -> Updated:
    """Book the scenario's news on the day `booked` (default: today): all of them, or none.

    What alters the past is refused, unless `correct`. A `dry_run` only says what would be booked.
    """
    day, path = booking_day(booked), Path(scenario)
    with amend_history(store, dry_run) as (reader, writer):
        history, facts = History(reader), NewFacts("update", path.name, day)
        if isinstance(saved := read_saved(path), SavedClosing):
            return _closed_again(path, saved, book_closing(history, writer, saved.year, day))
        offer = _saved(path, saved, history) if saved else _scenario(path, history)
        findings, alterations = offer.findings, Findings()
        of_plan = PlanChanges(history, offer.proposal, day, alterations)
        of_contracts = ContractChanges(history, offer.fault_of, alterations)
        of_contracts.gather(offer.chunks)
        findings.raise_faults()
        if alterations.faults and not correct:
            problem = "The scenario alters the past, so nothing was booked"
            remedy = "Undo these differences, or add --correct to book them by reversal"
            raise InputError([*alterations.faults, Fault(problem, remedy)], alterations.unlisted)
        of_contracts.fill(facts)
        if offer.revoked is not None:
            facts.revocations = _revocations(history, offer.revoked, facts)
        if of_plan.plan != reader.plan():
            facts.plan, facts.affected = of_plan.plan, affected_by(history, of_plan.plan)
        if of_plan.stored != reader.plan():
            facts.former_plan = replace(of_plan.stored, mode="scripted")
        if editions.needs_review(history):
            facts.affected = all_contracts(history)
        renewed = _renewed(reader.info(), offer.info)
        facts.info = reader.info() | renewed if renewed else None
        differences = book(history, writer, facts, findings)
        warnings = (
            *findings.warnings,
            *known_events.revoked_notice(of_contracts.passed_over, str(path)),
            *known_events.forecast_notice(history),
        )
    news = [*of_plan.news, *(("setting", name) for name in renewed)]
    booking = writer.booking if writer.is_sealed else None
    return Updated(day, booking, _changes(facts, news, alterations), differences, warnings)


def _scenario(path: Path, history: History) -> _Offer:
    scenario = scenarios.load_scenario(
        path,
        read_history=lambda *place: replace(read_book(*place), next_contract=0, next_request=0),
        news_for=NewsFor(history.plan, history.find),
    )
    plan = replace(scenario.plan, revisions=())
    if scenario.history and plan.until is None:  # it projects to the end; the history need not
        plan = replace(plan, until=scenario.history.plan.until)
    lines = {tariff.name: tariff.line for tariff in history.plan.tariffs}
    chunks = scenario.offered(scenario.findings, history.find, lines)
    proposal = Proposal(str(path), plan, scenario.adjustments, scenario.person_limits)
    info = {name: getattr(scenario, name) for name in RENEWED_INFO}
    return _Offer(proposal, info, scenario.findings, chunks, scenario.fault_of)


def _saved(path: Path, saved: SavedBooking, history: History) -> _Offer:
    findings = Findings()

    def chunks() -> Chunks:
        others = history.find(set(saved.events["id"]) - set(saved.contracts["id"]))
        contracts = pd.concat([saved.contracts, others], ignore_index=True)
        contracts = contract_frame(contracts.drop(columns="number"))
        numbers = saved.events["id"].map(contracts.set_index("id")["number"])
        for name in saved.events["id"][numbers.isna()].unique():
            remedy = "Book the saved files in the order of their names"
            findings.add(Fault(f'The history has no contract "{name}"', remedy, str(path)))
        yield contracts, request_frame(saved.events.assign(contract=numbers)[numbers.notna()])

    def fault_of(refusal: Refusal, contracts: pd.DataFrame, _: pd.DataFrame) -> Fault:
        name = contracts["id"][contracts["number"] == refusal.contract].iloc[0]
        problem = f'Contract "{name}": {refusal.problem}'
        return Fault(problem, refusal.remedy, str(path), field=refusal.field)

    proposal = Proposal(str(path), saved.plan)
    return _Offer(proposal, saved.info, findings, chunks(), fault_of, saved.revoked)


def _closed_again(path: Path, saved: SavedClosing, closed: Closed) -> Updated:
    warnings = list(closed.warnings)
    if is_noticeable(changes(closed.rows.drop(columns="year").set_index("tariff"), saved.amounts)):
        problem = f"The figures of {saved.year} differ from those that were signed before"
        remedy = "Compare `zillmer close --format csv` with the ones in this file"
        warnings.append(Fault(problem, remedy, str(path)))
    news = [] if closed.already_stored else [("closing", 1, str(saved.year))]
    listed = pd.DataFrame(news, columns=["what", "count", "detail"])
    booking = closed.booking if news else None
    return Updated(closed.booked, booking, listed, no_differences(), tuple(warnings))


def _revocations(history: History, events: pd.DataFrame, facts: NewFacts) -> pd.DataFrame:
    contracts = history.find(events["id"]).set_index("id")["number"]
    events = events[events["id"].isin(contracts.index)]
    stored = history.reader.requests(contracts)
    stored = stored[stored["revoked_by"] < 0]
    listed = request_frame(events.assign(contract=events["id"].map(contracts)))
    found = revocations_of(stored[known_events.are_among(stored, listed)])
    return pd.concat([facts.revocations, found]).drop_duplicates()


def _renewed(stored: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Earlier extracts may have been read with other settings, which stay."""
    given = json.loads(json.dumps({name: value for name, value in given.items() if value}))
    had = stored.get("extract_settings", [])
    mappings = [it | {"file": ""} for it in had] + [{"file": ""}]
    new = [it for it in given.pop("extract_settings", []) if it | {"file": ""} not in mappings]
    given |= {"extract_settings": [*new, *had]} if new else {}
    return {name: value for name, value in given.items() if value != stored.get(name)}


def _changes(facts: NewFacts, news: list[tuple[str, str]], alterations: Findings) -> pd.DataFrame:
    added, requests = facts.added, facts.requests
    taken_over = int(added["in_force_on"].notna().sum()) if "in_force_on" in added else 0
    comes_back = facts.restated["comes_back"].sum()
    kinds = requests["kind"].astype("str").value_counts().sort_index()
    rows = [
        *((what, 1, detail) for what, detail in news),
        ("new business", len(added) - taken_over + comes_back, ""),
        ("takeover", taken_over, ""),
        ("name or address", int(np.sum(~facts.restated["altered"])), ""),
        *(("event", count, kind) for kind, count in kinds.items()),
        ("revoked event", len(facts.revocations), ""),
        *(("correction", 1, f"{it.field}: {it.problem}".lstrip(": ")) for it in alterations.faults),
        ("correction", alterations.unlisted, "further ones"),
    ]
    listed = pd.DataFrame(rows, columns=["what", "count", "detail"])
    return listed[listed["count"] > 0].reset_index(drop=True)
