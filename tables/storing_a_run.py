"""A run's history comes into being whole or not at all."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import sqlalchemy as sa

from . import bulk_loading, database, formats
from .location import Location, Store, locate
from .locking import beside, locked_file, sole_writer, unfinished
from .models import TABLES
from .reader import Reader
from .saved_bookings import Saving, save_bookings
from .whole_files import move_into_place
from .writers import RunWriter

# How rows are loaded, and what makes them the history.
_Destination = tuple[bulk_loading.Load, Callable[[], None]]


@contextmanager
def new_history(
    target: Store, level: str, replace: bool, saving: Saving | None = None
) -> Iterator[RunWriter]:
    """`level` is "full" or "events". Left without `finish`, the target stays as it was."""
    location, saving = locate(target), saving or Saving()
    if location.path is None:
        destination = _in_postgres(location, replace, saving)
    else:
        destination = _in_new_file(location, location.path, replace, saving)
    with destination as (load, publish):
        yield RunWriter(load, publish, level)


@contextmanager
def no_history(
    path: Path, replace: bool, saving: Saving | None = None
) -> Iterator[Callable[[], None]]:
    """For a run that keeps no history at `path`. Call what it yields to remove an earlier one."""
    location = locate(path)
    file = location.path or path
    with locked_file(location, file):
        if views := [
            it for kind, it, _ in _users_objects(location, file, replace) if kind == "view"
        ]:
            raise location.error(
                f"This run keeps no history here, which would lose your view `{views[0]}`",
                "Move the file elsewhere, or name a new place",
            )
        _save_file(location, file, saving or Saving())
        yield partial(file.unlink, missing_ok=True)


def _format_to_replace(connection: sa.Connection, location: Location, replace: bool) -> str | None:
    format = formats.format_of(connection, location)
    if format and not replace:
        raise location.error(
            "There is a history here already",
            "Book what is new with `zillmer update`, add --replace to start anew, "
            "or name a new place",
        )
    return format


def _users_objects(location: Location, path: Path, replace: bool) -> list[tuple[str, str, str]]:
    """Kind, name and SQL of the views, indexes and triggers in a file that may be replaced."""
    if not path.exists():
        return []
    if not path.is_file():
        raise location.error("This is not a file", "Name another place")
    with database.connect(location) as connection:
        format = _format_to_replace(connection, location, replace)
        listing = "SELECT type, name, sql FROM sqlite_master WHERE substr(name, 1, 7) != 'sqlite_'"
        objects = connection.exec_driver_sql(f"{listing} ORDER BY rowid").all()
    ours = {*formats.COLUMNS.get(format or "", ()), formats.VERSION_TABLE}
    ours |= {index.name for index in formats.INDEXES}
    own = [(kind, name, sql) for kind, name, sql in objects if name not in ours]
    if tables := [name for kind, name, _ in own if kind == "table"]:
        raise location.error(
            f"Replacing this file would lose the table `{min(tables)}`, which is not Zillmer's",
            "Move that table elsewhere, or name a new place",
        )
    return own


def _save_file(location: Location, path: Path, saving: Saving) -> None:
    if path.exists():
        with database.connect(location) as connection:
            if formats.format_of(connection, location):
                save_bookings(Reader.open(connection, location), saving)


@contextmanager
def _in_new_file(
    location: Location, path: Path, replace: bool, saving: Saving
) -> Iterator[_Destination]:
    """Write a file beside the target and rename it."""
    with locked_file(location, path), database.explained(location), ExitStack() as loading:
        _users_objects(location, path, replace)
        _save_file(location, path, saving)
        part = unfinished(path)

        def publish() -> None:
            loading.close()
            with bulk_loading.unfinished_file(part) as connection:
                for index in formats.INDEXES:
                    index.create(connection)
                for _, _, sql in _users_objects(location, path, replace):
                    connection.exec_driver_sql(sql)
            _move_into_place(location, part, path)

        yield loading.enter_context(bulk_loading.into_file(part, formats.create_tables)), publish


def _move_into_place(location: Location, part: Path, path: Path) -> None:
    try:
        # SQLite would apply what an earlier file left behind to the new one.
        for suffix in ("-journal", "-wal", "-shm"):
            beside(path, suffix).unlink(missing_ok=True)
        move_into_place(part, path)
    except PermissionError:  # Windows replaces no file that is open
        raise database.busy(location) from None


@contextmanager
def _in_postgres(location: Location, replace: bool, saving: Saving) -> Iterator[_Destination]:
    """One transaction does it all."""
    with sole_writer(location) as connection, ExitStack() as loading:
        if format := _format_to_replace(connection, location, replace):
            save_bookings(Reader.open(connection, location), saving)
            # Unlike DROP or TRUNCATE this keeps users' views and grants, and holds up no reader.
            for name in formats.COLUMNS[format]:
                connection.execute(TABLES[name].delete())
            if format != formats.FORMAT:
                formats.migrate(connection)
        else:
            formats.create_tables(connection)

        def publish() -> None:
            loading.close()
            for index in () if format else formats.INDEXES:
                index.create(connection)
            connection.exec_driver_sql(f"ANALYZE {', '.join(TABLES)}")
            connection.commit()

        load = partial(bulk_loading.load, connection)
        yield loading.enter_context(bulk_loading.in_background(load)), publish
