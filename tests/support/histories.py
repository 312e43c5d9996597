"""Histories to test on, in SQLite and in PostgreSQL."""

import gzip
import os
import sqlite3
import uuid
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations

from support import scenario_files
from zillmer.simulator import apply, run, verify
from zillmer.simulator.history import open_history, standing
from zillmer.simulator.history.ledger_and_journal import with_ids
from zillmer.tables import bulk_loading
from zillmer.tables.database import connect
from zillmer.tables.format_1 import COLUMNS
from zillmer.tables.location import locate
from zillmer.tables.migrations.versions import format_1
from zillmer.tables.models import TABLES

SAMPLE = Path(__file__).parents[1] / "tables" / "format_1"
SCENARIO, LATE = SAMPLE / "scenario.toml", SAMPLE / "late.csv"
BOOKED = date(2026, 3, 1)

_FILES = {}


@pytest.fixture
def postgres(tmp_path, monkeypatch):
    """The URL of a new, empty database."""
    server = os.environ.get("ZILLMER_TEST_POSTGRES")
    if not server:
        pytest.skip("ZILLMER_TEST_POSTGRES does not hold the URL of a PostgreSQL server")
    import psycopg

    monkeypatch.chdir(tmp_path)  # where `--replace` saves bookings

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


# For long tests. A history of events only is one whose ledger is empty, in either database.
on_each_database_and_level = pytest.mark.parametrize(
    ("store", "level"), [("sqlite", "events"), ("postgres", "full")], indirect=["store"]
)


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
        present = set(sa.inspect(connection).get_table_names())
        return {
            name: connection.exec_driver_sql(f"SELECT * FROM {name} ORDER BY {key}").all()
            for name, table in TABLES.items()
            if name in present and (key := ", ".join(table.primary_key.columns.keys()))
        }


_BOOK = """
[run]
mode = "scripted"
from = 2026-01-01
timing = "{timing}"
{until}
{run}

[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = {interest}
alpha = 0.025
beta = 0.03
gamma = 0.001
participation = {{ declared_rate = {declared} }}

[tariffs.PKV]
line = "health"
interest = 0.025
proportional_loading = 0.06
statutory_surcharge = false
bases = {{ file = "bases.csv" }}

[tariffs.ZAHN]
like = "PKV"
cover = "supplementary"

[assumptions]
earned_interest = {earned}
"""


def life(contract, start="2020-04-01", **more):
    facts = {"entry_age": 40, "sex": "m", "term": 15, "sum_insured": 50_000, "frequency": 12}
    return {"id": contract, "tariff": "KLV", "start": start, **facts, **more}


def health(contract, start="2022-01-01", **more):
    return {"id": contract, "tariff": "PKV", "start": start, "entry_age": 70, "sex": "m", **more}


@dataclass
class Book:
    """A scenario that its user keeps editing. All in it is invented."""

    folder: Path
    contracts: list = field(default_factory=lambda: [life("L"), life("M"), health("H")])
    events: list = field(default_factory=list)
    declared: dict = field(default_factory=lambda: {2020: 0.02})
    earned: dict = field(default_factory=lambda: {2026: 0.03})
    adjustments: dict = field(default_factory=dict)  # claims factors by day
    interest: float = 0.01
    timing: str = "monthly"
    until: str = ""
    more: str = ""
    run: str = ""

    @property
    def file(self):
        def steps(rates):
            return "{ " + ", ".join(f"{year} = {rate}" for year, rate in rates.items()) + " }"

        tables = {"portfolio": pd.DataFrame(self.contracts), "events": events(*self.events)}
        files = {f"{name}_csv": it.to_csv(index=False) for name, it in tables.items() if len(it)}
        named = [f'{name} = "{name}.csv"' for name, it in tables.items() if len(it)]
        text = _BOOK.format(
            timing=self.timing,
            until=self.until and f"until = {self.until}",
            run="\n".join([*named, self.run]),
            interest=self.interest,
            declared=steps(self.declared),
            earned=steps(self.earned),
        )
        for day, factor in self.adjustments.items():
            text += f'[[adjustments]]\ntariff = "PKV"\ndate = {day}\nclaims_factor = {factor}\n'
            text += "limit = { absolute = 40 }\n"
        return scenario_files.write(self.folder, text + self.more, **files)

    def stored(self, store=None, level="full"):
        store = str(store or self.folder / "history.db")
        run(self.file, db=store, history=level, replace=True)
        return store


def state(store, known_at=None):
    """The entries that stand and the ledger, without what tells when they were booked."""
    with open_history(store, known_at) as history:
        contracts = pd.concat(history.blocks(), ignore_index=True)
        frames = standing(history.journal(contracts["number"])), history.ledger(contracts)
    return [
        with_ids(rows, contracts)
        .drop(columns=["booking", "booked", "entry", "request"], errors="ignore")
        .sort_values("contract", kind="stable", ignore_index=True)
        for rows in frames
    ]


def assert_same_state(ours, theirs):
    for own, expected in zip(ours, theirs, strict=True):
        pd.testing.assert_frame_equal(own, expected, rtol=1e-12, atol=1e-7)


def assert_as_one_run(store, book):
    """The history is sound, and equals a run that knew all of the book from the start."""
    assert_same_state(state(store), state(book.stored(book.folder / "one_run.db", "events")))
    assert verify(store).to_dict("records") == []


def unpacked(sample_folder, folder):
    packed = (sample_folder / "history.db.gz").read_bytes()
    (folder / "history.db").write_bytes(gzip.decompress(packed))
    return folder / "history.db"


def of_format_1(store):
    """The sample that the first release wrote, in SQLite or copied into PostgreSQL."""
    packed = gzip.decompress((SAMPLE / "history.db.gz").read_bytes())
    if file := locate(store).path:
        file.write_bytes(packed)
        return store
    with closing(sqlite3.connect(":memory:")) as source, connect(locate(store), True) as target:
        source.deserialize(packed)
        with Operations.context(MigrationContext.configure(target)):
            format_1.upgrade()
        target.exec_driver_sql("CREATE TABLE zillmer_version AS SELECT '1'::text AS version_num")
        for name in COLUMNS:
            rows = pd.read_sql(f"SELECT * FROM {name}", source, dtype_backend="pyarrow")
            rows = rows.drop(columns="serial", errors="ignore")
            bulk_loading.load(target, name, pa.Table.from_pandas(rows))
        target.commit()
    return store
