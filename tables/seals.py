"""Row counts and checksums, which show a lost or altered row even where no replay would."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa

# A replay checks every value of these, and names the contract too. Their rows are only counted.
REPLAYED = ("journal", "ledger")

_MODULUS = 2**63
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Seals:
    """Sums by table. They depend neither on the order of the rows nor on how they are batched."""

    def __init__(self) -> None:
        self.rows: Counter[str] = Counter()
        self.checksums: Counter[str] = Counter()

    def add(self, table: str, rows: int, checksum: int = 0) -> None:
        self.rows[table] += rows
        self.checksums[table] = (self.checksums[table] + checksum) % _MODULUS

    def add_rows(self, table: str, rows: pa.Table) -> None:
        self.add(table, len(rows), 0 if table in REPLAYED else _checksum(rows))

    def frame(self, booking: int) -> pd.DataFrame:
        rows = [(booking, name, count, self.checksums[name]) for name, count in self.rows.items()]
        return pd.DataFrame(rows, columns=["booking", "table_name", "row_count", "checksum"])


def _checksum(rows: pa.Table) -> int:
    hashes = np.zeros(len(rows), np.uint64)
    for column in rows.columns:
        hashes = (hashes ^ _bits(column.combine_chunks())) * _MULTIPLIER
        hashes ^= hashes >> np.uint64(32)
    return int(hashes.sum())


def _bits(values: pa.Array) -> np.ndarray:
    if pa.types.is_string(values.type):
        texts = values.fill_null("").dictionary_encode()
        distinct = texts.dictionary.to_numpy(zero_copy_only=False)
        return pd.util.hash_array(distinct, categorize=False)[texts.indices.to_numpy()]
    # Adding 0 turns -0.0 into 0.0, as SQLite does.
    return (values.fill_null(-(2**53)).to_numpy() + 0).view(np.uint64)
