"""What `update` may add to a health tariff or to the maximum premiums without altering the past."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.health.tariff import HealthTariff
from ....contracts.law.maximum_premiums import united
from ....contracts.steps import Steps
from ....events.plan import Plan
from .tariff_differences import Difference, TariffNews


def news_in(was: HealthTariff, now: HealthTariff, horizon: date) -> TariffNews:
    """For the tariff that is named as the Standardtarif, see `news_of_maxima`."""
    emergency = _united(was.emergency_premium, now.emergency_premium)
    fields = {"open_to": now.open_to, "standard_tariff": now.standard_tariff}
    fields |= {"tax_share": now.tax_share, "emergency_premium": emergency}
    key, altering = f"tariffs.{was.name}", []
    if was.tax_share not in (None, now.tax_share):  # certificates have stated it
        altering.append(Difference(f"{key}.tax_share", was.tax_share, now.tax_share))
    if emergency and _alters_past_years(was.emergency_premium, emergency, horizon.year):
        altering.append(Difference(f"{key}.emergency_premium", was.emergency_premium, emergency))
    changed = [f"{key}.{name}" for name, it in fields.items() if it != getattr(was, name)]
    return TariffNews(fields, [("tariff", name) for name in changed], altering)


def _united(stored: Steps | None, given: Steps | None) -> Steps | None:
    """The years that only the history has stay."""
    if stored is None or given is None or not given.starts:
        return given or stored
    amounts = dict(zip(stored.starts + given.starts, stored.values + given.values, strict=True))
    return replace(Steps.of(amounts), before=stored.before)


def _alters_past_years(was: Steps | None, now: Steps, this_year: int) -> bool:
    """This year's amount may still be given, if it was only carried forward."""
    if was is None:
        return False
    last = this_year - (bool(now.starts) and this_year not in was.starts)
    years = [0, *(it for it in (*was.starts, *now.starts) if it <= last)]
    return any(was.at(year) not in (0.0, now.at(year)) for year in years)


def news_of_maxima(
    stored: Plan, plan: Plan, horizon: date, has_contracts: Callable[[str], bool]
) -> TariffNews:
    """A further row is news even if it is late, as an adjustment is. Its field is the plan's."""
    was, now = statutory_kinds(stored.tariffs), statutory_kinds(plan.tariffs)
    had = {(it.date, it.kind): it.amount for it in stored.maximum_premiums}
    booked, altering = list[tuple[str, str]](), list[Difference]()
    for it in plan.maximum_premiums:
        if (amount := had.get((it.date, it.kind))) == it.amount:
            continue
        is_used = any(has_contracts(name) for name, kind in was.items() if kind == it.kind)
        if amount is not None and it.date <= horizon and is_used:
            altering.append(
                Difference(f"maximum_premiums.{it.kind} ({it.date})", amount, it.amount)
            )
        else:
            booked.append(("maximum premium", f"{it.kind} = {it.amount:.2f} from {it.date}"))
    for name in stored.tariff_names:
        if was.get(name) != now.get(name) and has_contracts(name):
            altering.append(Difference(f"maximum premium of {name}", was.get(name), now.get(name)))
    rows = united(stored.maximum_premiums, plan.maximum_premiums)
    return TariffNews({"maximum_premiums": rows}, booked, altering)
