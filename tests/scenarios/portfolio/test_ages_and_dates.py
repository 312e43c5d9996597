from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import relativedelta

from support.scenario_files import ENDOWMENT, HEALTH, read, the_fault, write
from zillmer.contracts.age_rules import entry_ages
from zillmer.simulator import check

MONTHLY = '[run]\ntiming = "monthly"\n'


def contract(**keys):
    keys = {"id": '"A"', "start": "2020-01-31", "sex": '"m"'} | keys
    return "[[contracts]]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def test_age_rules_agree_with_the_calendar():
    random = np.random.default_rng(1)
    births = [date(1950, 1, 1) + timedelta(int(n)) for n in random.integers(0, 15_000, 500)]
    starts = [date(2000 + int(n) // 12, int(n) % 12 + 1, 1) for n in random.integers(0, 300, 500)]
    lived = [relativedelta(start, birth) for start, birth in zip(starts, births, strict=True)]
    days = np.array(starts, "M8[s]"), np.array(births, "M8[s]")
    # dateutil completes a month from the 31st on a shorter month's last day: also before a first.
    assert entry_ages("last_birthday", *days).tolist() == [it.years for it in lived]
    assert entry_ages("nearest", *days).tolist() == [it.years + (it.months >= 6) for it in lived]


@pytest.mark.parametrize(
    ("rule", "ages"),
    [("calendar_year", [40, 41]), ("nearest", [39, 41]), ("last_birthday", [39, 40])],
)
def test_both_lives_get_their_age_by_the_tariffs_rule(tmp_path, rule, ages):
    text = f'{ENDOWMENT}age_rule = "{rule}"\n'
    text += contract(birth_date="1980-09-15", second_birth_date="1979-03-01")
    contracts = read(write(tmp_path, text))[0]
    assert contracts[["entry_age", "second_entry_age"]].to_numpy().tolist() == [ages]


def test_under_monthly_timing_health_begins_in_its_month(tmp_path):
    text = HEALTH + contract(start="2020-04-01", birth_date="1985-11-02")
    contracts, _, warnings = read(write(tmp_path, MONTHLY + text))
    assert (contracts["start"][0], contracts["entry_age"][0]) == (pd.Timestamp("2020-04-01"), 35)
    assert not [warning for warning in warnings if "start" in warning.field]


@pytest.mark.parametrize(
    ("end", "term"),
    [("2030-01-01", 10), ("2030-01-30", 10), ("2029-12-31", 10), ('"31.12.9999"', None)],
)
def test_an_end_gives_the_term(tmp_path, end, term):
    given = read(write(tmp_path, ENDOWMENT + contract(entry_age=30, end=end)))[0]["term"][0]
    assert (None if np.isnan(given) else given) == term


@pytest.mark.parametrize(
    ("run", "keys", "day", "kind", "warned"),
    [
        ("", "", "2023-01-31", "surrender", True),
        ("", "", "2023-01-01", "surrender", False),
        ("", "", "2023-02-15", "surrender", False),
        ("", "", "2023-01-31", "death", False),
        (MONTHLY, "", "2023-01-31", "surrender", False),
        (MONTHLY, "", "2023-01-31", "change", True),
        (MONTHLY, 'changes = "monthly"\n', "2023-01-31", "change", False),
    ],
)
def test_an_event_on_the_real_anniversary_is_told_that_it_waits(
    tmp_path, run, keys, day, kind, warned
):
    event = f'[[events]]\ncontract = "A"\ndate = {day}\nkind = "{kind}"\n'
    event += "increase = 100\n" * (kind == "change")
    found = check(write(tmp_path, run + ENDOWMENT + keys + contract(entry_age=30) + event))
    told = found["field"][found["problem"].str.contains("waits a year")]
    assert list(told) == ["events[1].date"] * warned


def test_a_share_may_be_given_as_what_remains(tmp_path):
    text = ENDOWMENT + contract(entry_age=30)
    text += '[[events]]\ncontract = "A"\ndate = 2025-01-01\nkind = "paid_up"\n'
    assert read(write(tmp_path, text + 'remaining_share = "70 %"'))[1]["share"].tolist() == [0.3]
    assert (
        "100 %" in the_fault(write(tmp_path, text + "remaining_share = 0.7\nshare = 0.7")).problem
    )
