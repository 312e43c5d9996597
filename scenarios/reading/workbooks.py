"""Excel workbooks. calamine reads xlsx and xlsm; xlrd reads xls, as it tells errors from blanks."""

import io
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import pyarrow as pa

from ...contracts.faults import Fault, Findings, InputError
from ..limits import MOST_WORKBOOK_BYTES
from .cells import cell_text, trim
from .decoding import readable
from .grid import MOST_HEADER_ROWS, block_of_records, check_size, check_width, refusal
from .names import folded, letter
from .number_formats import NumberFormat
from .xlsx_survey import SAVE_AS_CSV, Package

ZIP_START = b"PK\x03\x04"
_BLOCK_ROWS = 16_384
_FIRST_OWN_FORMAT = 164  # the currency of a built-in one is the reader's

# Turns a cell into what its format shows, from its row, its position, its text and its format.
Show: TypeAlias = Callable[[int, int, str, NumberFormat], str]
Records: TypeAlias = Callable[[Show], Iterator[list[str]]]


@dataclass
class Sheet:
    path: Path
    name: str
    records: Records
    stale_formulas: Mapping[int, int]  # as in `Survey`
    first_row: int = 1

    def top(self, count: int) -> list[list[str]]:
        return list(islice(self.records(lambda row, at, cell, _: cell), count))

    def blocks(
        self, skip: int, positions: Sequence[int], findings: Findings, texts: Collection[int] = ()
    ) -> Iterator[pa.Table]:
        if any(self.stale_formulas.get(at, -1) >= skip for at in positions):
            problem = "The workbook asks to be recalculated, so its formulas' values may be stale"
            findings.warn(Fault(problem, "Open it in Excel and save it", str(self.path)))
        unremarked = set(positions)

        def show(row: int, at: int, cell: str, number_format: NumberFormat) -> str:
            if at in texts:
                return number_format.as_text(cell)
            number, doubt = number_format.as_number(cell)
            if doubt and at in unremarked and row >= skip:
                unremarked.remove(at)
                problem = f"The number format {doubt}. Such cells count as they are stored"
                place = (self.name, row + 1, f"column {letter(at)}")
                findings.warn(Fault(problem, "Check that this is meant", *place))
            return number

        records, row = islice(self.records(show), skip, None), skip + 1
        while part := list(islice(records, _BLOCK_ROWS)):
            yield block_of_records(range(row, row + len(part)), positions, part)
            row += len(part)


def sheets(path: Path, wanted: str | None, *, zipped: bool) -> Iterator[tuple[str, Sheet]]:
    """The sheet that is wanted, or else each visible one that has content."""
    check_size(str(path), "The file has", path.stat().st_size, MOST_WORKBOOK_BYTES, SAVE_AS_CSV)
    with _undamaged(path):
        book = _Xlsx(path) if zipped else _Xls(path)
        for name in _chosen(path, book.visible, wanted):
            label = f'{path}, sheet "{name}"' if len(book.visible) > 1 else str(path)
            sheet = Sheet(path, label, *book.load(name, label))
            if wanted or any(trim(cell) for row in sheet.top(MOST_HEADER_ROWS) for cell in row):
                yield name, sheet


def sheet_named(path: Path, name: str) -> Sheet | None:
    """None unless the file is an xlsx workbook with such a sheet."""
    with readable(path), path.open("rb") as file:
        if file.read(len(ZIP_START)) != ZIP_START:
            return None
    with _undamaged(path):
        if folded(name) not in map(folded, Package(path).sheet_names()):
            return None
    return next(sheets(path, name, zipped=True))[1]


def _chosen(path: Path, visible: dict[str, bool], wanted: str | None) -> list[str]:
    if wanted is None:
        return [name for name in visible if visible[name]]
    alike = [wanted] if wanted in visible else [n for n in visible if folded(n) == folded(wanted)]
    if len(alike) != 1:
        raise refusal(
            str(path), f'There is no sheet "{wanted}"', f"Use one of {', '.join(visible)}"
        )
    return alike


@contextmanager
def _undamaged(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    # The parsers answer damage with all kinds of exception, and a Rust panic is a BaseException.
    except BaseException as error:
        problem = "The workbook is damaged, or protected by a password"
        remedy = "Open it in Excel and save it as xlsx, without a password"
        raise refusal(str(path), problem, remedy) from error


def _unmerged(
    records: Iterable[list[str]], spans: dict[tuple[int, int], int]
) -> Iterator[list[str]]:
    """Repeats a merged cell in each of its rows. `spans` maps its first cell to its last row."""
    starts, running = sorted(spans, reverse=True), dict[int, tuple[int, str]]()
    for row, record in enumerate(records):
        while starts and starts[-1][0] == row:
            _, at = starts.pop()
            if at < len(record):
                running[at] = (spans[row, at], record[at])
        if running:
            running = {at: span for at, span in running.items() if span[0] >= row}
            record = record + [""] * (max(running, default=0) + 1 - len(record))
            for at, (_, text) in running.items():
                record[at] = text
        yield record


class _Xlsx:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._package = Package(path)
        # From memory, calamine goes by the content and not by the extension.
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        self.visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def load(self, name: str, label: str) -> tuple[Records, Mapping[int, int]]:
        survey = self._package.survey(name, label)
        sheet = self._book.get_sheet_by_name(name)
        margin = [""] * (sheet.start[1] if sheet.start else 0)

        def records(show: Show) -> Iterator[list[str]]:
            rows = sheet.iter_rows() if sheet.start else iter(())
            for row in range(survey.height):
                record = margin + [cell_text(value) for value in next(rows, ())]
                record += [""] * (survey.width - len(record))
                for at, number_format in survey.formats.get(row, ()):
                    record[at] = show(row, at, record[at], number_format)
                for at, error in survey.errors.get(row, ()):
                    record[at] = error
                yield record

        merged = sheet.merged_cell_ranges or ()
        spans = {(top, left): bottom for (top, left), (bottom, _) in merged if bottom > top}
        return lambda show: _unmerged(records(show), spans), survey.stale_formulas


class _Xls:
    def __init__(self, path: Path) -> None:
        import xlrd

        self._book: Any = xlrd.open_workbook(
            str(path), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        codes = {
            key: style.format_str
            for key, style in self._book.format_map.items()
            if key >= _FIRST_OWN_FORMAT or "$" not in (style.format_str or "")
        }
        self._formats = [NumberFormat(codes.get(xf.format_key) or "") for xf in self._book.xf_list]

    def load(self, name: str, label: str) -> tuple[Records, Mapping[int, int]]:
        sheet = self._book.sheet_by_name(name)
        check_width(label, sheet.ncols)

        def records(show: Show) -> Iterator[list[str]]:
            for row, cells in enumerate(sheet.get_rows()):
                yield [self._text(cell, partial(show, row, at)) for at, cell in enumerate(cells)]

        spans = {(top, left): end - 1 for top, end, left, _ in sheet.merged_cells if end > top + 1}
        return lambda show: _unmerged(records(show), spans), {}

    def _text(self, cell: Any, show: Callable[[str, NumberFormat], str]) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            return cell_text(xlrd.xldate_as_datetime(cell.value, self._book.datemode).date())
        if cell.ctype == xlrd.XL_CELL_NUMBER and self._formats[cell.xf_index].tells:
            return show(cell_text(cell.value), self._formats[cell.xf_index])
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
