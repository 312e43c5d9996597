"""Numbers as people write them, and what each says about its file's decimal mark."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .cells import STORED, Mask, all_bytes, mask, matches, pc, trimmed, without_empty
from .names import MILLIONS, THOUSANDS

_EURO = r"(?i:€|euro?)"
_PERCENT = r"(?:%|v\. ?H\.)"
_PER_MILLE = r"(?:‰|%o|o/oo|v\. ?T\.)"
_SPACE = r"[ \x{a0}\x{2009}\x{202f}]"
_SIGNS = rf"^{_EURO}{_SPACE}*|{_SPACE}*(?:{_EURO}|{_PERCENT}|{_PER_MILLE})$"
# SAP and mainframes write 2.100,50-. After a mark, as in 10,-, the dash stands for no cents.
_MINUS_BEHIND = rf"^([^-+−–]*[^-+−–,. ]){_SPACE}?-([^-\d]*)$"
_MOST_PLAIN_CHARACTERS = 30
_OTHER = {".": ",", ",": "."}
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"


def _grammar(decimal: str, group: str) -> str:
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}"
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:[ ']\d{{3}})+)(?:[{decimal}]\d*)?"
    return rf"^[+-]?(?:{plain}|{grouped})$"


class Numerals:
    """Trimmed cells, taken apart into digits and signs."""

    def __init__(self, cells: pa.Array) -> None:
        self.stored = self.euro = np.zeros(len(cells), dtype=np.bool_)
        self.power = np.zeros(len(cells), dtype=np.int64)  # -2 for percent, -3 for per mille
        self.scale = np.zeros(len(cells), dtype=np.int64)  # 3 for thousands of euros
        self._digits, self._fitting = cells, dict[str, Mask]()
        self._others = all_bytes(cells).translate(None, b"0123456789")
        if signs := self._others.translate(None, b".,"):
            self._take_off_signs(signs)
        self._has = {mark: self._contain(mark) for mark in ".,"}
        # Typed with a point or a comma, so that the file's convention matters.
        self.marked = (self._has["."] | self._has[","]) & ~self.stored

    def _take_off_signs(self, signs: bytes) -> None:
        self.stored = mask(pc.starts_with(self._digits, STORED))
        self._digits = pc.utf8_ltrim(self._digits, STORED)
        if b"-" in signs and pc.max(pc.find_substring(self._digits, "-")).as_py() > 0:
            self._digits = pc.replace_substring_regex(self._digits, _MINUS_BEHIND, r"-\1\2")
        if signs.translate(None, STORED.encode() + "+-€%‰ \xa0".encode()):
            for power, unit in ((3, THOUSANDS), (6, MILLIONS)):
                pattern = rf"(?i)(\d){_SPACE}*(?:{unit})$"
                self.scale[matches(self._digits, pattern)] = power
                self._digits = pc.replace_substring_regex(self._digits, pattern, r"\1")
        if signs.strip(STORED.encode()):
            cells = self._digits
            self.euro = matches(cells, f"^-?{_EURO}|{_EURO}$")
            self.power = -2 * matches(cells, f"{_PERCENT}$") - 3 * matches(cells, f"{_PER_MILLE}$")
            self._digits = _undecorated(self._digits)

    def _contain(self, sign: str) -> Mask:
        if sign.encode() not in self._others:
            return np.zeros_like(self.stored)
        return mask(pc.match_substring(self._digits, sign))

    def fits(self, mark: str) -> Mask:
        """Which cells are numbers if `mark` is the decimal mark."""
        if mark not in self._fitting:
            self._fitting[mark] = self._fit(mark)
        return self._fitting[mark]

    def _fit(self, mark: str) -> Mask:
        if not self._others:  # bare digits need no grammar
            return pc.binary_length(self._digits).to_numpy() > 0
        fitting = matches(self._digits, _grammar(mark, _OTHER[mark]))
        if self.euro.any() or self.power.any():
            doubt = self.marked & matches(self._digits, r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$")
            # Euros have no third decimal, and a percentage in the thousands would be a round one.
            fraction = (self.power != 0) & ~matches(self._digits, "00$")
            fitting &= ~(doubt & np.where(self._has[mark], self.euro, fraction))
        if mark == "," and self.stored.any():
            fitting = np.where(self.stored, self.fits("."), fitting)
        return fitting & ~(self.euro & (self.power != 0))

    @property
    def valid(self) -> Mask:
        return self.fits(".") | self.fits(",")

    @property
    def has_digits(self) -> Mask:
        return matches(self._digits, r"\d")

    @property
    def ambiguous(self) -> Mask:
        return self.marked & self.fits(".") & self.fits(",")

    def proves(self, mark: str) -> Mask:
        return self.marked & self.fits(mark) & ~self.fits(_OTHER[mark])

    def values(self, mark: str, header_power: int = 0) -> NDArray[np.float64]:
        """NaN where a cell does not fit. A cell's own sign goes before its header's unit."""
        digits = self._digits
        for sign, plain in ((_OTHER[mark], ""), (",", "."), (" ", ""), ("'", "")):
            if sign.encode() in all_bytes(digits):
                digits = pc.replace_substring(digits, sign, plain)
        if self.stored.any():
            digits = pc.if_else(self.stored, self._digits, digits)
        if not self.fits(mark).all():
            digits = pc.if_else(self.fits(mark), digits, "nan")
        power = np.where(own := self.power + self.scale, own, header_power)
        return _scaled(digits, power) if power.any() else digits.cast(pa.float64()).to_numpy()


def _scaled(digits: pa.Array, power: NDArray[np.int64]) -> NDArray[np.float64]:
    """Shift the point in the text: 0.35 / 100 is not the float 0.0035, but "0.35e-2" is."""
    plain = ~matches(digits, "[eEn]")
    shifted = pc.binary_join_element_wise(digits, pa.array(power).cast(pa.string()), "e")
    values = pc.if_else(plain, shifted, digits).cast(pa.float64()).to_numpy()
    with np.errstate(over="ignore"):
        return np.where(plain, values, values * 10.0**power)


def _undecorated(digits: pa.Array) -> pa.Array:
    # The usual signs come off several times faster than a regular expression would take them.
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


def plain_numbers(cells: pa.Array, decimal: Callable[[], str | None]) -> NDArray[np.float64] | None:
    """All cells at once if each is empty (NaN) or like -1234.5, which is the usual case.

    `decimal` finds the file's mark. It is asked only if a cell depends on it.
    """
    signs = all_bytes(cells).translate(None, b"0123456789-")
    if signs.startswith(STORED.encode()) and not signs.replace(f"{STORED}.".encode(), b""):
        cells = pc.utf8_ltrim(cells, STORED)
    elif signs and (signs.strip(b".,") or signs.strip((decimal() or "").encode())):
        return None
    elif b"," in signs:
        cells = pc.replace_substring(cells, ",", ".")
    if (pc.max(pc.binary_length(cells)).as_py() or 0) > _MOST_PLAIN_CHARACTERS:
        return None
    try:
        return without_empty(cells).cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def are_numbers(cells: list[str]) -> Mask:
    return Numerals(trimmed(pa.array(cells, pa.string()))).valid


def parse_number(text: str, decimal: str | None = None) -> float:
    """Read "2,75 %", "40 ‰" or "10.000,50 €". A ValueError says what stands in the way.

    `decimal` is the mark that holds where the text could be read with either.
    """
    numeral = Numerals(trimmed(pa.array([text], pa.string())))
    marks = decimal if decimal and numeral.ambiguous[0] else ".,"
    readings = [float(numeral.values(mark)[0]) for mark in marks if numeral.fits(mark)[0]]
    if not readings or not np.isfinite(readings[0]):
        raise ValueError('This is not a number. Write it like 1234.56 or "2,75 %"')
    if numeral.ambiguous[0] and not decimal:
        small, large = sorted(readings, key=abs)
        raise ValueError(
            f"This could mean {small:.15g} or {large:.15g}. Write one of these, without quotes"
        )
    return readings[0]


def parse_amount(text: str, decimal: str | None = None) -> float:
    """Like `parse_number`, for euros."""
    if Numerals(trimmed(pa.array([text], pa.string()))).power[0]:
        raise ValueError("This must be an amount in euros, not a percentage")
    return parse_number(text, decimal)
