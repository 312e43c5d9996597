"""What administration systems write: fillers, single premiums, and columns of one product."""

from datetime import date

import pytest

from support.scenario_files import (
    ANNUITY,
    ENDOWMENT,
    TAKEOVER,
    read,
    read_rows,
    scenario,
    the_fault,
    write,
)
from zillmer.scenarios import load_scenario


@pytest.mark.parametrize("start", ["2026-01-01", "2026-03-01"])
@pytest.mark.parametrize("balance", ["surplus_account", "bonus_sum", "arrears"])
def test_a_balance_of_new_business_does_not_vanish_in_silence(tmp_path, start, balance):
    contracts, (warning,) = read_rows(scenario(tmp_path, {"start": start, balance: 500}))
    assert (warning.field, balance in contracts) == (balance, False)


@pytest.mark.parametrize(
    "change",
    [
        {"frequency": "Einmalbeitrag"},
        {"frequency": "einmalig", "premium_term": 1},
        {"premium_end": "2006-07-01"},
        {"premium_end": "2006-07-01", "frequency": "single"},
    ],
)
def test_a_single_premium_is_read_as_systems_state_it(tmp_path, change):
    contracts, warnings = read_rows(scenario(tmp_path, change, {"frequency": 12}))
    assert (list(contracts["frequency"]), warnings) == ([1, 12], [])
    assert list(contracts["premium_term"].fillna(0)) == [1, 0]


def test_a_single_premium_cannot_have_a_longer_premium_term(tmp_path):
    fault = the_fault(scenario(tmp_path, {"frequency": "single", "premium_term": 20}))
    assert (fault.row, fault.field) == (2, "frequency")


def test_the_day_of_a_conversion_is_no_premium_term(tmp_path):
    stopped = {"premium_end": "2020-02-01", "premium": 0}
    contracts, (warning,) = read_rows(scenario(tmp_path, stopped | {"status": "paid_up"}))
    assert (warning.field, contracts["premium_term"].isna().all()) == ("premium_end", True)
    assert the_fault(scenario(tmp_path, stopped)).field == "premium_end"


def test_an_annuity_has_columns_of_its_own_in_a_mixed_extract(tmp_path):
    extract = """\
id;tariff;start;entry_age;sex;Ablauf;Rentenbeginn;VS;Jahresrente
1;KLV;01.07.2006;30;m;01.07.2036;;9000;0
2;RENTE;01.07.2006;30;m;01.07.2076;01.07.2041;0;1200
3;RENTE;01.07.2006;65;m;31.12.9999;01.07.2006;;2400
"""
    path = write(tmp_path, TAKEOVER + ENDOWMENT + ANNUITY, contracts_csv=extract)
    contracts, warnings = read_rows(path)
    assert (list(contracts["term"]), warnings) == ([30, 35, 0], [])
    assert list(contracts["sum_insured"]) == [9000, 1200, 2400]


def test_an_annuitys_columns_on_another_product_are_mentioned(tmp_path):
    change = {"annuity_start": "2016-07-01", "yearly_annuity": 600}
    contracts, warnings = read_rows(scenario(tmp_path, change))
    assert list(contracts.loc[0, ["term", "sum_insured"]]) == [30, 10000]
    assert {warning.field for warning in warnings} == set(change)


def test_a_filler_of_0_insures_no_infant(tmp_path):
    infant = {"second_entry_age": 0, "second_sex": "f"}
    contracts, (warning,) = read_rows(scenario(tmp_path, {"second_entry_age": 0}, infant))
    assert (list(contracts["second_entry_age"].fillna(-1)), warning.row) == ([-1, 0], 2)


@pytest.mark.parametrize(
    ("day", "files", "start", "words"),
    [
        ("2025-12-31", TAKEOVER, date(2026, 1, 1), []),
        ("2025-01-01", TAKEOVER, date(2025, 1, 1), ["count as new"]),
        ("2025-12-31", 'portfolio = "contracts.csv"\n', date(2025, 12, 1), ["moved to 2025-12-01"]),
    ],
)
def test_from_fits_the_day_of_the_takeover(tmp_path, day, files, start, words):
    loaded = load_scenario(scenario(tmp_path, {}, run=f"[run]\nfrom = {day}\n{files}"))
    problems = [it.problem for it in loaded.findings.warnings if it.field == "run.from"]
    assert loaded.plan.start == start
    assert all(word in problem for word, problem in zip(words, problems, strict=True))


def test_a_file_whose_rows_are_all_passed_over_says_so(tmp_path):
    assert "passed over" in the_fault(scenario(tmp_path, {"status": "ended"})).remedy


def test_a_filler_of_0_counts_only_where_the_kind_has_that_field(tmp_path):
    path = scenario(tmp_path, {}, run='[run]\nevents = "events.csv"\n' + TAKEOVER)
    events = """\
contract,date,kind,amount,sum_insured,premium,remaining_share
A0,2027-07-01,top_up,500,0,0,0
A0,2028-07-01,surrender,0,0,0,0
"""
    (tmp_path / "events.csv").write_text(events)
    requests = read(path)[1]
    assert list(requests["amount"].fillna(-1)) == [500, -1]
    assert requests[["sum_insured", "premium"]].isna().all(axis=None)
    assert list(requests["share"].fillna(-1)) == [-1, 1]  # nothing remains after the surrender
    (tmp_path / "events.csv").write_text(events.replace("500", "0"))
    assert (the_fault(path).row, the_fault(path).field) == (2, "amount")
