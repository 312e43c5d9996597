"""One pass over a scenario's portfolio: from its rows to the history and the projection."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import TYPE_CHECKING

import pandas as pd

from ...events.books import Keep
from ...events.plan import Plan
from ...scenarios import Scenario
from ..engine.block import BlockResult
from ..engine.execution import Block, carry_out, cut
from ..engine.revisions import RevisedPlan
from .by_contract import Stage
from .checking import Remarks, report, scripted_trial, try_out
from .present_values import PresentValues
from .results import Run, RunInfo
from .rfb import rfb_account
from .takeovers import Takeovers
from .totals import Projection

if TYPE_CHECKING:
    from ...tables.writers import RunWriter

Progress = Callable[[int, int | None], None]


@dataclass(frozen=True)
class Machines:
    """Where and in what pieces the work is done. No result depends on it."""

    workers: int | None = None
    scheduler: str | None = None
    block_size: int | None = None


class Simulation:
    def __init__(
        self, scenario: Scenario, revised: RevisedPlan, keep: Keep, stage: Stage | None = None
    ) -> None:
        self._scenario, self._revised, self._keep, plan = scenario, revised, keep, scenario.plan
        self._findings, self._contracts = scenario.findings, 0
        self._remarks = Remarks(scenario)
        self._projection = Projection(plan.tariff_names, scenario.paths)
        self._takeovers = Takeovers(scenario, self._findings, stage)
        self._values = PresentValues(plan.tariff_names, scenario.paths, stage)
        self._by_contract = [self._takeovers, *([self._values] if plan.spot_rates else [])]

    @property
    def _plan(self) -> Plan:
        return self._revised.plan

    def run(
        self, machines: Machines, recorder: "RunWriter | None", progress: Progress | None
    ) -> None:
        self.carry_out(machines, recorder, progress)
        self._findings.raise_faults()

    def carry_out(
        self,
        machines: Machines,
        recorder: "RunWriter | None" = None,
        progress: Progress | None = None,
    ) -> None:
        """After a first fault the rest is only checked, so that all are reported together."""
        total = self._scenario.estimated_contracts * self._scenario.paths
        blocks, done = self._blocks(machines.block_size), 0
        results = carry_out(self._plan, blocks, machines.workers, machines.scheduler, total)
        for block, result in results:
            self._take(block, result, recorder)
            done += len(block.contracts) * len(block.paths)
            if progress:
                progress(done, max(done, total))
        self._remarks.hand_over(self._findings)

    def results(self, level: str) -> Run:
        """`level` names the history that was kept."""
        scenario, plan, findings = self._scenario, self._plan, self._findings
        projection, tables = self._projection.frame(), self._projection.tables()
        if plan.spot_rates:
            tables["present_values"] = self._values.by_tariff(projection, plan.until, findings)
        health = [tariff.name for tariff in plan.tariffs if tariff.line == "health"]
        further = {
            "takeover_by_tariff": self._takeovers.by_tariff(),
            "rfb": rfb_account(scenario.rfb, projection, findings, health),
        }
        tables |= {name: table for name, table in further.items() if table is not None}
        info = RunInfo(
            scenario=scenario.path.name,
            inputs=scenario.inputs,
            version=version("zillmer"),
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            mode=plan.mode,
            seed=plan.seed,
            paths=scenario.paths,
            history=level,
            contracts=self._contracts,
            variant=scenario.variant,
            insurer=scenario.insurer,
            warnings=tuple(map(str, findings.warnings)),
            insurer_address=scenario.insurer_address,
            extract_settings=scenario.extract_settings,
            timing=plan.timing,
            until=str(plan.until or ""),
        )
        values, takeover = self._values.by_contract.kept(), self._takeovers.by_contract.kept()
        return Run(info, projection, tables, values, takeover=takeover)

    def _blocks(self, block_size: int | None) -> Iterator[Block]:
        scenario, findings = self._scenario, self._findings
        for contracts, requests in scenario.chunks(findings):
            plan = self._revised.reaching(contracts)
            if findings.faults or self._hides_faults(contracts, requests):
                try_out(scenario, plan, contracts, requests, findings)
            elif len(contracts):
                self._contracts += len(contracts)
                for table in self._by_contract:
                    table.expect(contracts)
                yield from cut(plan, contracts, requests, self._keep, scenario.paths, block_size)

    def _hides_faults(self, contracts: pd.DataFrame, requests: pd.DataFrame) -> bool:
        """A stochastic run cannot tell a wrong request from one that chance has overtaken."""
        if self._plan.mode != "stochastic":
            return False
        results = scripted_trial(self._plan, contracts, requests)
        return any(not refusal.ended for result in results for refusal in result.refusals)

    def _take(self, block: Block, result: BlockResult, recorder: "RunWriter | None") -> None:
        if block.paths.start == 0:
            by_chance = self._plan.mode == "stochastic"
            frames = block.contracts, block.requests
            report(result.refusals, self._scenario, *frames, self._findings, by_chance)
        self._remarks.add(result.warnings, block)
        if self._findings.faults:
            return
        self._projection.add(result, block.paths)
        for table in self._by_contract:
            table.add(block, result)
        if recorder and result.journal is not None and result.drawn is not None:
            requests = pd.concat([block.requests, result.drawn], ignore_index=True)
            recorder.add(block.contracts, requests, result.journal, result.ledger)
