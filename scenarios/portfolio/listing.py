"""A list of contracts or events, be it a file, a DataFrame or entries of the scenario file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ..model.document import Document
from ..model.fields import suggestion
from ..reading import Column, IndivisibleError, Part, Source, cut_into_parts, read_rows
from .recognition import STATE_COLUMNS, Recognition

_SAMPLE_BYTES = 1 << 16
_BYTES_PER_PACKED_ROW = 40
# A column that the reader works out from others, of which one is then to be corrected.
_SOURCES = {
    "entry_age": ("birth_date",),
    "second_entry_age": ("second_birth_date",),
    "term": ("end", "annuity_start"),
    "premium_term": ("premium_end",),
    "sum_insured": ("yearly_annuity",),
    "share": ("remaining_share",),
}


@dataclass(frozen=True)
class Listing:
    """A file or DataFrame. `absent` is the fault to report in place of a file that is not there.

    `is_current` says that its scenario uses keys which the first release lacked.
    """

    label: str
    source: Source | pd.DataFrame
    absent: Fault | None = None
    in_force_on: date | None = None
    reserve_date: date | Literal["last_anniversary"] | None = None
    is_current: bool = False
    needs_only_id: bool = False  # even a column that the settings name may then be absent
    is_typed: bool = False  # a person wrote each field, so none is another system's surplus
    # Known once it has been read.
    _headers: dict[str, str] = field(default_factory=dict, init=False, compare=False)
    _lenient: set[str] = field(default_factory=set, init=False, compare=False)

    def read(
        self, columns: Sequence[Column], findings: Findings, most_rows: int
    ) -> Iterator[pd.DataFrame]:
        if self.absent:
            if self.absent not in findings.faults:
                findings.add(self.absent)
            return
        found: dict[str, Sequence[str]] = {}
        choose = partial(self._chosen, columns, found)
        options: Any = {"label": self.label, "headers": self._headers, "choose": choose}
        try:
            for chunk in read_rows(self.source, columns, findings, most_rows=most_rows, **options):
                yield _unguarded(chunk) if "balance_sheet_reserve" in found else chunk
        except InputError as error:
            # A file that is read in parts would have the same fault in each.
            new = [fault for fault in error.faults if fault not in findings.faults]
            findings.absorb(InputError(new, error.unlisted))
        recognition = self._recognition(found)
        for header, problem, remedy in recognition.warnings(recognition.columns(columns)):
            findings.warn(Fault(problem, remedy, self.label, field=header))

    def parts(self, columns: Sequence[Column], rows: int) -> Iterator[Part]:
        """Raises IndivisibleError or InputError."""
        if self.absent or not isinstance(self.source, Source):
            raise IndivisibleError("not all contracts are in files")
        choose = partial(self._chosen, columns, {})
        return cut_into_parts(self.source, columns, rows, headers=self._headers, choose=choose)

    def restricted_to(self, part: Part) -> "Listing":
        assert isinstance(self.source, Source)
        return replace(self, source=replace(self.source, part=part))

    def _chosen(
        self,
        columns: Sequence[Column],
        noted: dict[str, Sequence[str]],
        found: Mapping[str, Sequence[str]],
    ) -> list[Column]:
        """The columns to read, given the headers that are `found`. These go into `noted`."""
        noted.clear()
        noted.update(found)
        chosen = self._recognition(found).columns(columns)
        if self.needs_only_id:
            chosen = [it if it.name == "id" else _optional(it, found) for it in chosen]
        self._lenient.clear()
        self._lenient.update(column.name for column in chosen if column.lenient)
        return chosen

    def column(
        self, name: str, columns: Sequence[Column], findings: Findings, most_rows: int
    ) -> Iterator[pd.Series]:
        """One of the columns alone, also from rows that have a fault elsewhere."""
        return (chunk[name] for chunk in self.few(name, (), columns, findings, most_rows))

    def few(
        self,
        name: str,
        others: Sequence[str],
        columns: Sequence[Column],
        findings: Findings,
        most_rows: int,
    ) -> Iterator[pd.DataFrame]:
        """Like `column`, with some others beside it."""
        alone = [replace(it, passed_over=it.name not in (name, *others)) for it in columns]
        chunks = replace(self, is_current=True).read(alone, findings, most_rows)
        return (chunk for chunk in chunks if name in chunk)

    def _recognition(self, found: Mapping[str, Sequence[str]]) -> Recognition:
        source = self.source if isinstance(self.source, Source) else Source(Path())
        return Recognition(
            found,
            named={*source.columns, *source.values, *source.constants},
            is_takeover=bool(self.in_force_on) or "in_force_on" in found,
            is_current=self.is_current or bool(source.values or source.constants or source.only),
        )

    def lacks(self, *names: str) -> bool:
        constants = self.source.constants if isinstance(self.source, Source) else ()
        return not any(name in self._headers or name in constants for name in names)

    def is_lenient(self, name: str) -> bool:
        return name in self._lenient

    def column_for(self, name: str) -> str:
        """Our name of the column from which this one's values came."""
        return next((it for it in (name, *_SOURCES.get(name, ())) if it in self._headers), name)

    def fault(self, row: int | None, field: str, problem: str, remedy: str = "") -> Fault:
        """`field` is our name of the column. The fault has the file's."""
        header = self._headers.get(self.column_for(field), field)
        return Fault(problem, remedy, self.label, row, header)

    def place(self, row: int) -> str:
        return f"row {row} of {self.label}"

    def estimated_rows(self) -> int:
        if isinstance(self.source, pd.DataFrame):
            return len(self.source)
        if self.absent or not self.source.path.is_file():
            return 0
        size = self.source.path.stat().st_size
        with self.source.path.open("rb") as file:
            sample = file.read(_SAMPLE_BYTES)
        if sample.startswith((b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _parquet_rows(self.source.path) or size // _BYTES_PER_PACKED_ROW
        return max(0, size * sample.count(b"\n") // max(1, len(sample)) - 1)


def _optional(column: Column, found: Mapping[str, Sequence[str]]) -> Column:
    is_absent = column.name not in found
    return replace(column, required=False, passed_over=column.passed_over or is_absent)


def _unguarded(chunk: pd.DataFrame) -> pd.DataFrame:
    """In CSV, `stock` puts an apostrophe before text that a spreadsheet would calculate."""
    for name, texts in chunk.items():
        if texts.dtype == "str" and texts.str.startswith("'").any():
            chunk[name] = texts.str.replace(r"^'([=+@\t\r-])", r"\1", regex=True)
    return chunk


def _parquet_rows(path: Path) -> int | None:
    import pyarrow.parquet

    try:
        return pyarrow.parquet.read_metadata(path).num_rows
    except (ValueError, OSError):
        return None


def listing_of(given: str | Path | pd.DataFrame, name: str, is_current: bool = False) -> Listing:
    """What a caller passes in place of the scenario's portfolio or events."""
    if isinstance(given, pd.DataFrame):
        return Listing(name, given, is_current=is_current)
    return Listing(str(given), Source(Path(given)), is_current=is_current)


class InlineListing(Listing):
    """`[[contracts]]` or `[[events]]`. The nth entry is row -n."""

    def __init__(self, document: Document, key: str, entries: Sequence[Mapping[str, Any]]) -> None:
        super().__init__(str(document.path), pd.DataFrame(entries, dtype=object), is_typed=True)
        self._document, self._key, self._entries = document, key, entries

    def read(
        self, columns: Sequence[Column], findings: Findings, most_rows: int
    ) -> Iterator[pd.DataFrame]:
        names = [column.name for column in columns]
        self._headers.update({key: key for entry in self._entries for key in entry})
        for number, entry in enumerate(self._entries, 1):
            for key in (key for key in entry if key not in names):
                unknown = self.fault(-number, key, "There is no such key", suggestion(key, names))
                findings.add(unknown)
        own = Findings()
        chunks = list(self._as_table(columns).read(columns, own, most_rows))
        findings.absorb(InputError(map(self._moved, own.faults), own.unlisted))
        for warning in own.warnings:
            findings.warn(self._moved(warning))
        for chunk in chunks:
            yield chunk.assign(row=-chunk["row"])

    def few(
        self,
        name: str,
        others: Sequence[str],
        columns: Sequence[Column],
        findings: Findings,
        most_rows: int,
    ) -> Iterator[pd.DataFrame]:
        return self._as_table(columns).few(name, others, columns, findings, most_rows)

    def lacks(self, *names: str) -> bool:
        return False  # each entry has keys of its own

    def _as_table(self, columns: Sequence[Column]) -> Listing:
        """With a column `in_force_on`, each entry is judged by itself on whether it has one."""
        given = {key for entry in self._entries for key in entry}
        if given & set(STATE_COLUMNS):
            given.add("in_force_on")
        cells = {
            column.name: [_cell(entry.get(column.name, column.default)) for entry in self._entries]
            for column in columns
            if column.name in given or not (column.later or column.passed_over)
        }
        return Listing(self.label, pd.DataFrame(cells, dtype=object), is_current=True)

    def fault(self, row: int | None, field: str, problem: str, remedy: str = "") -> Fault:
        entry = self._key if row is None else f"{self._key}[{-row}]"
        key = f"{entry}.{self.column_for(field)}" if field else entry
        return self._document.located(Fault(problem, remedy, self.label, field=key))

    def place(self, row: int) -> str:
        return f"entry {-row} of [[{self._key}]]"

    def _moved(self, fault: Fault) -> Fault:
        """The reader's fault, in the terms of a scenario file."""
        problem, remedy = fault.problem, fault.remedy
        if fault.row and fault.field and fault.field not in self._entries[fault.row - 1]:
            problem, remedy = "This key is missing", "Add it"
        elif "ambiguous" in problem:
            remedy = "Write it without quotes, as in 10000.5 or 2005-07-01"
        row = None if fault.row is None else -fault.row
        return replace(self.fault(row, fault.field, problem, remedy), value=fault.value)


def _cell(value: Any) -> Any:
    """In a DataFrame, TOML's nan would pass for an empty cell."""
    return "nan" if isinstance(value, float) and np.isnan(value) else value
