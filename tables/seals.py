"""Row counts and checksums, which show a lost or altered row even where no replay would."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from ..contracts.text_hash import text_hashes

MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_MODULUS = 2**63
_COLUMNS = ["booking", "table_name", "row_count", "checksum", "filled"]
# What most contracts have. A column with nothing else does not count as filled, and is not read.
USUAL = {"booking": 0, "name": "", "frequency": 1, "count": 1.0, "old_age_fund": 0.0}
USUAL |= dict.fromkeys(("surcharge_of_sum", "surcharge_of_premium"), 0.0)

Checksum = Callable[[str, pa.Table], int]


def checksum(_table: str, rows: pa.Table) -> int:
    """An empty cell adds nothing, so empty columns cost nothing and a new one breaks no seal."""
    hashes = np.zeros(len(rows), np.uint64)
    for name in filled_columns(rows):
        values = rows[name].combine_chunks()
        cells = _mixed(bits(values) ^ _mixed(np.array([zlib.crc32(name.encode())], np.uint64)))
        if values.null_count:
            cells *= values.is_valid().to_numpy(zero_copy_only=False)
        hashes += cells
    return int(_mixed(hashes).sum())


def _mixed(hashes: np.ndarray) -> np.ndarray:
    hashes = (hashes ^ (hashes >> np.uint64(32))) * MULTIPLIER
    hashes ^= hashes >> np.uint64(29)
    return hashes


def bits(values: pa.Array) -> np.ndarray:
    if pa.types.is_string(values.type):
        texts = values.fill_null("").dictionary_encode()
        return text_hashes(texts.dictionary)[texts.indices.to_numpy()]
    # Adding 0 turns -0.0 into 0.0, as SQLite does.
    return (values.fill_null(-(2**53)).to_numpy() + 0).view(np.uint64)


def filled_columns(rows: pa.Table) -> list[str]:
    return [name for name in rows.column_names if rows[name].null_count < len(rows)]


class Seals:
    """Sums by table. They depend neither on the order of the rows nor on how they are batched."""

    def __init__(self, of_rows: Checksum = checksum) -> None:
        self.rows: Counter[str] = Counter()
        self.checksums: Counter[str] = Counter()
        self.filled: defaultdict[str, set[str]] = defaultdict(set)
        self._of_rows = of_rows

    @classmethod
    def stored(cls, seals: pd.DataFrame) -> "Seals":
        sums = cls()
        for _, name, rows, total, filled in seals.fillna({"filled": ""})[_COLUMNS].to_numpy():
            sums._add(name, rows, total, filled.split())
        return sums

    def add_rows(self, table: str, rows: pa.Table) -> None:
        usual = USUAL if table in ("contract", "contract_version") else {}
        filled = [
            name
            for name in filled_columns(rows)
            if name not in usual or rows[name].unique().to_pylist() != [usual[name]]
        ]
        self._add(table, len(rows), self._of_rows(table, rows), filled)

    def add(self, other: "Seals") -> None:
        for table, rows in other.rows.items():
            self._add(table, rows, other.checksums[table], other.filled[table])

    def _add(self, table: str, rows: int, total: int, filled: Iterable[str]) -> None:
        self.rows[table] += rows
        self.checksums[table] = (self.checksums[table] + total) % _MODULUS
        self.filled[table].update(filled)

    def frame(self, booking: int) -> pd.DataFrame:
        rows = [
            (booking, name, count, self.checksums[name], " ".join(sorted(self.filled[name])))
            for name, count in self.rows.items()
        ]
        return pd.DataFrame(rows, columns=_COLUMNS)

    def difference(self, table: str, written: "Seals") -> str:
        """Empty if the table holds what was written."""
        if self.rows[table] != written.rows[table]:
            return f"has {self.rows[table]:,} rows; {written.rows[table]:,} were written"
        if self.checksums[table] != written.checksums[table]:
            return "has a value that is not the one written"
        return ""
