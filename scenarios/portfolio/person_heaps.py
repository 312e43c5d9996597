"""Sorts more contracts by person than memory holds."""

import mmap
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from ...contracts.arrays import Ints
from ...contracts.faults import Fault, InputError
from ...events.inputs import contract_frame, rows_at
from .seen_ids import hashes_of

_HEAPS = 256
# The rows of one chunk, as they were read.
Slices: TypeAlias = list[pd.DataFrame]


class Packed(NamedTuple):
    """Contracts in the order of the heaps that their persons' hashes pick."""

    stream: pa.Buffer
    bounds: Ints  # each heap's first row, and the end


def joined(slices: Slices) -> pd.DataFrame:
    """The list is emptied, so that nobody holds the rows twice."""
    frame = pd.concat(slices, ignore_index=True) if len(slices) > 1 else slices[0]
    slices.clear()
    return contract_frame(frame)


def take_persons_out(slices: Slices) -> Packed | None:
    """The contracts without a person stay in the list."""
    theirs: Slices = []
    for at, rows in enumerate(slices):
        if "person" in rows and (has_person := rows["person"].notna().to_numpy()).any():
            theirs.append(rows_at(rows, np.flatnonzero(has_person)))
            slices[at] = rows_at(rows, np.flatnonzero(~has_person))
    slices[:] = filter(len, slices)
    if not theirs:
        return None
    contracts = joined(theirs)
    heaps = (hashes_of(contracts["person"]) % _HEAPS).astype(np.uint8)
    table = pa.Table.from_pandas(contracts, preserve_index=False, nthreads=1)
    del contracts
    table = table.replace_schema_metadata().take(np.argsort(heaps, kind="stable"))
    sink: Any = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return Packed(sink.getvalue(), np.cumsum([0, *np.bincount(heaps, minlength=_HEAPS)]))


def unpacked(table: pa.Table) -> pd.DataFrame:
    return contract_frame(table.sort_by("number").to_pandas(split_blocks=True, use_threads=False))


class Heaps(ExitStack):
    """Keeps what is packed in a nameless file."""

    def __init__(self) -> None:
        super().__init__()
        self._streams: list[tuple[slice, Ints]] = []  # its bytes, and its bounds

    @cached_property
    def _file(self) -> IO[bytes]:
        return self.enter_context(TemporaryFile())

    def add(self, packed: Packed | None) -> None:
        if packed is None:
            return
        try:
            start = self._file.tell()
            end = start + self._file.write(packed.stream)
            self._file.flush()
        except OSError as error:
            problem = f"The contracts cannot be sorted by person: {error.strerror}"
            remedy = "Make room in the folder for temporary files, or set TMPDIR to another"
            raise InputError(Fault(problem, remedy)) from None
        self._streams.append((slice(start, end), packed.bounds))

    def tables(self, rows: int) -> Iterator[pa.Table]:
        """Whole heaps, of about so many rows together at most."""
        count = min(_HEAPS, -(-sum(int(bounds[-1]) for _, bounds in self._streams) // rows))
        for heaps in np.array_split(np.arange(_HEAPS), count) if count else ():
            own = [(at, range(*bounds[[heaps[0], heaps[-1] + 1]])) for at, bounds in self._streams]
            if own := [(at, stretch) for at, stretch in own if stretch]:
                yield pa.concat_tables([self._read(*it) for it in own], promote_options="default")

    def _read(self, at: slice, rows: range) -> pa.Table:
        """Of a mapped file only the rows that are taken are read. The map ends with this call."""
        mapped = pa.py_buffer(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ))
        return pa.ipc.open_stream(mapped[at]).read_all().take(np.arange(rows.start, rows.stop))
