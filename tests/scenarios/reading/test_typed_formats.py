import re
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from support.reading import read, rewrite_part
from zillmer.contracts.faults import InputError

DAY = date(2005, 7, 1)
HEADER = ["id", "start", "sum_insured", "surcharge"]
SHEET = "xl/worksheets/sheet1.xml"


def test_a_workbook_with_stored_and_typed_cells(workbook):
    rows = [[123456789012, datetime(2005, 7, 1), 1.234], ["007", "01.07.2005", "10.000 €"]]
    path = workbook(Bestand=[[], [None, "Titel"], *([None, *row] for row in [HEADER, *rows])])
    for name in ("a.xlsx", "a.xlsm", "a.xls", "a.csv"):
        reading = read(path := path.rename(path.with_name(name)))
        assert reading["row"] == [4, 5]
        assert reading["id"] == ["123456789012", "007"]
        assert reading["start"] == [pd.Timestamp(DAY)] * 2
        assert reading["sum_insured"] == [1.234, 10000]


def test_formats_and_merged_cells_are_read_as_they_show(workbook):
    def edit(sheet):
        sheet["A2"].number_format, sheet["D2"].number_format = "00000", "0.00%"
        sheet.merge_cells("C2:C3")

    header = [*HEADER[:3], "Zuschlag in %"]
    reading = read(workbook(edit, S=[header, [7, DAY, 5, 0.0275], [8, DAY, None, 2.75]]))
    assert reading["id"] == ["00007", "8"]
    assert reading["surcharge"] == [0.0275, 0.0275]
    assert reading["sum_insured"] == [5, 5]


def test_cells_without_a_usable_value_are_faults(workbook):
    rows = [["A", DAY, "#DIV/0!"], ["B", DAY, "=1+1"], [1e17, DAY, True], [1.5, DAY, DAY]]
    reading = read(workbook(S=[HEADER, *rows]))
    assert [row for row, _ in reading.places] == [2, 3, 4, 4, 5, 5]
    assert "spreadsheet error" in reading.report
    assert "never been calculated" in reading.report


def test_a_formula_counts_only_if_it_was_calculated(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([HEADER, ["A", "2005-07-01"], ["B", "2005-07-01", "=2*3"]]):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C2", "=2*3", None, 6)
    reading = read(tmp_path / "a.xlsx")
    assert (reading.places, reading.frame.sum_insured.tolist()) == ([(3, "sum_insured")], [6])


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb'<c r="\w+"', b"<c", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    ],
    ids=["no addresses", "prefixes"],
)
def test_sheets_as_other_programs_write_them(workbook, change):
    path = workbook(S=[HEADER, ["A", DAY, 5], ["B", DAY, "#N/A"]])
    rewrite_part(path, SHEET, change)
    reading = read(path)
    assert (reading.places, reading.frame.id.tolist()) == ([(3, "sum_insured")], ["A"])


def test_the_sheet_with_the_columns_is_found(workbook):
    reading = read(workbook(Deckblatt=[["Bestand"]], Leer=[], Daten=[HEADER, ["A", "never"]]))
    assert 'sheet "Daten", row 2, start' in reading.report
    assert 'Only the sheet "Daten" is read' in reading.warnings


def test_two_fitting_sheets_need_the_setting(workbook):
    path = workbook(Alt=[HEADER, ["A", DAY]], Neu=[HEADER, ["B", DAY]])
    with pytest.raises(InputError, match=r"Alt, Neu.*sheet ="):
        read(path)
    with pytest.raises(InputError, match="Use one of Alt, Neu"):
        read(path, sheet="2026")
    assert read(path, sheet="neu")["id"] == ["B"]


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    formats = ["000", "DD.MM.YYYY", "General", "0%"]
    for row, cells in enumerate([HEADER, [7, DAY, 1.234, 0.5], [8, DAY]]):
        for at, cell in enumerate(cells):
            sheet.write(row, at, cell, xlwt.easyxf(num_format_str=formats[at]))
    sheet.row(2).set_cell_error(2, "#REF!")
    book.save(tmp_path / "a.xls")
    reading = read(tmp_path / "a.xls")
    assert reading.frame.to_numpy().tolist() == [[2, "007", pd.Timestamp(DAY), 1.234, 0.5]]
    assert reading.places == [(3, "sum_insured")]


@pytest.mark.parametrize("stored", [False, True], ids=["DataFrame", "Parquet"])
def test_typed_columns(tmp_path, stored):
    frame = pd.DataFrame(
        {
            "id": [123456789012.0, 8.0],
            "start": pd.to_datetime([DAY, DAY]).tz_localize("Europe/Berlin"),
            "kind": pd.Categorical(["Tod", None]),
            "premium_term": pd.array([30, None], dtype="Int64"),
            "sum_insured": [Decimal("1.234"), Decimal("10.000")],
            "surcharge": np.array([0.1, 1e-7], dtype=np.float32),
        }
    ).set_index("id")
    frame.to_parquet(tmp_path / "a.parquet")
    reading = read(tmp_path / "a.parquet" if stored else frame)
    assert (reading["row"], reading["id"]) == ([1, 2], ["123456789012", "8"])
    assert reading["start"] == [pd.Timestamp(DAY)] * 2
    assert (reading["kind"][0], reading["premium_term"][0]) == ("death", 30)
    assert reading.frame.loc[1, ["kind", "premium_term"]].isna().all()
    assert (reading["sum_insured"], reading["surcharge"]) == ([1.234, 10], [0.1, 1e-7])


def test_floats_pass_through_unchanged():
    sums = np.random.default_rng(1).lognormal(8, 8, 5000)
    assert read(pd.DataFrame({"id": 1, "start": DAY, "sum_insured": sums}))["sum_insured"] == [
        *sums
    ]


def test_mixed_cells_are_taken_each_by_its_type():
    cells = [1, np.float64(2.5), "3,5", None, True, float("inf"), [1], 10**400]
    reading = read(pd.DataFrame({"id": "A", "start": DAY, "sum_insured": pd.array(cells, object)}))
    assert [row for row, _ in reading.places] == [5, 6, 7, 8]
    np.testing.assert_array_equal(reading.frame.sum_insured, [1, 2.5, 3.5, np.nan])
