"""Add one booking to a stored history, in one transaction that also migrates its format."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from . import bulk_loading, format_1, formats
from .column_values import stored_columns, to_arrow
from .database import sqlite_uri
from .location import Store, locate, require_file
from .locking import sole_writer, unfinished
from .models import RUN_BOOKING, TABLES
from .reader import Reader, read_history
from .seals import Seals
from .writers import BookingWriter

_Destination = tuple[bulk_loading.Load, Callable[[], None]]


@contextmanager
def amend_history(store: Store, dry_run: bool = False) -> Iterator[tuple[Reader, BookingWriter]]:
    """The reader does not see the writer's rows. They are kept if the writer has sealed them."""
    if dry_run:
        with read_history(store) as reader:
            yield reader, BookingWriter(lambda table, rows: None, reader.last_booking + 1)
        return
    location = locate(store)
    require_file(location)
    with sole_writer(location) as connection, ExitStack() as loading:
        reader = Reader.open(connection, location)
        if location.path is None:
            load, commit = _into_postgres(reader)
        else:
            load, commit = _into_sqlite(reader, unfinished(location.path), loading)
        writer = BookingWriter(load, reader.last_booking + 1)
        yield reader, writer
        if writer.is_sealed:
            commit()


def _into_postgres(reader: Reader) -> _Destination:
    migrate_once = cache(lambda: _migration(reader)())

    def load(table: str, rows: pa.Table) -> None:
        migrate_once()
        bulk_loading.load(reader.connection, table, rows)

    return load, reader.connection.commit


def _into_sqlite(reader: Reader, part: Path, loading: ExitStack) -> _Destination:
    """The rows gather in a file of their own, so readers wait only while they are copied in."""
    connection = reader.connection
    staging = cache(
        lambda: loading.enter_context(bulk_loading.into_file(part, formats.create_tables))
    )

    def commit() -> None:
        loading.close()
        migrate = _migration(reader)
        # With two writable files SQLite would commit through a super-journal, which it finds by
        # absolute path: a booking killed then could not be undone once its folder was moved.
        connection.exec_driver_sql("ATTACH DATABASE ? AS booked", (f"{sqlite_uri(part)}?mode=ro",))
        connection.exec_driver_sql("PRAGMA main.cache_size = -65536")  # KiB, for the indexes
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        migrate()
        for name, table in TABLES.items():
            columns = ", ".join(f'"{column.name}"' for column in stored_columns(table))
            rows = f"SELECT {columns} FROM booked.{name} ORDER BY rowid"
            connection.exec_driver_sql(f"INSERT INTO main.{name} ({columns}) {rows}")
        connection.commit()

    return lambda table, rows: staging()(table, rows), commit


def _migration(reader: Reader) -> Callable[[], None]:
    """What migrates the history. The rows are read at once, so that the write lock is short."""
    if reader.format == formats.FORMAT:
        return lambda: None
    if reader.format != format_1.FORMAT:
        return lambda: formats.migrate(reader.connection)
    seals = to_arrow(TABLES["seal"], _renewed_seals(reader))

    def migrate() -> None:
        formats.migrate(reader.connection)
        reader.connection.execute(sa.delete(TABLES["seal"]))
        bulk_loading.load(reader.connection, "seal", seals)

    return migrate


def _renewed_seals(reader: Reader) -> pd.DataFrame:
    """New seals for format 1. Its rows must match the old ones, or they would hide damage."""
    found, renewed = reader.new_seals(), defaultdict[int, Seals](Seals)
    for name in (name for name in TABLES if name != "seal"):
        for rows in reader.pages(name):
            found.add_rows(name, rows)
            has_bookings = "booking" in rows.column_names
            bookings = (
                rows["booking"].to_numpy() if has_bookings else np.full(len(rows), RUN_BOOKING)
            )
            for booking in np.unique(bookings).tolist():
                renewed[booking].add_rows(name, rows.filter(bookings == booking))
        if how := found.difference(name, reader.written):
            raise reader.damaged(f"the table `{name}` {how}")
    return pd.concat([seals.frame(booking) for booking, seals in renewed.items()])
