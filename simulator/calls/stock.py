"""The contracts in force on a day, and how they compare with the old system's extract."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...scenarios.invented.writing import write_portfolio
from ...scenarios.portfolio.extracts import read_extract
from ...tables.closings import closed_years
from ...tables.location import Store
from ...tables.whole_files import check_replaceable, written_whole
from ..arguments import Day, as_amount, as_day, as_year
from ..history import open_history
from ..history.stock.against_extract import compared_columns, differences
from ..history.stock.debts_left import debts_left
from ..history.stock.in_force import Stock, stock_of
from ..projection.checking import Rows
from ..projection.closing import last_day
from ..projection.late_news import restatements
from ..spreadsheet_text import csv_text

A_CENT = 0.01

_AS_CLOSED = "`zillmer stock --year {year}` lists the contracts as they were closed"


def stock(
    store: Store,
    as_of: Day | None = None,
    *,
    year: int | None = None,
    known_at: Day | None = None,
    against: Rows = None,
    tolerance: float | str = A_CENT,
    out: Path | str | None = None,
) -> pd.DataFrame:
    """One row for each contract in force, which a run can take over again.

    A `year` in place of `as_of` gives those behind its balance sheet, as they were closed.
    With `against`, an extract of the same day, the rows are its differences beyond `tolerance`
    instead. `out` names a CSV, Parquet or Excel file for the stock itself. Warnings are in the
    frame's `attrs["warnings"]`.
    """
    with taken_stock(store, as_of, year, known_at, against, tolerance, out) as taken:
        rows = taken.differences
        if rows is None:
            rows = pd.concat(taken.stock.pieces(), ignore_index=True)
    rows.attrs["warnings"] = tuple(map(str, taken.warnings))
    return rows


@dataclass(frozen=True)
class Taken:
    stock: Stock
    when: str
    differences: pd.DataFrame | None
    compared: list[str]  # the columns in which the extract states anything
    warnings: list[Fault]


@contextmanager
def taken_stock(
    store: Store,
    as_of: Day | None,
    year: int | None,
    known_at: Day | None,
    against: Rows,
    tolerance: float | str,
    out: Path | str | None,
) -> Iterator[Taken]:
    day, allowed, findings = _day(as_of, year), as_amount(tolerance, "tolerance"), Findings()
    if not 0 <= allowed < math.inf:
        raise InputError(Fault("This must be an amount of 0 or more", field="tolerance"))
    if out is not None:
        _check_target(Path(out), against)
    with open_history(store, known_at) as history:
        when = f"on {day}" if year is None else f"at the end of {day.year}"
        if year is None:
            findings.warnings += restatements(history.reader, day.year, _AS_CLOSED)
        elif booking := closed_years(history.reader).get(day.year):
            history = history.after(booking)
            when += f", as closed on {history.reader.bookings['booked'][booking].date()}"
        extract = None
        if against is not None:
            settings = history.info.extract_settings
            extract = read_extract(against, settings, history.plan, day, findings, history.find)
            findings.raise_faults()
        with stock_of(history, day, findings, at_closing=year is not None) as listed:
            if out is not None:
                _write(listed, Path(out))
                findings.warnings += debts_left(history, day)
            found, compared = None, []
            if extract is not None:
                found = differences(history, listed, extract, day, allowed, findings)
                compared = compared_columns(extract)
            yield Taken(listed, when, found, compared, findings.warnings)


def _day(as_of: Day | None, year: int | None) -> date:
    if year is not None and as_of is None:
        return last_day(as_year(year))
    if year is not None or as_of is None:
        remedy = "Give either --as-of with a day, or --year for a year's balance sheet"
        raise InputError(Fault("It is not clear which stock to list", remedy))
    return as_day(as_of, "as_of")


def _write(listed: Stock, out: Path) -> None:
    if out.suffix.lower() != ".csv":
        write_portfolio(listed.pieces(), listed.count, out)
        return
    with written_whole(out) as file:
        for place, piece in enumerate(listed.pieces()):
            file.writelines(text.encode() for text in csv_text(piece, header=place == 0))


def _check_target(out: Path, against: Rows) -> None:
    if isinstance(against, str | Path) and out.resolve() == Path(against).resolve():
        raise InputError(
            Fault("This is the extract to compare with", "Name another file", str(out))
        )
    check_replaceable(out)
