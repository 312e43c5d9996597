"""Looks through a sheet's XML before calamine loads it.

calamine sets memory aside for the whole rectangle that a sheet spans, and it reports errors and
formulas without a value as empty cells. It does not tell number formats either.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from ..limits import MIB, MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES
from .cells import UNCALCULATED
from .grid import check_size, check_width, refusal
from .names import letter, position_of
from .number_formats import NumberFormat

SAVE_AS_CSV = "Save the table as CSV or Parquet"

_MOST_PART_BYTES = 64 * MIB
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"<(/?)\w+:")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^>]*)>")
_REFERENCE = re.compile(rb'\sr="([A-Za-z]*)(\d+)"')
# The rest is written for cells as `_regular` leaves them.
_FILLED = rb'<c r="([A-Z]+)(\d+)"'
_COLUMNS = re.compile(rb'<c r="([A-Z]+)\d+"[^>/]*>(?!</c>)')
_ROWS = re.compile(rb'<c r="[A-Z]+(\d+)"[^>/]*>(?!</c>)')
_FORMULA = rb"<f(?:[^>]*/>|[^>]*>[^<]*</f>)\s*"
_ERROR = re.compile(_FILLED + rb'[^>]* t="e"[^>/]*>\s*(?:' + _FORMULA + rb")?(?:<v>([^<]*))?")
_ANY_FORMULA = re.compile(_FILLED + rb"[^>/]*>\s*<f[\s/>]")
_ZERO_VALUE = re.compile(_FILLED + rb"[^>/]*>\s*" + _FORMULA + rb"<v>0</v>")
_NO_VALUE = re.compile(
    _FILLED + rb'(?![^>]* t="str")[^>/]*>\s*' + _FORMULA + rb"(?:<v\s*/>|<v></v>)?\s*</c>"
)
_SHARED = re.compile(rb' t="s"[^>]*>\s*<v>(\d+)')


@dataclass
class Survey:
    """Rows and columns count from 0. `errors` and `formats` list their columns by row."""

    height: int = 0
    width: int = 0
    errors: dict[int, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    formats: dict[int, list[tuple[int, NumberFormat]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    # In a workbook that asks to be recalculated: the last row with a formula, by column.
    stale_formulas: dict[int, int] = field(default_factory=dict)


class Package:
    def __init__(self, path: Path) -> None:
        self._path = path
        with ZipFile(path) as archive:
            self._names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
            size = sum(part.file_size for part in archive.infolist())
        if "xl/workbook.xml" not in self._names:
            problem = "This is a zip archive, an xlsb or an ods file, not an xlsx workbook"
            raise refusal(str(path), problem, "Unpack it, or save it as xlsx or CSV")
        check_size(str(path), "The workbook unpacks to", size, MOST_WORKBOOK_BYTES, SAVE_AS_CSV)
        self._formats = self._telling_formats()
        # Libraries that cannot calculate store 0 for each formula and leave the work to Excel.
        settings = self._xml("xl/workbook.xml").iterfind("{*}calcPr")
        self._is_stale = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)
        self._uncalculated = [_NO_VALUE, _ZERO_VALUE] if self._is_stale else [_NO_VALUE]
        self._string_sizes = [
            len(string)
            for piece in self._pieces("xl/sharedstrings.xml", b"si>")
            for string in re.split(rb"<si[\s/>]", piece)[1:]
        ]

    def _pieces(self, part: str, end: bytes) -> Iterator[bytes]:
        """A part without namespace prefixes, cut after closing tags that end in `end`."""
        if part not in self._names:
            return
        closing, rest = re.compile(rb"(?s).*</(?:\w+:)?" + end), b""
        with ZipFile(self._path) as archive, archive.open(self._names[part]) as file:
            while data := file.read(4 * MIB):
                rest += data
                what = "One row or part of the workbook unpacks to over"
                check_size(str(self._path), what, len(rest), _MOST_PART_BYTES, SAVE_AS_CSV)
                if end and (whole := closing.match(rest)):
                    yield _without_prefixes(whole[0], end)
                    rest = rest[whole.end() :]
        yield _without_prefixes(rest, end) if end else rest

    def _xml(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(b"".join(self._pieces(part, b"")) or b"<none/>")

    def _telling_formats(self) -> dict[bytes, NumberFormat]:
        styles = self._xml("xl/styles.xml")
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = _BUILT_IN_FORMATS | {f.get("numFmtId"): f.get("formatCode", "") for f in own}
        used = (codes.get(xf.get("numFmtId"), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
        return {b"%d" % at: one for at, one in enumerate(map(NumberFormat, used)) if one.tells}

    def sheet_names(self) -> list[str]:
        entries = self._xml("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        return [entry.get("name", "") for entry in entries]

    def _part_of(self, sheet: str) -> str:
        entries = self._xml("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        entry = next(entry for entry in entries if entry.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = self._xml("xl/_rels/workbook.xml.rels")
        target = next(one.get("Target", "") for one in links if one.get("Id") == link)
        return "xl/" + target.lower().removeprefix("/").removeprefix("xl/")

    def survey(self, sheet: str, label: str) -> Survey:
        survey, cursor, text_size = Survey(), _Cursor(), 0
        for piece in self._pieces(self._part_of(sheet), b"row>"):
            piece = cursor.regular(piece)
            columns = (position_of(name.decode()) + 1 for name in set(_COLUMNS.findall(piece)))
            survey.width = max(survey.width, max(columns, default=0))
            survey.height = max(survey.height, max(map(int, set(_ROWS.findall(piece))), default=0))
            _check_span(label, survey)
            # calamine copies a shared text into every cell that uses it.
            text_size += sum(self._string_sizes[int(at)] for at in _SHARED.findall(piece))
            check_size(
                label, "The text unpacks to over", text_size, MOST_WORKBOOK_BYTES, SAVE_AS_CSV
            )
            self._note_cells(piece, survey)
        return survey

    def _note_cells(self, piece: bytes, survey: Survey) -> None:
        def note(notes: dict[int, list[tuple[int, Any]]], cell: re.Match[bytes], what: Any) -> None:
            notes[int(cell[2]) - 1].append((position_of(cell[1].decode()), what))

        for cell in _ERROR.finditer(piece) if b't="e"' in piece else ():
            note(survey.errors, cell, "#N/A" if not cell[3] else cell[3].decode())
        for pattern in self._uncalculated if b"<f" in piece else ():
            for cell in pattern.finditer(piece):
                note(survey.errors, cell, UNCALCULATED)
        if self._is_stale and b"<f" in piece:
            for column, row in dict(_ANY_FORMULA.findall(piece)).items():
                survey.stale_formulas[position_of(column.decode())] = int(row) - 1
        if self._formats:
            styled = (
                rb'(?![^>]* t="[^n])[^>]* s="(' + b"|".join(self._formats) + rb')"[^>/]*>(?!</c>)'
            )
            for cell in re.finditer(_FILLED + styled, piece):
                note(survey.formats, cell, self._formats[cell[3]])


def _without_prefixes(piece: bytes, end: bytes) -> bytes:
    return _PREFIX.sub(rb"<\1", piece) if b":" + end in piece else piece


def _check_span(label: str, survey: Survey) -> None:
    if survey.height * survey.width > MOST_SHEET_CELLS:
        problem = (
            f"The sheet reaches to column {letter(survey.width - 1)} and row {survey.height:,}, "
            f"which spans more than the limit of {MOST_SHEET_CELLS:,} cells"
        )
        raise refusal(label, problem, f"Delete stray cells far from the table. Or: {SAVE_AS_CSV}")
    check_width(label, survey.width)


class _Cursor:
    """Some programs leave out a cell's address, or write it last. Excel writes it first."""

    def __init__(self) -> None:
        self._row = self._column = 0

    def regular(self, piece: bytes) -> bytes:
        if not re.search(rb'<c(?! r="[A-Z])[\s/>]', piece):
            return piece
        return _ROW_OR_CELL.sub(self._addressed, piece)

    def _addressed(self, tag: re.Match[bytes]) -> bytes:
        attributes = tag[2].replace(b"'", b'"')
        address = _REFERENCE.search(attributes)
        if tag[1] == b"row":
            self._row, self._column = int(address[2]) if address else self._row + 1, 0
            return tag[0]
        row = int(address[2]) if address else self._row
        column = position_of(address[1].decode().upper()) if address else self._column
        self._column = column + 1
        return b'<c r="%b%d"%b>' % (letter(column).encode(), row, _REFERENCE.sub(b"", attributes))
