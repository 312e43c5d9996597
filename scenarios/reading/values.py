"""Turns a column of text cells into values of its kind, with a complaint for each that fails."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ..limits import FIRST_YEAR, LAST_YEAR, MOST_CELL_CHARACTERS
from .cells import STORED, UNCALCULATED, Mask, all_bytes, mask, matches, pc, trimmed, without_empty
from .choices import Choices
from .conventions import Conventions
from .dates import ORDERS, readings, usual_days
from .numerals import Numerals, plain_numbers
from .places import Place
from .source import Column

_ERROR = (
    r"^#(?:N/A|NV|#+|NAME\?"
    r"|(?:DIV/0|REF|BEZUG|VALUE|WERT|NUM|ZAHL|NULL|SPILL|ÜBERLAUF|CALC|KALK)!)$"
)
# What R and databases write for an empty cell. As text, both are values like any other.
_NOTHING = pa.array(["", "NA", "NULL"])
_MANGLED = r"^\x00?\d(?:[.,]\d+)?[Ee]\+\d+$"
_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]"
# In UTF-8, a no-break space has the byte a0, and a combining accent cc or cd.
_HARMLESS = bytes(set(range(ord(" "), 256)) - set(b"+=\x7f\xa0\xcc\xcd"))
_MOST_SUGGESTIONS = 100


class Complaint(NamedTuple):
    problem: str
    remedy: str = ""
    once: bool = False  # one setting mends all such cells, so the first stands for the rest


@dataclass
class Verdicts:
    """For each cell the number of its first complaint, counted from 1, or 0."""

    numbers: NDArray[np.int32]
    complaints: list[Complaint] = field(default_factory=list)

    def add(self, where: Mask, problem: str, remedy: str = "", *, once: bool = False) -> None:
        if where.any():
            self.complaints.append(Complaint(problem, remedy, once))
            self.numbers[where & (self.numbers == 0)] = len(self.complaints)

    def add_at(self, index: int, problem: str, remedy: str = "", *, once: bool = False) -> None:
        if not self.numbers[index]:
            self.complaints.append(Complaint(problem, remedy, once))
            self.numbers[index] = len(self.complaints)

    def of(self, index: int) -> Complaint:
        return self.complaints[self.numbers[index] - 1]


@dataclass
class Converted:
    place: Place
    cells: pa.Array
    distinct: pa.Array  # trimmed, and mostly without repetitions
    values: Any  # an array that pandas takes as a column; None if it is `checked_only`
    empty: Mask  # in the file
    missing: Mask  # once codes are translated
    verdicts: Verdicts

    @property
    def bad(self) -> Mask:
        return self.verdicts.numbers != 0


def convert(cells: pa.Array, place: Place, conventions: Conventions) -> Converted:
    converted = _all_at_once(cells, place, conventions) or _by_distinct(cells, place, conventions)
    if place.column.lenient and converted.values is not None and converted.bad.any():
        converted.values = pd.Series(converted.values).mask(converted.bad).values
    return converted


def _all_at_once(cells: pa.Array, place: Place, conventions: Conventions) -> Converted | None:
    if not place.column.is_numeric or place.codes or place.power:
        return None
    values = plain_numbers(cells, lambda: found.value if (found := conventions.decimal) else None)
    if values is None:
        return None
    empty, verdicts = np.isnan(values), Verdicts(np.zeros(len(cells), dtype=np.int32))
    _check_range(values, place.column, verdicts)
    return Converted(place, cells, cells, values, empty, empty, verdicts)


def _by_distinct(cells: pa.Array, place: Place, conventions: Conventions) -> Converted:
    """Most columns have few distinct cells, and each of them is looked at once."""
    column, codes, distinct = place.column, None, cells
    if column.kind in ("choice", "date") or place.codes or (column.is_numeric and _repeats(cells)):
        encoded = cells.dictionary_encode()
        codes, distinct = encoded.indices.to_numpy().astype(np.intp), encoded.dictionary
    distinct = trimmed(distinct)
    empty = missing = _empty(distinct, column)
    verdicts = Verdicts(np.zeros(len(distinct), dtype=np.int32))
    if place.codes:
        meanings = place.translations(distinct)
        coded = np.array([meaning is not None for meaning in meanings], dtype=np.bool_)
        if column.kind == "choice":
            _refuse_unknown_codes(distinct, meanings, place, verdicts)
        distinct = pc.if_else(coded, pa.array(meanings, pa.string()), distinct)
        missing = _empty(distinct, column)
    _refuse_unusable(distinct, verdicts)
    values = _CONVERTERS[column.kind](distinct, place, conventions, verdicts)
    verdicts.numbers[missing] = 0
    if codes is not None:
        verdicts.numbers = _spread(verdicts.numbers, codes)
        values = None if values is None else values.take(codes)
        empty, missing = _spread(empty, codes), _spread(missing, codes)
    return Converted(place, cells, distinct, values, empty, missing, verdicts)


def _refuse_unknown_codes(
    cells: pa.Array, meanings: list[str | None], place: Place, verdicts: Verdicts
) -> None:
    """Our own words may stand among the codes, unless the file gives one of them another sense."""
    choices, name = Choices(place.column), place.column.name
    codes = pa.array(list(place.codes), pa.string())
    free = (None, *map(choices.number, place.column.later_choices))
    clash = any(
        choices.number(code) not in (*free, choices.number(meaning or ""))
        for code, meaning in zip(place.codes, place.translations(codes), strict=True)
    )
    known = ", ".join(code for code in list(place.codes)[:20] if code)
    for index, (cell, meaning) in enumerate(zip(cells.to_pylist(), meanings, strict=True)):
        if meaning and choices.number(meaning) is None:
            problem = f'The settings make this "{meaning}", which is not a known {name}'
            verdicts.add_at(index, problem, choices.remedy(meaning), once=True)
        elif meaning is None and known and (clash or choices.number(cell) is None):
            problem = f"This is not a known code of {name}; `values` has {known}"
            remedy = f"Correct it, or add it to values.{name} as one of {choices.names}"
            verdicts.add_at(index, problem, remedy)


def _spread(flags: NDArray[Any], codes: NDArray[np.intp]) -> NDArray[Any]:
    return flags[codes] if flags.any() else np.zeros(len(codes), flags.dtype)


def _repeats(cells: pa.Array) -> bool:
    sample = cells[:4096]
    return len(pc.unique(sample)) < 0.75 * len(sample)


def _empty(cells: pa.Array, column: Column) -> Mask:
    named = {"NA", "NULL"} & set(column.choices or ())
    if column.kind == "text" or named or b"N" not in all_bytes(cells):
        return pc.binary_length(cells).to_numpy() == 0
    return mask(pc.is_in(cells, _NOTHING))


def _refuse_unusable(cells: pa.Array, verdicts: Verdicts) -> None:
    if (pc.max(pc.binary_length(cells)).as_py() or 0) > MOST_CELL_CHARACTERS:
        too_long = mask(pc.greater(pc.utf8_length(cells), MOST_CELL_CHARACTERS))
        problem = f"The cell is longer than the limit of {MOST_CELL_CHARACTERS:,} characters"
        verdicts.add(too_long, problem, "Shorten it")
    if b"#" in all_bytes(cells):
        problem = "The cell holds a spreadsheet error"
        verdicts.add(matches(cells, _ERROR), problem, "Mend the formula, or type the value")
        problem = "The formula has never been calculated, so the file holds no value for it"
        remedy = "Open the workbook in Excel and save it"
        verdicts.add(mask(pc.equal(cells, UNCALCULATED)), problem, remedy)


def _text(cells: pa.Array, place: Place, conventions: Conventions, verdicts: Verdicts) -> Any:
    signs = all_bytes(cells).translate(None, _HARMLESS)
    if b"+" in signs:
        problem = "A spreadsheet has turned this into a rounded number, and digits are lost"
        remedy = "Export it again from the source, with the column formatted as text"
        verdicts.add(matches(cells, _MANGLED), problem, remedy)
    if signs.translate(None, b"+=\xa0\xcc\xcd"):
        problem = "This is stored as a fraction or a truth value, not as text"
        verdicts.add(mask(pc.starts_with(cells, STORED)), problem, "Enter it as text")
        verdicts.add(matches(cells, _CONTROL), "The text holds a control character", "Remove it")
    if place.column.checked_only:
        return None
    return pd.array(without_empty(_plain(cells) if signs else cells), dtype="str")


def _plain(cells: pa.Array) -> pa.Array:
    """One spelling for what looks the same, so that ids in two files find each other."""
    if matches(cells, r"[\x{300}-\x{36f}]").any():
        cells = pa.array(cells.to_pandas().str.normalize("NFC"), pa.string())
    # ="007" is how exports keep Excel from dropping leading zeros.
    if mask(pc.starts_with(cells, '="')).any():
        inner = pc.replace_substring(pc.utf8_slice_codeunits(cells, 2, -1), '""', '"')
        cells = pc.if_else(matches(cells, r'^="(?:[^"]|"")*"$'), inner, cells)
    return pc.replace_substring(cells, "\xa0", " ")


def _choice(cells: pa.Array, place: Place, conventions: Conventions, verdicts: Verdicts) -> Any:
    choices = Choices(place.column)
    codes = np.full(len(cells), -1, dtype=np.int32)
    for index, cell in enumerate(cells.to_pylist()):
        if (number := choices.number(cell)) is not None:
            codes[index] = number
        else:
            remedy = choices.remedy(cell if len(verdicts.complaints) < _MOST_SUGGESTIONS else "")
            verdicts.add_at(index, f"This is not a known {place.column.name}", remedy)
    categories = pd.Index(list(place.column.choices or ()), dtype="str")
    return pd.Categorical.from_codes(codes, categories=categories)


def _number(cells: pa.Array, place: Place, conventions: Conventions, verdicts: Verdicts) -> Any:
    numerals, column = Numerals(cells), place.column
    mark = _decimal_mark(numerals, conventions, verdicts)
    if column.kind != "rate":
        verdicts.add(numerals.power != 0, "This cannot be a percentage", "Give the figure itself")
    if column.kind != "number":
        money = numerals.euro | (numerals.scale != 0)
        verdicts.add(money, "This is not an amount of money", "Check the column")
    values = numerals.values(mark, place.power)
    verdicts.add(np.isinf(values), "This number is too large", "Correct it")
    _check_range(values, column, verdicts)
    return values


def _decimal_mark(numerals: Numerals, conventions: Conventions, verdicts: Verdicts) -> str:
    """Also complains of the cells that are no number with that mark."""
    decimal = conventions.decimal if numerals.marked.any() else None
    if not numerals.fits(decimal.value if decimal else ".").all():
        foreign = numerals.stored & ~numerals.valid & numerals.has_digits
        remedy = "Convert the values, and take the unit out of the cells' format"
        verdicts.add(foreign, "The cell's number format shows a unit that does not fit", remedy)
        verdicts.add(~numerals.valid, "This is not a number", "Write it like 1234,56 or 1234.56")
    if decimal is None:
        problem = (
            "It is ambiguous whether this has thousands or three decimals, "
            "and no other number in the file shows the decimal mark"
        )
        remedy = 'Set decimal = "," or decimal = "." for the file (--decimal)'
        verdicts.add(numerals.ambiguous, problem, remedy, once=True)
        return "."
    problem = (
        f'This does not fit the decimal mark "{decimal.value}", which holds as {decimal.proof}'
    )
    verdicts.add(~numerals.fits(decimal.value), problem, "Write all numbers in the same way")
    return decimal.value


def _check_range(values: NDArray[Any], column: Column, verdicts: Verdicts) -> None:
    if column.kind == "whole":
        verdicts.add(values > np.floor(values), "This must be a whole number", "Correct it")
    as_fraction = 'Give a fraction, or add the sign, as in "2,5 %"'
    remedy = as_fraction if column.kind == "rate" else "Correct it"
    if (least := column.minimum) is not None:
        verdicts.add(values < least, f"This must be at least {least:,.15g}", remedy)
    if (most := column.maximum) is not None:
        verdicts.add(values > most, f"This must be at most {most:,.15g}", remedy)


def _date(cells: pa.Array, place: Place, conventions: Conventions, verdicts: Verdicts) -> Any:
    first, last = int(place.column.minimum or FIRST_YEAR), int(place.column.maximum or LAST_YEAR)
    if place.column.bare_year:
        cells = pc.replace_substring_regex(cells, r"^(\d{4})(?:[.,]0{1,2})?$", r"\1-01-01")
    days = usual_days(cells)
    others = np.flatnonzero(np.isnat(days))
    for index, cell in zip(others.tolist(), cells.take(others).to_pylist(), strict=True):
        try:
            day, other = readings(cell)
        except ValueError as error:
            verdicts.add_at(index, str(error))
            continue
        if day := day if day == other else _in_order((day, other), index, conventions, verdicts):
            days[index] = day
    years = days.astype("datetime64[Y]").astype(np.int64) + 1970
    outside = ~np.isnat(days) & ((years < first) | (years > last))
    verdicts.add(outside, f"The year must be between {first} and {last}", "Correct it")
    return days.astype("datetime64[s]")


def _in_order(
    days: tuple[date | None, date | None], index: int, conventions: Conventions, verdicts: Verdicts
) -> date | None:
    if (order := conventions.date_order) is None:
        problem = (
            "It is ambiguous whether the day or the month comes first, "
            "and no other date in the file shows it"
        )
        remedy = 'Set date_order = "dmy" or date_order = "mdy" for the file (--date-order)'
        verdicts.add_at(index, problem, remedy, once=True)
        return None
    if (day := days[ORDERS.index(order.value)]) is None:
        problem = f'This does not fit the date order "{order.value}", which holds as {order.proof}'
        verdicts.add_at(index, problem, "Write all dates in the same way")
    return day


_CONVERTERS: dict[str, Callable[[pa.Array, Place, Conventions, Verdicts], Any]] = {
    "text": _text,
    "choice": _choice,
    "whole": _number,
    "number": _number,
    "rate": _number,
    "date": _date,
}
