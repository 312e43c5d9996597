"""Plausible contracts of one tariff. The distributions are invented, not taken from any insurer.

Each line draws them in the module of its name. That offers `draw(order, random)`, and perhaps
`columns(tariff)`: those that it fills beyond the usual ones. With `past(issued, month, random)` it
gives the events that the contracts of an extract have met.
"""

from datetime import date
from importlib import import_module

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.arrays import Mask, Numbers
from ...contracts.lines import optional_part
from ...contracts.months import YEAR, first_days, month_of, months_of
from ...events.plan import Tariff
from ..scenario import Scenario
from .market import Order

# Stands in for `run.from`. Today's date would make a seed's portfolio change over time.
_USUAL_START = date(2026, 1, 1)


def invent(
    scenario: Scenario,
    position: int,
    count: int,
    random: Generator,
    before: date | None = None,
    step: int = 1,
) -> pd.DataFrame:
    """Contracts that begin before that day and, where they can, are still in force then.

    Without one, it is the day on which the plan begins. Life begins every `step` months."""
    plan, tariff = scenario.plan, scenario.plan.tariffs[position]
    today = month_of(before or plan.start or min(_USUAL_START, plan.until or _USUAL_START))
    order = Order(scenario, position, count, today, step, is_extract=before is not None)
    return import_module(f".{tariff.line}", __package__).draw(order, random)


def further_columns(tariff: Tariff) -> tuple[str, ...]:
    columns = optional_part(f".{tariff.line}", __package__, "columns")
    return columns(tariff) if columns else ()


def birth_dates(contracts: pd.DataFrame, random: Generator) -> Numbers:
    """In the year that the entry age implies."""
    starts = contracts["start"].to_numpy("datetime64[D]")
    years = starts.astype("datetime64[Y]") - contracts["entry_age"].to_numpy(np.int64)
    days = years.astype("datetime64[D]") + random.integers(0, 365, len(contracts))
    return np.minimum(days, starts).astype("datetime64[s]")


def fitted_to_age_rules(births: Numbers, contracts: pd.DataFrame, by_birthday: Mask) -> Numbers:
    """A birthday shortly before the start gives the same entry age under every rule."""
    starts = contracts["start"].to_numpy("datetime64[D]")
    months = months_of(starts) - YEAR * contracts["entry_age"].to_numpy(np.int64)
    early = np.maximum(months - months_of(births) % 5, months - months % YEAR)
    return np.where(by_birthday, first_days(early), births).astype("datetime64[s]")
