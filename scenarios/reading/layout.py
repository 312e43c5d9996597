"""Finds the header of a list of records below its titles, and the columns in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from ...contracts.faults import Fault, Findings
from .cells import trim
from .dates import is_date
from .frames import Frame, Parquet
from .grid import MOST_HEADER_ROWS, Grid, filled_top, refusal
from .headers import Headers, Place, check_titles
from .names import folded, letter, split_header
from .source import Column, Source

# What a row of units has under the columns without one.
_NO_UNIT = re.compile(r"[-–]?|[TDMJY]{2,4}([-./][TDMJY]{2,4}){2}", re.IGNORECASE)


@dataclass
class Layout:
    grid: Grid
    skip: int  # the rows of titles and headers
    places: list[Place]
    findings: Findings  # about those rows

    def blocks(self, findings: Findings) -> Iterator[pa.Table]:
        return self.grid.blocks(self.skip, sorted({p.position for p in self.places}), findings)


def find_layout(grid: Grid, columns: Sequence[Column], source: Source) -> Layout:
    """Raises InputError if a required column is missing."""
    top = filled_top(grid, 1 if isinstance(grid, Frame | Parquet) else MOST_HEADER_ROWS)
    index, findings = _header_index(top, columns, source), Findings()
    skip = index + 1 + any(map(_holds_units, top[index + 1 : index + 2]))
    rows = dict(enumerate(top[index:skip], grid.first_row + index))
    width = max(map(len, top[index:]))
    headers = Headers(grid.name, rows, width, columns, source, "columns = {{ {} }}")
    places = [place for column in columns if (place := headers.place(column, findings))]
    found = {place.column.name for place in places}
    if not places or any(column.required and column.name not in found for column in columns):
        findings.raise_faults()
        raise refusal(grid.name, "None of the columns is known", "Check the header row")
    headers.report_unknown(places, findings)
    titles = dict(enumerate(top[:index], grid.first_row))
    check_titles(grid.name, titles, places, findings)
    for row in (row for row, record in titles.items() if _is_record(record, places)):
        problem = "This looks like a record, but it stands above the header"
        findings.add(Fault(problem, "Move the header to the top", grid.name, row))
    filled = {at for record in top[skip:] for at, cell in enumerate(record) if trim(cell)}
    for at in sorted(filled - {place.position for place in places}):
        if not headers.is_headed(at):
            problem = "The column has no header and is ignored"
            findings.warn(Fault(problem, "", grid.name, field=f"column {letter(at)}"))
    return Layout(grid, skip, places, findings)


def _header_index(top: list[list[str]], columns: Sequence[Column], source: Source) -> int:
    """The first row that names the required columns, or else the most; failing any, a full row."""
    known = {folded(name): column.name for column in columns for name in column.names}
    known |= {folded(header): name for name, header in source.columns.items() if len(header) > 1}
    required, scores = {column.name for column in columns if column.required}, []
    for index, record in enumerate(top):
        spellings = {folded(name) for cell in record for name in (cell, split_header(cell).name)}
        named = {known[spelling] for spelling in spellings if spelling in known}
        if len(required) > 1 and required <= named:
            return index
        scores.append(len(named))
    if any(scores):
        return scores.index(max(scores))
    counts = [sum(bool(trim(cell)) for cell in record) for record in top]
    return next(index for index, count in enumerate(counts) if count > max(counts) / 2)


def _holds_units(record: list[str]) -> bool:
    cells = [cell for cell in map(trim, record) if not _NO_UNIT.fullmatch(cell)]
    return any(map(trim, record)) and not any(split_header(cell).name for cell in cells)


def _is_record(record: list[str], places: Sequence[Place]) -> bool:
    cells = [(p.column, trim(record[p.position])) for p in places if p.position < len(record)]
    filled = [(column, cell) for column, cell in cells if cell]
    dated = any(column.kind == "date" and is_date(cell) for column, cell in filled)
    required = sum(place.column.required for place in places)
    return dated and len(filled) > 2 and sum(column.required for column, _ in filled) == required
