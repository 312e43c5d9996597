"""Connections, and what is said when a database fails."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import event
from sqlalchemy.exc import ArgumentError, DBAPIError

from ..contracts.faults import InputError
from .location import Location

WAIT_SECONDS = 10
# In SQLite a reader waits while a booking is copied in, which for a large one takes a while.
_READERS_PATIENCE = 12

_DRIVERS = ("sqlite3", "psycopg", "adbc_driver_manager")
RESTORE = "Restore it from a backup, or move it away and run the scenario again"
_BUSY = ("Another program is using this history", "Try again when it has finished")
# A driver's words, and ours.
_EXPLANATIONS = {
    "not a database": ("This is not a Zillmer history", "Name another file"),
    "malformed": ("This history is damaged", RESTORE),
    "database is locked": _BUSY,
    "lock timeout": _BUSY,
    "readonly database": ("This history is read-only", "Make it writable, or work on a copy"),
}


class BusyError(InputError):
    """Nothing is wrong with the input, and the same call may succeed later."""


def busy(location: Location) -> BusyError:
    return BusyError(location.error(*_BUSY).faults)


@contextmanager
def connect(location: Location, writing: bool = False) -> Iterator[sa.Connection]:
    """A connection whose failures become InputErrors. What is not committed is rolled back."""
    with explained(location), engine_of(location, writing).connect() as connection:
        yield connection


def engine_of(location: Location, writing: bool) -> sa.Engine:
    return _sqlite(location.path, writing) if location.path else _postgres(location, writing)


@contextmanager
def explained(location: Location) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        if type(cause).__module__.partition(".")[0] not in _DRIVERS:
            raise
        raise _explanation(location, str(cause)) from None


def _explanation(location: Location, message: str) -> InputError:
    for words, explanation in _EXPLANATIONS.items():
        if words in message:
            return busy(location) if explanation is _BUSY else location.error(*explanation)
    check = "the path" if location.path else "the URL, the server"
    return location.error(
        f"The database reports: {message.strip().partition(chr(10))[0]}",
        f"Nothing was changed. Check {check}, your rights and the free disk space",
    )


def sqlite_uri(path: Path) -> str:
    # SQLite takes no host in a URI, so a Windows network path gets an empty one before it.
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


@lru_cache(maxsize=16)  # an engine holds no connection, but the statements that it has compiled
def _sqlite(path: Path, writing: bool) -> sa.Engine:
    def opened(mode: str) -> sqlite3.Connection:
        uri = f"{sqlite_uri(path)}?mode={mode}"
        seconds = WAIT_SECONDS * (1 if writing else _READERS_PATIENCE)
        return sqlite3.connect(uri, timeout=seconds, uri=True, check_same_thread=False)

    def creator() -> sqlite3.Connection:
        if path.with_name(f"{path.name}-journal").exists():
            # A writer may have been killed while committing. Reading with the right to write
            # lets SQLite undo that, and does nothing otherwise.
            with closing(opened("rw")) as recovery:
                recovery.execute("PRAGMA schema_version")
        return opened("rw" if writing else "ro")

    return sa.create_engine("sqlite://", creator=creator, poolclass=sa.NullPool)


def _postgres(location: Location, writing: bool) -> sa.Engine:
    try:
        import psycopg
    except ImportError:
        raise location.error(
            "PostgreSQL needs a driver that is not installed",
            'Install Zillmer with its extra `postgres`, or run: pip install "psycopg[binary]"',
        ) from None
    try:
        url = sa.make_url(location.url)
    except (ArgumentError, ValueError):
        raise location.error(
            "The URL cannot be read", "Write postgresql://user:password@host:5432/database"
        ) from None
    defaults = {"connect_timeout": str(WAIT_SECONDS), "client_encoding": "utf8"}
    engine = sa.create_engine(
        url.set(query={**defaults, **url.query}),
        poolclass=sa.NullPool,
        use_native_hstore=False,
        isolation_level="READ COMMITTED" if writing else "REPEATABLE READ",
        execution_options={"postgresql_readonly": not writing},
    )

    @event.listens_for(engine, "connect")
    def settle_formats(connection: psycopg.Connection[Any], _: object) -> None:
        connection.execute("SET datestyle = ISO; SET extra_float_digits = 3")
        # A history further along the search path is not ours to find, still less to replace.
        connection.execute(
            "SELECT set_config('search_path', quote_ident(current_schema()), false)"
            " WHERE current_schema() IS NOT NULL"
        )
        connection.commit()

    return engine
