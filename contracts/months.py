"""The clock's unit: a month is numbered 12 * year + (month - 1) and stands for its first day."""

from datetime import date

import numpy as np

from .arrays import Numbers

YEAR = 12
_EPOCH = 1970 * YEAR


def month_of(day: date) -> int:
    return day.year * YEAR + day.month - 1


def months_of(days: Numbers) -> Numbers:
    """The month in which each `datetime64` falls."""
    return np.asarray(days).astype("datetime64[M]").astype(np.int64) + _EPOCH


def first_days(months: Numbers) -> Numbers:
    return (np.asarray(months, np.int64) - _EPOCH).astype("datetime64[M]").astype("datetime64[D]")


def first_day(month: int) -> date:
    return date(month // YEAR, month % YEAR + 1, 1)
