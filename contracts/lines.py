"""The one list of the kinds of contract."""

from .health.line import HEALTH
from .life.line import LIFE
from .line import Trait

LINES = {line.name: line for line in (LIFE, HEALTH)}


def has(line: str | None, trait: Trait) -> bool:
    """A tariff whose key `line` has a fault has no trait."""
    return line in LINES and LINES[line].has(trait)
