from datetime import date
from decimal import Decimal
from itertools import product
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.reading import read
from zillmer.scenarios.reading import parse_date, parse_number
from zillmer.scenarios.reading.dates import is_date, readings, usual_days

NUMBERS = {
    "2,75 %": 0.0275,
    "0.35%": 0.0035,
    "1,125 %": 0.01125,
    "40 ‰": 0.04,
    "10.000,50 €": 10000.5,
    "10.000\xa0€": 10000,
    "EUR 10,000": 10000,
    "-€1,234.50": -1234.5,
    "10.000,- €": 10000,
    "1 234,5": 1234.5,
    "1'234.5": 1234.5,
    "1.234.567": 1234567,
    "1234.567": 1234.567,
    "0.025": 0.025,
    "1,5E-03": 0.0015,
    "−3": -3,
    "+3": 3,
}


@pytest.mark.parametrize(("text", "value"), NUMBERS.items())
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    ["", "nan", "inf", "1e999", "1,23,4", "1.23.4", "12 34", "1_0", "5 DM", "€ 5 %", "٣", "-"],
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


def test_an_ambiguous_number_names_both_readings():
    with pytest.raises(ValueError, match="10 or 10000"):
        parse_number("10.000")


@settings(max_examples=60)
@given(st.integers(-(10**13), 10**13), st.booleans(), st.sampled_from(["", " €", "\xa0EUR"]))
def test_any_amount_reads_back_exactly(cents, german, sign):
    text = f"{Decimal(cents) / 100:,.2f}"
    text = text.translate(str.maketrans(",.", ".,")) if german else text
    assert parse_number(text + sign) == cents / 100


@pytest.mark.parametrize(
    "text",
    [
        *("2005-07-01", "01.07.2005", "1.7.2005", "1. 7. 2005", "20050701", "2005/07/01", "38534"),
        *("01.07.2005 00:00", "2005-07-01T13:00:00", "2005-07-01T00:00:00Z", "1. Juli 2005"),
        *("01-Jul-2005", "July 1, 2005"),
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2005, 7, 1)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("01.07.05", "century"),
        ("01/02/2005", "2005-01-02 or 2005-02-01"),
        ("31.02.2005", "no such day"),
        ("2005", "not a date"),
        ("2005-06-30T22:00:00Z", "time zone"),
    ],
)
def test_what_is_no_certain_date(text, why):
    with pytest.raises(ValueError, match=why):
        parse_date(text)


def amounts(*cells):
    return "id;start;sum_insured\n" + "".join(f"A;01.07.2005;{cell}\n" for cell in cells)


def test_semicolons_and_german_dates_do_not_settle_the_decimal_mark(csv_file):
    path = csv_file(amounts("500", "10.000", "20.000"))
    reading = read(path, chunk_rows=1)
    assert reading.places == [(3, "sum_insured")]
    assert 'decimal = ","' in reading.report
    assert reading.frame.sum_insured.tolist() == [500]
    assert read(path, decimal=",")["sum_insured"] == [500, 10000, 20000]
    assert read(path, decimal=".")["sum_insured"] == [500, 10, 20]


@pytest.mark.parametrize("chunk_rows", [1, 1000])
@pytest.mark.parametrize(
    ("proof", "value"),
    [("1,5", 1e4), ("1.000.000", 1e4), ("5.000 €", 1e4), ("0.025", 10), ("1234.567", 10)],
)
def test_a_later_cell_settles_the_decimal_mark(csv_file, proof, value, chunk_rows):
    reading = read(csv_file(amounts("10.000", "7", proof)), chunk_rows=chunk_rows)
    assert reading["sum_insured"][0] == value


def test_proof_megabytes_further_down_holds_from_the_first_row(csv_file):
    reading = read(csv_file(amounts(*["10.000"] * 150_000, "0,5")), chunk_rows=50_000)
    assert reading["sum_insured"] == [10000] * 150_000 + [0.5]


