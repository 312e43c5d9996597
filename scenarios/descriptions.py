"""What keys and columns mean, read from where they are defined and only when someone asks.

A key has a docstring below it. A line's own columns have their meanings in its `line.py`. Any
other column has an entry in the `columns.toml` of the folder that makes it:

    [output.ledger]               # or input.NAME, or sql.NAME; several files may add to one table
    _about = "One row for ..."    # what the table is
    _also = ["output.stock"]      # tables that describe its other columns
    "paid_in paid_out" = "..."    # one or more columns; CAPITALS stand for any word
"""

import ast
import inspect
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path

from ..contracts.line import Columns
from ..contracts.lines import COLUMNS, LINES

_ROOT = Path(__file__).parents[1]
_FOLDERS = ("scenarios", "tables", "simulator", "events", "contracts")


def key_meanings(model: type) -> dict[str, str]:
    """pydantic can read these docstrings too, but it would do so at every command's start."""
    meanings: dict[str, str] = {}
    for owner in reversed(model.__mro__):
        if owner.__module__.startswith("zillmer."):
            meanings |= _docstrings_in(inspect.getfile(owner)).get(owner.__name__, {})
    return meanings


@cache
def _docstrings_in(file: str) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for owner in ast.parse(Path(file).read_text(encoding="utf-8")).body:
        if isinstance(owner, ast.ClassDef):
            for statements in pairwise(owner.body):
                match statements:
                    case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                        found.setdefault(owner.name, {})[key] = " ".join(text.split())
    return found


@dataclass
class Described:
    """A table, and the meaning of each group of its columns."""

    about: str = ""
    also: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)

    def meaning(self, column: str) -> str:
        """Empty if the column has no description."""
        groups = [(name, text) for names, text in self.columns.items() for name in names.split()]
        found = [text for name, text in groups if name == column] or [
            text for name, text in groups if re.fullmatch(re.sub("[A-Z]{2,}", ".+", name), column)
        ]
        found += [described_tables()[other].meaning(column) for other in self.also]
        return next(filter(None, found), "")


@cache
def described_tables() -> dict[str, Described]:
    """By names such as "output.ledger"."""
    tables: dict[str, Described] = {}
    for file in (it for top in _FOLDERS for it in sorted((_ROOT / top).rglob("columns.toml"))):
        for group, entries in tomllib.loads(file.read_text(encoding="utf-8")).items():
            for name, columns in entries.items():
                table = tables.setdefault(f"{group}.{name}", Described())
                table.about = columns.pop("_about", table.about)
                table.also += columns.pop("_also", ())
                table.columns |= columns
    for name, texts in _of_lines(COLUMNS).items():
        for column, text in texts.items():
            lines = [it.name for it in LINES.values() if column in _of_lines(it.columns)[name]]
            whose = " and ".join(lines).replace("_", "-").capitalize()
            tables[name].columns[column] = f"{whose}: {text}."
    return tables


def _of_lines(columns: Columns) -> dict[str, Mapping[str, str]]:
    given = {name: it.meaning for name, it in columns.given.items()}
    return {
        "input.portfolio": {**given, **columns.continuation, **columns.continuation_texts},
        "output.stock": columns.stock,
        "output.journal": columns.journal,
        "output.ledger": columns.ledger,
    }
