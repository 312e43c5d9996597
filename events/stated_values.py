"""What several lines read from their contracts' columns in the same way."""

import numpy as np
import pandas as pd

from ..contracts.arrays import Floats, Ints, Numbers
from ..contracts.months import YEAR, months_of
from .inputs import stated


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
