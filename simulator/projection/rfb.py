"""The account of the RfB, which pays for limitation and for no-claims refunds."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, Findings
from ...contracts.money import round_cents
from ...scenarios.model.health_limits import RfbModel

_SURPLUS = ["risk_surplus", "interest_surplus", "cost_surplus", "lapse_surplus"]


def rfb_account(
    rfb: RfbModel | None,
    projection: pd.DataFrame,
    findings: Findings,
    tariffs: Collection[str],
) -> pd.DataFrame | None:
    """One row for each year. An adjustment is paid in the year in which the projection has it.

    `tariffs` are the health tariffs: their surplus sets the minimum allocation.
    """
    if rfb is None:
        return None
    flows = _flows(rfb, projection, tariffs)
    closing = rfb.opening_balance + (flows["allocation"] - flows["use"]).cumsum()
    flows.insert(0, "opening_balance", closing.shift(fill_value=rfb.opening_balance))
    flows.insert(3, "closing_balance", closing)
    if short := first_shortfall(closing):
        problem = (
            f"The RfB runs out in {short[0]}: it lacks {short[1]:,.2f} "
            "for the limitation and the refunds that are booked in that year"
        )
        remedy = (
            "Raise the allocation or the caps; `zillmer limitation --budget` finds caps that fit"
        )
        findings.warn(Fault(problem, remedy, field="rfb"))
    return round_cents(flows).reset_index()


def first_shortfall(closing: pd.Series) -> tuple[int, float] | None:
    """Of an RfB's closing balances by year: the first below 0, and what it lacks."""
    short = closing[closing < -0.005]
    return (int(short.index[0]), -short.iloc[0]) if len(short) else None


def rfb_balance(
    rfb: RfbModel, projection: pd.DataFrame, tariffs: Collection[str], year: int
) -> float:
    """After all use so far, in the course of a year: its own allocation comes only at its end."""
    flows = _flows(rfb, projection, tariffs)
    return rfb.opening_balance + flows["allocation"][flows.index < year].sum() - flows["use"].sum()


def _flows(rfb: RfbModel, projection: pd.DataFrame, tariffs: Collection[str]) -> pd.DataFrame:
    is_health = projection["tariff"].isin(list(tariffs))
    paid = projection["limitation_cost"] + projection["participation_paid"] * is_health
    use = paid.groupby(projection["year"]).sum()
    flows = pd.DataFrame({"allocation": rfb.allocation.at(use.index.to_numpy()), "use": use})
    if rfb.minimum_share is None:
        return flows
    own = projection[is_health].groupby("year")
    years = own[[*_SURPLUS, "participation_credited"]].sum().reindex(use.index, fill_value=0.0)
    surplus, credited = years[_SURPLUS].sum(axis=1), years["participation_credited"]
    minimum = round_cents(np.maximum(rfb.minimum_share * surplus - credited, 0.0))  # KVAV § 22 (1)
    return flows.assign(
        allocation=np.maximum(flows["allocation"], minimum),
        surplus=surplus,
        excess_interest=credited,
        minimum_allocation=minimum,
    )
