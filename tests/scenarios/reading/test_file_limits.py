"""Absurd files are refused in a process that has little memory and little time."""

import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest
import xlsxwriter

from support.reading import read, rewrite_part
from zillmer.contracts.faults import InputError
from zillmer.scenarios import limits
from zillmer.scenarios.reading import Column, Source, read_table, read_text

CAPPED = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (1500 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from support.reading import read
from zillmer.contracts.faults import InputError
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        print(read(path).report.splitlines()[0])
    except InputError as error:
        print(error)
"""
SHEET = "xl/worksheets/sheet1.xml"


def small_workbook(path, *cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for cell in [("A1", "id"), ("B1", "start"), *cells]:
            sheet.write(*cell)


def huge_file(path):
    with path.open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + limits.GIB)


def far_cell_without_an_address(path):
    small_workbook(path)
    row = b'<row r="1000000">' + b"<c/>" * 900 + b"<c><v>1</v></c></row></sheetData>"
    rewrite_part(path, SHEET, lambda xml: xml.replace(b"</sheetData>", row))


def unpacks_to_a_gibibyte(path):
    small_workbook(path)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(limits.MOST_WORKBOOK_BYTES // limits.MIB):
            part.write(b" " * limits.MIB)


def repeated_text(path):
    small_workbook(path, *((row, 0, "long") for row in range(1, 5000)))
    rewrite_part(path, "xl/sharedStrings.xml", lambda xml: xml.replace(b"long", b"x" * limits.MIB))


def repeated_parquet_text(path):
    cells = pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["x" * limits.MIB])
    parquet.write_table(pa.table({"id": cells, "start": cells}), path, store_schema=False)


ABSURD = {
    "size.csv": (huge_file, "the limit is 65,536 MiB"),
    "line.csv": (lambda path: path.write_text("x" * 20_000_000), "A line is longer"),
    "columns.csv": (lambda path: path.write_text("id,start" + ",x" * 5000), "5,002 columns"),
    "quote.csv": (lambda path: path.write_text('id,start\n"' + "a,b\n" * 10**6), "never closed"),
    "far.xlsx": (
        lambda path: small_workbook(path, ("XFD1048576", 1)),
        "column XFD and row 1,048,576",
    ),
    "unaddressed.xlsx": (far_cell_without_an_address, "row 1,000,000"),
    "packed.xlsx": (unpacks_to_a_gibibyte, "The workbook unpacks to"),
    "text.xlsx": (repeated_text, "The text unpacks to"),
    "text.parquet": (repeated_parquet_text, "The cell is longer"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
def test_absurd_files_are_refused_under_caps(tmp_path):
    for name, (write, _) in ABSURD.items():
        write(tmp_path / name)
    command, tests = [sys.executable, "-c", CAPPED, tmp_path], Path(__file__).parents[2]
    done = subprocess.run(command, cwd=tests, capture_output=True, text=True, timeout=300)
    (tmp_path / "size.csv").unlink()
    assert done.returncode == 0, done.stderr
    for name, line in zip(sorted(ABSURD), done.stdout.splitlines(), strict=True):
        assert name in line
        assert ABSURD[name][1] in line


def test_a_far_cell_that_is_only_formatted_does_no_harm(workbook):
    def edit(sheet):
        sheet["XFD9"].number_format = "0%"

    assert read(workbook(edit, S=[["id", "start"], ["A", "2005-07-01"]]))["id"] == ["A"]


def test_the_limit_on_rows_counts_records_only(csv_file):
    path = csv_file("id,start\n" + "A,2005-07-01\n\n" * 3)
    assert len(read(path, most_rows=3).frame) == 3
    with pytest.raises(InputError, match="limit of 2"):
        read(path, most_rows=2)
    with pytest.raises(InputError, match="limit of 2"):
        read(pd.DataFrame({"id": [1, 2, 3], "start": "2005-07-01"}), most_rows=2)


def test_a_parquet_row_group_that_inflates(tmp_path, monkeypatch):
    monkeypatch.setattr("zillmer.scenarios.reading.frames.MOST_PARQUET_CHUNK_BYTES", limits.MIB)
    table = pa.table({"id": ["x" * 999] * 3000, "start": [""] * 3000})
    parquet.write_table(table, tmp_path / "a", use_dictionary=False, compression="zstd")
    with pytest.raises(InputError, match="id unpacks to 3 MiB"):
        read(tmp_path / "a")


def test_the_limits_on_tables_and_scenarios(csv_file):
    path = csv_file("x,q\n" + "1,1\n" * (limits.MOST_TABLE_ROWS + 1))
    with pytest.raises(InputError, match="limit of 2,000"):
        read_table(Source(path), Column("x", "whole"), [Column("q", "rate")])
    with pytest.raises(InputError, match="limit is 16 MiB"):
        read_text(csv_file("#" * (limits.MOST_SCENARIO_BYTES + 1)))


def test_the_manual_states_each_limit():
    page = (Path(__file__).parents[3] / "docs/topics/limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.endswith("_BYTES"):
            unit = "GiB" if value >= limits.GIB else "MiB"
            assert f"| {value // getattr(limits, unit.upper())} {unit} |" in page, name
        elif name.startswith("MOST_"):
            assert f"| {value:,.0f} |" in page, name
