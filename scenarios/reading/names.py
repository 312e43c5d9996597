"""Comparing headers and values with the names we know, and the units that headers carry."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache
from typing import NamedTuple

from .cells import trim
from .source import Kind

_LONGEST = 200
_UMLAUTS = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"}
)
# Between digits a separator means something: 1.2 is not 12.
_SEPARATORS = re.compile(r"[\s_.:*\xad-]+(?![\d\s_.:*-])|(?<=[^\d\s_.:*-])[\s_.:*-]+")


class Unit(NamedTuple):
    """`power` is the power of ten to apply, `kinds` the kinds of column that can have the unit."""

    text: str
    power: int
    kinds: tuple[Kind, ...]


_EURO = r"(?:€|euro?)"
THOUSANDS = rf"(?:t|k|tsd\.?|tausend) ?{_EURO}|tsd\.?|tausend|thousands?"
MILLIONS = rf"(?:mio\.?|millionen|millions?) ?{_EURO}?"
_UNITS: dict[str, tuple[int, tuple[Kind, ...]]] = {
    _EURO: (0, ("number",)),
    rf"{THOUSANDS}|1[.,]?000 ?{_EURO}": (3, ("number",)),
    MILLIONS: (6, ("number",)),
    r"ct|cents?": (-2, ("number",)),
    r"%(?: p\. ?a\.)?|prozent|per ?cent|v\. ?h\.": (-2, ("rate",)),
    r"‰|%o|o/oo|promille|per ?mille?|v\. ?t\.|(?:je|pro|per) 1[.,]?000": (-3, ("rate",)),
    r"bps?|basispunkten?|basis points": (-4, ("rate",)),
    r"jahren?|years?": (0, ("whole", "number")),
    r"t?dm|dem|usd|\$|chf|gbp|£|monaten?|months|tagen?|days": (0, ()),
}
_CURRENCY = re.compile(rf"(?:in )?(?:{_EURO}|usd|\$|chf|gbp|£)", re.IGNORECASE)
_PART_OF_A_YEAR = re.compile(
    r"(?:^|[\W_])(monat(?:en?)?|mon|mte|months?|mths?|quartal(?:en?)?|quarters?|wochen?|weeks?"
    r"|tag(?:en?)?|days?)[.)\]]*$",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]")
_TIMES_1000 = re.compile(r"1[.,]?000 ?[*·×]? ?(q.*)|(q.*?) ?[*·×] ?1[.,]?000")


@lru_cache(maxsize=4096)
def squeezed(name: str) -> str:
    """Without what people vary freely, but in its letter case: k and K are different columns."""
    text = unicodedata.normalize("NFKC", trim(name)[:_LONGEST])
    return _SEPARATORS.sub("", text.translate(_UMLAUTS))


def folded(name: str) -> str:
    return squeezed(name).casefold()


def nearest(name: str, known: Iterable[str], likeness: float = 0.75) -> str | None:
    by_folded = {folded(candidate): candidate for candidate in known}
    close = get_close_matches(folded(name), by_folded, n=1, cutoff=likeness)
    return by_folded[close[0]] if close else None


def slip_for(name: str, known: Iterable[str]) -> str | None:
    """The known name of which this is a slip of the pen, or a slightly shortened form."""
    if (meant := nearest(name, known)) is None:
        return None
    # A long common start proves little: Versicherungsart is not Versicherungsdauer.
    short, long = sorted((folded(name), folded(meant)), key=len)
    shared = sum(part.size for part in SequenceMatcher(None, short, long).get_matching_blocks())
    mistyped = len(short) - shared <= 1 and len(long) - shared <= 2
    return meant if mistyped or len(short) == shared >= 0.8 * len(long) else None


def unit_of(text: str) -> Unit | None:
    bare = text.lower().replace("_", " ").removeprefix("in ")
    for pattern, (power, kinds) in _UNITS.items():
        if re.fullmatch(pattern, bare):
            return Unit(text, power, kinds)
    return None


def is_currency(unit: Unit | None) -> bool:
    return bool(unit and _CURRENCY.fullmatch(unit.text))


def part_of_a_year(header: str) -> Unit | None:
    """The last word, if it is like "Monat". Above an amount that is a period, and no unit."""
    word = _PART_OF_A_YEAR.search(header[:_LONGEST])
    return Unit(word[1], 0, ()) if word else None


class Header(NamedTuple):
    """A header taken apart. `remark` is what stands in brackets and is no unit we know."""

    name: str
    unit: Unit | None = None
    remark: str = ""


def split_header(cell: str) -> Header:
    text = " ".join(trim(cell)[:_LONGEST].split())
    if parts := _BRACKETS.fullmatch(text):
        unit = unit_of(parts[2].strip())
        return Header(parts[1], unit, "" if unit else parts[2])
    if parts := _TIMES_1000.fullmatch(text):
        return Header(parts[1] or parts[2], unit_of("‰"))
    for cut in re.finditer(r"^|[ _/,]+|(?<=[^\W\d])(?=[%‰€])", text):
        name, rest = text[: cut.start()], text[cut.end() :].replace("_", " ")
        # "Zuschlag 34 %" and "10 Jahre" state a figure, not the unit of what stands below.
        if not name[-1:].isdigit() and (unit := unit_of(rest)):
            return Header(name, unit)
    return Header(text)


def letter(position: int) -> str:
    """The spreadsheet's name for a column counted from 0."""
    before, last = divmod(position, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def position_of(letters: str) -> int:
    return sum((ord(one) - ord("A") + 1) * 26**place for place, one in enumerate(letters[::-1])) - 1
