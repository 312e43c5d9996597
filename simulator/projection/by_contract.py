"""Tables with a row for each contract. Blocks come in any order; the rows go out in the chunk's."""

from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...contracts.faults import Findings
from ...events.totals import Value
from ...scenarios import Scenario
from ..engine.block import BlockResult
from ..engine.execution import Block
from .given_shares import OtherShares, other_shares
from .long_tables import Stage
from .present_values import PresentValues, Valued, valued, with_tariffs
from .takeovers import Compared, Takeovers, compared


@dataclass(frozen=True)
class ChunkRows:
    compared: Compared | None
    valued: Valued | None
    shares: OtherShares | None


class ChunkAmounts:
    """Gathers the blocks' amounts for the contracts of one chunk."""

    def __init__(self, scenario: Scenario, contracts: pd.DataFrame) -> None:
        self._plan, self._paths, count = scenario.plan, scenario.paths, len(contracts)
        self._contracts = contracts.filter(["number", "row", "id", "tariff", "count"])
        self._reserves = np.full((2, count), np.nan) if "in_force_on" in contracts else None
        self._values = np.zeros((len(Value), count)) if self._plan.spot_rates else None
        self._shares: list[pd.DataFrame] = []
        self._changed: list[pd.Series] = []
        self.awaited = count * self._paths

    def add(self, block: Block, result: BlockResult) -> None:
        self.awaited -= len(block.positions) * len(block.paths)
        if self._values is not None:
            for sums, values in zip(self._values, result.values.T, strict=True):
                sums[block.positions] += values / self._paths
        if len(changed := result.changed_tariffs):
            self._changed.append(changed.set_axis(block.positions[changed.index]))
        noted = result.takeovers
        if self._reserves is not None and noted is not None and block.paths.start == 0:
            rows = pd.Index(block.contracts["number"]).get_indexer(pd.Index(noted["contract"]))
            self._reserves[:, block.positions[rows]] = noted[["reserve_given", "reserve_own"]].T
        if result.given_shares is not None and block.paths.start == 0:
            self._shares.append(result.given_shares)

    def rows(self, as_csv: bool) -> ChunkRows:
        contracts, names = self._contracts, self._plan.tariff_names
        opening = contracts
        for changed in self._changed:
            opening = with_tariffs(opening, changed, names)
        return ChunkRows(
            None if self._reserves is None else compared(contracts, self._reserves, as_csv),
            None if self._values is None else valued(opening, self._values, names, as_csv),
            other_shares(contracts, self._shares),
        )


class ByContract:
    def __init__(self, scenario: Scenario, stage: Stage | None, findings: Findings) -> None:
        self._scenario, self.as_csv = scenario, stage is not None
        self.takeovers = Takeovers(scenario, findings, stage)
        self.values = PresentValues(scenario.plan.tariff_names, stage)
        self._open: deque[ChunkAmounts] = deque()

    def expect(self, contracts: pd.DataFrame) -> None:
        self._open.append(ChunkAmounts(self._scenario, contracts))

    def add(self, block: Block, result: BlockResult) -> None:
        self._open[0].add(block, result)
        if not self._open[0].awaited:
            self.append(self._open.popleft().rows(self.as_csv))

    def append(self, rows: ChunkRows) -> None:
        if rows.compared:
            self.takeovers.add(rows.compared)
        if rows.shares:
            self.takeovers.other_shares.append(rows.shares)
        if rows.valued:
            self.values.add(rows.valued)
