"""Reads values by age or year: decrement tables, trends, age shifts, curves and health bases."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ...contracts.faults import Fault, Findings
from ..limits import MIB, MOST_TABLE_ROWS
from .cells import Mask, matches, trimmed
from .complaints import Reporter
from .conventions import Conventions
from .grid import ROW, refusal
from .numerals import Numerals
from .opening import find_in
from .places import Place
from .source import Column, Source
from .table_layout import TableLayout, find_table
from .totals_and_notes import TOTAL
from .values import Converted, convert
from .years_in_words import bare_years

# Tariffs, sexes, adjustments and variants name the same few tables many times over.
_known: dict[tuple[bytes | None, str], pd.DataFrame] = {}
_MOST_KNOWN = 256


def read_table(
    source: Source,
    key: Column,
    values: Sequence[Column],
    *,
    gaps: bool = False,
    by: Column | None = None,
    mixed: bool = False,
    findings: Findings | None = None,
) -> pd.DataFrame:
    """`row`, the key in rising order, and the value columns found. InputError lists all faults.

    The key may leave numbers out only if `gaps`. A value column may begin later or end earlier
    than another and is NaN there; rows at either end that have no value at all are left out.
    Where the file has the choice `by`, such as the sex, so has the result, and each of its values
    has keys of its own. A `mixed` table holds several quantities, so that a column which is passed
    over is worth a warning only if its header is like that of one taken. Warnings go to `findings`,
    and `attrs["headers"]` has the file's header of each column.
    """
    request = (replace(source, path=Path()), key, values, gaps, by, mixed)
    if (known := _known.get(identity := (_digest(source), repr(request)))) is not None:
        return known.copy()
    own, findings = Findings(), findings or Findings()
    layout = find_in(source, lambda grid: find_table(grid, source, key, values, by, mixed), own)
    places = [place for places in layout.blocks.values() for place in places]
    cells = _cells(layout, [*places, *filter(None, [layout.by])], own)
    reader = _Reader(layout, source, Conventions(source, places, lambda: [cells]), own)
    groups = [
        (label, [reader.block(rows, block, gaps) for block in layout.blocks.values()])
        for label, rows in reader.groups(cells)
    ]
    reader.refuse_empty_columns()
    own.raise_faults()
    for warning in (*layout.warnings, *own.warnings):
        findings.warn(warning)
    names = [column.name for column in values]
    parts = [_joined(blocks, key.name, names).assign(**label) for label, blocks in groups]
    table = pd.concat(parts, ignore_index=True)
    table.attrs["headers"] = {place.column.name: place.header for place in places}
    if identity[0] and not (layout.warnings or own.warnings):
        if len(_known) >= _MOST_KNOWN:
            _known.clear()
        _known[identity] = table.copy()
    return table


def _digest(source: Source) -> bytes | None:
    """Of a file that is small enough to be remembered."""
    with suppress(OSError):
        if source.frame is None and source.path.is_file() and source.path.stat().st_size < MIB:
            return hashlib.sha256(source.path.read_bytes()).digest()
    return None


class _Reader:
    def __init__(
        self, layout: TableLayout, source: Source, conventions: Conventions, findings: Findings
    ) -> None:
        self._layout, self._source, self._conventions = layout, source, conventions
        self._findings, self._reporter = findings, Reporter(layout.grid.name, findings)
        self._filled: set[str] = set()

    def groups(self, cells: pa.Table) -> list[tuple[dict[str, str], pa.Table]]:
        """The rows of each value of `by`. A column that tells no rows apart is never a fault."""
        by, block = self._layout.by, next(iter(self._layout.blocks.values()))
        if by is None:
            return [({}, cells)]
        labels, body = convert(by.cells(cells), by, self._conventions), _body(cells, block)
        body &= ~matches(trimmed(labels.cells), TOTAL)
        keys = block[0].cells(cells).filter(body)
        found = list(labels.values[body].dropna().unique())
        if len(found) < 2 and len(keys.unique()) == len(keys):
            return [({by.column.name: found[0]} if found else {}, cells)]
        labels.verdicts.add(labels.empty, "The cell is empty", "Fill it in")
        self._reporter.report(cells[ROW].to_numpy(), [labels], body)
        self._findings.raise_faults()
        return [({by.column.name: one}, cells.filter(labels.values == one)) for one in found]

    def block(self, cells: pa.Table, block: Sequence[Place], gaps: bool) -> pd.DataFrame:
        body = cells.filter(_body(cells, block))
        key = convert(bare_years(block[0].cells(body)), block[0], self._conventions)
        columns = [convert(place.cells(body), place, self._conventions) for place in block[1:]]
        _check_key(key, body[ROW].to_pylist(), gaps or bool(self._findings.faults))
        for converted in columns:
            _check_filled(converted)
            _suggest_unit(converted)
        rows = body[ROW].to_numpy()
        for row in rows[np.all([c.empty for c in columns], axis=0)].tolist() if gaps else ():
            problem = "The row has no value, and is passed over"
            self._findings.warn(Fault(problem, "Fill it in", self._layout.grid.name, row))
        self._reporter.report(rows, [key, *columns], np.ones(len(body), dtype=np.bool_))
        found = {c.place.column.name: c.values for c in columns if not c.empty.all()}
        self._filled |= set(found)
        return pd.DataFrame({ROW: rows, key.place.column.name: key.values} | found)

    def refuse_empty_columns(self) -> None:
        for place in (place for _, *places in self._layout.blocks.values() for place in places):
            name, file = place.column.name, self._layout.grid.name
            if name not in self._filled and (place.column.required or name in self._source.columns):
                fault = Fault("The column is empty", "Fill it in", file, field=place.header)
                self._findings.add(fault)


def _cells(layout: TableLayout, places: Sequence[Place], findings: Findings) -> pa.Table:
    positions, blocks, count = sorted({place.position for place in places}), [], 0
    for block in layout.grid.blocks(layout.skip, positions, findings):
        filled = [matches(trimmed(cells), ".") for cells in block.columns[1:]]
        blocks.append(block.filter(np.any(filled, axis=0)))
        if (count := count + len(blocks[-1])) > MOST_TABLE_ROWS:
            problem = f"The table has more rows than the limit of {MOST_TABLE_ROWS:,}"
            raise refusal(layout.grid.name, problem, "Give one row for each age or year")
    if not count:
        findings.raise_faults()
        raise refusal(layout.grid.name, "There are no values below the header", "Add them")
    return pa.concat_tables(blocks)


def _body(cells: pa.Table, block: Sequence[Place]) -> Mask:
    """The rows with a number in the block's columns: no footnotes, and no totals."""
    texts = [bare_years(block[0].cells(cells)), *(trimmed(it.cells(cells)) for it in block[1:])]
    numbers = np.any([Numerals(text).valid for text in texts], axis=0)
    errors = np.any([matches(text, r"^#\S+$") for text in texts], axis=0)
    return (numbers | errors) & ~matches(texts[0], TOTAL)


