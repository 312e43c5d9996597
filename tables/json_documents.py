"""What is stored as JSON: the plan with its tariffs, and the small result tables."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import GenericAlias
from typing import Any

import pandas as pd
from pydantic import ConfigDict, TypeAdapter

from ..contracts.health.tariff import Revision
from ..contracts.lines import LINES, tariff_type
from ..events.plan import Plan, Tariff

_VERSIONS_AT_ONCE = 200


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # A dataclass takes no config of its own, but that of a list around it.
    listed: Any = GenericAlias(list, kind)
    config = ConfigDict(ser_json_inf_nan="strings", arbitrary_types_allowed=True)
    return TypeAdapter(listed, config=config)


def dumped(value: Any) -> str:
    return _adapter(type(value)).dump_json([value]).decode()[1:-1]


def parsed(kind: type, text: str) -> Any:
    return _adapter(kind).validate_json(f"[{text}]")[0]


@dataclass
class _OfLine:
    line: str


def _tariff_from(text: str) -> Tariff:
    return parsed(tariff_type(parsed(_OfLine, text).line), text)


def whole_plan_as_json(plan: Plan) -> str:
    """Each tariff has the type of its line, so `dumped` takes only a plan without any."""
    tariffs = [json.loads(dumped(it)) for it in plan.tariffs]
    return json.dumps(json.loads(dumped(replace(plan, tariffs=()))) | {"tariffs": tariffs})


def whole_plan_from_json(text: str) -> Plan:
    parts = json.loads(text)
    tariffs = tuple(_tariff_from(json.dumps(it)) for it in parts["tariffs"])
    return replace(parsed(Plan, json.dumps(parts | {"tariffs": []})), tariffs=tariffs)


def settings_of(plan: Plan) -> str:
    return dumped(replace(plan, tariffs=(), revisions=(), seam=None))


def tariff_versions(plan: Plan, first_number: int = 0) -> Iterator[pd.DataFrame]:
    """Rows of `tariff_version`, a few at a time, since each holds all of a tariff's tables."""
    versions = [(None, tariff) for tariff in plan.tariffs]
    versions += [(revision.date, revision) for revision in plan.revisions]
    for first in range(0, len(versions), _VERSIONS_AT_ONCE):
        rows = []
        for day, version in versions[first : first + _VERSIONS_AT_ONCE]:
            tariff = version.tariff if isinstance(version, Revision) else version
            rows.append((tariff.name, LINES[tariff.line].business, day, dumped(version)))
        frame = pd.DataFrame(rows, columns=["name", "line", "valid_from", "rates"])
        yield frame.assign(number=frame.index + first_number + first)


def plan_from(settings: str, versions: pd.DataFrame) -> Plan:
    versions = versions.sort_values("number")
    first = versions["valid_from"].isna()
    return replace(
        parsed(Plan, settings),
        tariffs=tuple(map(_tariff_from, versions["rates"][first])),
        revisions=tuple(parsed(Revision, text) for text in versions["rates"][~first]),
    )


def table_as_json(frame: pd.DataFrame) -> str:
    """Column by column, with its type. `DataFrame.to_json` would round the figures."""
    columns = {
        name: {
            "type": str(values.dtype),
            "values": values.astype(object).where(values.notna(), None).tolist(),
        }
        for name, values in frame.items()
    }
    return json.dumps(columns, default=str, ensure_ascii=False)


def table_from_json(text: str) -> pd.DataFrame:
    columns = json.loads(text).items()
    return pd.DataFrame({name: pd.Series(it["values"], dtype=it["type"]) for name, it in columns})


def tables_from_parts(contents: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """A long table is stored in parts: NAME, NAME/2, NAME/3 and so on."""
    tables = {}
    for name in (name for name in contents if "/" not in name):
        parts = [table_from_json(contents[name])]
        while (key := f"{name}/{len(parts) + 1}") in contents:
            parts.append(table_from_json(contents[key]))
        categories = dict.fromkeys(parts[0].select_dtypes("category"), "category")
        tables[name] = pd.concat(parts, ignore_index=True).astype(categories)
    return tables
