"""Contracts begun in mid-month, between the booked end of their term and the real one."""

from dataclasses import replace
from datetime import date

import pandas as pd

from ....contracts.months import YEAR, first_day, month_of, months_of
from ....events.books import Keep
from ....events.inputs import STOCK_VALUES, request_frame
from ...engine.block import run_block
from ..as_of import still_covered
from ..stored import History

# A month before the end these may lack the last instalment, so they are left empty.
_PREMIUMS_SO_FAR = ["premiums_paid", "premiums_assumed", "premiums_received"]


def in_their_last_days(history: History, contracts: pd.DataFrame, day: date) -> pd.DataFrame | None:
    """Their rows for a stock: as they last stood, with the benefit that is due as their reserve.

    The books have paid that benefit, so they have no share in the balance sheet.
    """
    if "stated_start" not in contracts:
        return None
    real, month = contracts["stated_start"].dt, month_of(day)
    contracts = contracts[(real.month == day.month) & (real.day > day.day)]
    if contracts.empty:
        return None
    requests = history.requests(contracts["number"])
    is_alive = (requests["kind"] == "death") & (requests["date"] > pd.Timestamp(day))
    plan = replace(history.plan, until=first_day(month), stock_months=(month - 1,), spot_rates=())
    result = run_block(plan, contracts, request_frame(requests[~is_alive]), Keep.JOURNAL)
    if result.stock is None or result.journal is None:
        return None
    ends = still_covered(plan, contracts, result.journal, day).set_index("contract")
    rows = result.stock[result.stock["contract"].isin(ends.index)].reset_index(drop=True)
    ends = ends.loc[rows["contract"]].reset_index(drop=True)
    settled = [*STOCK_VALUES, "bonus_sum", "surplus_accrued"]
    return rows.assign(
        **dict.fromkeys(rows.columns.intersection(settled), 0.0),
        **dict.fromkeys(rows.columns.intersection(_PREMIUMS_SO_FAR), float("nan")),
        in_force_on=ends["effective"],
        reserve=ends["reserve_before"],
        sum_insured=ends["sum_insured_before"],
        surplus_account=ends["surplus"],
        term=ends["term"],
        premium_term=ends["premium_term"],
    )


def is_settled(stock: pd.DataFrame) -> pd.Series:
    """Which of a stock's rows are of such contracts: their term is over, and nothing follows it."""
    months = months_of(stock["in_force_on"].to_numpy()) - months_of(stock["start"].to_numpy())
    is_covered = stock["status"].isin(["paying", "premium_free", "paid_up"])
    return is_covered & (YEAR * stock["term"] == months)
