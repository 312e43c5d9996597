"""The projection's columns as the pages sum them up and name them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ...contracts.months import first_day, month_of
from ..projection.results import RunInfo
from .page import counted

BENEFITS = {
    "death_benefits": "Death benefits",
    "survival_benefits": "Maturities and annuities",
    "surrender_benefits": "Surrender benefits",
    "claims": "Health claims",
    "participation_paid": "Profit participation",
    "disability_benefits": "Disability annuities",
}
SOURCES = {
    "interest_surplus": "Interest",
    "risk_surplus": "Risk",
    "cost_surplus": "Costs",
    "lapse_surplus": "Lapses",
    "additional_reserve_surplus": "Change in the additional reserve",
    "interest_reserve_surplus": "Change in the Zinszusatzreserve",
    "other_surplus": "Other",
}
EXTRA_RESERVES = {
    "additional_reserve": "Additional reserve",
    "interest_reserve": "Zinszusatzreserve",
}
EXITS = {
    "maturities": "Maturities",
    "surrenders": "Surrenders",
    "deaths": "Deaths",
    "lapses": "Lapses",
}
COUNTS = ("in_force_end", "new", *EXITS, "paid_ups")
# All of a projection's columns that count contracts.
COUNTING = re.compile(
    rf"{'|'.join(COUNTS)}|tariff_changes|(in_force|premium_free|disabled)_(start|end)|.*_count_.*"
)
# What adds up over the years.
FLOWS = {
    "premiums": "Premiums",
    "change_payments": "Payments on changes",
    "pool_subsidy": "From the insurers' pool",
    **BENEFITS,
    "costs": "Costs",
    "net_cash_flow": "Net cash flow",
    "surplus": "Surplus",
    "limitation_cost": "Cost of limitation",
    "new": "New business",
    **EXITS,
    "paid_ups": "Made paid-up",
}
# Of all life books together. Each is a column of life_rfb.csv after its prefix.
LIFE_RFB = {
    "life_rfb_minimum_allocation": "Minimum allocation to the life RfB",
    "life_rfb_allocation": "Allocation to the life RfB",
    "life_rfb_use": "Use of the life RfB",
    "life_rfb_closing_balance": "The life RfB",
}
NAMES = {
    **LIFE_RFB,
    "life_rfb_lowest_balance": "Lowest balance of a life RfB",
    **FLOWS,
    "benefits": "Benefits",
    "in_force_end": "Contracts in force",
    "reserve": "Reserve",
    "reserve_left": "Reserve left then",
    "first_reserve": "Reserve after the first year",
    "highest_reserve": "Highest reserve",
    "pv_premiums": "Present value of premiums",
    "pv_benefits": "Present value of benefits",
    "pv_costs": "Present value of costs",
    "pv_net_cash_flow": "Present value of net cash flow",
}


def summed(projection: pd.DataFrame, key: str) -> pd.DataFrame:
    """By "year" or "tariff", with `benefits`, `net_cash_flow` and `surplus` added."""
    # Column by column in NumPy: pandas would copy the whole, or take long over each.
    groups, labels = pd.factorize(projection[key], sort=key == "year")
    columns = projection.columns.drop(["year", "tariff"])
    amounts = [np.bincount(groups, projection[name].to_numpy(), len(labels)) for name in columns]
    sums = pd.DataFrame(np.array(amounts, float).T, pd.Index(labels, name=key), columns)
    # A run of an earlier release lacks these, and only a business year has `other_surplus`.
    later = (*SOURCES, *EXTRA_RESERVES, "pool_subsidy", "disability_benefits")
    sums = sums.assign(**{name: 0.0 for name in later if name not in sums})
    income = sums["premiums"] + sums["change_payments"] + sums["pool_subsidy"]
    benefits = sums[list(BENEFITS)].sum(axis=1)
    return sums.assign(
        benefits=benefits,
        net_cash_flow=income - benefits - sums["costs"],
        surplus=sums[list(SOURCES)].sum(axis=1),
    )


def is_business_year(projection: pd.DataFrame) -> bool:
    return "result" in projection


def in_use(years: pd.DataFrame, names: dict[str, str]) -> dict[str, str]:
    """Those of the columns that hold more than rounding noise."""
    return {
        column: name for column, name in names.items() if abs(years[column].to_numpy()).max() > 1e-6
    }


def period(projection: pd.DataFrame) -> str:
    if projection.empty:
        return ""
    first, last = projection["year"].min(), projection["year"].max()
    return str(first) if first == last else f"{first} to {last}"


@dataclass(frozen=True)
class Edges:
    """The days on which a run's first year opens and its last closes; empty for a whole year."""

    opens: str
    closes: str
    last_year: int

    @classmethod
    def of(cls, info: RunInfo, years: pd.Index) -> "Edges":
        if years.empty:
            return cls("", "", 0)
        opens = info.start if f"{years[0]:04}-01-01" < info.start else ""
        closes = ""
        if f"{years[-1]:04}-01-01" <= info.until < f"{years[-1]:04}-12-01":
            # A run covers whole months.
            closes = str(first_day(month_of(date.fromisoformat(info.until)) + 1) - timedelta(1))
        return cls(opens, closes, int(years[-1]))

    def closing_of(self, year: object) -> str:
        return self.closes if year == self.last_year else ""

    @property
    def note(self) -> str:
        return self.closes and f"The last year ends on {self.closes}."


def method(info: RunInfo) -> str:
    if info.mode != "stochastic":
        return f"{info.mode} mode"
    paths = "one path" if info.paths == 1 else f"mean of {counted(info.paths, 'path')}"
    return f"stochastic mode, {paths}"
