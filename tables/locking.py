"""One writer at a time. The lock ends with its process, however that ends."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import sqlalchemy as sa

from . import database
from .location import Location

_ADVISORY_LOCK = int.from_bytes(b"zill")
_RETRY_SECONDS = 0.05


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def unfinished(path: Path) -> Path:
    return beside(path, ".part")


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


@contextmanager
def locked_file(location: Location, path: Path) -> Iterator[None]:
    """Also clears away the unfinished file of a run that failed or was killed."""
    lock_file, deadline = beside(path, ".lock"), time.monotonic() + database.WAIT_SECONDS
    path.parent.mkdir(parents=True, exist_ok=True)
    while not (held := _acquired(lock_file)):
        if time.monotonic() > deadline:
            raise database.busy(location)
        time.sleep(_RETRY_SECONDS)
    try:
        unfinished(path).unlink(missing_ok=True)
        yield
    finally:
        try:
            unfinished(path).unlink(missing_ok=True)
        finally:
            _release(held, lock_file)


def _acquired(lock_file: Path) -> BinaryIO | None:
    """None if another writer has the lock.

    The last writer may delete the file between our opening and our locking it. The next one would
    then make a new file, so a lock counts only if its file is still the one under that name.
    """
    file = lock_file.open("ab")
    with suppress(BlockingIOError, PermissionError, FileNotFoundError):
        _lock(file)
        if os.path.samestat(os.fstat(file.fileno()), lock_file.stat()):
            return file
    file.close()
    return None


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(held: BinaryIO, lock_file: Path) -> None:
    """Only the holder may delete the file. Windows sees to that, as it deletes no open file."""
    with held, suppress(OSError):
        if sys.platform == "win32":
            held.close()
        lock_file.unlink()
