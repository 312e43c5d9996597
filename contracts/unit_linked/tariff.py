"""A unit-linked tariff: its charges, and the funds with their prices. It needs no file."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from ..bases.mortality import Mortality
from ..life.tariff import Deduction, Dynamic
from ..months import first_day, month_of
from ..steps import Steps


def month_served(day: date) -> int:
    """The first month that can have the price of this day."""
    return month_of(day) + (day.day > 1)


@dataclass(frozen=True)
class Fund:
    """Of the listed prices it keeps the last one up to each first of a month."""

    name: str
    days: tuple[date, ...] = ()
    prices: tuple[float, ...] = ()
    growth: Steps = field(default_factory=Steps)  # by calendar year
    volatility: float = 0.0

    @property
    def listed(self) -> dict[date, float]:
        return dict(zip(self.days, self.prices, strict=True))

    def with_prices(self, further: dict[date, float]) -> "Fund":
        listed = self.listed | further
        days = tuple({month_served(day): day for day in sorted(listed)}.values())
        return replace(self, days=days, prices=tuple(listed[day] for day in days))

    def day_listed(self, month: int) -> date | None:
        """The day whose price this month has. None if its price is assumed."""
        if not self.days or month > month_served(self.days[-1]):
            return None
        later = bisect_right(self.days, first_day(month))
        return self.days[later - 1] if later else None


@dataclass(frozen=True)
class Forecast:
    """What a run makes of the prices from the month `since` on, until a later run takes over.

    It is stored with the tariff, so that a replay meets the prices of the run's first path.
    """

    since: int
    shock: float = 0.0
    seed: int | None = None  # None: the prices grow evenly
    # If given: the factors by which all prices grow in each month, whatever is listed
    risk_free: tuple[float, ...] = ()


@dataclass(frozen=True)
class UnitLinkedTariff:
    name: str
    mortality: Mortality
    age_rule: Literal["calendar_year", "nearest", "last_birthday"] = "calendar_year"

    alpha: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0  # of the value
    unit_cost: float = 0.0
    death_share: float = 1.0
    premium_refund: bool = False
    deduction: Deduction = field(default_factory=Deduction)
    dynamic: Dynamic = field(default_factory=Dynamic)
    payout_tariff: str | None = None

    funds: tuple[Fund, ...] = ()
    forecasts: tuple[Forecast, ...] = ()

    product: Literal["unit_linked"] = "unit_linked"
    line: Literal["unit_linked"] = "unit_linked"

    # These five are what the law asks of a life tariff.

    @property
    def interest(self) -> float:
        return 0.0

    @property
    def alpha_base(self) -> str:
        return "premium_sum"

    @property
    def annuity_mortality(self) -> None: ...

    @property
    def five_year_floor(self) -> None: ...

    @property
    def guaranteed_values(self) -> None: ...

    @property
    def named_tariffs(self) -> tuple[str, ...]:
        return (self.payout_tariff,) if self.payout_tariff else ()

    @property
    def funds_by_name(self) -> dict[str, Fund]:
        return {fund.name: fund for fund in self.funds}

    def day_listed(self, fund: str, month: int) -> date | None:
        """Like `Fund.day_listed`, but no price is a listed one once a forecast has moved them."""
        is_moved = any(
            (it.shock and it.since <= month) or (it.risk_free and it.since < month)
            for it in self.forecasts
        )
        return None if is_moved else self.funds_by_name[fund].day_listed(month)

    def with_funds(self, given: tuple[Fund, ...]) -> "UnitLinkedTariff":
        """The funds and the prices that are not given again stay."""
        funds = self.funds_by_name
        for fund in given:
            earlier = funds.get(fund.name, fund)
            merged = earlier.with_prices(fund.listed)
            funds[fund.name] = replace(fund, days=merged.days, prices=merged.prices)
        return replace(self, funds=tuple(funds[name] for name in sorted(funds)))
