"""Present values of the cash flows, by tariff and by contract."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats
from ...contracts.faults import Fault, Findings
from ...events.inputs import codes
from ...events.totals import Value
from .long_tables import LongTable, Piece, Stage, piece_of


class Valued(NamedTuple):
    rows: Piece
    by_tariff: Floats


def with_tariffs(contracts: pd.DataFrame, changed: pd.Series, names: list[str]) -> pd.DataFrame:
    """As they stand when the projection opens. `changed` names tariffs by position."""
    if changed.empty:
        return contracts
    tariffs = codes(contracts["tariff"], names).copy()
    tariffs[changed.index] = codes(changed, names)
    return contracts.assign(tariff=pd.Categorical.from_codes(tariffs, pd.Index(names)))


def valued(contracts: pd.DataFrame, values: Floats, names: list[str], as_csv: bool) -> Valued:
    """`values` has a row for each Value."""
    tariffs = codes(contracts["tariff"], names)
    sums = np.transpose([np.bincount(tariffs, row, len(names)) for row in values])
    keys = {"contract": contracts["id"].array, "tariff": contracts["tariff"].array}
    return Valued(piece_of(_frame(keys, values.T), as_csv), sums.astype(float))


class PresentValues:
    def __init__(self, tariff_names: list[str], stage: Stage | None) -> None:
        self._names = tariff_names
        self._by_tariff = np.zeros((len(tariff_names), len(Value)))
        self.by_contract = LongTable("contract_values.csv", stage)

    def add(self, chunk: Valued) -> None:
        self._by_tariff += chunk.by_tariff
        self.by_contract.append(chunk.rows)

    def by_tariff(self, last: pd.DataFrame, until: date | None, findings: Findings) -> pd.DataFrame:
        """Where the run ends before its contracts do, the table says so and shows what is left."""
        left = still_in_force(last)
        is_cut = until is not None and len(left) > 0
        used = self._by_tariff.any(axis=1) | (is_cut & np.isin(self._names, left.index))
        table = _frame({"tariff": np.array(self._names)[used]}, self._by_tariff[used])
        if not is_cut:
            return table
        problem = (
            f"The present values count the cash flows up to {until} only. Contracts are still in "
            f"force then, with a reserve of {left.sum():,.2f}"
        )
        findings.warn(Fault(problem, "Leave it out to value their whole lives", field="run.until"))
        return table.assign(until=str(until), reserve_left=table["tariff"].map(left).fillna(0.0))


def still_in_force(last: pd.DataFrame) -> pd.Series:
    """From the balances at which a run ends: the reserve of each tariff that has contracts left."""
    return last[(last["in_force_end"] > 0) | (last["reserve"] != 0)]["reserve"]


def _frame(keys: dict, values: Floats) -> pd.DataFrame:
    premiums, benefits, costs = values.T
    amounts = {"premiums": premiums, "benefits": benefits, "costs": costs}
    amounts["net_cash_flow"] = premiums - benefits - costs
    rounded = {name: amount.round(6) + 0.0 for name, amount in amounts.items()}
    return pd.DataFrame(keys | rounded, copy=False)
