"""The rows that a run or a later booking adds to a history."""

import json
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from .bulk_loading import Load
from .column_values import to_arrow
from .models import RUN_BOOKING, TABLES
from .seals import Seals, filled_columns

if TYPE_CHECKING:
    from ..events.plan import Plan

# Of the rules. Raise it with each release that corrects one, and list it in docs/upgrading.md.
EDITION = 3
_SLICE_ROWS = 10_000
_ROWS_AT_ONCE = 50_000  # a long journal is never held a second time as a whole


class SealedRows(NamedTuple):
    table: str
    rows: pa.Table
    seals: Seals


def sealed_rows(table: str, frame: pd.DataFrame, booking: int) -> SealedRows:
    """The work of writing that needs no database, and so can be done by any process."""
    rows, seals = to_arrow(TABLES[table], frame.assign(booking=booking)), Seals()
    rows = rows.select(filled_columns(rows))
    seals.add_rows(table, rows)
    return SealedRows(table, rows, seals)


class BookingWriter:
    """Writes the rows of one booking and seals them."""

    def __init__(self, load: Load, booking: int) -> None:
        self._load = load
        self.booking = booking
        self.is_sealed = False
        self._seals = Seals()

    def write(self, table: str, frame: pd.DataFrame) -> None:
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            self.add(sealed_rows(table, frame[first : first + _ROWS_AT_ONCE], self.booking))

    def add(self, sealed: SealedRows) -> None:
        self._seals.add(sealed.seals)
        self._load(sealed.table, sealed.rows)

    def write_settings(self, plan: "Plan", level: str, info: Mapping[str, Any]) -> None:
        from .json_documents import settings_of

        row = {"level": level, "info": json.dumps(dict(info)), "settings": settings_of(plan)}
        self.write("run", pd.DataFrame([{"number": self.booking + 1, **row}]))

    def write_tariffs(self, plan: "Plan", first_number: int = 0) -> None:
        from .json_documents import tariff_versions

        for rows in tariff_versions(plan, first_number):
            self.write("tariff_version", rows)

    def seal(
        self,
        command: str,
        booked: date | None,
        source: str,
        takes_back: int | None = None,
        closes: int | None = None,
    ) -> None:
        row = {
            "command": command,
            "booked": booked,
            "source": source,
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "edition": EDITION,
            "takes_back": takes_back,
            "closes": closes,
        }
        self.write("booking", pd.DataFrame([row]))
        self.is_sealed = True
        self._load("seal", to_arrow(TABLES["seal"], self._seals.frame(self.booking)))


class RunWriter:
    def __init__(self, load: Load, publish: Callable[[], None], level: str) -> None:
        self._booking = BookingWriter(load, RUN_BOOKING)
        self._publish = publish
        self._level = level

    def add(
        self,
        contracts: pd.DataFrame,
        requests: pd.DataFrame,
        journal: pd.DataFrame,
        ledger: pd.DataFrame | None,
    ) -> None:
        """Store one block. `requests` are the listed and the drawn ones."""
        self._booking.write("contract", contracts)
        self._booking.write("request", requests)
        self._booking.write("journal", as_booked_by_run(journal))
        if self._level == "full":
            if ledger is None:
                raise ValueError("A full history needs each block's ledger")
            self._booking.write("ledger", ledger)

    def finish(
        self,
        plan: "Plan",
        info: Mapping[str, Any],
        projection: pd.DataFrame,
        tables: Mapping[str, pd.DataFrame],
    ) -> None:
        """Only now does the history exist, and take the place of an earlier one."""
        from . import json_documents

        write = self._booking.write
        self._booking.write_settings(plan, self._level, info)
        self._booking.write_tariffs(plan)
        for rows in _slices(projection):
            write("projection", rows.reindex(columns=TABLES["projection"].c.keys()))
        for name, table in {"projection": projection, **tables}.items():
            for part, rows in enumerate(_slices(table), 1):
                content = json_documents.table_as_json(rows)
                key = name if part == 1 else f"{name}/{part}"
                write("result_table", pd.DataFrame({"name": [key], "content": [content]}))
        self._booking.seal("run", None, str(info.get("scenario", "")))
        self._publish()


def _slices(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """As JSON a table takes many times its memory. An empty one is a slice too."""
    for first in range(0, max(len(table), 1), _SLICE_ROWS):
        yield table[first : first + _SLICE_ROWS]


def as_booked_by_run(journal: pd.DataFrame) -> pd.DataFrame:
    entry = journal.groupby("contract", sort=False).cumcount() + 1
    return journal.assign(entry=entry, reverses=np.nan, booked=journal["effective"])
