"""Stretches of a file that another machine can read by itself, if it has the same file."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from ...contracts.faults import Findings
from ..limits import MIB
from .grid import Grid

_PIECE_BYTES = MIB // 4


class IndivisibleError(Exception):
    """The file has to be read in one go. The message says why."""


class Extent(NamedTuple):
    start: int
    size: int
    checksum: int


class Divisible(Grid, Protocol):
    path: Path  # absolute

    def blocks_of(
        self, part: "Part", skip: int, positions: Sequence[int], findings: Findings
    ) -> Iterator[pa.Table]:
        """What `blocks` gives for the part's rows."""
        ...


@dataclass(frozen=True)
class Part:
    grid: Divisible
    rows: range  # as the user's editor numbers them
    extents: Sequence[Extent]  # the file's header, and then the rows

    def check(self) -> None:
        try:
            found = [extent_of(self.grid.path, it.start, it.size) for it in self.extents]
        except OSError:
            raise IndivisibleError(f"a worker cannot open {self.grid.path}") from None
        if found != list(self.extents):
            raise IndivisibleError(f"a worker finds other content in {self.grid.path}")


def extent_of(path: Path, start: int, most: int) -> Extent:
    size = checksum = 0
    with path.open("rb") as file:
        file.seek(start)
        while piece := file.read(min(_PIECE_BYTES, most - size)):
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
    return Extent(start, size, checksum)


def stretches_of_lines(path: Path, start: int, most: int) -> Iterator[tuple[Extent, int]]:
    """Each with its number of lines, which is `most` for all but the last."""
    size = checksum = lines = 0
    with path.open("rb") as file:
        file.seek(start)
        while piece := file.read(_PIECE_BYTES):
            ends = np.frombuffer(piece, np.uint8) == ord("\n")
            if (count := int(np.count_nonzero(ends))) >= most - lines:
                count = most - lines
                piece = piece[: np.flatnonzero(ends)[count - 1] + 1]
            size, checksum, lines = size + len(piece), zlib.crc32(piece, checksum), lines + count
            if lines == most:
                yield Extent(start, size, checksum), lines
                start, size, checksum, lines = file.seek(start + size), 0, 0, 0
        if size:
            file.seek(start + size - 1)
            yield Extent(start, size, checksum), lines + (file.read(1) != b"\n")
