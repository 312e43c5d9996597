"""Numbers as people write them, and what each says about its file's decimal mark."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .cells import STORED, Mask, mask, matches, pc, trimmed

_EURO = r"(?i:€|euro?)"
_PERCENT = r"(?:%|v\. ?H\.)"
_PER_MILLE = r"(?:‰|%o|o/oo|v\. ?T\.)"
_SPACE = r"[ \x{a0}\x{2009}\x{202f}]"
_SIGNS = rf"^\x00|^{_EURO}{_SPACE}*|{_SPACE}*(?:{_EURO}|{_PERCENT}|{_PER_MILLE})$"
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"


def _grammar(decimal: str, group: str) -> str:
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}"
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:[ ']\d{{3}})+)(?:[{decimal}]\d*)?"
    return rf"^[+-]?(?:{plain}|{grouped})$"


@dataclass
class Numerals:
    """Cells taken apart. `fits[mark]` tells which are numbers if that is the decimal mark."""

    digits: pa.Array
    fits: dict[str, Mask]
    marked: Mask  # typed with a point or a comma, so the file's convention matters
    stored: Mask
    euro: Mask
    power: NDArray[np.int64]  # -2 for percent, -3 for per mille

    @property
    def valid(self) -> Mask:
        return self.fits["."] | self.fits[","]

    @property
    def ambiguous(self) -> Mask:
        return self.marked & self.fits["."] & self.fits[","]

    def proves(self, mark: str) -> Mask:
        return self.marked & self.fits[mark] & ~self.ambiguous

    def values(self, mark: str, header_power: int = 0) -> NDArray[np.float64]:
        """NaN where a cell does not fit. A cell's own sign goes before its header's unit."""
        digits = self.digits
        if self.marked.any():
            plain = pc.replace_substring(digits, "." if mark == "," else ",", "")
            plain = pc.replace_substring(plain, ",", ".") if mark == "," else plain
            digits = pc.if_else(self.stored, digits, plain) if self.stored.any() else plain
        if not self.fits[mark].all():
            digits = pc.if_else(self.fits[mark], digits, "nan")
        power = np.where(self.power != 0, self.power, header_power)
        return _scaled(digits, power) if power.any() else digits.cast(pa.float64()).to_numpy()


def _scaled(digits: pa.Array, power: NDArray[np.int64]) -> NDArray[np.float64]:
    """Shift the point in the text: 0.35 / 100 is not the float 0.0035, but "0.35e-2" is."""
    plain = ~matches(digits, "[eEn]")
    shifted = pc.binary_join_element_wise(digits, pa.array(power).cast(pa.string()), "e")
    values = pc.if_else(plain, shifted, digits).cast(pa.float64()).to_numpy()
    with np.errstate(over="ignore"):
        return np.where(plain, values, values * 10.0**power)


def take_apart(cells: pa.Array) -> Numerals:
    """`cells` are trimmed."""
    none = np.zeros(len(cells), dtype=np.bool_)
    digits, stored, euro, power = cells, none, none, np.zeros(len(cells), dtype=np.int64)
    if decorated := matches(cells, r"[^0-9.,]").any():
        stored = mask(pc.starts_with(cells, STORED))
        euro = matches(cells, _EURO)
        power = -2 * matches(cells, f"{_PERCENT}$") - 3 * matches(cells, f"{_PER_MILLE}$")
        digits = _undecorated(cells)
    point, comma = matches(digits, _grammar(".", ",")), matches(digits, _grammar(",", "."))
    has_point, has_comma = (mask(pc.match_substring(digits, mark)) for mark in ".,")
    marked = (has_point | has_comma) & ~stored
    if decorated:
        spaced = matches(digits, "[ ']")
        doubt = marked & point & comma
        # Euros have no third decimal, and a percentage in the thousands would be a round one.
        grouping, fraction = doubt & euro, doubt & (power != 0) & ~matches(digits, "00$")
        point = point & ~(grouping & has_point) & ~(fraction & has_comma)
        comma = comma & ~(grouping & has_comma) & ~(fraction & has_point)
        comma = np.where(stored, point, comma)
        digits = pc.replace_substring_regex(digits, "[ ']", "") if spaced.any() else digits
    return Numerals(digits, {".": point, ",": comma}, marked, stored, euro, power)


def _undecorated(cells: pa.Array) -> pa.Array:
    # The usual signs come off several times faster than a regular expression would take them.
    digits = pc.utf8_ltrim(cells, STORED)
    if matches(digits, r"^[-+]?[0-9.,]*(?:[ \x{a0}]?[€%‰])?$").all():
        return pc.utf8_rtrim(digits, " \xa0€%‰")
    for pattern, plain in (
        (_SIGNS, ""),
        (_SPACE, " "),
        ("’", "'"),
        ("^[−–]", "-"),
        (rf"^-{_EURO} ?", "-"),
        (r"(\d),[-–]{1,2}$", r"\1,00"),
    ):
        digits = pc.replace_substring_regex(digits, pattern, plain)
    return digits


def are_numbers(cells: list[str]) -> Mask:
    return take_apart(trimmed(pa.array(cells, pa.string()))).valid


def parse_number(text: str) -> float:
    """Read "2,75 %", "40 ‰" or "10.000,50 €". A ValueError says what stands in the way."""
    numeral = take_apart(trimmed(pa.array([text], pa.string())))
    readings = [float(numeral.values(mark)[0]) for mark in ".," if numeral.fits[mark][0]]
    if not readings or not np.isfinite(readings[0]) or (numeral.euro[0] and numeral.power[0]):
        raise ValueError('This is not a number. Write it like 1234.56 or "2,75 %"')
    if numeral.ambiguous[0]:
        small, large = sorted(readings, key=abs)
        raise ValueError(
            f"This could mean {small:.15g} or {large:.15g}. Write one of these, without quotes"
        )
    return readings[0]
