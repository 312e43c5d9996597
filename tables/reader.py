"""Queries on a stored history."""

import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from ..contracts.faults import InputError
from . import database, format_1, formats
from .column_values import as_written, rows_to_arrow, stored_columns, to_frame, travelling
from .location import Location, Store, locate, require_file
from .models import RUN_BOOKING, TABLES
from .seals import Seals, checksum

if TYPE_CHECKING:
    from ..events.plan import Plan

Condition = sa.ColumnElement[bool] | sa.TextClause

_FETCH_ROWS = 10_000
_PAGE_ROWS = 50_000
# What tells one request from the others of its contract.
REQUEST_KEY = ["contract", "number", "date", "kind"]


class Reader:
    """A history up to one booking. Rows are only added, so later bookings cannot disturb it.

    A history of an earlier format reads as it would after its migration.
    """

    def __init__(
        self, connection: sa.Connection, location: Location, format: str, last_booking: int
    ) -> None:
        self.connection = connection
        self.location = location
        self.format = format
        self.last_booking = last_booking

    @classmethod
    def open(
        cls, connection: sa.Connection, location: Location, known_at: date | None = None
    ) -> "Reader":
        format = formats.format_of(connection, location)
        if format is None:
            raise location.error("There is no history here", "Store one with `zillmer run`")
        bookings = TABLES["booking"].c
        latest = sa.select(sa.func.max(bookings.booking))
        if known_at is None:
            # The seals still tell of a booking whose own row was lost.
            queries = [latest, sa.select(sa.func.max(TABLES["seal"].c.booking))]
        else:
            queries = [latest.where(bookings.booked <= known_at)]
        last = max(connection.scalar(query) or RUN_BOOKING for query in queries)
        reader = cls(connection, location, format, last)
        if format == format_1.FORMAT:
            _ = reader.seals  # now, since a writer's migration would renew them
            if formats.format_of(connection, location) != format:
                return cls.open(connection, location, known_at)
        return reader

    def after(self, booking: int) -> "Reader":
        """The history as that booking left it."""
        reader = Reader(self.connection, self.location, self.format, booking)
        reader.seals = self.seals[self.seals["booking"] <= booking]
        return reader

    def bookmark(self) -> "Bookmark":
        return Bookmark(self.location, self.format, self.last_booking, self.seals, self.run)

    @cached_property
    def bookings(self) -> pd.DataFrame:
        return self.table("booking").set_index("booking")

    @cached_property
    def seals(self) -> pd.DataFrame:
        return self.table("seal")

    @cached_property
    def written(self) -> Seals:
        return Seals.stored(self.seals)

    def wrote_to(self, *names: str) -> list[int]:
        """The bookings that added rows to any of these tables, in order."""
        return sorted(set(self.seals["booking"][self.seals["table_name"].isin(names)].tolist()))

    @cached_property
    def run(self) -> dict[str, Any]:
        """`level`, `info` and `settings`."""
        return {str(name): value for name, value in self._latest("run").iloc[0].items()}

    def info(self) -> dict[str, Any]:
        with self._parsing("run"):
            return json.loads(self.run["info"])

    def plan(self) -> "Plan":
        from .json_documents import plan_from

        settings, versions = self.run["settings"], self._latest("tariff_version")
        with self._parsing("tariff_version"):
            return plan_from(settings, versions)

    def _latest(self, name: str) -> pd.DataFrame:
        booking = self.column(name, "booking")
        rows = self.frame(name, booking == self.highest(name, "booking", RUN_BOOKING))
        if rows.empty:
            raise self.damaged(f"the table `{name}` is empty")
        return rows

    def result_tables(self) -> dict[str, pd.DataFrame]:
        from .json_documents import tables_from_parts

        rows = self.table("result_table")
        with self._parsing("result_table"):
            tables = tables_from_parts(dict(zip(rows["name"], rows["content"], strict=True)))
            return {"projection": tables.pop("projection"), **tables}

    def table(self, name: str) -> pd.DataFrame:
        """The whole of a small table."""
        return self.frame(name)

    def rows_of(
        self, name: str, contracts: Iterable[int], found: Seals | None = None
    ) -> pd.DataFrame:
        """By contract number, each contract's in the order written. `found` sums them up."""
        key = "number" if name == "contract" else "contract"
        order = dict.fromkeys([TABLES[name].c[key], *TABLES[name].primary_key])
        columns = None if found else self.written.filled[name] or None
        rows = self._arrow(name, [among(key, contracts)], order, columns)
        if found:
            with self._parsing(name):
                found.add_rows(name, as_written(rows))
        return self._as_frame(name, rows)

    def requests(self, contracts: Collection[int]) -> pd.DataFrame:
        """Each with `revoked_by`: the booking that took it back, or -1."""
        rows = self.rows_of("request", contracts).assign(revoked_by=-1)
        if self.written.rows["revocation"]:
            latest = self.rows_of("revocation", contracts).drop_duplicates(REQUEST_KEY, keep="last")
            by = rows[REQUEST_KEY].merge(latest[latest["revoked"]], "left", on=REQUEST_KEY)
            rows["revoked_by"] = by["booking"].fillna(-1).to_numpy(np.int64)
        return rows

    def count(self, name: str, *conditions: Condition) -> int:
        return self._scalar(name, sa.func.count(), conditions) or 0

    def highest(self, name: str, column: str, otherwise: int = -1) -> int:
        highest = self._scalar(name, sa.func.max(self.column(name, column)), ())
        return otherwise if highest is None else highest

    def _scalar(self, name: str, value: Any, conditions: Iterable[Condition]) -> Any:
        if name not in formats.COLUMNS[self.format]:
            return None
        query = sa.select(value).select_from(TABLES[name]).where(*self.known(name), *conditions)
        return self.connection.scalar(query)

    def new_seals(self) -> Seals:
        """Empty sums of the kind that this history's format keeps."""
        return Seals(format_1.checksum if self.format == format_1.FORMAT else checksum)

    def broken_seals(self, names: Iterable[str]) -> dict[str, str]:
        """Those of these tables that no longer hold what was written, and how they differ."""
        found, names = self.new_seals(), list(names)
        for name in names:
            for rows in self.pages(name):
                found.add_rows(name, rows)
        return {name: how for name in names if (how := found.difference(name, self.written))}

    def pages(self, name: str) -> Iterator[pa.Table]:
        """A whole table as it was written, in short queries that hold up no writer."""
        key, *more_keys = TABLES[name].primary_key
        rest: list[Condition] = []
        while name in formats.COLUMNS[self.format]:
            last = None
            if not more_keys:
                beyond = sa.select(key).where(*rest).order_by(key).offset(_PAGE_ROWS).limit(1)
                last = self.connection.scalar(beyond)
            rows = self._arrow(name, rest if last is None else [*rest, key <= last], ())
            with self._parsing(name):
                yield as_written(rows)
            if last is None:
                return
            rest = [key > last]

    def damaged(self, how: str) -> InputError:
        return self.location.error(f"This history is damaged: {how}", database.RESTORE)

    def column(self, table: str, name: str) -> sa.ColumnElement[Any]:
        found = self._readable(TABLES[table].c[name])
        return sa.null() if found is None else found

    def known(self, name: str) -> list[Condition]:
        if "booking" not in TABLES[name].c:
            return []
        known = [self.column(name, "booking") <= self.last_booking]
        if self.format == format_1.FORMAT and "booking" not in format_1.COLUMNS.get(name, ()):
            # A writer may migrate the history meanwhile, and add rows that we cannot tell apart.
            known.append(TABLES[name].c.number < self.written.rows[name] + (name == "run"))
        return list(known)

    def frame(
        self,
        name: str,
        *conditions: Condition,
        only: Collection[str] | None = None,
        most: int | None = None,
    ) -> pd.DataFrame:
        """In the order of the table's key, with all columns or `only` some."""
        rows = self._arrow(name, conditions, TABLES[name].primary_key, only, most)
        return self._as_frame(name, rows, only is None)

    def _as_frame(self, name: str, rows: pa.Table, all_columns: bool = True) -> pd.DataFrame:
        with self._parsing(name):
            return to_frame(TABLES[name], rows, all_columns)

    def _readable(self, column: sa.Column[Any]) -> sa.ColumnElement[Any] | None:
        present = formats.COLUMNS[self.format].get(column.table.name)
        if present is None or column.name in present:
            return column
        return format_1.column(column) if self.format == format_1.FORMAT else None

    def _arrow(
        self,
        name: str,
        conditions: Iterable[Condition],
        order: Iterable[Any],
        only: Collection[str] | None = None,
        most: int | None = None,
    ) -> pa.Table:
        wanted = [it for it in stored_columns(TABLES[name]) if only is None or it.name in only]
        values = {it: value for it in wanted if (value := self._readable(it)) is not None}
        columns, batches = list(values), []
        if name in formats.COLUMNS[self.format]:
            query = sa.select(
                *(travelling(value).label(it.name + "_") for it, value in values.items())
            )
            query = query.where(*self.known(name), *conditions).order_by(*order).limit(most)
            with self.connection.execute(query) as result, self._parsing(name):
                # The driver's own tuples, since a SQLAlchemy row for each would double the time.
                cursor: Any = result.cursor
                while rows := cursor.fetchmany(_FETCH_ROWS):
                    batches.append(rows_to_arrow(columns, rows))
        return pa.concat_tables(batches or [rows_to_arrow(columns, [])])

    @contextmanager
    def _parsing(self, name: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, LookupError) as error:
            if isinstance(error, InputError):
                raise
            raise self.damaged(f"the table `{name}` has a value that cannot be read") from error


