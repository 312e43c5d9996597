"""The published tables that a tariff can name: "DAV1994T", "DAV1994R" and "soa:ID"."""

import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from . import soa
from .mortality import Mortality, Table

if TYPE_CHECKING:
    import pandas as pd

_SOA_NAME = re.compile(r"soa:([0-9]{1,9})(?:/([0-9]{1,3}))?", re.IGNORECASE)
_COLUMNS = ["name", "title", "country", "kind", "first_age", "last_age", "select"]


class _Pair(NamedTuple):
    title: str
    male: int
    female: int
    caveat: str = ""


_PAIRS = {
    "DAV1994T": _Pair("DAV-Sterbetafel 1994 T, men and women", 33003, 33004),
    "DAV1994R": _Pair(
        "DAV-Sterbetafel 1994 R, men and women, base table for 2000 without trend",
        958,
        959,
        "DAV 1994 R as shipped is the base table for the year 2000, without trend or age shift. "
        "It differs from a second source for men at age 3 and for women at 39 and 57 to 62. "
        "For real business, load your own copy of the table from a file",
    ),
}


@cache
def published(name: str) -> Mortality:
    """The table of this name. ValueError says why there is none."""
    compact = "".join(name.split())
    if pair := _PAIRS.get(compact.upper()):
        male, female = (_table(name, identity) for identity in (pair.male, pair.female))
        return Mortality(compact.upper(), male, female, caveat=pair.caveat)
    if not (match := _SOA_NAME.fullmatch(compact)):
        raise ValueError(_unknown(name))
    identity = int(match[1])
    table = _table(name, identity, int(match[2]) if match[2] else None)
    caveat = "".join(p.caveat for p in _PAIRS.values() if identity in (p.male, p.female))
    return Mortality(compact.lower(), table, table, caveat=caveat)


def search(word: str = "") -> "pd.DataFrame":
    """The tables in whose name, title, country or kind every word occurs, in any letter case."""
    import pandas as pd

    words = word.casefold().split()

    def matches(row: tuple[object, ...]) -> bool:
        text = " ".join(cell for cell in row if isinstance(cell, str)).casefold()
        return all(word in text for word in words)

    return pd.DataFrame([row for row in _listing() if matches(row)], columns=_COLUMNS)


def _unknown(name: str) -> str:
    if re.match(r"\s*(DAV|PKV)", name, re.IGNORECASE):
        return (
            f'"{name}" is not shipped: of the DAV\'s tables only {" and ".join(_PAIRS)} are. '
            'Give your own copy as { file = "...", male = "...", female = "..." }'
        )
    return (
        f'There is no table "{name}". Name {", ".join(_PAIRS)} or "soa:" and a number that '
        '`zillmer tables` lists, or give a file as { file = "..." }'
    )


def _table(name: str, identity: int, number: int | None = None) -> Table:
    try:
        publication = soa.publication(identity)
    except FileNotFoundError:
        raise ValueError(_unknown(name)) from None
    try:
        parts = publication.parts()
        tables = [part.table() for part in parts]
    except ValueError as reason:
        raise ValueError(
            f'"{name}" ({publication.title}) is no table of yearly death rates by age: {reason}. '
            "`zillmer tables` lists those that are"
        ) from None
    if number is None and len(parts) == 1:
        return tables[0]
    if number is None or not 1 <= number <= len(parts):
        choices = "; ".join(f'"{key}" ({p.description})' for key, p in _named(identity, parts))
        raise ValueError(f'"{name}" does not name one set of rates. Choose from {choices}')
    return tables[number - 1]


def _named(identity: int, parts: list[soa.Part]) -> Iterator[tuple[str, soa.Part]]:
    for number, part in enumerate(parts, 1):
        yield f"soa:{identity}/{number}" if len(parts) > 1 else f"soa:{identity}", part


@cache
def _listing() -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for name, pair in _PAIRS.items():
        rows += [(name, pair.title, *row[2:]) for row in _rows(pair.male)]
    return rows + [row for identity in soa.identities() for row in _rows(identity)]


def _rows(identity: int) -> Iterator[tuple[object, ...]]:
    publication = soa.publication(identity, with_rates=False)
    try:
        parts = publication.parts()
    except ValueError:
        return
    for name, part in _named(identity, parts):
        title = part.description if len(parts) > 1 else publication.title
        yield name, title, part.country, publication.kind, *part.ages, bool(part.select)
