"""What all formats have in common once they are open: rows of text cells."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pyarrow as pa

from ...contracts.faults import Fault, Findings, InputError
from ..limits import MIB, MOST_COLUMNS
from .cells import trim

ROW = "row"
MOST_HEADER_ROWS = 100


class Grid(Protocol):
    name: str
    first_row: int  # the number that the user sees beside the top row

    def top(self, count: int) -> list[list[str]]:
        """The first rows, header and titles included. They may differ in length."""
        ...

    def blocks(
        self, skip: int, positions: Sequence[int], findings: Findings, texts: Collection[int] = ()
    ) -> Iterator[pa.Table]:
        """All rows after the first `skip`, as `block` makes them. May be called again.

        At the positions in `texts`, a workbook's number stands for an id or a code.
        """
        ...


@dataclass(frozen=True, eq=False)
class FirstOfItsKind(Fault):
    """A warning that stands for all later ones with its `cause` in the column, and equals them."""

    cause: str = ""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FirstOfItsKind) and self._kind == other._kind

    def __hash__(self) -> int:
        return hash(self._kind)

    @property
    def _kind(self) -> tuple[str, str, str]:
        return self.file, self.field, self.cause


def block(rows: Iterable[int], positions: Sequence[int], cells: Iterable[pa.Array]) -> pa.Table:
    numbers = np.arange(rows.start, rows.stop) if isinstance(rows, range) else list(rows)
    return pa.table([pa.array(numbers, pa.int64()), *cells], names=[ROW, *map(str, positions)])


def block_of_records(
    rows: Iterable[int], positions: Sequence[int], records: Sequence[Sequence[str]]
) -> pa.Table:
    cells = (
        pa.array([record[at] if at < len(record) else "" for record in records], pa.string())
        for at in positions
    )
    return block(rows, positions, cells)


def in_chunks(blocks: Iterable[pa.Table], rows: int) -> Iterator[pa.Table]:
    """The same cuts whatever the format, since sums over chunks depend on them in the last bit."""
    rest = None
    for table in blocks:
        rest = table if rest is None else pa.concat_tables([rest, table])
        while len(rest) >= rows:
            yield rest.slice(0, rows)
            rest = rest.slice(rows)
    if rest is not None and len(rest):
        yield rest


def filled_top(grid: Grid, count: int) -> list[list[str]]:
    top = grid.top(count)
    if not any(trim(cell) for record in top for cell in record):
        remedy = f"Give a header, within the first {MOST_HEADER_ROWS} rows, and values below it"
        raise refusal(grid.name, "There is nothing to read", remedy)
    return top


def refusal(file: str, problem: str, remedy: str = "", row: int | None = None) -> InputError:
    return InputError(Fault(problem, remedy, file, row))


def check_width(file: str, columns: int) -> None:
    if columns > MOST_COLUMNS:
        problem = f"There are {columns:,} columns; the limit is {MOST_COLUMNS:,}"
        raise refusal(file, problem, "Delete those that are not needed")


def check_size(file: str, what: str, size: int, most: int, remedy: str) -> None:
    if size > most:
        raise refusal(
            file, f"{what} {size / MIB:,.0f} MiB; the limit is {most // MIB:,} MiB", remedy
        )
