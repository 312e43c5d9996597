import csv
import errno
import os
from contextlib import ExitStack
from datetime import date, datetime
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook

from support.closings import closed
from support.command import zillmer
from support.histories import Book, amended, events, health, life, postgres, store  # noqa: F401
from support.pages import AWKWARD
from support.scenario_files import ENDOWMENT, write
from zillmer.contracts import InputError
from zillmer.simulator import apply, close, export, ledger, run
from zillmer.simulator.exports import contents, workbook
from zillmer.simulator.spreadsheet_text import GERMAN, csv_text

IDS = [*AWKWARD, "007", "NA"]
TARGETS = [("out.xlsx", None), ("out", "parquet"), ("out", "csv"), ("out", "csv-de")]


def sheet(file, name):
    header, *rows = CalamineWorkbook.from_path(file).get_sheet_by_name(name).to_python()
    return pd.DataFrame(rows, columns=header)


def snapshot(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


def test_the_workbook_has_real_cells_formats_and_frozen_headers(awkward, tmp_path):
    assert zillmer("export", awkward, "--out", tmp_path / "a.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == [
        "info",
        "contracts",
        "events",
        "journal",
        "ledger",
        "bookings",
        "projection",
    ]
    years = book["ledger"]
    row = {head.value: cell for head, cell in zip(years[1], years[35], strict=True)}
    shown = {name: (cell.value, cell.number_format) for name, cell in row.items()}
    assert shown["contract"] == ("007", "@")
    assert shown["year"] == (4, "0")
    assert shown["date"] == (datetime(2033, 1, 1), "mm-dd-yy")  # the reader's own short date
    assert shown["reserve_end"] == (800, "#,##0.00")
    assert row["claims"].value is None
    assert all(it.freeze_panes == "B2" and it["A1"].font.bold for it in book)
    assert years.column_dimensions["A"].width > len(AWKWARD[0])
    ids = book["contracts"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in ids] == [(text, "s") for text in IDS]


def test_text_that_xml_or_excel_would_alter_and_the_earliest_dates(tmp_path):
    texts = ["<r>a</r>", " two\nlines ", "_x0041_", "bell\x07", "it's 𝄞"]
    days = [date(1900, 1, 1), date(1900, 2, 28), date(1900, 3, 1), date(2300, 12, 31), None]
    rows = pd.DataFrame({"text": texts, "day": pd.to_datetime(days)})
    with ExitStack() as stack:
        book = workbook.Book(tmp_path / "a.xlsx", stack)
        book.add("rows", iter([rows]))
        book.finish(rows)
    read = sheet(tmp_path / "a.xlsx", "rows")
    assert (read["text"].tolist(), read["day"].tolist()) == (texts, [*days[:-1], ""])


@pytest.mark.parametrize(("limit", "rows"), [(21, [20, 20, 10]), (26, [25, 25]), (51, [50])])
def test_rows_past_the_limit_run_on_in_further_sheets(awkward, tmp_path, monkeypatch, limit, rows):
    monkeypatch.setattr(workbook, "MOST_ROWS", limit)
    monkeypatch.setattr(contents, "_BLOCK_SIZE", 3)
    file, names = tmp_path / "a.xlsx", ["ledger", "ledger 2", "ledger 3"][: len(rows)]
    outcome = zillmer("export", awkward, "--out", file, "--table", "ledger")
    assert CalamineWorkbook.from_path(file).sheet_names == ["info", *names]
    parts = [sheet(file, name) for name in names]
    assert list(map(len, parts)) == rows
    keys = pd.concat(parts)[["contract", "year"]].to_numpy().tolist()
    assert keys == [[id, year] for id in IDS for year in range(1, 11)]
    for text in (outcome.err, " ".join(sheet(file, "info")["value"])):
        assert ('run on over the sheets "ledger", "ledger 2"' in text) == (len(rows) > 1)


def test_csv_too_long_for_excel_gets_a_note(awkward, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 50)
    (note,) = export(awkward, tmp_path / "out", format="csv-de").notes
    assert "only a part of the 50 rows of ledger.csv" in note


def test_parquet_keeps_text_and_types(awkward, tmp_path):
    export(awkward, tmp_path / "out")
    table = pq.read_table(tmp_path / "out" / "contracts.parquet")
    assert table["id"].to_pylist() == IDS
    assert table["sex"].to_pylist() == ["f"] * 5
    assert (table["start"].type, table["term"].type) == (pa.date32(), pa.int64())


def test_csv_has_no_exponent_and_reads_back_exactly():
    numbers = np.random.default_rng(1).normal(size=600) * 10.0 ** np.repeat(range(-12, 18), 20)
    rows = pd.DataFrame({"amount": [*numbers, 1e10, 1e-6, 1e-7], "whole": 3e10})
    text = "".join(csv_text(rows, GERMAN, header=False))
    assert "e" not in text
    assert text.endswith(
        "10000000000,0;30000000000,0\r\n0,000001;30000000000,0\r\n0,0000001;30000000000,0\r\n"
    )
    cells = [line.split(";")[0].replace(",", ".") for line in text.split()]
    assert list(map(float, cells)) == rows["amount"].tolist()


def test_csv_as_german_excel_opens_it(plain_run, tmp_path):
    results = plain_run(("=1+1", "T", 1234.5), ('a;"b"', "T", 1000), start=date(2030, 7, 1))
    assert zillmer("export", results, "--out", tmp_path / "de", "--format", "csv-de").code == 0
    file = tmp_path / "de" / "ledger.csv"
    assert file.read_bytes().startswith(b"\xef\xbb\xbfcontract;year;date;")
    with file.open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter=";"))
    first = [rows[0][name] for name in ("contract", "date", "premium_due", "sum_insured", "claims")]
    assert first == ["'=1+1", "01.07.2030", "123,45", "1234,5", ""]
    assert rows[-1]["contract"] == 'a;"b"'


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """An events-only history of life and health, and its ledger's amounts."""
    history = amended(tmp_path_factory.mktemp("replayed") / "history.db", "events")
    return history, ledger(history).select_dtypes("float")


