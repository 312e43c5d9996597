"""Finds the header of a list of records below its titles, and the columns in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from ...contracts.faults import Fault, Findings
from .cells import trim
from .dates import is_date
from .frames import Frame, Parquet
from .grid import MOST_HEADER_ROWS, Grid, filled_top, refusal
from .headers import Headers, check_titles
from .names import folded, letter, nearest, split_header
from .parts import Part
from .places import Place
from .selection import Selection
from .source import Choose, Column, Source

# What a row of units has under the columns without one.
_NO_UNIT = re.compile(r"[-–]?|[TDMJY]{2,4}([-./][TDMJY]{2,4}){2}", re.IGNORECASE)


@dataclass
class Layout:
    grid: Grid
    skip: int  # the rows of titles and headers
    places: list[Place]
    findings: Findings  # about those rows
    selections: list[Selection]
    columns: Sequence[Column]  # those that were chosen, with their constants

    def blocks(self, findings: Findings, part: Part | None = None) -> Iterator[pa.Table]:
        places = [*self.places, *(selection.place for selection in self.selections)]
        positions = sorted({at for place in places for at in place.positions})
        if part:
            return part.grid.blocks_of(part, self.skip, positions, findings)
        figures = {p.position for p in places if p.column.kind != "text" and not p.joined}
        tables = self.grid.blocks(self.skip, positions, findings, set(positions) - figures)
        for selection in self.selections:
            tables = selection.applied(tables, self.grid.name, findings)
        return tables


def _with_settings(columns: Sequence[Column], source: Source) -> list[Column]:
    """Constants as defaults, and no leniency for what the user has named."""
    named = {*source.columns, *source.values, *source.constants}
    return [
        replace(
            column,
            default=source.constants.get(column.name, column.default),
            lenient=column.lenient and column.name not in named,
        )
        for column in columns
    ]


def check_settings(columns: Sequence[Column], source: Source) -> None:
    names = [column.name for column in columns]
    for setting, given in (("values", source.values), ("constants", source.constants)):
        for name in (name for name in given if name not in names):
            guess = nearest(name, names)
            remedy = f'Did you mean "{guess}"?' if guess else f"Use one of {', '.join(names)}"
            raise refusal(
                str(source.path), f'`{setting}` names no column of ours: "{name}"', remedy
            )


def find_layout(
    grid: Grid, columns: Sequence[Column], source: Source, choose: Choose | None = None
) -> Layout:
    """Raises InputError if a required column is missing."""
    columns = _with_settings(columns, source)
    top = filled_top(grid, 1 if isinstance(grid, Frame | Parquet) else MOST_HEADER_ROWS)
    index, findings = _header_index(top, columns, source), Findings()
    skip = index + 1 + any(map(_holds_units, top[index + 1 : index + 2]))
    rows = dict(enumerate(top[index:skip], grid.first_row + index))
    width = max(map(len, top[index:]))
    headers = Headers(grid.name, rows, width, columns, source, source.naming)
    if choose:
        columns = _with_settings(choose(headers.candidates()), source)
        headers = Headers(grid.name, rows, width, columns, source, source.naming)
    places = [_with_codes(p, source, headers, findings) for p in _places(headers, findings)]
    selections = list(_selections(places, source, headers, findings))
    found = {place.column.name for place in places}
    if not places or len(selections) < len(source.only) or _needed(columns) - found:
        findings.raise_faults()
        raise refusal(grid.name, "None of the columns is known", "Check the header row")
    headers.report_unknown([*places, *(one.place for one in selections)], findings)
    titles = dict(enumerate(top[:index], grid.first_row))
    check_titles(grid.name, titles, places, findings)
    for row in (row for row, record in titles.items() if _is_record(record, places)):
        problem = "This looks like a record, but it stands above the header"
        findings.add(Fault(problem, "Move the header to the top", grid.name, row))
    filled = {at for record in top[skip:] for at, cell in enumerate(record) if trim(cell)}
    for at in sorted(filled - {at for place in places for at in place.positions}):
        if not headers.is_headed(at):
            problem = "The column has no header and is ignored"
            findings.warn(Fault(problem, "", grid.name, field=f"column {letter(at)}"))
    return Layout(grid, skip, places, findings, selections, columns)


def _needed(columns: Sequence[Column]) -> set[str]:
    return {c.name for c in columns if c.required and c.default is None and not c.passed_over}


def _places(headers: Headers, findings: Findings) -> Iterator[Place]:
    for column in (column for column in headers.columns if not column.passed_over):
        doubts = Findings() if column.lenient else findings
        place = headers.place(column, doubts)
        if column.lenient and doubts.faults:
            fault = doubts.faults[0]
            findings.warn(replace(fault, problem=f"{fault.problem}, so it is ignored"))
        elif place:
            yield place


def _with_codes(place: Place, source: Source, headers: Headers, findings: Findings) -> Place:
    name = place.column.name
    codes = dict(source.values.get(name, {}))
    if name in source.constants:
        problem = f"The file has this column, so the constant {name} only fills its empty cells"
        remedy = f'To use it in every row, set ignore = ["{place.header}"]'
        findings.warn(Fault(problem, remedy, headers.file, headers.row, place.header))
        codes.setdefault("", source.constants[name])
    return replace(place, codes=codes)


def _selections(
    places: Sequence[Place], source: Source, headers: Headers, findings: Findings
) -> Iterator[Selection]:
    """A key of `only` is our name of a column, or any header."""
    ours = {key: place for place in places for key in (place.header, place.column.name)}
    unread = {column.name: column for column in headers.columns if column.passed_over}
    for key, wanted in source.only.items():
        doubts = Findings()
        if key not in ours and key in unread:
            place = headers.place(replace(unread[key], required=True, default=None), doubts)
            place = place and replace(place, codes=source.values.get(key, {}))
        else:
            place = ours.get(key) or headers.place_named(Column(key, "text"), key, doubts)
        if place:
            yield Selection(
                place,
                [wanted] if isinstance(wanted, str | int) else wanted,
                source.elsewhere.get(key, ()),
            )
        for fault in doubts.faults:
            findings.add(replace(fault, remedy="Name one header in `only`"))


def _header_index(top: list[list[str]], columns: Sequence[Column], source: Source) -> int:
    """The first row that names the required columns, or else the most; failing any, a full row."""
    known = {folded(name): column.name for column in columns for name in column.names}
    for name in source.columns:
        known |= {folded(header): name for header in source.headers_of(name) if len(header) > 1}
    required, scores = _needed(columns), []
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
    places = [place for place in places if not place.column.lenient]
    cells = [(p.column, trim(record[p.position])) for p in places if p.position < len(record)]
    filled = [(column, cell) for column, cell in cells if cell]
    dated = any(column.kind == "date" and is_date(cell) for column, cell in filled)
    required = sum(place.column.required for place in places)
    return dated and len(filled) > 2 and sum(column.required for column, _ in filled) == required
