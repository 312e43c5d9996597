"""What `update` may add to a stored unit-linked tariff: funds, prices and assumed growth."""

from collections.abc import Iterator
from datetime import date

from ....contracts.months import first_day, month_of
from ....contracts.unit_linked.holdings import first_month
from ....contracts.unit_linked.tariff import Fund, UnitLinkedTariff
from .tariff_differences import Difference, TariffNews


def news_in(was: UnitLinkedTariff, now: UnitLinkedTariff, horizon: date) -> TariffNews:
    """A price that was only assumed may be listed at any time. The run's forecast stays."""
    funds = was.with_funds(now.funds).funds
    news = TariffNews({"funds": funds, "forecasts": was.forecasts}, [], [])
    for fund in funds:
        if (stored := was.funds_by_name.get(fund.name)) is None:
            news.booked.append(("fund", fund.name))
            continue
        if days := [day for day, price in fund.listed.items() if stored.listed.get(day) != price]:
            span = f"{days[0]}" + f" to {days[-1]}" * (len(days) > 1)
            news.booked.append(("prices", f"{fund.name}: {span}"))
            news.altering.extend(list(_altered(stored, fund, horizon))[:1])
        if (fund.growth, fund.volatility) != (stored.growth, stored.volatility):
            news.booked.append(("fund", f"{fund.name}: another growth or volatility"))
    return news


def _altered(stored: Fund, fund: Fund, horizon: date) -> Iterator[Difference]:
    """A month's price is settled once one of its first day or later is listed."""
    settled = month_of(min(stored.days[-1], horizon)) if stored.days else -1
    for month in range(first_month(stored), settled + 1):
        was, now = (it.listed[it.day_listed(month) or date.min] for it in (stored, fund))
        if was != now:
            yield Difference(f"funds.{fund.name}.prices", was, now, f" for {first_day(month)}")
