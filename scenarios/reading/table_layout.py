"""Finds the header rows of a table by age or year, and its columns among unrelated ones."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pyarrow as pa

from ...contracts.faults import Fault, Findings
from .cells import Mask, matches, trim, trimmed
from .grid import MOST_HEADER_ROWS, Grid, filled_top
from .headers import Headers, check_titles
from .names import folded, letter, split_header
from .numerals import are_numbers
from .places import Place
from .source import Column, Source
from .years_in_words import IN_WORDS

_MOST_NAMED = 12
# A label such as UFR. A single letter may be a slip for a digit, and "6M" is meant as a term.
_PARAMETER = re.compile(r"[^\W\d]{2}\D*")


@dataclass
class TableLayout:
    grid: Grid
    skip: int  # the rows of titles and headers
    blocks: dict[int, list[Place]]  # each is a key column and the value columns beside it
    by: Place | None
    warnings: list[Fault]


def find_table(
    grid: Grid,
    source: Source,
    key: Column,
    values: Sequence[Column],
    by: Column | None,
    mixed: bool,
) -> TableLayout:
    top = filled_top(grid, MOST_HEADER_ROWS)
    width, findings = max(map(len, top), default=0), Findings()
    top = [record + [""] * (width - len(record)) for record in top]
    numeric = are_numbers([cell for record in top for cell in record]).reshape(len(top), width)
    in_words = _years_in_words(top, width)
    numeric |= in_words
    skip = _first_data_row(top, numeric, key, source)
    above = dict(enumerate(top[:skip], grid.first_row))
    headers = Headers(grid.name, above, width, [key, *values, *filter(None, [by])], source)
    places = [place for column in values if (place := headers.place(column, findings))]
    keys = [at for at in headers.positions(key) if at not in {p.position for p in places}]
    if not keys and key.name not in source.columns:
        keys = np.flatnonzero(in_words[skip:].any(axis=0)).tolist()
    if not keys:
        findings.add(headers.missing(key))
    if not places and not findings.faults:
        findings.add(headers.missing(values[0]))
    check_titles(grid.name, above, places, findings)
    group = by and headers.place(by, findings if by.name in source.columns else Findings())
    findings.raise_faults()
    blocks: dict[int, list[Place]] = {}
    for place in places:
        at = max((at for at in keys if at < place.position), default=keys[0])
        blocks.setdefault(at, [headers.place_at(key, at, findings)]).append(place)
    findings.raise_faults()
    if any(column.is_curve for column in values):
        labels = (record[next(iter(blocks))] for record in top[skip:])
        skip += sum(1 for _ in takewhile(_PARAMETER.fullmatch, map(trim, labels)))
    with_numbers = [at for at in range(width) if numeric[skip:, at].any() and at not in blocks]
    warnings = list(_choices_made(headers, places, headers.unclaimed(with_numbers), mixed))
    return TableLayout(grid, skip, blocks, group, warnings)


def _years_in_words(top: list[list[str]], width: int) -> Mask:
    """Cells like "2 Jahre" in a column of such. One alone may be a header."""
    cells = trimmed(pa.array([cell for record in top for cell in record], pa.string()))
    found = matches(cells, IN_WORDS).reshape(len(top), width)
    return found & (found.sum(axis=0) > 1)


def _first_data_row(top: list[list[str]], numeric: Mask, key: Column, source: Source) -> int:
    """Below the key's header the first row with a number; with no such header, the first row
    that is mostly numbers. A slip in the first key must not make a header of its row."""
    names = {folded(name) for name in (*key.names, *source.headers_of(key.name))}
    filled = np.array([sum(bool(trim(cell)) for cell in record) for record in top], dtype=np.int64)
    counts = numeric.sum(axis=1)
    data = (counts >= 2) & (counts > filled / 2)
    for index, record in enumerate(top):
        for at, cell in enumerate(record):
            named = cell and {folded(cell), folded(split_header(cell).name)} & names
            if named and numeric[index + 1 :, at].any() and not data[:index].sum() > 1:
                below = (
                    numeric[index + 1 :, at] | (counts >= np.maximum(filled / 2, 1))[index + 1 :]
                )
                return index + 1 + int(below.argmax())
    return int(data.argmax()) if data.any() else min(len(top), 1)


def _choices_made(
    headers: Headers, places: Sequence[Place], others: Sequence[int], mixed: bool
) -> Iterator[Fault]:
    """A usual header is no proof that its column is the one meant, if there are others."""
    guessed = [place for place in places if place.column.name not in headers.mapped]
    if mixed:
        guessed = [p for p in guessed if any(headers.mentions(at, p.column) for at in others)]
        others = [at for at in others if any(headers.mentions(at, p.column) for p in guessed)]
    if guessed and others:
        taken = ", ".join(f"{headers.described(p.position)} as {p.column.name}" for p in guessed)
        rest = ", ".join(map(headers.described, others[:_MOST_NAMED]))
        rest += ", ..." * (len(others) > _MOST_NAMED)
        settings = ", ".join(f'{p.column.name} = "${letter(p.position)}"' for p in guessed)
        problem = f"The columns taken are {taken}. Passed over are {rest}"
        yield Fault(problem, f"Name the ones that are meant; these are {settings}", headers.file)
