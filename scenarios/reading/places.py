"""Where a column stands in a file, and the codes in which the file writes its values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import pyarrow as pa

from .cells import STORED, cell_text, pc, trim, trimmed
from .source import Column

JOINED = " + "
_TRUTHS = {"true": "true", "wahr": "true", "false": "false", "falsch": "false"}


def code_of(value: Any) -> str:
    """A code without what spreadsheets change: 01, 1 and 1,00 are one, as are TRUE and WAHR."""
    text = trim(cell_text(value))
    truth = _TRUTHS.get(text.removeprefix(STORED).casefold())
    return truth or re.sub(r"^0*(\d+)(?:[.,]00?)?$", r"\1", text)


@dataclass(frozen=True)
class Place:
    """`header` is what the file calls the column, `power` the power of ten of its unit."""

    column: Column
    position: int
    header: str
    power: int = 0
    joined: Sequence[int] = ()  # further positions, whose cells follow after "_"
    codes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def positions(self) -> tuple[int, ...]:
        return (self.position, *self.joined)

    def cells(self, table: pa.Table) -> pa.Array:
        parts = [table[str(at)].combine_chunks() for at in self.positions]
        return reduce(_join, map(trimmed, parts)) if self.joined else parts[0]

    def translations(self, cells: pa.Array) -> list[str | None]:
        """What each of the trimmed cells stands for, or None if it is no code."""
        exact = {trim(code): trim(cell_text(value)) for code, value in self.codes.items()}
        loose: dict[str, str | None] = {}
        for code, value in exact.items():
            key = code_of(code).casefold()
            loose[key] = value if loose.get(key, value) == value else None
        return [exact.get(cell, loose.get(code_of(cell).casefold())) for cell in cells.to_pylist()]


def _join(left: pa.Array, right: pa.Array) -> pa.Array:
    both = pc.and_(pc.not_equal(left, ""), pc.not_equal(right, ""))
    return pc.binary_join_element_wise(left, right, pc.if_else(both, "_", ""))
