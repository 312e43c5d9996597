"""A whole scenario as plain data, which a test can alter and write out."""

import csv
import json
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date

from support.generator.dice import Calendar
from zillmer.contracts.lines import LINES


@dataclass
class Book:
    calendar: Calendar
    document: dict  # the scenario file, without contracts and events
    contracts: list
    events: list = field(default_factory=list)
    files: dict = field(default_factory=dict)  # the text of each table, by file name
    inline: bool = False  # contracts and events stand in the scenario file

    @property
    def tariffs(self):
        return self.document["tariffs"]

    def tariff(self, name):
        """Its keys, with those of the tariff that it is like."""
        own = self.tariffs[name]
        return self.tariff(own["like"]) | own if "like" in own else own

    def kind_of(self, name):
        """The tariff's key in LINES, which is its product where that is a line of its own."""
        keys = self.tariff(name)
        return keys["product"] if keys.get("product") in LINES else keys["line"]

    def tariffs_of(self, line):
        return [name for name in self.tariffs if self.kind_of(name) == line]

    def contracts_of(self, line):
        return [it for it in self.contracts if it["tariff"] in self.tariffs_of(line)]

    def but(self, **fields):
        return deepcopy(replace(self, **fields))

    def running(self, **keys):
        """With other keys in [run]. `start` stands for `from`, and None leaves a key out."""
        run = self.document["run"] | {"from" if k == "start" else k: v for k, v in keys.items()}
        run = {key: value for key, value in run.items() if value is not None}
        return self.but(document=self.document | {"run": run})

    def without(self, *keys):
        """Wherever they stand: in the scenario's tables at any depth, or as columns."""
        return self.but(
            document=_without(self.document, keys), contracts=_without(self.contracts, keys)
        )

    def only(self, contracts):
        """These contracts, with their events. A rider goes with its host."""
        hosts = {it["id"] for it in self.contracts} - {it["id"] for it in contracts}
        contracts = [it for it in contracts if it.get("rider_of") not in hosts]
        ids = {it["id"] for it in contracts}
        return self.but(
            contracts=contracts, events=[it for it in self.events if it["contract"] in ids]
        )

    def scenario(self):
        document = self.but().document
        for key, setting, rows in self._listings():
            if self.inline:
                document[key] = rows
            else:
                named = document["run"].get(setting, [])
                document["run"][setting] = [*named, {"file": f"{key}.csv"}]
        return document

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files.items():
            (folder / name).write_text(text, encoding="utf-8")
        for key, _, rows in self._listings():
            write_rows(folder / f"{key}.csv", rows)
        (folder / "scenario.toml").write_text(_toml(self.scenario()), encoding="utf-8")
        return folder / "scenario.toml"

    def _listings(self):
        listings = ("contracts", "portfolio", self.contracts), ("events", "events", self.events)
        return [listing for listing in listings if listing[2]]


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def _without(value, keys):
    if isinstance(value, dict):
        return {key: _without(part, keys) for key, part in value.items() if key not in keys}
    return [_without(part, keys) for part in value] if isinstance(value, list) else value


def _toml(document):
    """A line for each tariff, adjustment and row, so that a failing scenario can be read."""
    lines = []
    for name, part in document.items():
        tables = [(f"[[{name}]]", it) for it in part] if isinstance(part, list) else None
        for title, table in [(f"[{name}]", part)] if tables is None else tables:
            lines += [title, *(f"{key} = {_value(it)}" for key, it in table.items()), ""]
    return "\n".join(lines)


def _value(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(it)}" for key, it in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return str(value) if isinstance(value, date) else json.dumps(value)