@pytest.mark.parametrize(("name", "format"), TARGETS)
def test_every_format_holds_all_digits(replayed, tmp_path, monkeypatch, name, format):
    monkeypatch.setattr(contents, "_BLOCK_SIZE", 4)
    (history, amounts), out = replayed, tmp_path / name
    export(history, out, format=format, tables=["contracts", "journal", "ledger"])
    if format is None:
        read = sheet(out, "ledger").replace("", float("nan"))
    elif format == "parquet":
        read = pd.read_parquet(out / "ledger.parquet")
    else:
        read = pd.read_csv(out / "ledger.csv", sep=";" if format == "csv-de" else ",", dtype=object)
        read = read.replace(",", ".", regex=True)
    pd.testing.assert_frame_equal(read[amounts.columns].astype(float), amounts, check_exact=True)


@pytest.mark.sampled
def test_one_contract_as_known_on_a_day(store, tmp_path):  # noqa: F811
    amended(store)
    kinds = []
    for known in ([], ["--known-at", "2026-02-28"]):
        out = tmp_path / "a.xlsx"
        assert zillmer("export", store, "--out", out, "--contract", "A", *known).code == 0
        kinds.append(sheet(out, "journal")["kind"].tolist())
        assert set(sheet(out, "ledger")["contract"]) == {"A"}
        assert "projection" not in CalamineWorkbook.from_path(out).sheet_names
    assert kinds == [["issue", "maturity", "reversal", "death"], ["issue", "maturity"]]
    (note,) = export(store, tmp_path / "all", tables=["projection"]).notes
    assert "without the events applied since" in note


