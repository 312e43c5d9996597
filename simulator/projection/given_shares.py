"""The warning where an extract's `surplus_accrued` is not the share that we accrue in its place."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.faults import Fault
from ...events.books import Refusal
from ...events.inputs import request_frame
from ...scenarios import Scenario

# A difference above both is material. Systems differ in how they count a month.
_SHARE, _EUROS = 0.1, 1.0
_REMEDY = (
    "Declare the rates of the year before the takeover too: ours accrues at those of the day before"
)


class OtherShares(NamedTuple):
    first: pd.DataFrame  # one contract
    contracts: int
    given: float
    own: float


def other_shares(contracts: pd.DataFrame, noted: list[pd.DataFrame]) -> OtherShares | None:
    """`noted` are the `given_shares` of the blocks that hold these contracts."""
    if not noted:
        return None
    rows = contracts.merge(pd.concat(noted), left_on="number", right_on="contract")
    gap = (rows["accrued_given"] - rows["accrued_own"]).abs()
    rows = rows[gap > np.maximum(_EUROS, _SHARE * rows["accrued_given"].abs())]
    given, own = (float(rows["count"] @ rows[it]) for it in ("accrued_given", "accrued_own"))
    return OtherShares(rows[:1], len(rows), given, own) if len(rows) else None


def warning_of(found: list[OtherShares], scenario: Scenario) -> Fault:
    first, others = found[0].first, sum(it.contracts for it in found) - 1
    more = f" here and in {others:,} more row{'s' * (others > 1)}" * (others > 0)
    problem = (
        f"Our own share of the running year replaces the given one, and differs from it{more}: "
        f"{sum(it.own for it in found):,.2f} in all, against {sum(it.given for it in found):,.2f}"
    )
    refusal = Refusal(int(first["number"].iloc[0]), None, "surplus_accrued", problem, _REMEDY)
    fault = scenario.fault_of(refusal, first, request_frame())
    return replace(fault, value=f"{first['accrued_given'].iloc[0]:.2f}")
