"""A searched word as a regular expression that finds each of its spellings.

Neither database folds umlauts by itself, but both take these expressions.
"""

import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from datetime import date, datetime
from functools import cache

MOST_WORDS, _MOST_LETTERS = 12, 100

_PUNCTUATION = "-'’\"„“”().:/!?"
# What may stand between two letters: punctuation, or the accent of a decomposed letter.
_BETWEEN = f"{_PUNCTUATION}\u0300-\u036f"
_WITHOUT_BASE = str.maketrans({"ø": "o", "ł": "l", "ı": "i", "đ": "d", "æ": "ae", "œ": "oe"})
_ALPHABETS = range(ord("A"), 0x1F00)
_SPELLINGS = (("ae", "a"), ("oe", "o"), ("ue", "u"))
# What a clerk cannot tell apart on the telephone. Any letter may also be doubled.
_SOUNDS = (
    ("ei", "ai", "ey", "ay"),
    ("dt", "th", "t", "d"),
    ("ph", "f", "v"),
    ("ck", "k", "c"),
    ("tz", "z"),
    ("ie", "i", "y"),
    ("ae", "e"),
)


def words_in(text: str) -> list[str]:
    text = re.sub(r"\b(\d\d?\.) ?(\d\d?\.) ?(\d)", r"\1\2\3", text)  # 2. 3. 1975 is one word
    words = (word.strip(_PUNCTUATION) for word in re.split(r"[\s,;]+", text))
    return [word[:_MOST_LETTERS] for word in words if _folded(word)]


def birthdays(word: str) -> list[date]:
    """The days that the word can mean. A year of two digits is of either century."""
    texts = [word]
    if short := re.fullmatch(r"(\d\d?\.\d\d?\.)(\d\d)", word):
        texts = [f"{short[1]}{century}{short[2]}" for century in (19, 20)]
    days = []
    for text in texts:
        with suppress(ValueError):
            days.append(datetime.strptime(text, "%Y-%m-%d" if "-" in text else "%d.%m.%Y").date())
    return days


def pattern_of(word: str, by_sound: bool = False) -> str:
    """Müller, Mueller and MULLER find each other. `by_sound`, Meier also finds Mayer."""
    groups = (*_SOUNDS, *_SPELLINGS) if by_sound else _SPELLINGS
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for group in groups:
        for letters in group:
            alike[letters] += group
    units = "|".join(["ss", *sorted(alike, key=len, reverse=True), "."])

    def part(text: str) -> str:
        text = re.sub(r"([a-z])\1", r"\1", text) if by_sound else text
        return f"[{_BETWEEN}]*".join(
            _any_of(alike.get(unit, [unit])) + "{1,2}" * (by_sound and unit.isalpha())
            for unit in re.findall(units, text)
        )

    return f"[{_BETWEEN} ]*".join(map(part, re.split(f"[{_PUNCTUATION}]+", _folded(word))))


def _folded(text: str) -> str:
    parts = unicodedata.normalize("NFD", text.casefold()).translate(_WITHOUT_BASE)
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts))


def _any_of(spellings: list[str]) -> str:
    ways = ["".join(map(_one_sign, it)) for it in spellings]
    ways += [f"[{_signs()[it]}]" for it in spellings if len(it) > 1 and it in _signs()]
    return f"(?:{'|'.join(dict.fromkeys(ways))})"


def _one_sign(letter: str) -> str:
    if not letter.isalpha():
        return re.escape(letter)
    # A word may end in the middle of an ß.
    signs = _signs().get(letter, "") + _signs()["ss"] * (letter == "s")
    return f"[{signs or letter + letter.upper()}]"


@cache
def _signs() -> dict[str, str]:
    """The letters that fold to each text."""
    found: defaultdict[str, str] = defaultdict(str)
    for sign in filter(str.isalpha, map(chr, _ALPHABETS)):
        found[_folded(sign)] += sign
    return dict(found)