@pytest.mark.parametrize(("name", "format"), TARGETS[:3])
@pytest.mark.sampled
def test_events_and_columns_that_only_later_contracts_have(tmp_path, monkeypatch, name, format):
    monkeypatch.setattr(contents, "_BLOCK_SIZE", 1)
    portfolio = pd.DataFrame({"id": ["A", "B"], "city": [None, "Köln"], "sum_insured": 1000})
    portfolio = portfolio.assign(tariff="KLV", start="2022-01-01", entry_age=30, sex="f", term=9)
    run(write(tmp_path, ENDOWMENT), tmp_path / "run", portfolio=portfolio)
    apply(tmp_path / "run", events(("B", "2025-03-04", "death")), booked="2025-04-01")
    export(tmp_path / "run", tmp_path / name, format=format)

    def table(it):
        if format is None:
            return sheet(tmp_path / name, it)
        return getattr(pd, f"read_{format}")(tmp_path / name / f"{it}.{format}").fillna(
            {"city": ""}
        )

    assert table("bookings")["command"].tolist() == ["run", "apply"]
    assert table("contracts")["city"].tolist() == ["", "Köln"]
    (event,) = table("events")[["contract", "date", "kind", "booked", "revoked"]].astype(str).values
    assert event.tolist() == ["B", "2025-03-04", "death", "2025-04-01", "False"]


@pytest.mark.parametrize(("name", "format"), TARGETS[:2])
def test_the_takeover_lists_given_and_own_reserves(tmp_path, monkeypatch, name, format):
    monkeypatch.setattr(contents, "_BLOCK_SIZE", 1)
    columns = {
        "id": ["new", "old"],
        "start": ["2026-01-01", "2022-01-01"],
        "reserve": [None, 410.5],
    }
    portfolio = pd.DataFrame(columns).assign(tariff="KLV", entry_age=30, sex="f", term=10)
    portfolio = portfolio.assign(sum_insured=1000, in_force_on=[None, "2026-01-01"])
    plain = ENDOWMENT.replace('"DAV1994T"', '{ file = "q.csv" }').replace("0.0025", "0")
    rates = "age,q\n" + "".join(f"{age},0\n" for age in range(60))
    run(write(tmp_path, plain, q_csv=rates), tmp_path / "run", portfolio=portfolio)
    out = tmp_path / name
    export(tmp_path / "run", out, format=format, tables=["takeover"])
    rows = pd.read_parquet(out / "takeover.parquet") if format else sheet(out, "takeover")
    assert rows.to_numpy().tolist() == [["old", 410.5, 400, 10.5]]


def test_a_folder_without_a_history_gives_its_tables(plain_run, tmp_path):
    results = plain_run(("A", "=1+1", 1000), ("B", "'x", 1000), history="none")
    assert "holds no history" in export(results, tmp_path / "a.xlsx").notes[0]
    premiums = sheet(tmp_path / "a.xlsx", "projection").groupby("tariff")["premiums"].sum()
    assert premiums.to_dict() == {"=1+1": 1000, "'x": 1000}


@pytest.mark.parametrize(("name", "format"), TARGETS[:2])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_leaves_the_earlier_export(awkward, tmp_path, name, format, failure):
    def fail(*_):
        raise failure

    export(awkward, tmp_path / name, format=format, contract="007")
    before = snapshot(tmp_path)
    for out in (tmp_path / name, tmp_path / "new" / name):
        with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
            export(awkward, out, format=format, progress=fail)
    assert snapshot(tmp_path) == before


def test_an_earlier_export_is_replaced_whole(awkward, tmp_path):
    export(awkward, tmp_path / "out", tables=["contracts"])
    export(awkward, tmp_path / "out", format="csv-de", tables=["journal"])
    export(awkward, tmp_path / "out", format="csv", tables=["ledger"])
    assert {file.name for file in snapshot(tmp_path)} == {"out", "info.csv", "ledger.csv"}


