"""An Excel workbook, written row by row so that memory stays flat."""

import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from ..reports.measures import COUNTS
from .contents import Pieces

MOST_ROWS = 1_048_576  # of a sheet, with its header

_AUTHOR = "Zillmer export"
_DAY_ZERO = pd.Timestamp("1899-12-30")
# Excel believes in 29 February 1900, so its days before that one count from a day later.
_MARCH_1900 = 61
# Excel shows these with the reader's own separators, and format 14 as the reader's short date.
_MONEY, _WHOLE, _RATE, _TEXT, _DATE = "#,##0.00", "0", "General", "@", 14
_RATES = ("count", "surcharge_of_sum", "surcharge_of_premium", "dynamic")
_FRACTIONS = re.compile(rf"{'|'.join(COUNTS)}|in_force_start|tariff_changes|.*_count_.*")
_WIDEST = 100


class Book:
    """Writes `file`; rows wait in files in the `scratch` folder until it is closed."""

    def __init__(self, file: Path, scratch: Path) -> None:
        options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
        self._book: Any = Workbook(file, options)
        self._book.set_properties({"author": _AUTHOR})
        self._header = self._book.add_format(
            {"bold": True, "font_color": "white", "bg_color": "#1b5a8c"}
        )
        self._info = self._book.add_worksheet("info")

    def add(self, name: str, pieces: Pieces) -> list[tuple[str, int]]:
        """Each sheet that the table filled, with its number of rows."""
        sheets: list[_Sheet] = []
        for piece in pieces:
            while not sheets or len(piece):
                if not sheets or not sheets[-1].room:
                    sheet = self._book.add_worksheet(
                        f"{name} {len(sheets) + 1}" if sheets else name
                    )
                    sheets.append(self._begin(sheet, piece))
                piece = sheets[-1].fill(piece)
        return [(sheet.name, sheet.rows) for sheet in sheets]

    def finish(self, info: pd.DataFrame) -> None:
        self._begin(self._info, info, len(info)).fill(info)
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None

    def release(self) -> None:
        """Close the sheets' scratch files, which Windows would not delete otherwise."""
        for sheet in self._book.worksheets():
            sheet.row_data_fh.close()

    def _begin(self, sheet: Any, sample: pd.DataFrame, room: int | None = None) -> "_Sheet":
        for place, (name, values) in enumerate(sample.items()):
            style = self._book.add_format({"num_format": _number_format(str(name), values)})
            sheet.set_column(place, place, max(len(str(name)) + 4, _width(values)), style)
            sheet.write_string(0, place, name, self._header)
        sheet.freeze_panes(1, 1)
        return _Sheet(sheet, room or MOST_ROWS - 1)


class _Sheet:
    def __init__(self, sheet: Any, room: int) -> None:
        self._sheet, self.name, self.room, self.rows = sheet, sheet.name, room, 0

    def fill(self, piece: pd.DataFrame) -> pd.DataFrame:
        """Write the rows that fit, and return the rest."""
        fitting, rest = piece.iloc[: self.room], piece.iloc[self.room :]
        writers, columns = zip(*(self._cells(it) for _, it in fitting.items()), strict=True)
        for number, row in enumerate(zip(*columns, strict=True), self.rows + 1):
            for place, value in enumerate(row):
                if value is not None:
                    writers[place](number, place, value)
        self.rows, self.room = self.rows + len(fitting), self.room - len(fitting)
        self._sheet.autofilter(0, 0, self.rows, len(columns) - 1)
        return rest

    def _cells(self, values: pd.Series) -> tuple[Callable[..., Any], list[Any]]:
        """What writes a column's cells, and their values; None where one is empty."""
        if values.dtype.kind == "M":
            days = (values - _DAY_ZERO).dt.days
            values = days - (days < _MARCH_1900)
        if not pd.api.types.is_numeric_dtype(values):
            return self._write_text, [text or None for text in values.fillna("").tolist()]
        numbers = values.to_numpy(float, na_value=np.nan)
        cells = numbers.astype(object)
        cells[~np.isfinite(numbers)] = None
        return self._sheet.write_number, cells.tolist()

    def _write_text(self, row: int, column: int, text: str) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup; in pieces it is escaped.
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(row, column, text)


def _number_format(name: str, values: pd.Series) -> str | int:
    if values.dtype.kind == "f":
        return _RATE if name in _RATES else "#,##0.0000" if _FRACTIONS.fullmatch(name) else _MONEY
    return {"M": _DATE, "i": _WHOLE}.get(values.dtype.kind, _TEXT)


def _width(values: pd.Series) -> int:
    if values.dtype.kind in "Mi" or values.isna().all():
        return 11
    if values.dtype.kind == "f":
        # Later pieces may hold larger amounts, which Excel would show as ####.
        return max(14, len(f"{values.abs().max():,.4f}") + 3)
    return min(int(values.str.len().max()) + 3, _WIDEST)


def is_untouched_export(file: Path) -> bool:
    """Excel notes who saved a workbook last."""
    try:
        with zipfile.ZipFile(file) as archive, archive.open("docProps/core.xml") as properties:
            return f"<cp:lastModifiedBy>{_AUTHOR}<".encode() in properties.read(2**16)
    except (zipfile.BadZipFile, KeyError):
        return False
