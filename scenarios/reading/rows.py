"""Reads a list of records, such as a portfolio or an event file, in chunks."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ...contracts.faults import Fault, Findings
from .asides import Asides
from .cells import Mask, matches, shown, trim, trimmed
from .complaints import Reporter
from .conventions import Conventions
from .dates import SERIAL, parse_date
from .frames import Frame, Parquet
from .grid import MOST_HEADER_ROWS, ROW, Grid, in_chunks, refusal
from .headers import Headers, Place, check_titles
from .names import folded, letter, split_header
from .opening import find_in
from .source import Column, Source
from .values import Converted, convert

_MOST_THREADS = 4


@dataclass
class _Layout:
    grid: Grid
    skip: int  # the rows down to the header
    places: list[Place]
    findings: Findings  # about the header

    def blocks(self, findings: Findings) -> Iterator[pa.Table]:
        return self.grid.blocks(self.skip, sorted({p.position for p in self.places}), findings)


def read_rows(
    source: Source | pd.DataFrame,
    columns: Sequence[Column],
    findings: Findings,
    *,
    label: str,
    most_rows: int,
    chunk_rows: int = 250_000,
) -> Iterator[pd.DataFrame]:
    """Typed chunks with `row`, as the user's editor numbers it, and the columns that were found.

    A row with a fault goes to `findings` and is left out; a file that cannot be read at all raises
    InputError. `label` stands for the file's name in messages about a DataFrame.
    """
    if isinstance(source, pd.DataFrame):
        grid, source = Frame(source, label), Source(Path(label))
        layout = _layout(grid, columns, source)
    else:
        settings = source
        layout = find_in(source, lambda grid: _layout(grid, columns, settings))
    for fault in layout.findings.faults:
        findings.add(fault)
    for warning in layout.findings.warnings:
        findings.warn(warning)
    file, count = layout.grid.name, 0
    if isinstance(layout.grid, Frame | Parquet):
        _check_count(file, layout.grid.rows, most_rows)
    typist = _Typist(layout, source, findings)
    for table in in_chunks(layout.blocks(findings), chunk_rows):
        frame, records = typist.typed(table)
        _check_count(file, count := count + records, most_rows)
        if len(frame):
            yield frame


def _check_count(file: str, rows: int, most: int) -> None:
    if rows > most:
        raise refusal(file, f"There are more rows than the limit of {most:,}", "Split the file")


def _layout(grid: Grid, columns: Sequence[Column], source: Source) -> _Layout:
    top = grid.top(1 if isinstance(grid, Frame | Parquet) else MOST_HEADER_ROWS)
    if not any(trim(cell) for record in top for cell in record):
        remedy = f"Give a header row, within the first {MOST_HEADER_ROWS}, and rows below it"
        raise refusal(grid.name, "There is nothing to read", remedy)
    index, findings = _header_index(top, columns, source), Findings()
    width = max(map(len, top[index:]))
    headers = Headers(grid.name, {grid.first_row + index: top[index]}, width, columns, source)
    places = [place for column in columns if (place := headers.place(column, findings))]
    found = {place.column.name for place in places}
    if not places or any(column.required and column.name not in found for column in columns):
        findings.raise_faults()
        raise refusal(grid.name, "None of the columns is known", "Check the header row")
    headers.report_unknown(places, findings)
    check_titles(grid.name, dict(enumerate(top[:index], grid.first_row)), places, findings)
    unheaded = {at for record in top[index:] for at, cell in enumerate(record) if trim(cell)}
    for at in sorted(unheaded - {place.position for place in places}):
        if not headers.is_headed(at):
            problem = "The column has no header and is ignored"
            findings.warn(Fault(problem, "", grid.name, field=f"column {letter(at)}"))
    return _Layout(grid, index + 1, places, findings)


def _header_index(top: list[list[str]], columns: Sequence[Column], source: Source) -> int:
    """The first row with the most names that we know; failing any, the first of the fullest."""
    known = {folded(name): column.name for column in columns for name in column.names}
    known |= {folded(header): name for name, header in source.columns.items() if len(header) > 1}

    def score(record: list[str]) -> int:
        texts = [cell for cell in record if cell and not cell[0].isdigit()]
        spellings = (folded(name) for cell in texts for name in (cell, split_header(cell).name))
        return len({known[spelling] for spelling in spellings if spelling in known})

    scores = [score(record) for record in top]
    if not any(scores):
        scores = [sum(bool(trim(cell)) for cell in record) for record in top]
        return next(at for at, filled in enumerate(scores) if filled > max(scores) / 2)
    return scores.index(max(scores))


class _Typist:
    """Types the chunks of one file, and remembers what carries over from one to the next."""

    def __init__(self, layout: _Layout, source: Source, findings: Findings) -> None:
        self._file, self._places, self._findings = layout.grid.name, layout.places, findings
        self._conventions = Conventions(source, layout.places, lambda: layout.blocks(Findings()))
        self._asides = Asides(self._file, findings)
        self._reporter = Reporter(self._file, findings)
        self._serial_columns: set[str] = set()

    def typed(self, table: pa.Table) -> tuple[pd.DataFrame, int]:
        """The good rows, and how many records there were, good or bad."""
        rows = table[ROW].to_numpy()
        columns = self._converted(table)
        filled = ~np.all([converted.empty for converted in columns], axis=0)
        for converted in columns:
            if converted.place.column.required:
                converted.verdicts.add(converted.empty, "The cell is empty", "Fill it in")
        records = filled & ~self._asides.find(rows, columns, filled)
        self._reporter.report(rows, columns, records)
        good = records & ~np.any([converted.bad for converted in columns], axis=0)
        for converted in columns:
            self._mention_serial_dates(table, converted, good)
        frame = pd.DataFrame(
            {ROW: rows} | {c.place.column.name: c.values for c in columns}, copy=False
        )
        return frame if good.all() else frame[good].reset_index(drop=True), int(records.sum())

    def _converted(self, table: pa.Table) -> list[Converted]:
        def converted(place: Place) -> Converted:
            return convert(table[str(place.position)].combine_chunks(), place, self._conventions)

        # Arrow works without the interpreter's lock, so columns gain from threads.
        with ThreadPoolExecutor(min(pa.cpu_count(), _MOST_THREADS)) as threads:
            return list(threads.map(converted, self._places))

    def _mention_serial_dates(self, table: pa.Table, converted: Converted, good: Mask) -> None:
        place = converted.place
        if place.column.kind != "date" or place.header in self._serial_columns:
            return
        if not matches(converted.distinct, SERIAL).any():
            return
        if (serial := good & matches(trimmed(converted.cells), SERIAL)).any():
            index = int(serial.argmax())
            cell, row = converted.cells[index].as_py(), table[ROW][index].as_py()
            problem = f"Numbers in this column are read as Excel dates, this as {parse_date(cell)}"
            self._findings.warn(Fault(problem, "", self._file, row, place.header, shown(cell)))
            self._serial_columns.add(place.header)
