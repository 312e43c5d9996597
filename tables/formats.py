"""Tell a history from any other database, create its tables, and migrate earlier formats."""

import threading
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.schema import CreateTable

from . import format_1, format_3
from .database import RESTORE
from .location import Location
from .models import TABLES

FORMAT = "3"  # the newest Alembic revision
VERSION_TABLE = "zillmer_version"  # not Alembic's default, which the user's own tables may use
COLUMNS = {
    format_1.FORMAT: format_1.COLUMNS,
    "2": {
        name: [it.name for it in table.c if it.name not in format_3.ADDED.get(name, ())]
        for name, table in TABLES.items()
        if name != "closing"
    },
    FORMAT: {name: table.c.keys() for name, table in TABLES.items()},
}
INDEXES = [index for table in TABLES.values() for index in table.indexes]

_VERSION = sa.Table(
    VERSION_TABLE, sa.MetaData(), sa.Column("version_num", sa.String(32), primary_key=True)
)
_ALEMBIC = threading.Lock()  # its context is global


def format_of(connection: sa.Connection, location: Location) -> str | None:
    """None if a history could be stored here. What is foreign, damaged or newer is refused."""
    present = table_names(connection)
    if VERSION_TABLE not in present:
        # A PostgreSQL database may be shared with other tables; a file is replaced whole.
        in_the_way = sorted(present if location.path else present & set(TABLES))
        if in_the_way:
            raise location.error(
                f"This is not a Zillmer history: it has a table `{in_the_way[0]}` of its own",
                "Name another file" if location.path else "Name another database or schema",
            )
        return None
    version = connection.scalar(_VERSION.select())
    if version is not None and version not in COLUMNS:
        raise location.error(
            f"This history has format {version}, from a newer release; this one reads {FORMAT}",
            "Upgrade Zillmer",
        )
    # Listed again, since a migration may have been committed just before the number was read.
    lacking = "its format number" if version is None else _lacking(connection, version)
    if lacking:
        raise location.error(f"This history is damaged: it lacks {lacking}", RESTORE)
    return version


def table_names(connection: sa.Connection) -> set[str]:
    inspector = sa.inspect(connection)
    return {*inspector.get_table_names(), *inspector.get_view_names()}


def _lacking(connection: sa.Connection, version: str) -> str:
    present = table_names(connection)
    for name, columns in COLUMNS[version].items():
        if name not in present:
            return f"the table `{name}`"
        with connection.exec_driver_sql(f"SELECT * FROM {name} LIMIT 0") as result:
            missing = set(columns) - set(result.keys())
        if missing:
            return f"the column `{name}.{min(missing)}`"
    return ""


def create_tables(connection: sa.Connection) -> None:
    """Without INDEXES, which are built several times as fast once the rows are in."""
    for table in (*TABLES.values(), _VERSION):
        connection.execute(CreateTable(table))
    connection.execute(_VERSION.insert().values(version_num=FORMAT))


def migrate(connection: sa.Connection) -> None:
    """Bring the tables of an earlier format to the newest, within the connection's transaction."""
    with _ALEMBIC:
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
        folder = str(Path(__file__).with_name("migrations"))
        config.set_main_option("script_location", folder.replace("%", "%%"))
        command.upgrade(config, "head")
