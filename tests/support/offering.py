"""What users' programs may rely on. Run this file to add what is new to `released.json`."""

import inspect
import json
import tempfile
from dataclasses import fields, is_dataclass
from datetime import date
from importlib import import_module
from pathlib import Path

import pandas as pd
from typer.main import get_command

from zillmer import simulator
from zillmer.contracts.lines import LINES
from zillmer.scenarios import examples
from zillmer.scenarios.model.fields import Section
from zillmer.scenarios.portfolio.columns import contract_columns, event_columns
from zillmer.simulator.cli.app import app

RELEASED = Path(__file__).parents[1] / "released.json"
EXAMPLES = Path(examples.__file__).parent
PACKAGES = ("contracts", "contracts.bases", "contracts.health", "simulator")
# Keys are on record under the name that their class had when they were released.
FORMER_NAMES = {"Adjustable": "_Adjustable", "BasesColumns": "_Columns"}


class FrameColumns(list):
    """The names of a DataFrame's columns, as against the parts of a result."""


def offering(folder):
    """Lists of names, by what offers them. `folder` takes the runs that show the columns."""
    return {**_calls(), **_commands(), **_scenario_keys(), **_outputs(folder)}


def _arguments(call):
    """Positional ones with their place; `=` marks those that may be left out."""
    return [
        ("" if it.kind is it.KEYWORD_ONLY else f"{place}:")
        + it.name
        + "=" * (it.default is not it.empty)
        for place, it in enumerate(inspect.signature(call).parameters.values())
    ]


def _calls():
    offered = {}
    for package in PACKAGES:
        module = import_module(f"zillmer.{package}")
        for name in module.__all__:
            member = getattr(module, name)
            offered[f"call {package}.{name}"] = _arguments(member)
            for method, call in vars(member).items() if inspect.isclass(member) else ():
                if inspect.isfunction(call) and not method.startswith("_"):
                    offered[f"call {package}.{name}.{method}"] = _arguments(call)
    return offered


def _commands():
    return {
        f"command {name}": [flag for it in command.params for flag in it.opts + it.secondary_opts]
        for name, command in get_command(app).commands.items()
    }


def section_models():
    for line in LINES:
        import_module(f"zillmer.scenarios.model.{line}")
    sections = [Section]
    for section in sections:
        sections.extend(section.__subclasses__())
    return sections


def _scenario_keys():
    offered = {}
    for section in section_models():
        keys = [field.alias or name for name, field in section.model_fields.items()]
        offered[f"keys {FORMER_NAMES.get(section.__name__, section.__name__)}"] = keys
    for file, columns in (("portfolio", contract_columns([])), ("events", event_columns([]))):
        offered[f"input {file}"] = [column.name for column in columns]
        offered |= {f"input {file}.{it.name}": list(it.choices) for it in columns if it.choices}
    return {title: names for title, names in offered.items() if names}


def _outputs(folder):
    life, health = EXAMPLES / "life" / "changes.toml", EXAMPLES / "health" / "limitation.toml"
    paths = EXAMPLES / "paths.toml"
    day, late = date(2020, 6, 30), {"contract": ["more-4"], "date": ["2025-05-05"], "kind": "death"}
    results = {
        "run life": simulator.run(life, folder / "life"),
        "run health": simulator.run(health, folder / "health"),
        "run paths": simulator.run(paths, paths=2, portfolio=simulator.generate(paths, 5, 1)),
        "check": simulator.check(life),
        "quote life": simulator.quote(life, "KLV", 30, sex="m", term=30, sum_insured=1e4),
        "quote values": simulator.quote(
            life, "KLV", 30, sex="m", term=30, sum_insured=1e4, values=True
        ),
        "what_if": simulator.what_if(life, "more-4", date(2025, 1, 1), "change", sum_insured=2e4),
        "ledger life": simulator.ledger(folder / "life"),
        "ledger health": simulator.ledger(folder / "health"),
        "journal": simulator.journal(folder / "life"),
        "explain": simulator.explain(folder / "life", "more-4", day),
        "statement life": simulator.statement(folder / "life", "more-4", day),
        "apply": simulator.apply(folder / "life", pd.DataFrame(late)),
        "update": simulator.update(folder / "life", life),
        "revoke": simulator.revoke(folder / "life", "more-4", "2025-05-05", "death"),
        "bookings": simulator.bookings(folder / "life"),
        "stock": simulator.stock(folder / "life", day),
        "verify": simulator.verify(folder / "life"),
        "compare": simulator.compare(folder / "life", folder / "health"),
        "run life rfb": simulator.run(EXAMPLES / "solvency.toml", variants=False),
        "solvency": simulator.solvency(EXAMPLES / "solvency.toml"),
        "close": _closed(folder),
        "generate": simulator.generate(life, 5, 1),
        "tables": simulator.tables("DAV"),
        **_health_outputs(health, folder / "health"),
    }
    return {
        title: names
        for name, result in results.items()
        for title, names in _names_in(f"output {name}", result)
    }


def _closed(folder):
    simulator.run(EXAMPLES / "health" / "round" / "book.toml", folder / "closed", history="events")
    return simulator.close(folder / "closed", 2026, booked="2027-01-31")


def _health_outputs(scenario, store):
    contract = simulator.journal(store).iloc[0]
    day = date(2028, 1, 1)
    return {
        "quote health": simulator.quote(scenario, contract["tariff"], 1),
        "limitation": simulator.limitation(scenario, day),
        "dormancy": simulator.dormancy(scenario, date(2027, 1, 1), 1),
        "statement health": simulator.statement(store, contract["contract"], day),
    }


def _names_in(title, result):
    if is_dataclass(result):
        result = {it.name: getattr(result, it.name) for it in fields(result) if it.name[0] != "_"}
    elif hasattr(result, "_asdict"):
        result = result._asdict()
    if isinstance(result, pd.DataFrame | dict) and len(list(result)):
        kind = FrameColumns if isinstance(result, pd.DataFrame) else list
        yield title, kind(map(str, result))
    for name, part in result.items() if isinstance(result, dict) else ():
        if name != "inputs":  # its keys are the scenario's own files
            yield from _names_in(f"{title}.{name}", part)


def released():
    lists = json.loads(RELEASED.read_text(encoding="utf-8"))
    return {title: names.split() for title, names in lists.items()}


if __name__ == "__main__":
    promised = released()
    with tempfile.TemporaryDirectory() as name:
        for title, names in offering(Path(name)).items():
            promised[title] = list(dict.fromkeys([*promised.get(title, ()), *names]))
    lines = {title: " ".join(names) for title, names in sorted(promised.items())}
    RELEASED.write_text(json.dumps(lines, indent=2) + "\n", encoding="utf-8")
