import json
from datetime import date

import pandas as pd
import pytest

from support.scenario_files import (
    ENDOWMENT,
    ROW,
    TAKEOVER,
    faults_of,
    read,
    read_rows,
    scenario,
    the_fault,
    write,
)
from zillmer.contracts.faults import Findings
from zillmer.events.books import Refusal
from zillmer.events.inputs import OPTIONAL_COLUMNS, STOCK_VALUES
from zillmer.scenarios import load_scenario
from zillmer.scenarios.portfolio.columns import contract_columns
from zillmer.scenarios.portfolio.extracts import read_extract

PLAIN = '[run]\nportfolio = "contracts.csv"\n'


def days(column):
    return [None if pd.isna(day) else str(day.date()) for day in column]


def test_every_optional_column_can_be_read():
    assert set(OPTIONAL_COLUMNS) <= {column.name for column in contract_columns(())}


def test_a_german_extract_needs_no_mapping(tmp_path):
    extract = """\
Vertragsnummer;Beginn;Geburtsdatum;Ablauf;Beitragszahlungsende;Status;VS;Jahresbeitrag;\
Deckungskapital;Überschussguthaben;Bonussumme;Name;Versicherungsnehmer;Straße;PLZ;Ort
1;01.07.2006;12.03.1975;30.06.2036;01.07.2031;beitragsfrei;4.000,50;0;-12,50;80;7;A;B;Weg 1;01067;X
"""
    contracts, warnings = read_rows(write(tmp_path, TAKEOVER + ENDOWMENT, contracts_csv=extract))
    expected = {
        **{"tariff": "KLV", "term": 30, "premium_term": 25, "status": "paid_up", "reserve": -12.5},
        **{"surplus_account": 80, "bonus_sum": 7, "name": "A", "policyholder": "B"},
        **{"street": "Weg 1", "postcode": "01067", "city": "X"},
    }
    assert (contracts.iloc[0][list(expected)].to_dict(), warnings) == (expected, [])
    assert "arrears" not in contracts


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"status": "paid_up"}, "premium", "pays no premium"),
        ({"status": "paid_up", "premium": 0, "sum_insured": ""}, "sum_insured", "needs its sum"),
        ({"term": 19}, "term", "ended on 2025-07-01, before the takeover on 2026-01-01"),
        ({"status": "STO"}, "status", "not a known status"),
        ({"status": "dormant"}, "status", "life contract cannot"),
        ({"status": "premium_free"}, "status", "premium term is not over"),
        ({"status": "in_payment", "term": 30}, "status", "Only an annuity"),
        ({"status": "in_payment", "tariff": "RENTE"}, "status", "deferral is over"),
        ({"status": "claim"}, "status", "terme fixe"),
        ({"start": "2027-01-01", "reserve": 500}, "start", "has a past"),
        ({"reserve": 5, "reserve_date": "2026-02-01"}, "reserve_date", "between the start"),
        ({"term": "", "end": "2036-09-01"}, "end", "whole number of years"),
        ({"end": "2037-07-01"}, "end", "does not agree"),
        ({"tariff": "PKV", "status": "paid_up"}, "status", "health contract cannot"),
    ],
)
def test_an_impossible_state_gets_its_row_and_a_remedy(tmp_path, change, field, words):
    fault = the_fault(scenario(tmp_path, {}, change))
    assert (fault.row, fault.field) == (3, field)
    assert words in fault.problem
    assert fault.remedy


