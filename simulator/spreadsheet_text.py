"""Tables as CSV that a spreadsheet reads rightly: no formulas, no exponents and all digits."""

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

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CELLS_AT_ONCE = 500_000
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
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.astype(values.cat.categories.dtype)
        if pd.api.types.infer_dtype(values, skipna=True) == "string":
            risky = values.str.startswith(_FORMULA_STARTS, na=False)
            if risky.any():
                guarded[name] = values.mask(risky, "'" + values.astype("str"))
    return guarded


def csv_text(frame: pd.DataFrame, dialect: Dialect = PLAIN, *, header: bool) -> Iterator[str]:
    """A stretch of lines at a time. Arrow works without the interpreter's lock."""
    if header:
        yield _lines(dialect, pd.DataFrame([[str(name) for name in frame.columns]], dtype="str"))
    rows = _CELLS_AT_ONCE // max(1, len(frame.columns))
    starts = range(0, len(frame), rows)
    workers = min(pa.cpu_count(), _MOST_THREADS)
    with ThreadPoolExecutor(workers) as threads:
        for first in range(0, len(starts), workers):
            parts = (frame.iloc[at : at + rows] for at in starts[first : first + workers])
            yield from threads.map(partial(_lines, dialect), parts)


def csv_record(record: Mapping[str, Any], dialect: Dialect) -> str:
    """A header and one row that our readers take back as it is, also after Excel has opened it."""

    def cell(value: Any) -> Any:
        if isinstance(value, str) and value.startswith((*_FORMULA_STARTS, "0")):
            return '="{}"'.format(value.replace('"', '""'))
        return pd.Timestamp(value) if isinstance(value, date) else value

    rows = [{name: name for name in record}, {name: cell(it) for name, it in record.items()}]
    return "".join(_joined(dialect, pd.DataFrame([row])) for row in rows)


def _lines(dialect: Dialect, frame: pd.DataFrame) -> str:
    return _joined(dialect, as_plain_text(frame))


def _joined(dialect: Dialect, frame: pd.DataFrame) -> str:
    cells = [_cells(values, dialect) for _, values in frame.items()]
    if not cells:
        return ""
    rows = _compute.binary_join_element_wise(*cells, dialect.delimiter, null_handling="replace")
    lines = _compute.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), dialect.line_end)
    return lines[0].as_py() + dialect.line_end


def _cells(values: pd.Series, dialect: Dialect) -> pa.Array:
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
