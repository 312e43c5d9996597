"""The JSON Schema of a scenario file, made from the models that read it."""

import json
import pkgutil
import threading
from collections.abc import Sequence
from functools import cache, reduce
from importlib import import_module
from operator import or_
from typing import Any, get_args

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from . import model as models
from .descriptions import described_tables, key_meanings
from .model.fields import Section, written_as
from .model.run import LineModel
from .model.top_level import Each, ScenarioModel
from .portfolio.columns import contract_columns, event_columns
from .reading import Column

# pydantic builds a model on first use, which two threads must not do at once.
_BUILDING = threading.Lock()


def schema() -> dict[str, Any]:
    """The JSON Schema of a scenario file, with which an editor completes and checks its keys.

    It knows the keys and their ranges. `check` finds all other faults.
    """
    return json.loads(schema_text())


def schema_text() -> str:
    with _BUILDING:
        return _schema_text()


@cache
def _schema_text() -> str:
    meanings = key_meanings(ScenarioModel)
    tables: dict[str, Any] = {
        name: (
            _content(field.annotation, field.metadata),
            Field(None, description=meanings.get(name)),
        )
        for name, field in ScenarioModel.model_fields.items()
    }
    whole = create_model("Zillmer scenario", __config__={"extra": "forbid"}, **tables)
    content = whole.model_json_schema(schema_generator=_AsWritten)
    # The newest draft that all editors of TOML know.
    content = {"$schema": "http://json-schema.org/draft-07/schema#", **content}
    return json.dumps(content, indent=2) + "\n"


def tariff_models() -> list[type[Section]]:
    """Those whose key `line` takes one value, the richest first."""
    for module in pkgutil.walk_packages(models.__path__, f"{models.__name__}."):
        import_module(module.name)
    sections = [Section]
    for section in sections:
        sections.extend(section.__subclasses__())
    found = {it for it in sections if len(_choices(it, "line")) == 1 and it.__name__[0] != "_"}
    return sorted(found, key=lambda it: (-len(it.model_fields), _title(it)))


def _choices(model: type[Section], key: str) -> tuple[Any, ...]:
    return get_args(model.model_fields[key].annotation) if key in model.model_fields else ()


def _title(model: type[Section]) -> str:
    products = _choices(model, "product")
    (name,) = products if len(products) == 1 else _choices(model, "line")
    return f"{name.replace('_', '-')} tariffs"


def _content(annotation: Any, metadata: Sequence[Any]) -> Any:
    """The type of what one of the file's top-level keys holds."""
    each = next((it for it in metadata if isinstance(it, Each)), None)
    if each is None:
        return annotation
    match each.model:
        case "tariff":
            one: Any = reduce(or_, tariff_models())
        case "contract":
            one = _row(contract_columns(()), "portfolio")
        case "event":
            one = _row(event_columns(()), "events")
        case model:
            one = model
    if each.by_name:
        return dict[str, one]
    return list[one] if getattr(annotation, "__origin__", None) is list else one


def _row(columns: Sequence[Column], table: str) -> Any:
    """An inline entry is read like a file's row, so it takes any text that a cell could hold."""
    described = described_tables()[f"input.{table}"]
    keys = {
        column.name: {
            "description": described.meaning(column.name),
            "type": ["string", "number"],
            **({"examples": list(column.choices)} if column.choices else {}),
        }
        for column in columns
    }
    # A scenario with one tariff need not name it.
    required = [it.name for it in columns if it.required and it.name != "tariff"]
    return written_as(
        table, type="object", properties=keys, required=required, additionalProperties=False
    )


class _AsWritten(GenerateJsonSchema):
    """Describes what a user writes in TOML, where pydantic would describe the model's values."""

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        inner, default = self.generate_inner(schema["schema"]), schema.get("default")
        is_plain = isinstance(default, str | int | float) and default != ""
        return {**inner, "default": default} if is_plain else inner

    def dict_schema(self, schema: core_schema.DictSchema) -> JsonSchemaValue:
        table = super().dict_schema(schema)
        return {**table, "additionalProperties": False} if "patternProperties" in table else table

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        """Such a validator lets one entry stand for a list, or a text for a table."""
        full = super().function_before_schema(schema)
        if "items" in full:
            return {"anyOf": [full["items"], full]}
        return {"anyOf": [{"type": "string"}, full]} if "$ref" in full else full

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        table, model = super().model_schema(schema), schema["cls"]
        table.pop("description", None)  # a class's docstring is for programmers
        keys = table["properties"]
        for name, text in key_meanings(model).items():
            if field := model.model_fields.get(name):
                keys[field.alias or name]["description"] = text
        if model in tariff_models():
            like = {"type": "string", "description": key_meanings(LineModel)["like"]}
            required = table.pop("required")
            table["properties"] = {key: keys[key] for key in required} | {"like": like} | keys
            table |= {"title": _title(model), "if": {"required": ["like"]}}
            table["else"] = {"required": required}
        return table
