"""From the tariffs' losses to the capital requirement of each year, and to the risk margin."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Numbers
from ...contracts.law.solvency import CORRELATIONS, RISKS, MarginRule
from ...contracts.months import YEAR
from ...events.books import discount_factors
from .stresses import LAPSES, LOSSES

# The column of its tariff's projection by which a loss runs off. The others go by the count.
_DRIVERS = {
    "mortality": "death_benefits",
    "catastrophe": "death_benefits",
    "longevity": "survival_benefits",
    "expense": "costs",
    "disability": "disability_benefits",
}
# For each contract and year, a driver holds less than this only by the rounding of premiums.
_NOISE = 0.06


def with_lapse(losses: pd.DataFrame) -> pd.DataFrame:
    """The largest of the three totals counts (Art. 142 (1))."""
    return losses.assign(lapse=losses[list(LAPSES)].max(axis=1))


def aggregated(losses: pd.DataFrame) -> Floats:
    """√(Σ ρ·Lᵢ·Lⱼ) of each row, which has a column for each of the RISKS (Art. 136)."""
    amounts = losses[list(RISKS)].to_numpy()
    return np.sqrt(((amounts @ CORRELATIONS) * amounts).sum(axis=1))


@dataclass(frozen=True)
class Years:
    """The projection's calendar years, of which the first may be broken."""

    edges: Floats  # in years from the valuation: where each begins, and where the last ends
    discounts: Floats  # at the edges

    @classmethod
    def of(cls, start: date, count: int, spot_rates: tuple[float, ...]) -> "Years":
        edges = np.maximum(np.arange(count + 1) - (start.month - 1) / YEAR, 0)
        return cls(edges, discount_factors(spot_rates, edges))

    def still_to_come(self, driver: Floats) -> Floats:
        """D(t): the sum of X(s)·v(s)/v(t) over s ≥ t, along the last axis."""
        discounts = self.discounts[:-1]
        return np.cumsum((driver * discounts)[..., ::-1], axis=-1)[..., ::-1] / discounts

    def risk_margin(self, capital: Numbers, rule: MarginRule) -> float:
        """CoC·Σ SCR(t)·v(t+1), with each year's weight and length (Art. 37 (1))."""
        held = capital * rule.weights(self.edges[:-1]) * np.diff(self.edges)
        return rule.cost_of_capital * float(held @ self.discounts[1:])


def run_off(losses: pd.DataFrame, projection: pd.DataFrame, years: Years) -> pd.DataFrame:
    """The book's losses by year, from those by tariff: each falls by D(t)/D(0) (Art. 58)."""
    # Contracts that begin on the day of valuation are not yet in that year's opening count.
    counts = projection["in_force_start"] + projection["new"]
    rows = projection.assign(count=counts).set_index(["tariff", "year"])

    def to_come(column: str) -> Floats:
        by_year = rows[column].unstack().reindex(losses.index, fill_value=0.0)
        return np.maximum(years.still_to_come(by_year.to_numpy()), 0.0)

    own = to_come("count")
    # A tariff has no count where all its contracts have changed into others, or are claims.
    whole = own.sum(axis=0) if own.any() else np.eye(1, own.shape[1])[0]
    counted, found = np.where(own[:, :1] > 0, own, whole), {}
    for name in LOSSES:
        driver = to_come(_DRIVERS[name]) if name in _DRIVERS else counted
        is_noise = driver[:, :1] <= (_NOISE * own[:, :1] if name == "expense" else 0)
        driver = np.where(is_noise, counted, driver)
        found[name] = losses[name].to_numpy() @ (driver / driver[:, :1])
    return pd.DataFrame(found, pd.Index(projection["year"].unique(), name="year"))
