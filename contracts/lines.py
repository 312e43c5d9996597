"""The one list of the kinds of contract."""

from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from operator import or_
from typing import Any

from .disability.line import DISABILITY
from .health.line import HEALTH
from .life.line import LIFE
from .line import Columns, Trait
from .unit_linked.line import UNIT_LINKED

LINES = {line.name: line for line in (LIFE, HEALTH, DISABILITY, UNIT_LINKED)}
COLUMNS: Columns = reduce(or_, (line.columns for line in LINES.values()))
BUSINESSES = tuple(dict.fromkeys(line.business for line in LINES.values()))


def has(line: str | None, trait: Trait) -> bool:
    """A tariff whose key `line` has a fault has no trait."""
    return line in LINES and LINES[line].has(trait)


def products_apart(business: str) -> list[str]:
    """The products of a line of business that are lines of their own."""
    return [it.name for it in LINES.values() if it.business == business != it.name]


def tariff_type(line: str) -> type:
    return getattr(import_module(f".{line}.tariff", __package__), LINES[line].tariff)


def optional_part(module: str, package: str | None, name: str) -> Any:
    """What a line's module offers under this name. None if it lacks the module or the name."""
    if find_spec(module, package) is None:
        return None
    return getattr(import_module(module, package), name, None)


def in_words(line: str) -> str:
    """Its name as a message has it."""
    return line.replace("_", "-")
