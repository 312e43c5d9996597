"""Parquet files and DataFrames: typed columns under one row of names."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ...contracts.faults import Fault, Findings, InputError
from ..limits import MIB, MOST_PARQUET_CHUNK_BYTES
from .cells import cell_text, column_text, shown
from .grid import block, check_size, check_width, refusal
from .parts import IndivisibleError, Part, extent_of

_BLOCK_ROWS = 31_250
# A part's reader has to unpack its row group from the start.
_MOST_GROUP_ROWS = 2**21


class _Typed:
    """Rows count from 1, so the names stand in row 0."""

    first_row = 0

    def __init__(self, name: str, names: list[str], rows: int) -> None:
        check_width(name, len(names))
        self.name, self.names, self.rows = name, names, rows

    def _cells(self, positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        raise NotImplementedError

    def top(self, count: int) -> list[list[str]]:
        if count == 1 or not self.names:
            return [self.names]
        cells = next(self._cells(range(len(self.names)), count - 1), [])
        return [self.names, *map(list, zip(*(column.to_pylist() for column in cells), strict=True))]

    def blocks(
        self, skip: int, positions: Sequence[int], findings: Findings, texts: Collection[int] = ()
    ) -> Iterator[pa.Table]:
        row = 1
        for cells in self._cells(positions, _BLOCK_ROWS):
            rows = range(row, row + len(cells[0]))
            yield block(rows, positions, cells).slice(max(skip - row, 0))
            row = rows.stop

    def _text(self, values: pa.Array, position: int) -> pa.Array:
        try:
            values.validate(full=True)
            return column_text(values)
        except pa.ArrowException:
            problem = f"The column, of type {values.type}, is not valid text, numbers or dates"
            fault = Fault(problem, "Convert it", self.name, field=self.names[position])
            raise InputError(fault) from None


class Frame(_Typed):
    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        if any(level is not None and level not in frame for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        super().__init__(name, [str(column) for column in frame.columns], len(frame))
        self._frame = frame

    def _cells(self, positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        for start in range(0, self.rows, rows):
            part = self._frame.iloc[start : start + rows]
            yield [self._text(_arrow(part.iloc[:, at]), at) for at in positions]


def _arrow(values: pd.Series) -> pa.Array:
    mixed = values.dtype == object and pd.api.types.infer_dtype(values) not in ("string", "empty")
    if not mixed and not isinstance(values.dtype, pd.PeriodDtype):
        try:
            array = pa.array(values, from_pandas=True)
            return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        except (pa.ArrowException, UnicodeError):
            pass
    cells = zip(values, values.isna(), strict=True)
    text = ("" if missing else cell_text(value) for value, missing in cells)
    return pa.array([cell.encode(errors="replace") for cell in text], pa.string())


class Parquet(_Typed):
    def __init__(self, path: Path) -> None:
        self.name, self.path = str(path), path.absolute()
        with self._open() as file:
            rows, names = file.metadata.num_rows, file.schema_arrow.names
            sizes = [file.metadata.row_group(at).num_rows for at in range(file.num_row_groups)]
        self._firsts = list(accumulate(sizes[:-1], initial=1))
        if len(set(names)) < len(names):
            raise refusal(str(path), "Two columns have the same name", "Rename one of them")
        super().__init__(str(path), names, rows)

    @contextmanager
    def _open(self, **options: Any) -> Iterator[Any]:
        import pyarrow.parquet as parquet

        try:
            with parquet.ParquetFile(
                self.path, buffer_size=MIB, pre_buffer=False, **options
            ) as file:
                yield file
        except (pa.ArrowException, OSError, UnicodeError) as error:
            problem = f"The Parquet file is damaged or incomplete ({shown(str(error))})"
            raise refusal(self.name, problem, "Export it again") from None

    def parts(self, skip: int, rows: int) -> Iterator[Part]:
        with self._open() as file:
            groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
            size, footer = self.path.stat().st_size, file.metadata.serialized_size + 8
        if any(group.num_rows > _MOST_GROUP_ROWS for group in groups):
            raise IndivisibleError(f"{self.name} has row groups of over {_MOST_GROUP_ROWS:,} rows")
        schema = extent_of(self.path, size - footer, footer)
        extent = cache(lambda at: extent_of(self.path, *_bytes_of(groups[at])))
        for first in range(1, self.rows + 1, rows):
            own = range(first, min(first + rows, self.rows + 1))
            yield Part(self, own, (schema, *map(extent, self._groups_with(own)[0])))

    def blocks_of(
        self, part: Part, skip: int, positions: Sequence[int], findings: Findings
    ) -> Iterator[pa.Table]:
        groups, row = self._groups_with(part.rows)
        for batch in self._batches(positions, _BLOCK_ROWS, groups):
            own = range(max(row, part.rows.start), min(row + len(batch), part.rows.stop))
            if own:
                cells = self._texts(batch.slice(own.start - row, len(own)), positions)
                yield block(own, positions, cells)
            if (row := row + len(batch)) >= part.rows.stop:
                return

    def _groups_with(self, rows: range) -> tuple[range, int]:
        """The row groups that hold these rows, and the row with which the first of them begins."""
        first = bisect_right(self._firsts, rows[0]) - 1
        return range(first, bisect_right(self._firsts, rows[-1])), self._firsts[first]

    def _cells(self, positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        return (self._texts(batch, positions) for batch in self._batches(positions, rows))

    def _texts(self, batch: pa.RecordBatch, positions: Sequence[int]) -> list[pa.Array]:
        return [self._text(batch.column(self.names[at]), at) for at in positions]

    def _batches(
        self, positions: Sequence[int], rows: int, groups: range | None = None
    ) -> Iterator[pa.RecordBatch]:
        names = [self.names[at] for at in positions]
        with self._open() as file:
            chunks = [c for c in _chunks(file) if c.path_in_schema.split(".")[0] in names]
        for chunk in chunks:
            size, remedy = chunk.total_uncompressed_size, "Write it with smaller row groups"
            what = f"A row group of {chunk.path_in_schema} unpacks to"
            check_size(self.name, what, size, MOST_PARQUET_CHUNK_BYTES, remedy)
        # Read as a dictionary, a long text is held once however many rows repeat it.
        delta = {c.path_in_schema for c in chunks if any("DELTA" in e for e in c.encodings)}
        repeated = {c.path_in_schema for c in chunks if c.has_dictionary_page} - delta
        with self._open(read_dictionary=sorted(repeated)) as file:
            yield from file.iter_batches(rows, groups and list(groups), names, use_threads=False)


def _bytes_of(group: Any) -> tuple[int, int]:
    """Where a row group begins, and its size."""
    chunks = [group.column(at) for at in range(group.num_columns)]
    starts = [chunk.dictionary_page_offset or chunk.data_page_offset for chunk in chunks]
    ends = [at + chunk.total_compressed_size for at, chunk in zip(starts, chunks, strict=True)]
    return min(starts), max(ends) - min(starts)


def _chunks(file: Any) -> Iterator[Any]:
    for group in map(file.metadata.row_group, range(file.num_row_groups)):
        yield from map(group.column, range(group.num_columns))
