"""What the engine refuses or remarks on, told with the file and row that it concerns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...contracts.faults import MOST_LISTED, Fault, Findings
from ...events.books import Refusal, Remark
from ...events.inputs import with_persons
from ...events.plan import Plan
from ...scenarios import Scenario
from ..engine.block import BlockResult, price_only
from ..engine.execution import Block, carry_out, cut

Rows = Path | str | pd.DataFrame | None


class Remarks:
    """The engine's warnings, each once for all blocks, with the first row that it concerns."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._found: dict[Remark, tuple[Remark, Fault]] = {}

    def add(self, remarks: Iterable[Remark], block: Block) -> None:
        for remark in remarks:
            if remark not in self._found:
                self._found[remark] = remark, self._located(remark, block)
            elif block.paths.start == 0:  # the other paths carry the same contracts
                known, fault = self._found[remark]
                joined = known.joined(remark)
                if (joined.contract, joined.request) != (known.contract, known.request):
                    fault = self._located(remark, block)
                self._found[remark] = joined, fault

    def hand_over(self, findings: Findings) -> None:
        found = sorted(self._found.values(), key=lambda it: (it[0].contract or 0, it[0].problem))
        for remark, fault in found:
            things = "contract" if remark.request is None else "event"
            others = remark.count - 1
            more = f" (also for {others:,} more {things}{'s' * (others > 1)})" if others > 0 else ""
            findings.warn(replace(fault, problem=fault.problem + more))
        self._found.clear()

    def _located(self, remark: Remark, block: Block) -> Fault:
        if remark.contract is None:
            return Fault(remark.problem, remark.remedy, field=remark.field)
        place = remark.contract, remark.request, remark.field
        refusal = Refusal(*place, remark.problem, remark.remedy)
        return self._scenario.fault_of(refusal, block.contracts, block.requests)


def try_out(
    scenario: Scenario,
    plan: Plan,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    findings: Findings,
) -> None:
    """Price every contract, and carry out the listed events with nothing left to chance."""
    blocks = cut(plan, contracts, requests[:0])
    refusals = [it for block in blocks for it in price_only(plan, block.contracts).refusals]
    issued = ~contracts["number"].isin({refusal.contract for refusal in refusals})
    for result in scripted_trial(plan, contracts[issued], requests):
        refusals += result.refusals
    report(refusals, scenario, contracts, requests, findings)


def hides_faults(plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame) -> bool:
    """A stochastic run cannot tell a wrong request from one that chance has overtaken."""
    results = scripted_trial(plan, contracts, requests) if plan.mode == "stochastic" else ()
    return any(not refusal.ended for result in results for refusal in result.refusals)


def scripted_trial(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame
) -> Iterator[BlockResult]:
    """Of those contracts that have listed events."""
    concerned = with_persons(contracts, contracts["number"].isin(requests["contract"]))
    scripted = replace(plan, mode="scripted")
    results = carry_out(scripted, cut(scripted, concerned, requests)) if len(concerned) else ()
    return (result for _, result in results)


def report(
    refusals: list[Refusal],
    scenario: Scenario,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    findings: Findings,
    by_chance: bool = False,
) -> None:
    """An event after a contract's end, or one that chance has overtaken, is only a warning."""
    unissued = {refusal.contract for refusal in refusals if refusal.request is None}
    for refusal in refusals:
        if fault := scenario.missing_column(refusal):
            if fault not in findings.faults:
                findings.add(fault)
            continue
        if refusal.request is not None and refusal.contract in unissued:
            continue
        if refusal.request is not None and (refusal.ended or by_chance):
            if len(findings.warnings) < MOST_LISTED:
                remedy = "It is left out" if by_chance else f"It is left out. {refusal.remedy}"
                findings.warn(
                    scenario.fault_of(replace(refusal, remedy=remedy), contracts, requests)
                )
        elif len(findings.faults) < MOST_LISTED:
            findings.add(scenario.fault_of(refusal, contracts, requests))
        else:
            findings.unlisted += 1