@dataclass(frozen=True)
class Bookmark:
    """What another thread or process needs to read a history as one Reader sees it."""

    location: Location
    format: str
    last_booking: int
    seals: pd.DataFrame
    run: dict[str, Any]

    @contextmanager
    def opened(self) -> Iterator[Reader]:
        with database.connect(self.location) as connection:
            reader = Reader(connection, self.location, self.format, self.last_booking)
            reader.seals = self.seals
            if reader.run != self.run:
                raise self.location.error("A run has replaced this history meanwhile", "Try again")
            yield reader


def among(column: str, numbers: Any) -> sa.TextClause:
    wanted = pd.Series(numbers).to_numpy(np.int64)
    wanted = wanted if (np.diff(wanted) > 0).all() else np.unique(wanted)
    if len(wanted) and wanted[-1] - wanted[0] + 1 == len(wanted):
        return sa.text(f"{column} BETWEEN {wanted[0]} AND {wanted[-1]}")
    return sa.text(f"{column} IN ({','.join(map(str, wanted.tolist())) or 'NULL'})")


@contextmanager
def read_history(store: Store, known_at: date | None = None) -> Iterator[Reader]:
    location = locate(store)
    require_file(location)
    with database.connect(location) as connection:
        yield Reader.open(connection, location, known_at)
