"""Finds the German of a finished English text, in which figures and names are filled in.

Histories store their warnings as such text, so a look-up by key, as gettext does it, would miss
them. README.md describes the entries.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from babel.dates import format_date, get_month_names

from ...events.records import Kind, names_of
from ..charts.scales import in_language
from ..history.explaining.words import Words

FOLDER = Path(__file__).with_name("de")
PLACEHOLDER = re.compile(r"\{(\w+)\}")

_KINDS = set(names_of(Kind))
_FIGURE = r"[-+−]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?(?: ?%)?"
_ISO_DAY = r"(\d{4})-(\d\d)-(\d\d)((?:[ T][\d:+]+(?: UTC)?)?)"
_LONG_DAY = r"(\d\d?) ([A-Z][a-z]+) (\d{4})"
_SHAPES = {"n": _FIGURE, "year": r"\d{1,4}", "day": f"{_ISO_DAY}|{_LONG_DAY}"}
_PLACES = {"row": "Zeile", "column": "Spalte", "sheet": "Blatt"}
_PLACE = re.compile(r'(^|[,:] )(row(?= \d)|column(?= [A-Z]+\b)|sheet(?= "))')


class _Reading(NamedTuple):
    german: str
    known: int  # how much of the English it accounts for; of several readings, the fullest wins


class _Pattern(NamedTuple):
    longest_part: str  # looking for it is much quicker than matching
    form: re.Pattern[str]
    whole: _Reading


def entries_in(file: Path) -> Iterator[tuple[str, str]]:
    """Tables are only headings."""
    for key, value in tomllib.loads(file.read_text("utf-8")).items():
        yield from value.items() if isinstance(value, dict) else [(key, value)]


@cache
def entries() -> dict[str, str]:
    return dict(entry for file in sorted(FOLDER.glob("*.toml")) for entry in entries_in(file))


def german(text: str) -> str | None:
    """None unless all of it is known. As in a fault, a file, row and field may stand before it."""
    readings = [_reading(text)]
    for colon in re.finditer(": ", text):
        if told := _reading(text[colon.end() :]):
            place, equals, value = text[: colon.end()].partition(' = "')
            place, words = _PLACE.subn(lambda it: it[1] + _PLACES[it[2]], place)
            readings.append(_Reading(place + equals + value + told.german, told.known + words + 1))
    best = _best(readings)
    return best.german if best else None


def _best(readings: Iterable[_Reading | None]) -> _Reading | None:
    return max(filter(None, readings), key=lambda it: it.known, default=None)


@lru_cache(maxsize=4096)
def _reading(text: str) -> _Reading | None:
    return _best(_readings(text))


def _readings(text: str) -> Iterator[_Reading | None]:
    """The text as one sentence, or as one that others follow."""
    yield _sentence(text)
    for gap in re.finditer(r"(?<=[.?]) +", text):
        if (first := _sentence(text[: gap.start()])) and (rest := _reading(text[gap.end() :])):
            yield _Reading(f"{first.german} {rest.german}", first.known + rest.known + 1)


def _sentence(text: str) -> _Reading | None:
    if text in entries():
        return _Reading(entries()[text], len(text))
    if (value := _value(text)) is not None:
        return _Reading(value, int(value != ""))
    if (label := text[:1].upper() + text[1:]) in entries():
        return _Reading(entries()[label], len(text))
    readings = [_filled(it, text) for it in _patterns() if it.longest_part in text]
    # A fault's sentences get their full stops only when it is printed.
    if text.endswith(".") and not text.endswith("..") and (bare := _sentence(text[:-1])):
        readings.append(_Reading(bare.german.removesuffix(".") + ".", bare.known + 1))
    return _best(readings)


def _value(text: str) -> str | None:
    """A figure, a day, a kind of event, or signs that are the same in every language."""
    if re.fullmatch(_FIGURE, text):
        return re.sub(" ?%", " %", in_language(text, "de"))
    if day := re.fullmatch(_ISO_DAY, text):
        return f"{day[3]}.{day[2]}.{day[1]}{re.sub('^T', ' ', day[4])}"
    if (day := re.fullmatch(_LONG_DAY, text)) and (month := _months().get(day[2])):
        return format_date(date(int(day[3]), month, int(day[1])), "long", "de")
    if (kind := text.lower().replace(" ", "_")) in _KINDS:
        return Words("de").name(kind)
    return None if re.search("[A-Za-z]", text) else text


@cache
def _months() -> dict[str, int]:
    return {name: number for number, name in get_month_names(locale="en").items()}


@cache
def _patterns() -> list[_Pattern]:
    return [_pattern(english, it) for english, it in entries().items() if "{" in english]


def _pattern(english: str, translation: str) -> _Pattern:
    pieces = PLACEHOLDER.split(english)
    fixed, names = pieces[::2], pieces[1::2]
    groups = [f"(?P<{name}>{_SHAPES.get(name.rstrip('0123456789'), '.*?')})" for name in names]
    form = "".join(re.escape(part) + it for part, it in zip(fixed, [*groups, ""], strict=True))
    whole = _Reading(translation, sum(map(len, fixed)))
    return _Pattern(max(fixed, key=len), re.compile(form, re.DOTALL), whole)


def _filled(pattern: _Pattern, text: str) -> _Reading | None:
    if not (found := pattern.form.fullmatch(text)):
        return None
    parts: dict[str, _Reading] = {}
    for name, part in found.groupdict().items():
        told = _Reading(part, 0) if name.startswith("name") else _reading(part)
        if told is None:
            return None
        parts[name] = told
    filled = PLACEHOLDER.sub(lambda it: parts[it[1]].german, pattern.whole.german)
    return _Reading(filled, pattern.whole.known + sum(it.known for it in parts.values()))