def _check_key(key: Converted, rows: list[int], gaps: bool) -> None:
    name = key.place.column.name
    key.verdicts.add(key.empty, "The cell is empty", "Fill it in")
    # A key that cannot be read leaves a gap, which needs no fault of its own.
    gaps = gaps or bool(key.bad.any())
    order = [int(index) for index in np.argsort(key.values, kind="stable") if not key.bad[index]]
    for before, index in pairwise(order):
        low, high = key.values[before], key.values[index]
        if low == high:
            problem = f"Row {rows[before]} has the same {name}"
            key.verdicts.add_at(index, problem, "Keep one of the two rows")
        elif high > low + 1 and not gaps:
            missing = f"{low + 1:g}" if high == low + 2 else f"{low + 1:g} to {high - 1:g}"
            problem = f"The table has no row for {name} {missing}"
            key.verdicts.add_at(index, problem, "Add what is missing")


def _check_filled(converted: Converted) -> None:
    filled = ~converted.empty
    inside = np.maximum.accumulate(filled) & np.maximum.accumulate(filled[::-1])[::-1]
    remedy = "Fill it in, with 0 if that is meant"
    converted.verdicts.add(inside & ~filled, "The cell is empty, between others", remedy)


def _suggest_unit(converted: Converted) -> None:
    """A table in per mille is too large in most rows, and one setting mends them all."""
    column = converted.place.column
    if column.kind == "rate" and column.maximum is not None and not converted.place.power:
        too_large = converted.values > column.maximum
        converted.verdicts.numbers[too_large] = 0
        problem = f"A rate is at most {column.maximum:g}, here and in any later row"
        remedy = 'If the table is in per mille or per cent, set unit = "‰" or unit = "%" for it'
        converted.verdicts.add(too_large, problem, remedy, once=True)


def _joined(parts: list[pd.DataFrame], key: str, names: list[str]) -> pd.DataFrame:
    keyed = [part.set_index(key) for part in parts]
    table = reduce(pd.DataFrame.combine_first, keyed).sort_index()
    found = [name for name in names if name in table]
    table = table.dropna(subset=found, how="all").reset_index()
    return table[[ROW, key, *found]].astype({ROW: np.int64})
