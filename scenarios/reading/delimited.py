"""CSV files. Arrow parses regular stretches; Python's csv module takes the irregular ones."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ...contracts.faults import Fault, Findings
from ..limits import MIB, MOST_LINE_CHARACTERS
from .cells import all_bytes, shown, trim
from .decoding import doubt_about, find_encoding, readable
from .grid import MOST_HEADER_ROWS, FirstOfItsKind, block, block_of_records, check_width, refusal
from .parts import IndivisibleError, Part, extent_of, stretches_of_lines

_DELIMITERS = ";\t,|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t ]*\n?', re.IGNORECASE)
_EXCEL_COLUMNS = 16_384
_STRETCH = MIB
_LONGEST_READ = 4 * MOST_LINE_CHARACTERS + 4  # a character has up to four bytes
_CLOSE_THE_QUOTE = "Close the quotation mark, or remove it"


class Delimited:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.name, self.path = str(path), path.absolute()
        self._encoding = find_encoding(path, encoding)
        self._doubt = doubt_about(path, self._encoding, stated=encoding is not None)
        # Arrow takes UTF-8. Read as Latin-1, such a file's bytes reach it without being decoded.
        self._is_utf8 = codecs.lookup(self._encoding).name in ("utf-8", "utf-8-sig")
        self.first_row = 1
        with self._open() as file:
            lines = list(islice(self._lines(file), MOST_HEADER_ROWS))
        if lines and (stated := _SEP_LINE.fullmatch(lines[0])):
            self._delimiter, self.first_row = stated[1], 2
        else:
            self._delimiter = max(_DELIMITERS, key=lambda delimiter: _clean_cells(lines, delimiter))

    @contextmanager
    def _open(self) -> Iterator[TextIO]:
        with readable(Path(self.name)), self.path.open("rb") as stream:
            if self._encoding == "utf-8-sig" and stream.read(3) != codecs.BOM_UTF8:
                stream.seek(0)
            with self._as_text(stream) as file:
                if self.first_row > 1:
                    file.readline()
                yield file

    def _as_text(self, stream: Any) -> TextIO:
        return io.TextIOWrapper(stream, "latin-1" if self._is_utf8 else self._encoding)

    def _as_utf8(self, text: str) -> bytes:
        return text.encode("latin-1" if self._is_utf8 else "utf-8")

    def _lines(self, file: TextIO) -> Iterator[str]:
        while line := file.readline(_LONGEST_READ):
            line = self._as_utf8(line).decode(errors="replace")
            if len(line) > MOST_LINE_CHARACTERS:
                problem = f"A line is longer than the limit of {MOST_LINE_CHARACTERS:,} characters"
                raise refusal(self.name, problem, "Check that this is a table, a row to a line")
            yield line

    def _records(self, lines: Iterator[str], row: int) -> Iterator[list[str]]:
        """Takes no more lines than each record needs."""
        for line in lines:
            yield self._quoted(line, lines, row) if '"' in line else self._split(line)
            row += 1

    def _split(self, line: str) -> list[str]:
        return line.removesuffix("\n").split(self._delimiter)

    def _quoted(self, line: str, lines: Iterator[str], row: int) -> list[str]:
        taken = [line]

        def continued() -> Iterator[str]:
            yield line
            for further in lines:
                taken.append(further)
                yield further
            raise csv.Error

        try:
            record = next(csv.reader(continued(), delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error:
            problem = "A quotation mark is never closed, or a cell is far too long"
            raise refusal(self.name, problem, _CLOSE_THE_QUOTE, row) from None
        # Two stray quotation marks would make one cell of all the rows between them.
        swallowed = (cell.count(self._delimiter) for cell in record if "\n" in cell)
        if len(record) > 2 and max(swallowed, default=0) >= len(record) - 1:
            problem = f"A quotation mark makes one row of {len(taken):,} lines"
            raise refusal(self.name, problem, _CLOSE_THE_QUOTE, row)
        return record

    def top(self, count: int) -> list[list[str]]:
        return [_without_empty_end(record) for record in self._top(count)]

    def _top(self, count: int) -> list[list[str]]:
        records = []
        with self._open() as file:
            for record in islice(self._records(self._lines(file), self.first_row), count):
                # Excel may pad each row with empty cells, as far as its last column.
                padded = len(record) <= _EXCEL_COLUMNS
                check_width(self.name, len(_without_empty_end(record) if padded else record))
                records.append(record)
        return records

    def blocks(
        self, skip: int, positions: Sequence[int], findings: Findings, texts: Collection[int] = ()
    ) -> Iterator[pa.Table]:
        with self._open() as file:
            for _ in islice(self._records(self._lines(file), self.first_row), skip):
                pass
            yield from self._blocks(file, self.first_row + skip, skip, positions, findings)

    def parts(self, skip: int, rows: int) -> Iterator[Part]:
        """They are cut by lines. Only their readers can tell whether each line is one row."""
        row = self.first_row + skip
        with self.path.open("rb") as file:
            header = b"".join(file.readline(MIB) for _ in range(row - 1))
        breaks = any("\n" in cell for record in self._top(skip) for cell in record)
        is_plain = self._is_utf8 or "\n,".encode(self._encoding) == b"\n,"
        if breaks or not is_plain or re.search(rb"\r(?!\n)", header):
            raise IndivisibleError(f"{self.name} has UTF-16 or unusual line breaks")
        top = extent_of(self.path, 0, len(header) + _STRETCH)
        for extent, lines in stretches_of_lines(self.path, len(header), rows):
            yield Part(self, range(row, row := row + lines), (top, extent))

    def blocks_of(
        self, part: Part, skip: int, positions: Sequence[int], findings: Findings
    ) -> Iterator[pa.Table]:
        (start, size, _), count = part.extents[-1], 0
        with pa.OSFile(str(self.path)) as whole:
            file = self._as_text(io.BufferedReader(whole.get_stream(start, size)))
            for table in self._blocks(file, part.rows.start, skip, positions, findings):
                count += len(table)
                yield table
        if count != len(part.rows):
            raise IndivisibleError(f"{self.name} has line breaks within cells")

    def _blocks(
        self, file: TextIO, row: int, skip: int, positions: Sequence[int], findings: Findings
    ) -> Iterator[pa.Table]:
        if self._doubt:
            findings.warn(self._doubt)
        shape = _Shape(self.name, self._top(skip + MOST_HEADER_ROWS), skip, positions, findings)
        while text := file.read(_STRETCH):
            text += (rest := file.readline(_LONGEST_READ))
            too_long = len(rest) > MOST_LINE_CHARACTERS
            if not too_long and (table := self._regular(self._as_utf8(text), shape)) is not None:
                rows = range(row, row + len(table))
                yield block(rows, positions, table.columns)
            else:
                records = self._irregular(text, file, row)
                rows = range(row, row + len(records))
                yield block_of_records(rows, positions, [*map(shape.checked, rows, records)])
            row = rows.stop

    def _regular(self, data: bytes, shape: "_Shape") -> pa.Table | None:
        """None if rows differ in length or quotation marks stand in odd places."""
        # Arrow would fill each empty line with a whole row of cells.
        sparse = shape.usual > 50 and data.count(b"\n") * shape.usual > 2 * len(data)
        if sparse or not self._delimiter.isascii() or not _well_quoted(data, self._delimiter):
            return None
        wanted = [str(at) for at in (*shape.positions, *range(shape.headed, shape.usual))]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(
                    column_names=[str(position) for position in range(shape.usual)],
                    block_size=len(data) + 1,
                    use_threads=False,
                ),
                arrow_csv.ParseOptions(
                    delimiter=self._delimiter, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, pa.string()),
                    include_columns=wanted,
                    check_utf8=False,
                ),
            )
        except (pa.ArrowInvalid, pa.ArrowKeyError):
            return None
        count = len(shape.positions)
        overflow = any(all_bytes(cells.combine_chunks()) for cells in table.columns[count:])
        return None if overflow else table.select(range(count))

    def _irregular(self, text: str, further: TextIO, row: int) -> list[list[str]]:
        stretch, records = io.StringIO(text), []
        for record in self._records(chain(self._lines(stretch), self._lines(further)), row):
            records.append(record)
            if stretch.tell() == len(text):
                break
        return records


class _Shape:
    """How many cells a row should have. With one too many or too few, values may have slipped."""

    def __init__(
        self,
        file: str,
        top: list[list[str]],
        skip: int,
        positions: Sequence[int],
        findings: Findings,
    ) -> None:
        self.positions, self._file, self._findings = positions, file, findings
        lengths = Counter(len(record) for record in top[skip:] if any(record))
        self.usual = max(lengths, key=lambda length: (lengths[length], -length), default=0)
        self._last, self._warned = max(positions), False
        above = [len(record) for record in top[:skip] if any(record)] or [self.usual]
        self.headed = max(above[-1], self._last + 1, min(self.usual, max(above)))

    def checked(self, row: int, record: list[str]) -> list[str]:
        """The record, or an empty one if it cannot be trusted."""
        if len(record) > self.headed and any(map(trim, record)):
            if len(record) > self.usual or any(map(trim, record[self.headed :])):
                problem = f"The row has {len(record):,} cells, but the header has {self.headed}"
                remedy = "Remove the extra cell, or put quotes around a value with the delimiter"
                self._findings.add(Fault(problem, remedy, self._file, row))
                return []
        elif len(record) <= self._last and not self._warned and any(map(trim, record[1:])):
            problem = (
                f'The row ends early, after "{shown(record[-1])}". '
                "The missing cells are taken as empty, here and in any later such row"
            )
            remedy = "Check that no cell was left out"
            self._findings.warn(FirstOfItsKind(problem, remedy, self._file, row, cause="short"))
            self._warned = True
        return record


def _well_quoted(data: bytes, delimiter: str) -> bool:
    """Whether quotation marks enclose whole cells, none of which may have swallowed a row."""
    if b'"' not in data:
        return True
    letters, is_border = np.frombuffer(data, np.uint8), np.zeros(256, bool)
    is_border[list(f'"\n{delimiter}'.encode())] = True
    quotes = np.flatnonzero(letters == ord('"'))
    closing = quotes[1::2]
    before, after = (letters.take(at, mode="clip") for at in (quotes[::2] - 1, closing + 1))
    if len(quotes) % 2 or not (is_border.take(before).all() and is_border.take(after).all()):
        return False
    breaks = np.flatnonzero(letters == ord("\n"))
    if not len(breaks := breaks[quotes.searchsorted(breaks) % 2 == 1]):
        return True
    ends = closing[(after != ord('"')) | (closing == len(data) - 1)]
    marks = np.flatnonzero(letters == ord(delimiter))
    ends = ends[ends.searchsorted(breaks)]
    return bool((marks.searchsorted(breaks) == marks.searchsorted(ends)).all())


def _without_empty_end(record: list[str]) -> list[str]:
    return record[: max((at + 1 for at, cell in enumerate(record) if cell), default=0)]


def _clean_cells(lines: list[str], delimiter: str) -> int:
    """How many cells a delimiter gives that hold no other one. A comma may be a decimal mark."""
    unquoted = (re.sub(r'"[^"]*"', "x", line[:10_000]) for line in lines)
    records = (line.split(delimiter) for line in unquoted if delimiter in line)
    return sum(not re.search(r"[;\t|]", cell.strip()) for record in records for cell in record)
