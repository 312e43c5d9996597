"""Looking at a stored contract on a given day: which days are allowed, and whose values it has."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import YEAR, first_day, month_of
from ...events.plan import Plan, product_of
from .stored import History

# Letters and stocks look beyond their day, and the calendar ends with 9999.
LAST_DAY = date(9997, 12, 31)


def last_anniversary(start: date, day: date) -> date:
    """On or before the day."""
    return first_day(month_of(day) - (month_of(day) - month_of(start)) % YEAR)


def year_began(start: date, line: str, day: date) -> date:
    """The first day of the policy year. In health that is the calendar year."""
    if not has(line, Trait.CALENDAR_YEAR):
        return last_anniversary(start, day)
    return first_day(max(month_of(start), day.year * YEAR))


def last_effective_day(plan: Plan, day: date) -> date:
    """What takes effect up to this day is past. A month's last day already counts as the next."""
    return day + timedelta(days=1 if plan.timing == "monthly" and _ends_month(day) else 0)


def _ends_month(day: date) -> bool:
    return day < date.max and (day + timedelta(days=1)).day == 1


def value_day(plan: Plan, start: date, in_force_on: Any, day: date) -> date:
    """The first of a month whose values a running contract has on `day`."""
    if plan.timing == "monthly":
        return first_day(month_of(last_effective_day(plan, day)))
    anniversary = last_anniversary(start, day)
    return (
        anniversary
        if pd.isna(in_force_on)
        else first_day(max(month_of(anniversary), month_of(in_force_on)))
    )


def entries_by(plan: Plan, journal: pd.DataFrame, day: date) -> pd.DataFrame:
    """The entries that have taken effect. No contract exists on the eve of its start."""
    effective, numbers = journal["effective"].to_numpy(), journal["contract"].to_numpy()
    unborn = numbers[(journal["kind"].array == "issue") & (effective > np.datetime64(day))]
    past = effective <= np.datetime64(last_effective_day(plan, day))
    return journal[past & ~np.isin(numbers, unborn)]


def still_covered(
    plan: Plan, contracts: pd.DataFrame, journal: pd.DataFrame, day: date
) -> pd.DataFrame:
    """The entries that have ended a term on the first of this month, though it runs past `day`.

    A start in mid-month is booked on the first, and so is the end. An annuity or a claim covers
    nothing in those days.
    """
    if "stated_start" not in contracts:
        return journal.iloc[:0]
    later = contracts["number"][contracts["stated_start"].dt.day > day.day]
    covering = [
        it.name
        for it in plan.tariffs
        if has(it.line, Trait.AGREED_TERMS) and product_of(it) != "annuity"
    ]
    ends = journal["kind"].isin(["maturity", "expiry"]) & journal["tariff"].isin(covering)
    ends &= journal["effective"] == pd.Timestamp(day.replace(day=1))
    ends &= journal.groupby("contract")["status"].shift() != "disabled"
    claims = journal["contract"][journal["status"] == "claim"]
    return journal[ends & journal["contract"].isin(later) & ~journal["contract"].isin(claims)]


def follows_the_end(kind: str, status: str) -> bool:
    """Whether a journal entry is money that changed hands after its contract had ended."""
    return status == "ended" and kind in ("arrears_payment", "no_claims_refund")


def refuse_after_run(history: History, day: date) -> None:
    until = history.plan.until
    if until is not None and day > until:
        remedy = "Give a day up to then, or `update` the history with a later `until`"
        raise _refusal(history, day, f"The history ends on {until}", remedy)


def refuse_far_day(history: History, day: date) -> None:
    if day > LAST_DAY:
        raise _refusal(
            history, day, "This is too close to the calendar's end", "Give an earlier date"
        )


def refuse_before_issue(history: History, journal: pd.DataFrame, whose: str, day: date) -> None:
    """`journal` is that of one contract or person, whom `whose` names."""
    if journal.empty:
        problem = f"The history of {whose} begins after the end of the run"
        raise _refusal(history, day, problem, "Run the scenario with a later `until`")
    if entries_by(history.plan, journal, day).empty:
        problem = f"The history of {whose} begins on {journal['effective'].min():%Y-%m-%d}"
        raise _refusal(history, day, problem, "Give that day or a later one")


def _refusal(history: History, day: date, problem: str, remedy: str) -> InputError:
    return InputError(Fault(problem, remedy, history.name, None, "as-of", str(day)))
