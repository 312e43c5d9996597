from datetime import date, timedelta

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zillmer.contracts.months import first_day, first_days, month_of, months_of


def test_months_count_on_across_the_turn_of_the_year():
    assert month_of(date(2025, 12, 31)) == 2025 * 12 + 11
    assert month_of(date(2026, 1, 1)) == 2026 * 12


@given(st.dates(date(1850, 1, 1), date(2400, 1, 1)), st.sampled_from(["D", "s"]))
def test_a_month_stands_for_its_first_day_for_dates_and_arrays_alike(day, unit):
    months = months_of(np.array([day], f"datetime64[{unit}]"))
    assert months.tolist() == [month_of(day)]
    assert first_day(month_of(day)) == first_days(months)[0].item() == day.replace(day=1)


def test_many_days_give_the_months_that_the_calendar_gives():
    days = [date(1969, 11, 20) + timedelta(n % 500) for n in range(3000)]
    months = months_of(np.array(days, "datetime64[s]"))
    assert months.tolist() == [12 * day.year + day.month - 1 for day in days]
    assert first_days(months).tolist() == [day.replace(day=1) for day in days]
