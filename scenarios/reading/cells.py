"""Every format reaches the converters as text, so that each rule for a value is written once.

Whole numbers and ISO dates read the same in every country. Other stored values (fractions, truth
values) start with STORED, which tells them from text that somebody typed.
"""

from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

from ..limits import MOST_CELL_CHARACTERS

# pyarrow creates its compute functions on import, where no type checker sees them.
pc: Any = pyarrow.compute

STORED = "\x00"
UNCALCULATED = "#UNCALCULATED!"
# Excel keeps 15 digits; a longer whole number may have lost its last ones.
_EXACT_BELOW = 1e15
_BLANKS = " \t\r\n\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_MOST_SHOWN = 60

Mask = NDArray[np.bool_]


def cell_text(value: Any) -> str:
    """One cell of a workbook or of a DataFrame column of mixed types."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        exact = value.is_integer() and abs(value) < _EXACT_BELOW
        return str(int(value)) if exact else f"{STORED}{value}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Integral | np.datetime64) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return cell_text(float(str(value)))
    return f"{STORED}{value}"


def column_text(values: pa.Array) -> pa.Array:
    """A typed column as `cell_text` would write it."""
    if pa.types.is_dictionary(values.type):
        return column_text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_decimal(values.type):
        text = pc.replace_substring_regex(values.cast(pa.string()), r"\.0*$", "")
        return pc.if_else(matches(text, r"^-?\d+$"), text, _as_stored(text)).fill_null("")
    if pa.types.is_floating(values.type):
        return _float_text(values)
    if pa.types.is_temporal(values.type) and len(distinct := values.dictionary_encode()):
        return distinct.dictionary.cast(pa.string()).take(distinct.indices).fill_null("")
    text = values.cast(pa.large_string())
    if pa.types.is_boolean(values.type):
        return _as_stored(text.cast(pa.string())).fill_null("")
    # What is too long to be used need not be kept whole, however often a dictionary repeats it.
    if (pc.max(pc.binary_length(text)).as_py() or 0) > MOST_CELL_CHARACTERS:
        text = pc.utf8_slice_codeunits(text, 0, MOST_CELL_CHARACTERS + 1)
    return text.cast(pa.string()).fill_null("")


def _float_text(values: pa.Array) -> pa.Array:
    distinct = values.dictionary_encode()
    numbers = distinct.dictionary.to_numpy(zero_copy_only=False)
    exact = (numbers == np.floor(numbers)) & (np.abs(numbers) < _EXACT_BELOW)
    wholes = pa.array(np.where(exact, numbers, 0).astype(np.int64)).cast(pa.string())
    text = pc.if_else(exact, wholes, _as_stored(distinct.dictionary.cast(pa.string())))
    return pc.if_else(np.isnan(numbers), "", text).take(distinct.indices).fill_null("")


def _as_stored(text: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(STORED, text, "")


def trim(cell: str) -> str:
    return cell.strip(_BLANKS)


def trimmed(cells: pa.Array) -> pa.Array:
    return pc.utf8_trim(cells, _BLANKS)


def mask(flags: pa.Array) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def matches(cells: pa.Array, pattern: str) -> Mask:
    return mask(pc.match_substring_regex(cells, pattern))


def all_bytes(cells: pa.Array) -> bytes:
    """The cells end to end. One look at these is far quicker than a look at each cell."""
    _, offsets, data = cells.buffers()
    if data is None or not len(cells):
        return b""
    ends = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return data[int(ends[0]) : int(ends[-1])].to_pybytes()


def without_empty(cells: pa.Array) -> pa.Array:
    """Nulls in their place. The text is not copied."""
    cells = pa.concat_arrays([cells]) if cells.offset else cells
    filled = pc.binary_length(cells).cast(pa.bool_())
    return pa.Array.from_buffers(
        cells.type, len(cells), [filled.buffers()[1], *cells.buffers()[1:]]
    )


def shown(cell: str) -> str:
    """A cell for a message: on one line, of modest length, and harmless to a terminal."""
    text = trim(cell).removeprefix(STORED)
    short = text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}..."
    return "".join(letter if letter.isprintable() else " " for letter in short)
