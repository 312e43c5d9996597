"""Letters on contracts that begin in mid-month, and are booked from the first."""

import pytest

from support.letters import history_of, letter, prose
from zillmer.contracts import InputError
from zillmer.simulator import apply, close, journal

TARIFFS = """
[run]
timing = "monthly"

[tariffs.TERM]
line = "life"
product = "term"
mortality = "DAV1994T"
interest = 0.01

[tariffs.KLV]
like = "TERM"
product = "endowment"
participation = { declared_rate = 0.03 }
"""
TERM = {"tariff": "TERM", "term": 10, "sum_insured": 100_000}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    contracts = [
        {**TERM, "id": "runs", "start": "2020-03-15"},
        {**TERM, "id": "ends", "start": "2017-01-20"},
        {**TERM, "id": "january", "start": "2017-01-20"},
        {**TERM, "id": "september", "start": "2016-09-15"},
        {"id": "saver", "start": "2020-03-15", "term": 10},
    ]
    deaths = ("january", "2027-01-10", "death"), ("september", "2026-09-10", "death")
    return history_of(tmp_path_factory.mktemp("mid"), TARIFFS, contracts, *deaths)


def told(store, contract, dated):
    return prose(letter(store, contract, "2026-12-31", dated=dated))


def test_start_and_end_are_the_agreed_days(store):
    text = told(store, "runs", "2027-01-15")
    assert "Versicherungsbeginn 15.03.2020" in text and "Ablauf 15.03.2030" in text
    assert "bis zum 15.03.2030 gleichbleibend" in text and "01.03.2030" not in text
    assert "Bei Ablauf am 15.03.2030" in told(store, "saver", "2027-01-15")


def test_cover_that_still_runs_is_not_denied(store):
    text = told(store, "ends", "2027-01-15")
    assert "endet zum 20.01.2027" in text and "Endet zum 20.01.2027" in text
    assert "Bis zum 20.01.2027 besteht Ihr Versicherungsschutz weiter" in text
    assert "20.01.2027 Der Vertrag läuft ab" in text
    text = told(store, "ends", "2027-01-20")
    assert "ist zum 20.01.2027 beendet" in text and "Versicherungsschutz weiter" not in text


@pytest.mark.parametrize(("name", "day"), [("september", "10.09.2026"), ("january", "10.01.2027")])
def test_a_death_is_told_with_its_own_day(store, name, day):
    text = told(store, name, "2027-01-15")
    assert f"{day} Die versicherte Person ist verstorben" in text and f"zum {day} beendet" in text


def test_no_letter_knows_of_a_death_after_its_date(store):
    text = told(store, "january", "2027-01-09")
    assert "verstorben" not in text and "endet zum 20.01.2027" in text


def test_a_death_after_the_end_is_told_the_real_end(store):
    with pytest.raises(InputError, match="has ended by 2027-01-20, when its term ran out"):
        apply(store, [{"contract": "ends", "date": "2027-01-20", "kind": "death"}])


def test_a_closing_names_the_next_years_death_that_it_bears(store):
    closed = close(store, 2026, booked="2027-01-31", dry_run=True)
    (warning,) = map(str, closed.warnings)
    assert '"january"' in warning and "2026 bears benefits of 100,000.00" in warning
    assert closed.rows["death_benefits"].sum() == 200_000


def test_a_months_last_letter_promises_what_a_death_on_the_day_it_names_pays(tmp_path):
    store = history_of(tmp_path, TARIFFS, [{"id": "A", "start": "2020-03-01"}])
    made = letter(store, "A", "2026-12-31")
    assert "Bei Tod am 01.01.2027" in prose(made)
    apply(store, [{"contract": "A", "date": "2027-01-01", "kind": "death"}], booked="2027-01-05")
    assert journal(store)["paid_out"].iloc[-1] == made["figures"]["benefits"]["death"]["total"]
