"""A scenario's `[tariffs]`. The keys of a line are in the module of its name, which offers:

- `MODEL`, and `BUILD(name, model, files)`, which gives the tariff;
- perhaps `TABLE_KEYS`, its keys that name a mortality table;
- perhaps `link(tariffs, parser)`. It gets all sound tariffs by name, a history's too, and returns
  those that it has completed from other tariffs or from other tables of the scenario;
- perhaps `for_run(tariff, plan, assumptions)`, which adds what a replay must know of the run.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from ...contracts.line import Trait
from ...contracts.lines import has, products_apart
from ...events.plan import Plan, Tariff, Timing
from .funds import check_unused_funds
from .like import with_inherited_keys
from .mortality import MortalityModel, build_mortality
from .parsing import Parser
from .run import LineModel


def _keys_of(line: str) -> ModuleType:
    return import_module(f".{line}", __package__)


def fitted_to_run(plan: Plan) -> Plan:
    def fitted(place: int, tariff: Tariff) -> Tariff:
        for_run = getattr(_keys_of(tariff.line), "for_run", None)
        return for_run(tariff, plan, plan.assumptions_for(place)) if for_run else tariff

    return replace(plan, tariffs=tuple(fitted(*it) for it in enumerate(plan.tariffs)))


class Tariffs:
    """`built` has those without a fault, `lines` all of them. A history's come first."""

    def __init__(self, given: Mapping[str, Any], stored: Sequence[Tariff], parser: Parser) -> None:
        self._parser = parser
        self.lines: dict[str, str | None] = {tariff.name: tariff.line for tariff in stored}
        self.models: dict[str, Any] = {}  # the keys of the scenario's own
        for name in (name for name in given if name in self.lines):
            remedy = "Leave it out; `zillmer update` changes the tariffs of a history"
            parser.refuse(f"tariffs.{name}", "The history has this tariff already", remedy)
        own = {name: keys for name, keys in given.items() if name not in self.lines}
        self.lines |= dict.fromkeys(own)
        parser.refuse_look_alikes("tariffs", self.lines)
        built: dict[str, Tariff | None] = {tariff.name: tariff for tariff in stored}
        for name, model, keys in with_inherited_keys(own, parser.files):
            if model is None or built[model]:
                built[name] = self._tariff(name, keys)
            else:  # its model's faults would only be told again
                built[name], self.lines[name] = None, self.lines[model]
        self.built = {name: tariff for name in self.lines if (tariff := built.get(name))}
        for line in dict.fromkeys(tariff.line for tariff in self.built.values()):
            if link := getattr(_keys_of(line), "link", None):
                self.built |= link(self.built, parser)
        if not any(hasattr(tariff, "funds") for tariff in self.built.values()):
            check_unused_funds(parser, is_certain=len(self.built) == len(self.lines))

    def _tariff(self, name: str, given: Any) -> Tariff | None:
        key, parser = f"tariffs.{name}", self._parser
        if not name or name != name.strip() or not name.isprintable():
            remedy = "Use plain text, with no spaces around it"
            parser.refuse(key, "No portfolio could name this tariff", remedy)
        named = (
            {k: v for k, v in given.items() if k == "line"} if isinstance(given, dict) else given
        )
        if not (stated := parser.parse(LineModel, named, key)):
            return None
        is_apart = given.get("product") in products_apart(stated.line)
        self.lines[name] = line = given["product"] if is_apart else stated.line
        keys = _keys_of(line)
        if model := parser.parse(keys.MODEL, given, key):
            self.models[name] = model
            return parser.attempt(keys.BUILD, name, model)
        for table in getattr(keys, "TABLE_KEYS", ()):  # their files may have faults of their own
            if mortality := parser.document.accepts(MortalityModel, given.get(table)):
                parser.attempt(build_mortality, mortality, f"{key}.{table}")
        return None

    def refuse_timing(self, timing: Timing) -> None:
        for name, line in self.lines.items() if timing != "monthly" else ():
            if has(line, Trait.MONTHLY_TIMING):
                problem = "This product needs monthly timing"
                remedy = 'Set timing = "monthly" under [run]'
                self._parser.refuse(f"tariffs.{name}.product", problem, remedy)
