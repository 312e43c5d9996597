"""Tables that are too long to be held whole while a run writes them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..spreadsheet_text import csv_bytes

# Gives the path under which a file of the result folder is written.
Stage: TypeAlias = Callable[[str], Path]
# Rows as they are, or the header and the stretches of lines that they make in a file.
Piece: TypeAlias = pd.DataFrame | list[bytes]


def nowhere(name: str) -> Path:
    """The stage for tables that nobody will read."""
    return Path(os.devnull)


def piece_of(rows: pd.DataFrame, as_csv: bool) -> Piece:
    return csv_bytes(rows) if as_csv else rows


class LongTable:
    """Written piece by piece to a file of the result folder, or kept where there is no folder."""

    def __init__(self, name: str, stage: Stage | None) -> None:
        self._name, self._stage = name, stage
        self._file: Path | None = None
        self._kept: list[pd.DataFrame] = []

    def append(self, piece: Piece) -> None:
        if isinstance(piece, pd.DataFrame):
            self._kept.append(piece)
            return
        assert self._stage is not None
        is_first = self._file is None
        self._file = self._file or self._stage(self._name)
        with self._file.open("wb" if is_first else "ab") as file:
            file.writelines(piece if is_first else piece[1:])

    def kept(self) -> pd.DataFrame | None:
        return pd.concat(self._kept, ignore_index=True) if self._kept else None
