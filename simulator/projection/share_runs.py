"""What a worker does with a share of the portfolio: it reads it, runs it and lists its rows."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ...contracts.faults import Findings
from ...events.plan import Plan
from ...scenarios import Scenario
from ...scenarios.portfolio.shares import HAS_FAULTS, Receipt, Share
from ...scenarios.reading import IndivisibleError
from ..engine.block import BlockResult, run_block
from ..engine.execution import Block, Submit, cut
from ..engine.revisions import RevisedPlan
from .by_contract import ChunkAmounts, ChunkRows
from .checking import hides_faults
from .life_rfb import off_the_calendar


@dataclass(frozen=True)
class ShareResult:
    receipt: Receipt
    blocks: list[tuple[Block, BlockResult]]  # without what they hold for each contract
    rows: ChunkRows


class ShareRun:
    def __init__(self, scenario: Scenario, block_size: int | None, as_csv: bool) -> None:
        self._scenario = replace(scenario, findings=Findings())
        self._block_size, self._as_csv = block_size, as_csv

    def each(self, shares: Iterable[Share], submit: Submit, ahead: int) -> Iterator[ShareResult]:
        """In the order of the shares. Raises IndivisibleError."""
        under_way: deque[Any] = deque()
        shares = iter(shares)
        while True:
            while len(under_way) <= ahead and (share := next(shares, None)):
                under_way.append(submit(_attempt, self, share))
            if not under_way:
                return
            if isinstance(result := under_way.popleft().result(), IndivisibleError):
                raise result
            yield result

    def carry_out(self, share: Share) -> ShareResult:
        contracts, requests, receipt = share.read()
        plan, rows_read = RevisedPlan(self._scenario).reaching(contracts), (contracts, requests)
        if off_the_calendar(self._scenario, *rows_read) or hides_faults(plan, *rows_read):
            raise IndivisibleError(HAS_FAULTS)
        amounts, blocks = ChunkAmounts(self._scenario, contracts), []
        for block in cut(plan, contracts, requests, block_rows=self._block_size):
            result = run_block(plan, block.contracts, block.requests)
            amounts.add(block, result)
            blocks.append(_in_brief(block, result))
        rows = amounts.rows(self._as_csv) if blocks else ChunkRows(None, None, None)
        return ShareResult(receipt, blocks, rows)


def _attempt(run: ShareRun, share: Share) -> ShareResult | IndivisibleError:
    """It is no failure of the worker's, so its log shall have no traceback."""
    try:
        return run.carry_out(share)
    except IndivisibleError as error:
        return error


def _in_brief(block: Block, result: BlockResult) -> tuple[Block, BlockResult]:
    """Only those contracts are left that a message names."""
    named = {message.contract for message in (*result.refusals, *result.warnings)}
    contracts = block.contracts.loc[block.contracts["number"].isin(named), ["number", "row", "id"]]
    requests = block.requests[block.requests["contract"].isin(named)]
    brief = Block(Plan(()), contracts, requests, block.positions[:0], block.keep, block.paths)
    return brief, replace(result, values=result.values[:0], takeovers=None)
