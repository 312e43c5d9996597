"""Tell a history from any other database, and create its tables."""

from pathlib import Path

import sqlalchemy as sa

from .database import RESTORE
from .location import Location
from .models import TABLES

FORMAT = "1"  # the newest Alembic revision
VERSION_TABLE = "zillmer_version"  # not Alembic's default, which the user's own tables may use


def holds_history(connection: sa.Connection, location: Location) -> bool:
    """False if a history could be stored here. What is foreign, damaged or newer is refused."""
    present = table_names(connection)
    if VERSION_TABLE not in present:
        # A PostgreSQL database may be shared with other tables; a file is replaced whole.
        in_the_way = sorted(present if location.path else present & set(TABLES))
        if in_the_way:
            raise location.error(
                f"This is not a Zillmer history: it has a table `{in_the_way[0]}` of its own",
                "Name another file" if location.path else "Name another database or schema",
            )
        return False
    version = connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
    if version is not None and version != FORMAT:
        raise location.error(
            f"This history has format {version}, from a newer release; this one reads {FORMAT}",
            "Upgrade Zillmer",
        )
    lacking = "its format number" if version is None else _lacking(connection, present)
    if lacking:
        raise location.error(f"This history is damaged: it lacks {lacking}", RESTORE)
    return True


def table_names(connection: sa.Connection) -> set[str]:
    inspector = sa.inspect(connection)
    return {*inspector.get_table_names(), *inspector.get_view_names()}


def _lacking(connection: sa.Connection, present: set[str]) -> str:
    for name, table in TABLES.items():
        if name not in present:
            return f"the table `{name}`"
        with connection.exec_driver_sql(f"SELECT * FROM {name} LIMIT 0") as result:
            missing = set(table.c.keys()) - set(result.keys())
        if missing:
            return f"the column `{name}.{min(missing)}`"
    return ""


def migrate(connection: sa.Connection) -> None:
    """Bring an empty database, or a history of an earlier format, to the newest format."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    folder = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", folder.replace("%", "%%"))
    command.upgrade(config, "head")