def test_possible_states_pass_in_silence(tmp_path):
    contracts, warnings = read_rows(
        scenario(
            tmp_path,
            {"status": "paying", "premium_term": 10, "premium": 0},
            {"status": "premium_free", "premium_term": 10},
            {"status": "paid_up", "premium": 0},
            {"status": "in_payment", "tariff": "RENTE", "term": 10},
            {"status": "paying", "start": "2026-01-01", "reserve": -250},
            {"start": "2027-03-01", "reserve": 0},
        )
    )
    assert (days(contracts["in_force_on"]), warnings) == (["2026-01-01"] * 4 + [None] * 2, [])
    assert "reserve" not in contracts


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"count": 0, "id": "A0"}, "count"),
        ({"status": "ended"}, "status"),
        ({"start": "2006-01-01", "term": 20}, "term"),
    ],
)
def test_what_is_not_in_force_is_passed_over_with_one_warning(tmp_path, change, field):
    contracts, (warning,) = read_rows(scenario(tmp_path, {}, change, change, {}))
    assert contracts[["number", "id"]].to_numpy().tolist() == [[0, "A0"], [1, "A3"]]
    assert (warning.row, warning.field) == (3, field)
    assert "and 1 more" in warning.problem


def test_an_event_of_a_contract_that_is_passed_over_is_mentioned(tmp_path):
    event = '[[events]]\ncontract = "A1"\ndate = 2027-01-01\nkind = "death"\n'
    _, requests, warnings = read(scenario(tmp_path, {}, {"count": 0}, tariffs=ENDOWMENT + event))
    assert (len(requests), warnings[-1].field) == (0, "events[1].contract")


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"old_age_fund": 6000}, "old_age_fund", "surplus_account"),
        ({"units": 3}, "units", "life contract does not take"),
        ({"premium": 0}, "premium", 'status = "paid_up"'),
        ({"tariff": "PKV", "term": 0, "sum_insured": 0, "bonus_sum": 5}, "bonus_sum", "health"),
        ({"tariff": "PKV", "term": "", "sum_insured": 9}, "sum_insured", "health"),
    ],
)
def test_a_value_that_does_not_fit_is_a_warning(tmp_path, change, field, words):
    path = scenario(tmp_path, change | {"start": "2006-01-01"})
    contracts, (warning,) = read_rows(path)
    assert (warning.row, warning.field, words in str(warning)) == (2, field, True)
    assert field not in contracts or not contracts[field].fillna(0).any()


def test_a_state_needs_its_day(tmp_path):
    rows = {"in_force_on": "2025-12-31", "reserve": 1}, {"in_force_on": "", "reserve": 2}
    path = scenario(tmp_path, *rows, run=PLAIN)
    contracts, (warning,) = read_rows(path)
    assert days(contracts["in_force_on"]) == ["2026-01-01", None]
    assert (contracts["reserve"].count(), warning.row, warning.field) == (1, 3, "reserve")


def test_without_from_the_run_begins_at_the_first_takeover(tmp_path):
    rows = {"in_force_on": "2026-03-01"}, {"in_force_on": "2025-06-30"}, {}
    entry = '[[contracts]]\nid = "B"\nstart = 2005\nentry_age = 3\nin_force_on = 2024-02-29\n'
    for changes, run, more, start in (
        ([{}], TAKEOVER.replace("2026-01-01", "2025-12-31"), "", date(2026, 1, 1)),
        (rows, PLAIN, "", date(2025, 7, 1)),
        (rows, PLAIN, entry, date(2024, 3, 1)),
        ([{}], PLAIN, "", None),
    ):
        path = scenario(tmp_path, *changes, run=run, tariffs=ENDOWMENT + more)
        assert load_scenario(path).plan.start == start


def test_the_reserve_may_be_that_of_the_last_anniversary(tmp_path):
    rows = {"reserve": 1}, {"reserve": 1, "start": "2006-01-01"}, {}
    path = scenario(tmp_path, *rows, run=TAKEOVER + 'reserve_date = "last_anniversary"\n')
    assert days(read_rows(path)[0]["reserve_date"]) == ["2025-07-01", "2026-01-01", None]


