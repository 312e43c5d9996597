"""The ways in which rows get into a table."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa

from . import database
from .location import Location

Load = Callable[[str, pa.Table], None]

_BATCH_ROWS = 50_000
_MOST_WAITING = 4  # batches of rows
# An unfinished file is thrown away, so it needs no protection of its own.
_FOR_SPEED = ("page_size = 16384", "journal_mode = OFF", "synchronous = OFF", "cache_size = -32768")


@contextmanager
def in_background(load: Load) -> Iterator[Load]:
    """Load on another thread, so that the next rows are made ready meanwhile."""
    waiting: deque[Future[None]] = deque()

    def wait(until_left: int) -> None:
        while len(waiting) > until_left:
            waiting.popleft().result()

    def submit(table: str, rows: pa.Table) -> None:
        waiting.append(thread.submit(load, table, rows))
        wait(_MOST_WAITING)

    with ThreadPoolExecutor(1) as thread:
        yield submit
        wait(0)


def load(connection: sa.Connection, table: str, rows: pa.Table) -> None:
    """Add rows within the connection's transaction: by COPY in PostgreSQL."""
    for batch in rows.to_batches(_BATCH_ROWS):
        if connection.dialect.name == "postgresql":
            _copy(connection.connection.driver_connection, table, batch)
        else:
            values = zip(*(column.to_pylist() for column in batch.columns), strict=True)
            marks = ", ".join("?" * batch.num_columns)
            insert = f"INSERT INTO {_target(table, batch)} VALUES ({marks})"
            connection.exec_driver_sql(insert, list(values))


def _copy(connection: Any, table: str, batch: pa.RecordBatch) -> None:
    text = pa.BufferOutputStream()
    pyarrow.csv.write_csv(batch, text, pyarrow.csv.WriteOptions(include_header=False))
    statement = f"COPY {_target(table, batch)} FROM STDIN (FORMAT csv)"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.write(memoryview(text.getvalue()))


def _target(table: str, batch: pa.RecordBatch) -> str:
    columns = ", ".join(f'"{name}"' for name in batch.column_names)
    return f"{table} ({columns})"


@contextmanager
def into_file(part: Path, create: Callable[[sa.Connection], object]) -> Iterator[Load]:
    """Fill a new SQLite file in the background. All rows are in it when the block is left.

    ADBC brings its own SQLite, and two of them in one process would break each other's locks.
    So it only ever sees an unfinished file, and only while Python's has that closed.
    """
    from adbc_driver_sqlite import dbapi

    part.touch()
    with unfinished_file(part) as connection:
        create(connection)
    with dbapi.connect(database.sqlite_uri(part), autocommit=True) as bulk, bulk.cursor() as cursor:
        for setting in _FOR_SPEED:
            cursor.executescript(f"PRAGMA {setting}")

        def ingest(table: str, rows: pa.Table) -> None:
            cursor.adbc_ingest(table, rows, mode="append")

        with in_background(ingest) as background:
            yield background


@contextmanager
def unfinished_file(part: Path) -> Iterator[sa.Connection]:
    with database.engine_of(Location("", part), writing=True).connect() as connection:
        for setting in _FOR_SPEED:
            connection.exec_driver_sql(f"PRAGMA {setting}")
        yield connection
        connection.commit()
