"""The reserves that came with the contracts taken over, beside our own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats
from ...contracts.faults import Fault, Findings
from ...contracts.money import round_cents
from ...events.books import Refusal
from ...events.inputs import request_frame
from ...scenarios import Scenario
from .given_shares import OtherShares, warning_of
from .long_tables import LongTable, Piece, Stage, piece_of

# A difference above both is worth a warning.
_SHARE, _EUROS = 0.01, 100.0
_MOST_NAMED = 100
_RESERVES = ["reserve_given", "reserve_own"]
_REMEDY = "Check the contract's tariff, status and figures, and the day of its reserve"


class Compared(NamedTuple):
    rows: Piece
    sums: pd.DataFrame  # by tariff
    large: int  # how many differ much
    named: pd.DataFrame  # the first of those


def compared(contracts: pd.DataFrame, reserves: Floats, as_csv: bool) -> Compared | None:
    """`reserves` has the given ones and our own, which are NaN for new business."""
    if not (taken := ~np.isnan(reserves[1])).any():
        return None
    contracts, (given, own) = contracts[taken], reserves[:, taken]
    amounts = {"reserve_given": given, "reserve_own": own, "difference": given - own}
    keys = {"contract": contracts["id"].array, "tariff": contracts["tariff"].array}
    rows = pd.DataFrame(keys | {name: round_cents(it) for name, it in amounts.items()}, copy=False)

    count, gap = contracts["count"].to_numpy(), np.abs(rows["difference"].to_numpy())
    weight, large = count * ~np.isnan(given), gap > np.maximum(_EUROS, _SHARE * np.abs(given))
    sums = {"contracts": count, "compared": weight, "large_differences": count * large}
    sums |= {name: weight * amount for name, amount in amounts.items()}
    summed = _summed(pd.DataFrame(sums | {"largest_difference": gap}, rows["tariff"], copy=False))
    first = np.flatnonzero(large)[:_MOST_NAMED]
    named = contracts.iloc[first].assign(given=given[first], own=own[first])
    return Compared(piece_of(rows, as_csv), summed, int(large.sum()), named)


class Takeovers:
    def __init__(self, scenario: Scenario, findings: Findings, stage: Stage | None) -> None:
        self._scenario, self._findings = scenario, findings
        self._sums: list[pd.DataFrame] = []
        self._large = 0
        self.other_shares: list[OtherShares] = []
        self.by_contract = LongTable("takeover.csv", stage)

    def add(self, chunk: Compared) -> None:
        self.by_contract.append(chunk.rows)
        self._sums.append(chunk.sums)
        if self._scenario.history is not None:  # its own run has warned of them
            return
        for at in range(min(len(chunk.named), _MOST_NAMED - self._large)):
            self._warn(chunk.named.iloc[[at]])
        self._large += chunk.large

    def by_tariff(self) -> pd.DataFrame | None:
        """The reserves are those of the contracts that were given one, times their count."""
        if self._large > _MOST_NAMED:
            problem = (
                f"{self._large - _MOST_NAMED:,} more given reserves differ from ours by over "
                f"{_SHARE:.0%} and {_EUROS:.0f} euros"
            )
            self._findings.warn(Fault(problem, "takeover.csv lists them all", field="reserve"))
        if self.other_shares and self._scenario.history is None:
            self._findings.warn(warning_of(self.other_shares, self._scenario))
        if not self._sums:
            return None
        table = _summed(pd.concat(self._sums)).reset_index()
        amounts = {name: round_cents(table[name]) for name in (*_RESERVES, "difference")}
        return table.assign(**amounts).astype({"tariff": "str"})

    def _warn(self, contract: pd.DataFrame) -> None:
        given, own = contract["given"].iat[0], contract["own"].iat[0]
        problem = f"The given reserve differs by {given - own:+,.2f} from our own of {own:,.2f}"
        refusal = Refusal(int(contract["number"].iloc[0]), None, "reserve", problem, _REMEDY)
        fault = self._scenario.fault_of(refusal, contract, request_frame())
        self._findings.warn(replace(fault, value=f"{given:.2f}"))


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(level="tariff", observed=True)
    return groups.sum().assign(largest_difference=groups["largest_difference"].max())
