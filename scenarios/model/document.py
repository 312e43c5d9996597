"""A scenario file as TOML: its tables, their validation, and the lines they stand on."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ...contracts.faults import Fault, Findings, InputError
from ..reading import read_text
from .fields import UnknownKey, suggestion
from .files import BACKSLASH_REMEDY

Model = TypeVar("Model", bound=BaseModel)

MISSING_KEY = "This key is missing"

_HEADER = re.compile(r"\s*\[(\[?)([^\[\]=,]+)\]\]?\s*(#|$)")
_KEY = re.compile(r"\s*([^=#{\[]+)=")
_TOML_PLACE = re.compile(r" \(at line (\d+), column \d+\)")
_AMOUNT_KEY = re.compile(
    r"\.(sum_insured|premium|amount|count|minimum_sum|unit_cost|fixed|min|max|old_age_fund"
    r"|base_claim|absolute|opening_balance|allocation|reduction|cost_per_policy)(\.\d+)?$"
)
_EXPECTED = {
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "dict_type": "a table of keys and values",
    **dict.fromkeys(("list_type", "tuple_type"), "a list"),
}


class _LikeThousands(float):
    """Written like 10.000, which is ten in TOML and ten thousand in German."""


def _float(text: str) -> float:
    return _LikeThousands(text) if re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", text) else float(text)


class Document:
    def __init__(self, path: Path, findings: Findings | None = None) -> None:
        """Without `findings`, a fault that need not end the reading is raised too."""
        self.path = path
        if path.is_dir():
            remedy = "Name a TOML file. It can give a folder of results as `history` under [run]"
            raise InputError(Fault("This is a folder, not a scenario", remedy, str(path)))
        self._text = read_text(path, findings)
        try:
            self.content = tomllib.loads(self._text, parse_float=_float)
        except (ValueError, RecursionError) as error:
            raise InputError(self._syntax_fault(str(error))) from None

        doubts = findings or Findings()
        doubts.absorb(InputError(map(self.located, self._doubtful_amounts(self.content, ""))))
        if findings is None:
            doubts.raise_faults()

    def parse(self, model: type[Model], given: Any, key: str, findings: Findings) -> Model | None:
        """The table at `key` as a model; or None, with its faults in `findings`."""
        try:
            return model.model_validate(given)
        except ValidationError as error:
            for details in error.errors():
                findings.add(self._fault(details, key, given))
            return None

    def salvage(self, model: type[Model], given: Any, key: str, findings: Findings) -> Model:
        """Like `parse`, but keys at fault take their defaults, so that checking can go on."""
        if parsed := self.parse(model, given, key, findings):
            return parsed
        entries = given.items() if isinstance(given, Mapping) else ()
        return model.model_validate(
            {name: value for name, value in entries if self.accepts(model, {name: value})}
        )

    def accepts(self, model: type[Model], given: Any) -> Model | None:
        return self.parse(model, given, "", Findings())

    def located(self, fault: Fault) -> Fault:
        """A fault about a key of this file, with the line of that key or of its table."""
        if fault.file != str(self.path) or fault.row is not None:
            return fault
        key = fault.field
        while key and key not in self._lines:
            key = key[: max(key.rfind("."), key.rfind("["), 0)]
        return replace(fault, row=self._lines.get(key))

    @cached_property
    def _lines(self) -> dict[str, int]:
        return dict(reversed(list(_keys_and_lines(self._text))))

    def _fault(self, details: ErrorDetails, key: str, given: Any) -> Fault:
        value = details["input"]
        shown = None if isinstance(value, dict | list | UnknownKey) else _as_written(value)
        place = _key_path(key, details["loc"], given)
        return Fault(*_wording(details), str(self.path), field=place, value=shown)

    def _doubtful_amounts(self, given: Any, key: str) -> Iterator[Fault]:
        if isinstance(given, dict):
            for name, value in given.items():
                yield from self._doubtful_amounts(value, f"{key}.{name}" if key else name)
        elif isinstance(given, list):
            for number, value in enumerate(given, 1):
                yield from self._doubtful_amounts(value, f"{key}[{number}]")
        elif isinstance(given, _LikeThousands) and _AMOUNT_KEY.search(key):
            problem = "The point could stand for thousands or for decimals"
            remedy = f"Write {given * 1000:.0f} or {given:g}"
            yield Fault(problem, remedy, str(self.path), field=key, value=f"{given:.3f}")

    def _syntax_fault(self, message: str) -> Fault:
        place = _TOML_PLACE.search(message)
        line = int(place[1]) if place else None
        text = self._text.split("\n")[line - 1].strip() if line else ""
        problem = f"This is not valid TOML: {_TOML_PLACE.sub('', message)}"
        remedy = (
            "Write numbers as 0.0275 and dates as 2026-01-01; put all else in quotes, "
            'as in "2,75 %", and use / in paths'
        )
        remedy = BACKSLASH_REMEDY if re.search(r'"[^"]*\\', text) else remedy
        return Fault(problem, remedy, str(self.path), line, value=text[:80] or None)


def _wording(details: ErrorDetails) -> tuple[str, str]:
    kind, value, context = details["type"], details["input"], details.get("ctx", {})
    if isinstance(value, UnknownKey):
        return "There is no such key", value.remedy
    if kind == "missing":
        return MISSING_KEY, "Add it"
    if kind == "too_short" and not value:
        return "This list is empty", "Give at least one entry, or leave the key out"
    if kind == "too_long":
        return f"This has more entries than the limit of {context['max_length']:,}", ""
    if kind == "value_error":
        return str(context["error"]), getattr(context["error"], "remedy", "")
    if kind == "literal_error":
        choices = re.split(", | or ", context["expected"])
        return "There is no such choice", suggestion(str(value), (c.strip("'") for c in choices))
    return (f"This must be {_EXPECTED[kind]}" if kind in _EXPECTED else details["msg"]), ""


def _as_written(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)[:80]


def _key_path(key: str, location: tuple[int | str, ...], given: Any) -> str:
    """Entries of a list count from 1. The path ends at a value that is short for a table."""
    for part in location:
        if isinstance(given, list) and isinstance(part, int):
            key, given = f"{key}[{part + 1}]", given[part]
        elif isinstance(given, Mapping) and not isinstance(part, int):
            key, given = f"{key}.{part}" if key else part, given.get(part)
    return key


def _keys_and_lines(text: str) -> Iterator[tuple[str, int]]:
    table, entries = "", Counter[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            table = _dotted(header[2])
            if header[1]:
                entries[table] += 1
                table += f"[{entries[table]}]"
            yield table, number
        elif key := _KEY.match(line):
            yield f"{table}.{_dotted(key[1])}".removeprefix("."), number


def _dotted(key: str) -> str:
    return ".".join(part.strip().strip("\"'") for part in key.split("."))
