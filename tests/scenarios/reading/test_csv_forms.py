import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.reading import read
from zillmer.contracts.faults import MOST_LISTED, InputError
from zillmer.scenarios.reading import delimited, read_text

GERMAN = (
    "Vertragsnummer;Beginn;Art;Beitragszahlungsdauer;Versicherungssumme;Zuschlag\n"
    "007;01.07.2005;Rückkauf;30;10.000 €;2,75 %\n"
    "NA;01.12.1999;Tod;;1.234,56;40 ‰\n"
)
CLEAN = (
    "id,start,kind,premium_term,sum_insured,surcharge\n"
    "007,2005-07-01,surrender,30,10000,0.0275\n"
    "NA,1999-12-01,death,,1234.56,0.04\n"
)
EXPECTED = pd.DataFrame(
    {
        "id": ["007", "NA"],
        "start": pd.to_datetime(["2005-07-01", "1999-12-01"]).as_unit("s"),
        "kind": pd.Categorical(["surrender", "death"]),
        "premium_term": [30, float("nan")],
        "sum_insured": [10000, 1234.56],
        "surcharge": [0.0275, 0.04],
    }
)
FORMS = {
    "clean": (CLEAN, [2, 3]),
    "german": (GERMAN, [2, 3]),
    "tabs": (GERMAN.replace(";", "\t"), [2, 3]),
    "windows line ends": (GERMAN.replace("\n", "\r\n"), [2, 3]),
    "macintosh line ends": (GERMAN.replace("\n", "\r"), [2, 3]),
    "no last line end": (GERMAN.strip(), [2, 3]),
    "sep line": ("sep=;\n" + GERMAN, [3, 4]),
    "titles": ("Bestand, Stand 31.12.2025, Leben\nBeginn\n\n" + GERMAN, [5, 6]),
    "empty rows": (GERMAN.replace("\n", "\n\n;;;;;\n"), [4, 7]),
    "empty lines": (CLEAN.replace("\n", "\n\n"), [3, 5]),
    "empty columns": (GERMAN.replace("\n", ";;;\n;").replace("V", ";V", 1), [2, 3]),
    "delimiter after values only": (GERMAN.replace("%\n", "%;\n").replace("‰", "‰;"), [2, 3]),
    "upper case": (GERMAN.upper().replace("Ü", "UE"), [2, 3]),
    "spaces": (GERMAN.replace(";", "\xa0 ; "), [2, 3]),
    "spaces in names": (CLEAN.replace("_", " "), [2, 3]),
    "units": (GERMAN.replace("summe", "summe (EUR)").replace("dauer", "dauer in Jahren"), [2, 3]),
    "broken header": (GERMAN.replace("Versicherungssumme", '"Versicherungs-\nsumme"'), [2, 3]),
    "guarded zeros": (GERMAN.replace("007", '="007"'), [2, 3]),
    "written by R": (CLEAN.replace(",,", ",NA,").replace("007", '"007"'), [2, 3]),
    "totals": (GERMAN + "Summe;;;;11.234,56;\n", [2, 3]),
    "totals without a label": (GERMAN + ";;;;11.234,56;\n", [2, 3]),
    "subtotals": (GERMAN.replace("NA;", ";Summe KLV;;;10.000;\nNA;"), [2, 4]),
    "footer": (GERMAN + "\nStand: 31.12.2025\n", [2, 3]),
    "header repeated": (CLEAN.replace("NA,", CLEAN.split()[0] + "\nNA,"), [2, 4]),
}


def assert_expected(reading, rows):
    assert reading["row"] == rows
    pd.testing.assert_frame_equal(reading.frame.drop(columns="row"), EXPECTED, check_exact=True)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("chunk_rows", [1, 1000])
def test_each_form_gives_the_clean_result(csv_file, form, chunk_rows):
    text, rows = FORMS[form]
    assert_expected(read(csv_file(text), chunk_rows=chunk_rows), rows)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(csv_file, encoding):
    path = csv_file(GERMAN.replace("\n", "\r\n"), encoding)
    assert_expected(read(path), [2, 3])
    assert read_text(path) == GERMAN


def test_a_scenario_may_hold_no_break_spaces(csv_file):
    assert read_text(csv_file("seed\xa0= 1")) == "seed = 1"


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman"])
def test_another_code_page_must_be_named(csv_file, encoding):
    path = csv_file("id,start\nMüller,2005-07-01\n", encoding)
    with pytest.raises(InputError, match=r"row 2.*encoding ="):
        read(path)
    assert read(path, encoding=encoding)["id"] == ["Müller"]


