"""What several lines read from their contracts' columns in the same way."""

import numpy as np
import pandas as pd

from ..contracts.arrays import Floats, Ints, Numbers
from ..contracts.months import YEAR, months_of
from .inputs import codes, stated
from .records import Status, names_of

_NOISE = 1e-7  # euros


def given(contracts: pd.DataFrame, name: str, default: Numbers, rows: Numbers = ...) -> Floats:
    """A column of numbers in these rows, with the default wherever it states none."""
    if name not in contracts:
        return np.full(len(contracts if rows is ... else rows), default, float)
    values = contracts[name].to_numpy()[rows]
    return np.where(np.isnan(values), default, values)


def birth_years(contracts: pd.DataFrame) -> Ints:
    """By the birth date, or else by the entry age."""
    births = contracts["birth_date"].to_numpy()
    years = months_of(contracts["start"].to_numpy()) // YEAR - contracts["entry_age"].to_numpy()
    years[~np.isnat(births)] = months_of(births[~np.isnat(births)]) // YEAR
    return years


def days_moved(contracts: pd.DataFrame, rows: Ints) -> Numbers:
    """A start in mid-month is booked on the first, but its years last so many days longer.

    NaT where the start is on a first, so that no comparison with it holds.
    """
    return stated(contracts, "stated_start").to_numpy()[rows] - contracts["start"].to_numpy()[rows]


def statuses(contracts: pd.DataFrame) -> Ints:
    if "status" not in contracts:
        return np.full(len(contracts), Status.PAYING)
    return codes(contracts["status"], names_of(Status))


def months_of_reserves(contracts: pd.DataFrame, rows: Ints, now: int) -> Ints:
    """For which each `reserve` is given: its `reserve_date`, or else the takeover, which is now."""
    months = np.full(len(rows), now)
    if "reserve_date" in contracts:
        dated = contracts["reserve_date"].to_numpy()[rows]
        months[~np.isnat(dated)] = months_of(dated[~np.isnat(dated)])
    return months


def spread_cost(reserves: Floats, own: Floats, years: Floats) -> Floats:
    """The level yearly cost as which the difference between given reserves and our own runs off.

    `years` is what such a cost of 1 would add to each reserve.
    """
    differs = (np.abs(reserves - own) > _NOISE) & (years > 0)
    return np.divide(reserves - own, years, out=np.zeros(len(own)), where=differs)
