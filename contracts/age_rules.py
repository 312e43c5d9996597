"""The entry age that a birth date gives under a tariff's rule."""

import numpy as np

from .arrays import Ints, Numbers
from .months import YEAR, first_days, months_of


def entry_ages(rule: str, starts: Numbers, births: Numbers) -> Ints:
    """From `datetime64` days. `nearest` counts a year of life from its seventh month on."""
    start, birth = months_of(starts), months_of(births)
    by_years = start // YEAR - birth // YEAR
    if rule == "calendar_year":
        return by_years
    complete_months = start - birth - (starts - first_days(start) < births - first_days(birth))
    ages = (complete_months + (YEAR // 2 if rule == "nearest" else 0)) // YEAR
    # Cover may begin shortly before the birth.
    return np.maximum(ages, np.minimum(by_years, 0))
