"""Days, amounts and ages mean the same in every call and on the command line."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from support.command import zillmer
from support.health import EXAMPLES
from support.letters import ENDOWMENTS, history_of
from zillmer.contracts import InputError
from zillmer.simulator import (
    all_statements,
    apply,
    dormancy,
    explain,
    journal,
    limitation,
    quote,
    statement,
)
from zillmer.simulator.arguments import as_day

LIMITED = EXAMPLES / "limitation.toml"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = history_of(tmp_path_factory.mktemp("days"), ENDOWMENTS, [{"id": "A"}])
    death = pd.DataFrame({"contract": ["A"], "date": ["2025-05-05"], "kind": ["death"]})
    assert apply(store, death, booked="01.12.2026").booked == date(2026, 12, 1)
    return store


@pytest.mark.parametrize(
    "given",
    [
        "2026-12-01",
        " 1.12.2026",
        np.datetime64("2026-12-01"),
        np.datetime64("2026-12-01", "ns"),
        datetime(2026, 12, 1, 23, 30),
        pd.Timestamp("2026-12-01 00:30", tz="Europe/Berlin"),
    ],
)
def test_the_forms_of_a_day(given):
    assert as_day(given) == date(2026, 12, 1)


@pytest.mark.parametrize("spelt", ["{:%d.%m.%Y}".format, pd.Timestamp])
def test_every_call_takes_other_forms_of_a_day(store, tmp_path, spelt):
    def knows_of_the_death(day):
        return "death" in set(journal(store, "A", known_at=spelt(day))["kind"])

    assert not knows_of_the_death(date(2026, 11, 30))
    assert knows_of_the_death(date(2026, 12, 1))
    day, new_year = date(2020, 4, 1), date(2028, 1, 1)
    assert explain(store, "A", spelt(day)).as_of == day
    assert statement(store, "A", spelt(day))["as_of"] == day
    assert all_statements(store, spelt(day), tmp_path, format="json") == 1
    assert limitation(LIMITED, spelt(new_year)).cost == 6.62
    assert dormancy(LIMITED, spelt(date(2027, 1, 1)), 1)["contracts"].tolist() == [1, 1]


@pytest.mark.parametrize("day", ["gestern", "01/02/2026", 20260102, pd.NaT])
def test_what_is_no_plain_day_is_refused(store, day):
    with pytest.raises(InputError, match=r"known_at.*not a date"):
        journal(store, known_at=day)


@pytest.mark.parametrize(
    ("given", "ages"), [(2, [2]), (np.int64(2), [2]), ("1-3", [1, 2, 3]), (range(1, 3), [1, 2])]
)
def test_ages(given, ages):
    assert quote(LIMITED, "PKV", given)["entry_age"].tolist() == ages


def test_an_age_of_two_digits_is_one_age():
    with pytest.raises(InputError, match="Age 12 is outside"):
        quote(LIMITED, "PKV", "12")


@pytest.mark.parametrize(
    ("budget", "reason"), [("10.000", "could mean 10 or 10000"), ("5 %", "not a percentage")]
)
def test_a_doubtful_budget_is_refused(budget, reason):
    outcome = zillmer("limitation", LIMITED, "--date", "01.01.2028", "--budget", budget)
    assert outcome.code == 2 and reason in outcome.err
    assert f"'--budget': \"{budget}\": " in outcome.err and "quotes" not in outcome.err
    with pytest.raises(InputError, match=reason):
        limitation(LIMITED, "2028-01-01", budget=budget)


def test_a_german_budget():
    assert limitation(LIMITED, "2028-01-01", budget="10.000,50 €").budget == 10_000.5
