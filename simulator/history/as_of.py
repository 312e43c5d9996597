"""Looking at a stored contract on a given day: which days are allowed, and what is past."""

from datetime import date

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.months import YEAR, first_day, month_of
from .stored import History


def last_anniversary(start: date, day: date) -> date:
    """On or before the day."""
    return first_day(month_of(day) - (month_of(day) - month_of(start)) % YEAR)


def refuse_after_run(history: History, day: date) -> None:
    until = history.plan.until
    if until is not None and day > until:
        remedy = "Give a day up to then, or run the scenario with a later `until`"
        raise _refusal(history, day, f"The history ends on {until}", remedy)


def refuse_before_issue(history: History, journal: pd.DataFrame, contract: str, day: date) -> None:
    """`journal` is that of the one contract."""
    if journal.empty:
        problem = f"The contract {contract} begins after the end of the run"
        raise _refusal(history, day, problem, "Run the scenario with a later `until`")
    issued = journal["effective"].iloc[0].date()
    if day < issued:
        problem = f"The history of the contract {contract} begins on {issued}"
        raise _refusal(history, day, problem, "Give that day or a later one")


def _refusal(history: History, day: date, problem: str, remedy: str) -> InputError:
    return InputError(Fault(problem, remedy, history.name, None, "as-of", str(day)))
