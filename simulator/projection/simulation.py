"""One pass over a scenario's portfolio: from its rows to the history and the projection."""

import logging
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, cached_property
from importlib.metadata import version
from itertools import starmap
from typing import TYPE_CHECKING

import pandas as pd

from ...contracts.line import Trait
from ...events.books import Keep
from ...events.plan import Plan
from ...scenarios import Scenario
from ...scenarios.portfolio.persons import CHUNK_ROWS
from ...scenarios.portfolio.shares import HAS_FAULTS
from ...scenarios.reading import IndivisibleError
from ..engine.block import BlockResult
from ..engine.execution import Block, carry_out, cut, pool
from ..engine.revisions import RevisedPlan
from .by_contract import ByContract
from .checking import Remarks, hides_faults, report, try_out
from .life_rfb import by_business_years, life_rfb_accounts, off_the_calendar
from .long_tables import Stage, nowhere
from .results import Run, RunInfo
from .rfb import rfb_account
from .share_runs import ShareRun
from .stored_book import Book
from .totals import Projection

if TYPE_CHECKING:
    from ...tables.writers import RunWriter

Progress = Callable[[int, int | None], None]
# Does the work, and gives the number of contracts done so far, times their paths.
_Steps = Generator[int, None, None]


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
        self._scenario, self._revised, self._keep = scenario, revised, keep
        # A run that begins again writes to the same files.
        self._findings, self._stage = scenario.findings, stage and cache(stage)
        self._by_business_years: Simulation | None = None
        self._begin()

    def _begin(self) -> None:
        scenario, self._contracts = self._scenario, 0
        self._remarks = Remarks(scenario)
        plan = scenario.plan
        self._projection = Projection(plan.tariff_names, scenario.paths, plan.business_year)
        self._by_contract = ByContract(scenario, self._stage, self._findings)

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
        steps = self._by_blocks(machines, recorder, total)
        is_one_pass = self._keep == Keep.TOTALS and self._scenario.paths == 1
        if machines.scheduler and is_one_pass and total > CHUNK_ROWS:
            steps = self._by_shares_or(steps, machines)
        with closing(steps):
            for done in steps:
                if progress:
                    progress(done, max(done, total))
        self._remarks.hand_over(self._findings)
        if not self._findings.faults and (again := by_business_years(self._scenario)):
            self._by_business_years = Simulation(again, RevisedPlan(again), Keep.TOTALS, nowhere)
            self._by_business_years.run(machines, None, progress)

    def results(self, level: str) -> Run:
        """`level` names the history that was kept."""
        scenario, plan, findings = self._scenario, self._plan, self._findings
        values, takeovers = self._by_contract.values, self._by_contract.takeovers
        projection, tables = self._frame, self._projection.tables()
        if plan.spot_rates:
            tables["present_values"] = values.by_tariff(
                self._projection.left(), plan.until, findings
            )
        limited = plan.names_having(Trait.ADJUSTMENTS)
        further = {
            "takeover_by_tariff": takeovers.by_tariff(),
            "rfb": rfb_account(scenario.rfb, projection, findings, limited),
        }
        if scenario.life_books:
            yearly = self._by_business_years or self
            sources = yearly._projection.with_unlisted(yearly._frame)
            further["life_rfb"] = life_rfb_accounts(scenario.life_books, sources, plan, findings)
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
            start=str(plan.start or ""),
        )
        takeover = takeovers.by_contract.kept()
        return Run(info, projection, tables, values.by_contract.kept(), takeover=takeover)

    @cached_property
    def _frame(self) -> pd.DataFrame:
        frame, history = self._projection.frame(), self._scenario.history
        if isinstance(history, Book):
            return history.from_closed_years(frame, self._plan, self._findings)
        return frame

    def _by_blocks(self, machines: Machines, recorder: "RunWriter | None", total: int) -> _Steps:
        """The portfolio is read here, and the workers get its blocks."""
        blocks, done = self._blocks(machines.block_size), 0
        results = carry_out(self._plan, blocks, machines.workers, machines.scheduler, total)
        for block, result in results:
            if self._take(block, result):
                self._by_contract.add(block, result)
                if recorder and result.journal is not None and result.drawn is not None:
                    requests = pd.concat([block.requests, result.drawn], ignore_index=True)
                    recorder.add(block.contracts, requests, result.journal, result.ledger)
            yield (done := done + len(block.contracts) * len(block.paths))

    def _blocks(self, block_size: int | None) -> Iterator[Block]:
        scenario, findings = self._scenario, self._findings
        for contracts, requests in scenario.chunks(findings, personal=self._keep > Keep.TOTALS):
            plan = self._revised.reaching(contracts)
            fault = off_the_calendar(scenario, contracts, requests)
            if fault and fault not in findings.faults:
                findings.add(fault)
            if findings.faults or hides_faults(plan, contracts, requests):
                try_out(scenario, plan, contracts, requests, findings)
            elif len(contracts):
                self._contracts += len(contracts)
                self._by_contract.expect(contracts)
                yield from cut(plan, contracts, requests, self._keep, scenario.paths, block_size)

    def _by_shares_or(self, otherwise: _Steps, machines: Machines) -> _Steps:
        findings, warnings = self._findings, list(self._findings.warnings)
        try:
            yield from self._by_shares(machines)
            return
        except IndivisibleError as why:
            logging.getLogger("zillmer").info("The portfolio is read here, since %s.", why)
        findings.faults, findings.warnings, findings.unlisted = [], warnings, 0
        self._begin()
        yield from otherwise

    def _by_shares(self, machines: Machines) -> _Steps:
        """The workers read the portfolio."""
        shares = self._scenario.shares(self._findings)
        run = ShareRun(self._scenario, machines.block_size, self._by_contract.as_csv)
        with (
            pool(machines.workers, machines.scheduler, set()) as (submit, ahead, _),
            closing(shares.rounds()) as rounds,
        ):
            for result in (it for own in rounds for it in run.each(own, submit, ahead)):
                shares.take(result.receipt)
                if not all(starmap(self._take, result.blocks)):
                    raise IndivisibleError(HAS_FAULTS)
                self._by_contract.append(result.rows)
                self._contracts += result.receipt.contracts
                yield self._contracts

    def _take(self, block: Block, result: BlockResult) -> bool:
        """Whether the run is still without a fault."""
        if block.paths.start == 0:
            by_chance = self._plan.mode == "stochastic"
            frames = block.contracts, block.requests
            report(result.refusals, self._scenario, *frames, self._findings, by_chance)
        self._remarks.add(result.warnings, block)
        if not self._findings.faults:
            self._projection.add(result, block.paths)
        return not self._findings.faults