def test_another_column_settles_the_decimal_mark(csv_file):
    text = "id;start;sum_insured;surcharge\nA;2005-07-01;10.000;2,5 %\n"
    assert read(csv_file(text))["sum_insured"] == [10000]


def test_mixed_decimal_marks_are_refused_with_both_rows(csv_file):
    reading = read(csv_file(amounts("1,50", "2.50")))
    assert reading.places == [(3, "sum_insured")]
    assert 'row 2 has "1,50"' in reading.report


def test_a_stored_fraction_is_no_proof_and_needs_none():
    frame = pd.DataFrame({"id": "A", "start": "2005-07-01", "sum_insured": [1.234, "10.000"]})
    assert read(frame).places == [(2, "sum_insured")]
    frame.loc[2] = ["A", "2005-07-01", "0,5"]
    assert read(frame)["sum_insured"] == [1.234, 10000, 0.5]


@pytest.mark.parametrize("chunk_rows", [1, 1000])
@pytest.mark.parametrize(
    ("proof", "first"), [("13/01/2005", "2005-02-01"), ("1/13/2005", "2005-01-02")]
)
def test_a_later_cell_settles_the_date_order(csv_file, proof, first, chunk_rows):
    reading = read(csv_file(f"id,start\nA,01/02/2005\nB,{proof}\n"), chunk_rows=chunk_rows)
    assert reading["start"] == [pd.Timestamp(first), pd.Timestamp("2005-01-13")]


def test_an_ambiguous_date_names_the_setting(csv_file):
    path = csv_file("id,start\nA,01/01/2005\nB,01/02/2005\nC,01/03/2005\nD,13.01.2005\n")
    assert read(path).places == [(3, "start")]
    assert 'date_order = "dmy"' in read(path).report
    assert read(path, date_order="mdy")["start"][1] == pd.Timestamp("2005-01-02")


def test_mixed_date_orders_are_refused(csv_file):
    assert read(csv_file("id,start\nA,13/01/2005\nB,01/13/2005\n")).places == [(3, "start")]


def test_serial_dates_are_read_with_a_warning(csv_file):
    reading = read(csv_file("id,start\nA,38534\n"))
    assert reading["start"] == [pd.Timestamp("2005-07-01")]
    assert "Excel dates, this as 2005-07-01" in reading.warnings


def test_the_usual_dates_read_in_bulk_as_one_by_one():
    parts = product(
        ("0000", "1900", "2000", "2023", "2024", "20x4"), range(14), (0, 1, 28, 29, 30, 31, 32)
    )
    cells = [text for y, m, d in parts for text in (f"{y}-{m:02}-{d:02}", f"{d:02}.{m:02}.{y}")]
    expected = [readings(cell)[0] if is_date(cell) else None for cell in cells]
    assert usual_days(pa.array(cells)).tolist() == expected


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, -2100.5) for text in ("2.100,50-", "2100.5 -", "2.100,50- EUR", "2.100,50 €-")),
        *(("0,5-%", -0.005), ("7-", -7), ("10,-", 10), ("1e-3", 0.001)),
    ],
)
def test_a_minus_may_stand_behind(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["-7-", "7--", "+7-", "1-2", "10.-", "7-x", "-"])
def test_other_dashes_make_no_number(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


@settings(max_examples=40, deadline=None)
@given(st.lists(st.text("0129.,-", max_size=5), min_size=1, max_size=3), st.sampled_from(".,"))
def test_plain_columns_are_read_as_decorated_ones_are(cells, mark):
    """A blank in another cell takes the column off its quick way."""

    def outcome(last):
        rows = pd.DataFrame({"id": "A", "start": "2020-01-01", "sum_insured": [*cells, last]})
        found = read(Path("rows"), frame=rows, decimal=mark)
        return found.report, found.frame.to_csv()

    assert outcome("7") == outcome(" 7")
