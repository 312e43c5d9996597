from dataclasses import replace

import numpy as np
import pandas as pd
import sqlalchemy as sa
import sqlmodel
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from support.histories import SCENARIO, sample, sql
from zillmer.events import inputs, records
from zillmer.scenarios import load_scenario
from zillmer.simulator import run
from zillmer.simulator.engine.revisions import plan_with_revisions
from zillmer.simulator.history import open_history
from zillmer.tables import formats, json_documents, writers
from zillmer.tables.database import connect
from zillmer.tables.location import locate
from zillmer.tables.models import METADATA, TABLES


def columns_of(table):
    return {it.name.removesuffix("_cents") for it in TABLES[table].c} - {"serial", "booking"}


def test_the_tables_have_the_columns_of_the_engine():
    assert columns_of("contract") == {*inputs.CONTRACT_COLUMNS, *inputs.OPTIONAL_COLUMNS}
    assert columns_of("contract_version") == {*columns_of("contract"), "withdrawn"}
    assert columns_of("request") == set(inputs.REQUEST_COLUMNS)
    assert columns_of("journal") == {*records.JOURNAL.names, "entry", "reverses", "booked"}
    assert columns_of("ledger") == set(records.LEDGER.names) - set(records.DETAIL_AMOUNTS)


def test_the_optional_columns_have_the_types_of_the_engine():
    for name, dtype in inputs.OPTIONAL_COLUMNS.items():
        kind = TABLES["contract"].c[name].type
        is_number, is_day = isinstance(kind, sa.Float), isinstance(kind, sa.Date)
        assert (is_number, is_day) == (dtype == "float64", dtype == "datetime64[s]"), name


def test_a_new_history_has_what_the_models_describe(store):
    with connect(locate(sample(store))) as connection:
        options = {"version_table": formats.VERSION_TABLE}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, METADATA) == []
        assert context.get_current_revision() == formats.FORMAT


def test_the_users_own_metadata_stays_empty():
    assert not set(TABLES) & set(sqlmodel.SQLModel.metadata.tables)


def test_plain_sql_finds_names_dates_and_whole_cents(store):
    rows = sql(
        sample(store),
        "SELECT kind, CAST(effective AS TEXT), paid_out_cents FROM journal"
        " JOIN contract ON contract.number = journal.contract WHERE id = 'A' ORDER BY entry",
    )
    assert rows == [("issue", "2005-01-01", 0), ("maturity", "2035-01-01", 1_000_000)]
    assert sql(store, "SELECT name, sex FROM contract WHERE id = '007'") == [
        ('Jörg "O\'Neil", Köln', "m")
    ]
    versions = "SELECT CAST(valid_from AS TEXT) FROM tariff_version WHERE name = 'PKV'"
    assert sql(store, f"{versions} ORDER BY number") == [(None,), ("2028-01-01",)]


def test_plan_and_results_come_back_exactly(store, monkeypatch):
    monkeypatch.setattr(writers, "_SLICE_ROWS", 20)
    monkeypatch.setattr(json_documents, "_VERSIONS_AT_ONCE", 2)
    made = run(SCENARIO, db=store, mode="stochastic", paths=3)
    plan = plan_with_revisions(load_scenario(SCENARIO, mode="stochastic"))
    with open_history(store) as history:
        assert history.plan == replace(plan, mode="scripted")
        results = history.results()
    assert results.info == made.info
    assert results.tables.keys() == made.tables.keys()
    for name, table in {"projection": made.projection, **made.tables}.items():
        stored = results.tables.get(name, results.projection)
        pd.testing.assert_frame_equal(stored, table, check_exact=True, check_categorical=False)
    ((premiums,),) = sql(store, "SELECT SUM(premiums) FROM projection")
    assert abs(premiums - made.projection["premiums"].sum()) < 1e-6


def test_a_result_table_keeps_every_type():
    table = pd.DataFrame(
        {
            "text": ["007", None],
            "figure": [0.1 + 0.2, np.nan],
            "bound": [np.inf, -1e-300],
            "count": [1, 2**60],
            "day": np.array(["2026-01-01", "NaT"], "datetime64[s]"),
            "flag": [True, False],
        }
    )
    restored = json_documents.table_from_json(json_documents.table_as_json(table))
    pd.testing.assert_frame_equal(restored, table, check_exact=True)


def test_a_contract_is_found_by_index(tmp_path):
    file = sample(tmp_path / "history.db")
    conditions = dict.fromkeys(("request", "journal", "ledger"), "contract IN (3) AND booking <= 0")
    for table, condition in {**conditions, "contract": "id IN ('A')"}.items():
        ((*_, plan),) = sql(file, f"EXPLAIN QUERY PLAN SELECT * FROM {table} WHERE {condition}")
        assert "USING INDEX" in plan
