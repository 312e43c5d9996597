"""The one list of the kinds of contract."""

from functools import reduce
from operator import or_

from .health.line import HEALTH
from .life.line import LIFE
from .line import Columns, Trait

LINES = {line.name: line for line in (LIFE, HEALTH)}
COLUMNS: Columns = reduce(or_, (line.columns for line in LINES.values()))


def has(line: str | None, trait: Trait) -> bool:
    """A tariff whose key `line` has a fault has no trait."""
    return line in LINES and LINES[line].has(trait)
