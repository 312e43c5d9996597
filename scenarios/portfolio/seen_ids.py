"""Finds contract ids that come twice, in about 12 bytes for each contract."""

from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute

from ...contracts.arrays import Numbers

_WORD = 8
_WORTH_COMPRESSING = 1_000_000


class SeenHashes:
    """Sorted runs, of which two are merged when they are of like size."""

    def __init__(self) -> None:
        self.runs: list[Numbers] = []

    def repeats(self, hashes: Numbers) -> Numbers:
        """Adds them, and gives those that have now come twice."""
        new = np.sort(hashes)
        twice = [new[1:][new[1:] == new[:-1]]]
        twice += [new[run.take(run.searchsorted(new), mode="clip") == new] for run in self.runs]
        while self.runs and len(self.runs[-1]) < 2 * len(new):
            new = np.concatenate([self.runs.pop(), new])
            new.sort(kind="stable")  # which merges
        self.runs += [new] if len(new) else []
        return np.concatenate(twice)


class SeenIds:
    """Hashes raise a suspicion; the ids themselves, kept compressed, settle it."""

    def __init__(self) -> None:
        self.hashes = SeenHashes()
        self._chunks: list[tuple[int, bytes]] = []

    def repeats(self, chunk: pd.DataFrame, listing: int) -> pd.DataFrame:
        """`listing` and `row` of the first contract with the id, by position of the later ones."""
        packed = BytesIO()
        is_large = sum(map(len, self.hashes.runs)) >= _WORTH_COMPRESSING
        compression = "zstd" if is_large else "uncompressed"
        chunk[["id", "row"]].to_feather(packed, compression=compression)
        self._chunks.append((listing, packed.getvalue()))
        hashes = hashes_of(chunk["id"])
        suspects = chunk.loc[np.isin(hashes, self.hashes.repeats(hashes)), ["id", "row"]]
        if suspects.empty:
            return suspects
        first = self._first_places(suspects["id"]).set_axis(suspects.index)
        return first[(first["listing"] != listing) | (first["row"] != suspects["row"])]

    def _first_places(self, ids: pd.Series) -> pd.DataFrame:
        found: list[pd.DataFrame] = []
        for listing, packed in self._chunks:
            earlier = pd.read_feather(BytesIO(packed))
            found.append(earlier[positions_in(earlier["id"], ids) >= 0].assign(listing=listing))
        return pd.concat(found).drop_duplicates("id").set_index("id").reindex(ids)


def positions_in(ids: pd.Series, among: pd.Series) -> Numbers:
    """Where each id first stands in `among`, or -1. Many times as fast as pandas' own join."""
    compute: Any = pyarrow.compute
    return compute.index_in(_arrow(ids), value_set=_arrow(among)).fill_null(-1).to_numpy()


def _arrow(ids: pd.Series) -> Any:
    return pa.chunked_array(pa.array(ids, pa.large_string())).combine_chunks()


def hashes_of(ids: pd.Series) -> Numbers:
    """pandas would make a Python string of each id; this reads Arrow's bytes as 64-bit words."""
    compute: Any = pyarrow.compute
    text = _arrow(ids)
    words = -(-(compute.max(compute.binary_length(text)).as_py() or 1) // _WORD)
    padded = compute.ascii_rpad(text, words * _WORD, "\0").buffers()[2]
    hashes = np.zeros(len(ids), np.uint64)
    # From the last word to the first, so that more padding leaves a hash as it is.
    for word in np.frombuffer(padded, np.uint64, len(ids) * words).reshape(-1, words).T[::-1]:
        hashes = (hashes ^ word) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(32)
    return hashes
