"""The decrement tables and portfolios that Zillmer can supply itself."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from ...contracts.bases.catalog import search as tables
from ...contracts.months import month_of
from ...scenarios import Scenario
from ...scenarios.invented.extract import InForce, Simulated
from ...scenarios.invented.generate import portfolio_for
from ...scenarios.loading import load_without_contracts
from ..arguments import Day, as_day

__all__ = ["generate", "tables"]


def generate(
    scenario: str | Path,
    contracts: int,
    seed: int = 1,
    out: str | Path | None = None,
    *,
    in_force_on: Day | None = None,
) -> pd.DataFrame:
    """Invent `contracts` contracts, spread evenly over the tariffs, and return them.

    With `out`, a .csv, .parquet or .xlsx file, they are written in bounded memory instead, and
    what is returned is the number of `contracts` for each `tariff`. With `in_force_on`, here or
    in the scenario's portfolio, they are an extract of that day, with reserves and addresses.
    """
    loaded = load_without_contracts(scenario)
    day = loaded.in_force_on if in_force_on is None else as_day(in_force_on, "in_force_on")
    return portfolio_for(loaded, contracts, seed, out, InForce(day, simulate_to) if day else None)


def simulate_to(
    scenario: Scenario, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> Simulated:
    """With nothing left to chance."""
    from ..engine.execution import carry_out, cut
    from ..engine.versions import revised

    months = (month_of(day) - 1, month_of(day))
    plan = replace(scenario.plan, mode="scripted", start=day, until=day, stock_months=months)
    plan = replace(plan, spot_rates=(), reference_rate=None)
    plan = revised(plan, scenario.adjustments, 0, scenario.person_limits)
    results = [result for _, result in carry_out(plan, cut(plan, contracts, requests))]

    def joined(frames: list[pd.DataFrame | None], *columns: str) -> pd.DataFrame:
        found = [frame for frame in frames if frame is not None and len(frame)]
        return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=list(columns))

    return Simulated(
        joined([result.stock for result in results], "contract", "month", "status"),
        joined([result.takeovers for result in results], "contract", "reserve_own"),
    )