@pytest.mark.parametrize("junk", ["", "x", "1,5", "-3", "31.02.2020", "01.07.2030", "#NV", "7"])
def test_a_released_file_keeps_its_contracts_whatever_the_new_headers_hold(tmp_path, junk):
    expected = read_rows(scenario(tmp_path, {}, {"sex": "f"}, run=PLAIN))[0]
    headers = (
        "Status reserve Ablauf Beitragsende Risikozuschlag Einheiten Bonus Ort Person Stichtag"
    )
    added = dict.fromkeys([*headers.split(), "Geburtsdatum 2", "Reserven", "Land (ISO)"], junk)
    contracts, _ = read_rows(scenario(tmp_path, added, added | {"sex": "f"}, run=PLAIN))
    pd.testing.assert_frame_equal(
        contracts.drop(columns=["city", "country"], errors="ignore"), expected
    )


def test_a_column_that_is_passed_over_says_how_to_use_it(tmp_path):
    change = {"Beitragsende": "2031-07-01", "Status": "bfr"}
    _, warnings = read_rows(scenario(tmp_path, change, run=PLAIN))
    remedies = {warning.field: warning.remedy for warning in warnings}
    assert "in_force_on" in remedies["Status"]
    setting = remedies["Beitragsende"].partition("set ")[2]
    run = f'[run.portfolio]\nfile = "contracts.csv"\n{setting}\n'
    assert read_rows(scenario(tmp_path, change, run=run))[0]["premium_term"].tolist() == [25]


def test_a_stocks_values_are_passed_over_in_silence(tmp_path):
    contracts, warnings = read_rows(scenario(tmp_path, dict.fromkeys(STOCK_VALUES, 1.5)))
    assert (set(STOCK_VALUES) & set(contracts), warnings) == (set(), [])


MAPPED = """
[run.portfolio]
file = "contracts.csv"
in_force_on = 2026-01-01
columns = { id = "NR", tariff = ["RK", "GR"], end = "ABL", status = "ST", premium = "JB" }
values = { status = { AKT = "paying", BFR = "paid_up" } }
constants = { entry_age = 30, start = 2006-07-01, sex = "m" }
"""
CODED = "NR;RK;GR;ABL;ST;JB;VS\n1;K;V;01.07.2036;AKT;300;9000\n"


def test_faults_name_the_files_header(tmp_path):
    text = MAPPED + ENDOWMENT.replace("KLV", "K_V")
    bad = CODED + "2;K;V;01.07.2016;AKT;300;9000\n3;K;V;01.07.2036;BFR;300;9000\n"
    faults = faults_of(write(tmp_path, text, contracts_csv=bad))
    assert [(f.row, f.field, f.value) for f in faults] == [
        (3, "ABL", "2016-07-01"),
        (4, "JB", "300"),
    ]
    loaded = load_scenario(write(tmp_path, text, contracts_csv=CODED))
    (chunk,) = loaded.chunks(Findings())
    assert loaded.fault_of(Refusal(0, None, "term", "No"), *chunk).field == "ABL"


def test_a_later_extract_is_read_with_the_stored_settings(tmp_path):
    text = MAPPED + ENDOWMENT.replace("KLV", "K_V")
    loaded = load_scenario(write(tmp_path, text, contracts_csv=CODED))
    settings = json.loads(json.dumps(loaded.extract_settings))
    (tmp_path / "later.csv").write_text(CODED.replace("AKT;300", "BFR;0"), encoding="utf-8")
    own_headers = pd.DataFrame([ROW | {"tariff": "K_V", "status": "paid_up"}])
    for extract in (tmp_path / "later.csv", own_headers):
        findings = Findings()
        rows = read_extract(extract, settings, loaded.plan, date(2026, 12, 31), findings, None)
        assert (rows["status"][0], days(rows["in_force_on"])) == ("paid_up", ["2027-01-01"])
        assert findings == Findings()


def test_a_missing_column_is_one_fault(tmp_path):
    from zillmer.simulator import check

    rows = "".join(f"{n},2006,30,m,1000\n" for n in range(5))
    path = write(tmp_path, PLAIN + ENDOWMENT, contracts_csv="id,start,entry_age,sex,VS\n" + rows)
    (problem,) = check(path).query("severity == 'fault'")["problem"]
    assert "There is no column term or end" in problem
