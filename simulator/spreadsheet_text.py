"""Tables as CSV that a spreadsheet reads rightly: no formulas, no exponents and all digits."""

import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute

_FORMULA = r"^[=+\-@\t\r]"
_CELLS_AT_ONCE = 250_000
_MOST_THREADS = 4
# Arrow writes numbers outside this range with an exponent.
_PLAIN_FROM, _PLAIN_BELOW = 1e-6, 1e10
_compute: Any = pyarrow.compute


@dataclass(frozen=True)
class Dialect:
    delimiter: str = ","
    decimal: str = "."
    date: str = "%Y-%m-%d"
    line_end: str = "\n"


PLAIN, GERMAN = Dialect(), Dialect(";", ",", "%d.%m.%Y", "\r\n")


def as_plain_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before text that a spreadsheet would calculate."""
    guarded = frame.copy(deep=False)
    for name, values in frame.items():
        is_coded = isinstance(values.dtype, pd.CategoricalDtype)
        texts = values.cat.categories if is_coded else values
        is_text = pd.api.types.infer_dtype(texts, skipna=True) == "string"
        if is_text and texts.str.contains(_FORMULA, na=False).any():
            guarded[name] = values.astype("str").str.replace(f"({_FORMULA})", r"'\1", regex=True)
    return guarded


def csv_text(frame: pd.DataFrame, dialect: Dialect = PLAIN, *, header: bool) -> Iterator[str]:
    """A stretch of lines at a time. Arrow works without the interpreter's lock."""
    parts, workers = _stretches(frame)[not header :], min(pa.cpu_count(), _MOST_THREADS)
    with ThreadPoolExecutor(workers) as threads:
        for first in range(0, len(parts), workers):
            lines = threads.map(partial(_lines, dialect), parts[first : first + workers])
            yield from map(bytes.decode, lines)


def csv_bytes(frame: pd.DataFrame) -> list[bytes]:
    """The header and then stretches of lines, in UTF-8, for a caller whose cores are busy."""
    return [_lines(PLAIN, part) for part in _stretches(frame)]


def _stretches(frame: pd.DataFrame) -> list[pd.DataFrame]:
    header = pd.DataFrame([[str(name) for name in frame.columns]], dtype="str")
    rows = _CELLS_AT_ONCE // max(1, len(frame.columns))
    return [header, *(frame.iloc[at : at + rows] for at in range(0, len(frame), rows))]


def csv_record(record: Mapping[str, Any], dialect: Dialect) -> str:
    """A header and one row that our readers take back as it is, also after Excel has opened it."""

    def cell(value: Any) -> Any:
        if isinstance(value, str) and re.match(f"{_FORMULA}|0", value):
            return '="{}"'.format(value.replace('"', '""'))
        return pd.Timestamp(value) if isinstance(value, date) else value

    rows = [{name: name for name in record}, {name: cell(it) for name, it in record.items()}]
    return b"".join(_joined(dialect, pd.DataFrame([row])) for row in rows).decode()


def _lines(dialect: Dialect, frame: pd.DataFrame) -> bytes:
    return _joined(dialect, as_plain_text(frame))


def _joined(dialect: Dialect, frame: pd.DataFrame) -> bytes:
    cells = [_cells(values, dialect) for _, values in frame.items()]
    if not cells:
        return b""
    join = partial(_compute.binary_join_element_wise, null_handling="replace")
    lines = join(*cells[:-1], join(cells[-1], "", dialect.line_end), dialect.delimiter)
    return lines.buffers()[2].to_pybytes()


def _cells(values: pd.Series, dialect: Dialect) -> pa.Array:
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes = values.cat.codes.to_numpy()
        texts = _cells(values.cat.categories.to_series(), dialect)
        return texts.take(pa.array(codes, mask=codes < 0))
    if values.dtype.kind == "f":
        return _numerals(values.to_numpy(float, na_value=np.nan), dialect.decimal)
    if values.dtype.kind in "iu":
        return _whole(pa.array(values)).cast(pa.string())
    if values.dtype.kind == "M":
        codes, days = pd.factorize(values)
        timed = " %H:%M:%S" * bool((pd.DatetimeIndex(days).normalize() != days).any())
        texts = pa.array(
            pd.DatetimeIndex(days).strftime(dialect.date + timed).tolist(), pa.string()
        )
        return texts.take(pa.array(codes, mask=codes < 0))
    texts = _whole(pa.array(values.astype("str"))).cast(pa.string())
    awkward = _compute.match_substring_regex(texts, f'["\r\n{dialect.delimiter}]')
    if not _compute.any(awkward).as_py():
        return texts
    doubled = _compute.replace_substring(texts, '"', '""')
    return _compute.if_else(
        awkward, _compute.binary_join_element_wise('"', doubled, '"', ""), texts
    )


def _whole(array: Any) -> pa.Array:
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _numerals(numbers: Any, decimal: str) -> pa.Array:
    """A whole number keeps its mark, so that the type of a column does not depend on its values."""
    sizes = np.abs(numbers)
    texts = pa.array(numbers + 0.0, mask=np.isnan(numbers)).cast(pa.string())
    if (extreme := (sizes >= _PLAIN_BELOW) | (sizes < _PLAIN_FROM) & (sizes > 0)).any():
        plain = [np.format_float_positional(number, trim="-") for number in numbers[extreme]]
        texts = _compute.replace_with_mask(texts, extreme, pa.array(plain, pa.string()))
    if (whole := (numbers == np.floor(numbers)) & np.isfinite(numbers)).any():
        texts = _compute.binary_join_element_wise(texts, _compute.if_else(whole, ".0", ""), "")
    return texts if decimal == "." else _compute.replace_substring(texts, ".", decimal)