def test_nothing_else_is_overwritten(awkward, tmp_path):
    export(awkward, tmp_path / "edited.xlsx", contract="007")
    book = openpyxl.load_workbook(tmp_path / "edited.xlsx")
    book.create_sheet("mine")
    book.save(tmp_path / "edited.xlsx")
    for name in ("added", "changed"):
        export(awkward, tmp_path / name, format="csv", contract="007")
    (tmp_path / "added" / "notes.txt").write_text("mine")
    later = (tmp_path / "changed" / "info.csv").stat().st_mtime + 60
    os.utime(tmp_path / "changed" / "ledger.csv", (later, later))
    before = snapshot(tmp_path) | snapshot(awkward.parent)
    own = [awkward, awkward.parent, awkward / "history.db", awkward / "projection.csv"]
    for out in [*own, *tmp_path.iterdir()]:
        flags = [] if out.suffix == ".xlsx" else ["--format", "csv"]
        outcome = zillmer("export", awkward, "--out", out, *flags)
        assert outcome.code == 2 and "not an earlier export" in outcome.err, out
    assert snapshot(tmp_path) | snapshot(awkward.parent) == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out a.xls", "no format that can be exported"),
        ("--out a.xlsx --format csv", "does not fit the format csv"),
        ("--out a.xlsx --contract 7", "no such contract"),
        ("--out a.xlsx --table leger", "There are contracts, events, journal, ledger"),
        ("--out .", "current folder"),
    ],
)
def test_bad_input_writes_nothing(awkward, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    outcome = zillmer("export", awkward, *flags.split())
    assert outcome.code == 2 and message in outcome.err
    assert not snapshot(tmp_path)


def test_a_closed_year_can_be_followed_from_its_totals_to_the_contracts(tmp_path):
    contracts = [life(text, name=text) for text in IDS] + [life("many", count=3), health("H")]
    ending = [("007", "2027-01-01", "surrender"), ("NA", "2026-12-20", "death")]
    history = Book(tmp_path, contracts, ending, adjustments={"2027-01-01": 1.2}).stored()
    closed(history, 2026)
    apply(history, events(("many", "2026-11-10", "death")), booked="2027-03-01")
    closed(history, 2027)
    for year in (2026, 2027):
        outcome = zillmer("export", history, "--year", year, "--out", tmp_path / f"{year}.xlsx")
        assert "Every table ties to the cent" in outcome.err
    first, second = (partial(sheet, tmp_path / f"{year}.xlsx") for year in (2026, 2027))

    listed, signed = first("contracts"), close(history, 2026).rows
    assert set(listed["contract"]) == {*IDS, "many", "H"} - {"NA"}
    totals = first("balance_sheet").query("tariff == '(all tariffs)'").set_index("balance")
    for name in ("reserve", "participation_reserve", "old_age_fund", "in_force_end"):
        assert totals["closing"][name] == pytest.approx(signed[name].sum())
        assert listed[name].sum() == pytest.approx(signed[name].sum()) and signed[name].any()
    cells = openpyxl.load_workbook(tmp_path / "2026.xlsx")["contracts"]["B"]
    assert {cell.data_type for cell in cells if cell.value} == {"s"}

    assert first("events")[["contract", "kind"]].to_numpy().tolist() == [["NA", "death"]]
    assert list(second("events")["kind"]) == ["surrender", "premium_adjustment"]
    assert first("late_news").empty and first("late_figures").empty
    (death,) = second("late_news").to_dict("records")
    assert (death["contract"], death["kind"], death["count"], death["year"]) == (
        "many",
        "death",
        3,
        2026,
    )
    late = second("late_figures").set_index("figure")["late"]
    assert (late["deaths"], late["death_benefits"]) == (3, 150_000)
    assert len(export(history, tmp_path / "folder", year=2027).written) == 11
    for options, words in (
        ({"year": 2028}, "one of 2026, 2027"),
        ({"year": 2026, "contract": "H"}, "whole"),
    ):
        with pytest.raises(InputError, match=words):
            export(history, tmp_path / "no.xlsx", **options)
