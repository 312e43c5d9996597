"""Histories to test on, in SQLite and in PostgreSQL."""

import os
import uuid
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
import sqlalchemy as sa

from zillmer.simulator import apply, run
from zillmer.tables.database import connect
from zillmer.tables.location import locate
from zillmer.tables.models import TABLES

SAMPLE = Path(__file__).parents[1] / "tables" / "format_1"
SCENARIO, LATE = SAMPLE / "scenario.toml", SAMPLE / "late.csv"
BOOKED = date(2026, 3, 1)

_FILES = {}


@pytest.fixture
def postgres():
    """The URL of a new, empty database."""
    server = os.environ.get("ZILLMER_TEST_POSTGRES")
    if not server:
        pytest.skip("ZILLMER_TEST_POSTGRES does not hold the URL of a PostgreSQL server")
    import psycopg

    name = f"zillmer_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield sa.make_url(server).set(database=name).render_as_string(hide_password=False)
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgres"])
def store(request, tmp_path):
    """A place for a history, on each of the two databases."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres")
    return f"sqlite:///{tmp_path / 'history.db'}"


def run_into(store, level="full", **options):
    run(SCENARIO, db=str(store), history=level, **options)
    return store


def sample(store, level="full", late=False):
    """The scenario's history, perhaps with the late events. A SQLite file is made only once."""
    file = locate(store).path
    if file and (level, late) in _FILES:
        file.write_bytes(_FILES[level, late])
        return store
    run_into(store, level)
    if late:
        apply(store, LATE, booked=BOOKED)
    if file:
        _FILES[level, late] = file.read_bytes()
    return store


def amended(store, level="full"):
    return sample(store, level, late=True)


def events(*rows):
    """Each row is contract, date, kind and perhaps a dict of details."""
    names = ("contract", "date", "kind")
    return pd.DataFrame([dict(zip(names, row[:3], strict=True), **dict(*row[3:])) for row in rows])


def sql(store, *statements):
    """Commit the statements and return the rows of the last."""
    with connect(locate(store), writing=True) as connection:
        for statement in statements:
            result = connection.exec_driver_sql(statement)
        rows = [tuple(row) for row in result] if result.returns_rows else result.rowcount
        connection.commit()
        return rows


def contents(store):
    """Every row of every table."""
    with connect(locate(store)) as connection:
        return {
            name: connection.execute(table.select().order_by(*table.primary_key)).all()
            for name, table in TABLES.items()
        }