def test_mixed_encodings_are_refused(csv_file):
    path = csv_file("id,start\nMüller,2005-07-01\n")
    path.write_bytes(path.read_bytes() + "Jäger,2005-07-01\n".encode("cp1252"))
    with pytest.raises(InputError, match="row 3: The file mixes encodings"):
        read(path)


def test_all_faults_come_in_one_report(csv_file):
    text = CLEAN + (
        "B,01.07.05,Rückauf,2.5,nan,#NV\n"
        ",2005-07-01,,0,5 %,25\n"
        "1.23E+11,1805-07-01,,,-1,\n"
        "C,2005-07-01,,,,\n"
    )
    reading = read(csv_file(text), chunk_rows=2)
    assert reading.places == [
        *((4, name) for name in ("start", "kind", "premium_term", "sum_insured", "surcharge")),
        *((5, name) for name in ("id", "premium_term", "sum_insured", "surcharge")),
        *((6, name) for name in ("id", "start", "sum_insured")),
    ]
    assert 'kind = "Rückauf": This is not a known kind. Did you mean "Rückkauf"?' in reading.report
    assert reading.frame.id.tolist() == ["007", "NA", "C"]


def test_faults_beyond_those_listed_are_counted(csv_file):
    findings = read(csv_file("id,start\n" + "A,never\n" * 2500), chunk_rows=2000).findings
    assert (len(findings.faults), findings.unlisted) == (MOST_LISTED, 2500 - MOST_LISTED)


def test_a_totals_row_gets_a_warning_and_a_contract_is_never_taken_for_one(csv_file):
    text = "id,start,kind,sum_insured\nA,2005-07-01,,5\nSumme,2005-07-01,,5\nGesamt,,,10\n"
    reading = read(csv_file(text))
    assert reading["id"] == ["A", "Summe"]
    assert "row 4: Skipped as a totals row" in reading.warnings
    for row in ("Total,,Tod,5", "Total,soon,,5", ",,,7", "B,,,10", "B 2005-07-01 Tod 5,,,"):
        assert (5, "start") in read(csv_file(f"{text}{row}\n")).places


def test_an_unquoted_decimal_comma_is_refused_even_if_the_row_ends_empty(csv_file):
    reading = read(csv_file(CLEAN + "B,2005-07-01,,,100,2,\nC,2005-07-01,,,100,2,0.1\n"))
    assert reading.places == [(4, ""), (5, "")]


def test_a_short_row_is_read_with_a_warning(csv_file):
    reading = read(csv_file(CLEAN + "B,2005-07-01,Tod\n"))
    assert reading["id"] == ["007", "NA", "B"]
    assert "row 4: The row ends early" in reading.warnings


@pytest.mark.parametrize("last", ["C", 'C"', '"C"'])
def test_a_stray_quotation_mark_swallows_no_row(csv_file, last):
    text = f'start,kind,id\n2005-07-01,,"A\n2005-07-01,,B\n2005-07-01,,{last}\n'
    with pytest.raises(InputError, match="row 2: A quotation mark"):
        read(csv_file(text))


@settings(max_examples=40)
@given(
    st.lists(st.text('ab";, \n', max_size=5), min_size=1, max_size=8),
    st.sampled_from(";,\t"),
    st.integers(1, 60),
)
def test_quoted_cells_survive_any_cut_of_the_file(csv_file, remarks, delimiter, stretch):
    ids, text = [f"x{remark}x" for remark in remarks], io.StringIO()
    header = ["start", "id", "kind", "premium_term", "sum_insured", "surcharge"]
    rows = [header, *(["2005-07-01", one, "", "", "", ""] for one in ids)]
    csv.writer(text, delimiter=delimiter).writerows(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_STRETCH", stretch)
        reading = read(csv_file(text.getvalue()))
    assert (reading["id"], reading["row"]) == (ids, list(range(2, len(ids) + 2)))


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"", "nothing to read"),
        (b"\x1f\x8b\x08", "packed archive"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut off", "damaged"),
        (b"PAR1\x15 cut off", "damaged"),
        (b"id,start\nA,2005-07-01\n\0\0\0", "damaged"),
    ],
)
def test_what_is_no_table(tmp_path, content, why):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=why):
        read(tmp_path / "a.csv")


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "none.csv")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)
