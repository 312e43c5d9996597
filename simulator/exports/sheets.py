"""A worksheet's XML, made a column at a time: cell by cell, an export takes ten times as long."""

import re
from html import escape
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute
from xlsxwriter.utility import xl_col_to_name

from ..reports.measures import COUNTING

# Excel shows these with the reader's own separators, and format 14 as the reader's short date.
STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "font_color": "white", "bg_color": "#1b5a8c"},
    "text": {"num_format": "@"},
    "date": {"num_format": 14},
    "whole": {"num_format": "0"},
    "money": {"num_format": "#,##0.00"},
    "fraction": {"num_format": "#,##0.0000"},
}
_STYLE_NUMBERS = {name: number for number, name in enumerate(["plain", *STYLES])}
_PLAIN = ("count", "surcharge_of_sum", "surcharge_of_premium", "dynamic", "share")
_WIDEST = 100

_DAY_ZERO = pd.Timestamp("1899-12-30")
# Excel believes in 29 February 1900, so its days before that one count from a day later.
_MARCH_1900 = 61
# XML cannot hold these characters. Excel writes them as _x0001_, so that form is escaped too.
_UNFIT = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
    "</sheetView></sheetViews><cols>{}</cols><sheetData>"
)
FIRST_BYTES = _OPENING.partition("{}")[0].encode()
_compute: Any = pyarrow.compute


class Sheet:
    """Streams rows below a frozen header. The `sample` sets the columns' formats and widths."""

    def __init__(self, name: str, stream: IO[bytes], sample: pd.DataFrame) -> None:
        self.name, self.rows, self.size, self._stream = name, 0, 0, stream
        self._styles = [_style(str(column), values) for column, values in sample.items()]
        widths = "".join(
            f'<col min="{place}" max="{place}" width="{_width(values)}" customWidth="1"/>'
            for place, (_, values) in enumerate(sample.items(), 1)
        )
        stream.write(_OPENING.format(widths).encode())
        stream.write(_rows(pd.DataFrame([sample.columns]), 1, ["header"] * len(self._styles)))

    @property
    def area(self) -> str:
        return f"A1:{xl_col_to_name(len(self._styles) - 1)}{self.rows + 1}"

    def add(self, rows: pd.DataFrame) -> None:
        if len(rows):
            self.size += self._stream.write(_rows(rows, self.rows + 2, self._styles))
            self.rows += len(rows)

    def close(self) -> None:
        self._stream.write(f'</sheetData><autoFilter ref="{self.area}"/></worksheet>'.encode())
        self._stream.close()


def _style(name: str, values: pd.Series) -> str:
    if values.dtype.kind == "f":
        return "plain" if name in _PLAIN else "fraction" if COUNTING.fullmatch(name) else "money"
    return {"M": "date", "i": "whole", "b": "plain"}.get(values.dtype.kind, "text")


def _width(values: pd.Series) -> int:
    if values.dtype.kind in "Mib" or values.isna().all():
        needed = 12
    elif values.dtype.kind == "f":
        # With room to spare, since Excel would show a larger amount further down as ####.
        needed = max(15, len(f"{values.abs().max():,.4f}") + 2)
    else:
        needed = min(int(values.astype("str").str.len().max()) + 4, _WIDEST)
    return max(needed, len(str(values.name)) + 4)


def _rows(frame: pd.DataFrame, first: int, styles: list[str]) -> Any:
    numbers = pa.array(np.arange(first, first + len(frame))).cast(pa.string())
    cells = []
    for place, ((_, values), style) in enumerate(zip(frame.items(), styles, strict=True)):
        start = f'<c s="{_STYLE_NUMBERS[style]}" r="{xl_col_to_name(place)}'
        if style in ("header", "text"):
            content = '" t="inlineStr"><is><t xml:space="preserve">', _texts(values), "</t></is>"
        elif values.dtype.kind == "b":
            content = '" t="b"><v>', _numbers(values), "</v>"
        else:
            content = '"><v>', _numbers(values), "</v>"
        cells.append(_joined(start, numbers, *content, "</c>").fill_null(""))
    rows = _joined('<row r="', numbers, '">', *cells, "</row>")
    return _compute.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")[0].as_buffer()


def _joined(*parts: Any) -> Any:
    """Row by row; null where a part is."""
    return _compute.binary_join_element_wise(*parts, "")


def _numbers(values: pd.Series) -> Any:
    if values.dtype.kind == "M":
        days = (values - _DAY_ZERO).dt.days
        values = days - (days < _MARCH_1900)
    numbers = values.to_numpy(float, na_value=np.nan)
    return pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.string())


def _texts(values: pd.Series) -> Any:
    codes, distinct = pd.factorize(values)
    escaped = [
        escape(_UNFIT.sub(lambda it: f"_x{ord(it[0]):04X}_", text)) or None for text in distinct
    ]
    return pa.array(escaped, pa.string()).take(pa.array(codes, mask=codes < 0))
