"""Another system's extract: its codes, its split columns, and what it leaves out."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from support.reading import COLUMNS, read
from zillmer.contracts.faults import InputError
from zillmer.scenarios.reading import Column

TARIFF = Column("tariff", "choice", ("Tarif",), True, dict.fromkeys(("NR_E", "R_K", "R"), ()))
FREQUENCY = Column("frequency", "choice", choices=dict.fromkeys(("1", "4", "12"), ()))
TAKEOVER = Column("in_force_on", "date")
RESERVE = Column("reserve", "number", lenient=True)


def test_codes_are_translated_and_an_unknown_one_names_row_header_and_setting(csv_file):
    file = csv_file("id;start;GEVO\n1;2020-01-01;STO\n2;2020-01-01;Tod\n3;2020-01-01;XX\n")
    result = read(file, columns={"kind": "GEVO"}, values={"kind": {"sto": "surrender"}})
    assert result.frame["kind"].tolist() == ["surrender", "death"]
    assert result.places == [(4, "GEVO")]
    assert "values.kind" in result.report


def test_where_codes_clash_with_ours_only_listed_codes_count(csv_file):
    file = csv_file("id;start;frequency\na;2020-01-01;01\nb;2020-01-01;4\n")
    result = read(file, known=[*COLUMNS, FREQUENCY], values={"frequency": {"1": 12}})
    assert result.frame["frequency"].tolist() == ["12"]
    assert result.places == [(3, "frequency")]


def test_a_wrong_translation_is_one_fault(csv_file):
    file = csv_file("id;start;kind\n1;2020-01-01;T\n2;2020-01-01;T\n")
    result = read(file, values={"kind": {"T": "deat"}})
    assert result.places == [(2, "kind")]
    assert 'Did you mean "death"' in result.report


def test_a_code_may_stand_for_nothing_and_nothing_for_a_value(csv_file):
    file = csv_file("id;start;kind;premium_term\n1;2020-01-01;;999\n;;;\n2;2020-01-01;Tod;5\n")
    result = read(file, values={"kind": {"": "surrender"}, "premium_term": {"999": ""}})
    assert result["kind"] == ["surrender", "death"]
    assert result.frame["premium_term"].fillna(-1).tolist() == [-1, 5]


def test_headers_are_joined_and_reported(csv_file):
    file = csv_file("id;start;RK;GRP\n1;2020-01-01;NR; E\nid;start;RK;GRP\n2;2020-01-01;R;\n")
    result = read(file, known=[*COLUMNS, TARIFF], columns={"tariff": ["RK", "GRP"]})
    assert result["tariff"] == ["NR_E", "R"]
    assert result.headers == {"id": "id", "start": "start", "tariff": "RK + GRP"}
    assert not result.warnings


def test_constants_fill_a_lacking_column_of_a_frame():
    frame = pd.DataFrame({"Police": ["a", "b"]})
    constants = {"start": date(2020, 3, 1), "surcharge": "2,5 %", "kind": "Tod"}
    result = read(Path("book"), frame=frame, columns={"id": "Police"}, constants=constants)
    assert result["start"] == [pd.Timestamp("2020-03-01")] * 2
    assert (result["surcharge"], result["kind"]) == ([0.025] * 2, ["death"] * 2)


def test_a_constant_does_not_overrule_the_file(csv_file):
    file = csv_file("id;start;Art\n1;2020-01-01;Tod\n2;2020-01-01;\n")
    result = read(file, constants={"kind": "surrender"})
    assert result["kind"] == ["death", "surrender"]
    assert 'ignore = ["Art"]' in result.warnings


@pytest.mark.parametrize(
    ("constants", "said"), [({"knd": "Tod"}, '"kind"'), ({"premium_term": 0}, "at least 1")]
)
def test_a_bad_constant_is_refused(csv_file, constants, said):
    with pytest.raises(InputError, match=said):
        read(csv_file("id;start\n1;2020-01-01\n"), constants=constants)


def test_a_year_is_a_date_only_where_the_column_allows_it(csv_file):
    file = csv_file("id;start\n1;2005\n2;01.07.2006\n")
    result = read(file, known=[COLUMNS[0], replace(COLUMNS[1], bare_year=True)])
    assert result["start"] == [pd.Timestamp("2005-01-01"), pd.Timestamp("2006-07-01")]
    assert read(file).places == [(2, "start")]


def test_only_takes_the_rows_with_its_codes_and_counts_the_others(csv_file):
    file = csv_file("id;start;SPARTE\n1;2020-01-01;L\n2;never;K\n\n3;2020-01-01;l\n")
    result = read(file, only={"SPARTE": ["L", "U"]})
    assert result["row"] == [2, 5]
    assert [warning.problem for warning in result.findings.warnings] == [
        'As `only` says, rows are passed over: 1 with "K"',
        'No row has "U", which `only` asks for',
    ]
    assert not read(file, only={"SPARTE": ["L", "U"]}, elsewhere={"SPARTE": ["K"]}).warnings


def test_a_lenient_column_fails_no_file_and_decides_no_decimal_mark(csv_file):
    text = "id;start;reserve;sum_insured\n1;2020-01-01;1.5;2,5\n2;2020-01-01;7;1\n;;ja;\n"
    result = read(csv_file(text), known=[*COLUMNS, RESERVE])
    assert result["sum_insured"] == [2.5, 1]
    assert result.frame["reserve"].fillna(-1).tolist() == [-1, 7]
    assert [(w.row, w.field) for w in result.findings.warnings] == [(2, "reserve")]


@pytest.mark.parametrize("headers", ["reserve (DM);x", "reserve;Reserve", "reserves;x"])
def test_a_doubtful_lenient_header_is_a_warning(csv_file, headers):
    result = read(csv_file(f"id;start;{headers}\n1;2020-01-01;1;2\n"), known=[*COLUMNS, RESERVE])
    assert result["id"] == ["1"]
    assert "reserve" not in result.frame
    assert "reserve" in result.warnings


def test_a_lenient_column_is_strict_where_it_is_named(csv_file):
    file = csv_file("id;start;reserve\n1;2020-01-01;ja\n")
    result = read(file, known=[*COLUMNS, RESERVE], columns={"reserve": "reserve"})
    assert result.places == [(2, "reserve")]


def test_the_caller_chooses_the_columns_once_it_knows_the_headers(csv_file):
    file, seen = csv_file("id;Beginn;Art;reserve (DM)\n1;never;Tod;ja\n2;;X;\n"), {}

    def choose(candidates):
        seen.update(candidates)
        return [COLUMNS[0], *(replace(column, passed_over=True) for column in known[1:])]

    known, constants = [*COLUMNS, RESERVE, TAKEOVER], {"in_force_on": "2026-01-01"}
    result = read(file, known=known, choose=choose, constants=constants, only={"kind": "Tod"})
    assert result.frame.to_dict("list") == {"row": [2], "id": ["1"]}
    assert (seen["start"], seen["in_force_on"]) == (["Beginn"], [])
    assert "premium_term" not in seen
    assert len(result.findings.warnings) == 1


@pytest.mark.parametrize("form", ["xlsx", "parquet", "csv"])
@pytest.mark.parametrize(("yes", "no"), [("TRUE", "false"), ("Wahr", "FALSCH")])
def test_truth_values_are_codes(tmp_path, form, yes, no):
    rows = pd.DataFrame({"id": list("ABC"), "start": "2020-01-01", "kind": [True, False, True]})
    rows, path = rows.assign(taken=[True, True, False]), tmp_path / f"rows.{form}"
    getattr(rows, f"to_{form}".replace("xlsx", "excel"))(path, index=False)
    found = read(path, values={"kind": {yes: "death", no: "surrender"}}, only={"taken": [yes]})
    assert (found["id"], found["kind"]) == (["A", "B"], ["death", "surrender"])
