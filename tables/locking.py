"""One writer at a time. The lock ends with its process, however that ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa
from filelock import FileLock, Timeout

from . import database
from .location import Location

_ADVISORY_LOCK = int.from_bytes(b"zill")


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


@contextmanager
def locked_file(location: Location, path: Path) -> Iterator[None]:
    """Also clears away the unfinished file of a run that failed or was killed."""
    lock_file = beside(path, ".lock")
    try:
        lock = FileLock(lock_file).acquire(database.WAIT_SECONDS)
    except Timeout:
        raise database.busy(location) from None
    with lock:
        try:
            _remove_unfinished(path)
            yield
        finally:
            _remove_unfinished(path)
            with suppress(OSError):  # Windows deletes no open file; there filelock does it
                lock_file.unlink()


def unfinished(path: Path) -> Path:
    return beside(path, ".part")


def _remove_unfinished(path: Path) -> None:
    unfinished(path).unlink(missing_ok=True)


@contextmanager
def sole_writer(location: Location) -> Iterator[sa.Connection]:
    """A transaction on a database that exists."""
    if location.path is not None:
        with locked_file(location, location.path), database.connect(location, True) as connection:
            yield connection
        return
    with database.connect(location, writing=True) as connection:
        connection.exec_driver_sql(f"SET lock_timeout = {int(database.WAIT_SECONDS * 1000)}")
        connection.exec_driver_sql(
            f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK}, hashtext(current_schema()))"
        )
        yield connection
