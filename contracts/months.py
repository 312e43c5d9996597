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
    days = np.asarray(days).astype("datetime64[D]")
    return _converted(days, "datetime64[M]").astype(np.int64) + _EPOCH


def first_days(months: Numbers) -> Numbers:
    months = (np.asarray(months, np.int64) - _EPOCH).astype("datetime64[M]")
    return _converted(months, "datetime64[D]")


def _converted(moments: Numbers, unit: str) -> Numbers:
    """NumPy's calendar is slow. For many moments close together, a table is filled and read."""
    ticks = moments.view(np.int64)
    first, last = (int(ticks.min()), int(ticks.max())) if ticks.size else (0, 0)
    if last - first >= ticks.size // 2:
        return moments.astype(unit)
    return np.arange(first, last + 1).view(moments.dtype).astype(unit)[ticks - first]


def first_day(month: int) -> date:
    return date(month // YEAR, month % YEAR + 1, 1)
