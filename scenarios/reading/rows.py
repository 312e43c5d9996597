"""Reads a list of records, such as a portfolio or an event file, in chunks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...contracts.faults import Fault, Findings, InputError
from .cells import Mask, cell_text, matches, shown, trimmed
from .complaints import Reporter
from .conventions import Conventions
from .dates import SERIAL, parse_date
from .delimited import Delimited
from .frames import Frame, Parquet
from .grid import ROW, FirstOfItsKind, block, in_chunks, refusal
from .layout import Layout, check_settings, find_layout
from .opening import find_in
from .parts import IndivisibleError, Part
from .places import Place
from .source import Choose, Column, Source
from .totals_and_notes import Asides
from .values import Converted, convert

# Text takes much room. In slices of this size, the same memory serves again and again.
SLICE_ROWS = 31_250


def read_rows(
    source: Source | pd.DataFrame,
    columns: Sequence[Column],
    findings: Findings,
    *,
    label: str,
    most_rows: int,
    chunk_rows: int = SLICE_ROWS,
    headers: dict[str, str] | None = None,
    choose: Choose | None = None,
) -> Iterator[pd.DataFrame]:
    """Typed chunks with `row`, as the user's editor numbers it, and the columns that were found.

    A row with a fault goes to `findings` and is left out; a file that cannot be read at all raises
    InputError. `label` stands for the file's name in messages about a DataFrame. `headers` is
    filled with the file's header of each column that it has.
    """
    settings = Source(Path(label), frame=source) if isinstance(source, pd.DataFrame) else source
    check_settings(columns, settings)
    layout = find_in(settings, lambda grid: find_layout(grid, columns, settings, choose), findings)
    found = {place.column.name: place.header for place in layout.places}
    if headers is not None:
        headers.update(found)
    constants = {
        column.name: _constant(column, settings)
        for column in layout.columns
        if column.default is not None and column.name not in found and not column.passed_over
    }
    for fault in layout.findings.faults:
        findings.add(fault)
    for warning in layout.findings.warnings:
        findings.warn(warning)
    file, count = layout.grid.name, 0
    if isinstance(layout.grid, Frame | Parquet):
        _check_count(file, layout.grid.rows, most_rows)
    typist = _Typist(layout, settings, findings)
    for table in in_chunks(layout.blocks(findings, settings.part), chunk_rows):
        frame, records = typist.typed(table)
        _check_count(file, count := count + records, most_rows)
        if len(frame):
            first = np.zeros(len(frame), dtype=np.intp)
            yield frame.assign(**{name: value.take(first) for name, value in constants.items()})


def cut_into_parts(
    source: Source,
    columns: Sequence[Column],
    rows: int,
    *,
    headers: dict[str, str],
    choose: Choose | None = None,
) -> Iterator[Part]:
    """Stretches of so many rows, for `Source.part`. Raises IndivisibleError or InputError."""
    layout = find_in(source, lambda grid: find_layout(grid, columns, source, choose), Findings())
    headers.update({place.column.name: place.header for place in layout.places})
    if not isinstance(layout.grid, Delimited | Parquet):
        raise IndivisibleError(f"{layout.grid.name} is neither CSV nor Parquet")
    if layout.selections:
        raise IndivisibleError(f"{layout.grid.name} is read with `only`")
    return layout.grid.parts(layout.skip, rows)


def _constant(column: Column, source: Source) -> Any:
    """An array of the one value."""
    strict = replace(column, lenient=False, checked_only=False)
    text, place = cell_text(column.default), Place(strict, 0, column.name)
    table = block(range(1), [0], [pa.array([text], pa.string())])
    conventions = Conventions(Source(source.path), [place], lambda: [table])
    converted = convert(place.cells(table), place, conventions)
    converted.verdicts.add(converted.empty & column.required, "This is empty", "Give a value")
    if converted.bad[0]:
        problem, remedy, ambiguous = converted.verdicts.of(0)
        remedy = "Write it without quotes, as in 10000.5 or 2005-07-01" if ambiguous else remedy
        field = f"constants.{column.name}"
        raise InputError(Fault(problem, remedy, str(source.path), None, field, shown(text)))
    return converted.values


def _check_count(file: str, rows: int, most: int) -> None:
    if rows > most:
        raise refusal(file, f"There are more rows than the limit of {most:,}", "Split the file")


class _Typist:
    """Types the chunks of one file, and remembers what carries over from one to the next."""

    def __init__(self, layout: Layout, source: Source, findings: Findings) -> None:
        self._file, self._places, self._findings = layout.grid.name, layout.places, findings
        self._conventions = Conventions(source, layout.places, lambda: layout.blocks(Findings()))
        self._asides = Asides(self._file, findings)
        self._reporter = Reporter(self._file, findings)

    def typed(self, table: pa.Table) -> tuple[pd.DataFrame, int]:
        """The good rows, and how many records there were, good or bad."""
        rows = table[ROW].to_numpy()
        columns = [convert(it.cells(table), it, self._conventions) for it in self._places]
        strict = [converted for converted in columns if not converted.place.column.lenient]
        filled = ~np.all([converted.empty for converted in strict or columns], axis=0)
        for converted in strict:
            if converted.place.column.required:
                converted.verdicts.add(converted.missing, "The cell is empty", "Fill it in")
        records = filled & ~self._asides.find(rows, strict, filled)
        self._reporter.report(rows, columns, records)
        good = records & ~np.any([converted.bad for converted in strict], axis=0)
        for converted in columns:
            self._mention_serial_dates(table, converted, good)
        values = {c.place.column.name: c.values for c in columns if c.values is not None}
        frame = pd.DataFrame({ROW: rows} | values, copy=False)
        return frame if good.all() else frame[good].reset_index(drop=True), int(records.sum())

    def _mention_serial_dates(self, table: pa.Table, converted: Converted, good: Mask) -> None:
        place = converted.place
        if place.column.kind != "date" or not matches(converted.distinct, SERIAL).any():
            return
        if (serial := good & matches(trimmed(converted.cells), SERIAL)).any():
            index = int(serial.argmax())
            cell, row = converted.cells[index].as_py(), table[ROW][index].as_py()
            problem = f"Numbers in this column are read as Excel dates, this as {parse_date(cell)}"
            where = self._file, row, place.header, shown(cell)
            self._findings.warn(FirstOfItsKind(problem, "", *where, "serial dates"))
