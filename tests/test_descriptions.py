"""Each key, flag and column is described at its definition. test_released.py checks the outputs."""

from typer.main import get_command

from support.offering import section_models
from zillmer.scenarios.descriptions import Described, described_tables, key_meanings
from zillmer.scenarios.portfolio.columns import contract_columns, event_columns
from zillmer.scenarios.schema import tariff_models
from zillmer.simulator.cli.app import app
from zillmer.tables.models import TABLES


def lacking(table, names):
    described = described_tables().get(table, Described())
    return [f"{table}: {name}" for name in names if not described.meaning(name)]


def test_each_key_has_a_docstring():
    models = {*tariff_models(), *section_models()}
    own = [it for it in models if it.__module__.startswith("zillmer.")]
    keys = [(it, key) for it in own for key in it.model_fields]
    assert [f"{it.__name__}.{key}" for it, key in keys if key not in key_meanings(it)] == []


def test_each_command_and_flag_has_its_help():
    commands = get_command(app).commands
    helped = [(name, it) for name, command in commands.items() for it in (command, *command.params)]
    assert [f"{name} {it.name}" for name, it in helped if not it.help] == []


def test_each_input_column_kind_and_status_is_described():
    contracts = {it.name: it for it in contract_columns(())}
    events = {it.name: it for it in event_columns(())}
    assert [
        *lacking("input.portfolio", contracts),
        *lacking("input.statuses", contracts["status"].choices),
        *lacking("input.events", events),
        *lacking("input.kinds", events["kind"].choices),
    ] == []


def test_each_sql_column_is_described():
    everywhere, missing = described_tables()["sql.all"].columns, []
    for name, table in TABLES.items():
        columns = [it.name.removesuffix("_cents") for it in table.columns]
        missing += lacking(f"sql.{name}", [it for it in columns if it not in everywhere])
    assert missing == []


def test_capitals_stand_for_any_word_and_nothing_else_does():
    described = Described(columns={"paid_MOVE N": "meant"})
    names = ("paid_new", "N", "paid", "unpaid_new", "M")
    assert [name for name in names if described.meaning(name)] == ["paid_new", "N"]
