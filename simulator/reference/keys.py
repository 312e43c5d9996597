"""The page of a scenario's keys, read from its JSON Schema."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from ...scenarios.model.files import FileSettings
from ...scenarios.schema import schema
from .markdown import anchor, code, table

Node = dict[str, Any]

_MOST_REPEATED = 8
_PLAIN = {"string": "text", "boolean": "`true` or `false`", "number": "number"}
_ROWS = {"portfolio": "[portfolio columns](portfolio.md)", "events": "[event fields](events.md)"}


def scenario() -> Iterator[str]:
    yield "# Scenario keys"
    yield "[Write a scenario](../guides/write-a-scenario.md) shows how values are written."
    yield from _Page(schema()).blocks()


class _Page:
    """Each model gets one section, below the first table that uses it."""

    def __init__(self, whole: Node) -> None:
        self._whole = whole
        self._headings: dict[str, str] = {}  # by the model's reference
        self._written: dict[str, Node] = {}  # the keys of each section so far, by its heading

    def blocks(self) -> Iterator[str]:
        sections = []
        for key, node in self._whole["properties"].items():
            inner = node.get("items") or node.get("additionalProperties") or node
            title = f"`[[{key}]]`" if "items" in node else f"`[{key}]`"
            title = title if inner is node or "items" in node else f"`[{key}.NAME]`"
            own = [it["$ref"] for it in inner.get("anyOf", [inner]) if "$ref" in it]
            own = [ref for ref in own if ref not in self._headings]
            for ref in own:
                self._headings[ref] = self._model(ref)["title"].capitalize() if own[1:] else title
            sections.append((title, node["description"], inner, own))
        for title, about, inner, own in sections:
            yield f"## {title}"
            yield about if len(own) == 1 else f"{about} See {self._kind(inner, '', [])}."
            for ref in own:
                yield f"## {self._headings[ref]}" if own[1:] else ""
                yield from self._keys(ref)

    def _model(self, ref: str) -> Node:
        return self._whole["$defs"][ref.rpartition("/")[2]]

    def _keys(self, ref: str) -> Iterator[str]:
        model, heading, further = self._model(ref), self._headings[ref], []
        owner = heading.split(" of ")[0].lower()
        required = model.get("else", model).get("required", ())
        keys, rows = model["properties"], []
        other, shared = self._shared(keys, required)
        own = [key for key in keys if key not in shared]
        for key in sorted(
            own, key=lambda it: (it not in required, it in FileSettings.model_fields)
        ):
            node = keys[key]
            meaning = "**Required.** " * (key in required) + node.get("description", "")
            if "default" in node:
                meaning += " Default: `{}`.".format(json.dumps(node["default"]).strip('"'))
            rows.append((f"`{key}`", self._kind(node, f"`{key}` of {owner}", further), meaning))
        self._written[heading] = keys
        yield table(("Key", "Value", "Meaning"), rows) if rows else ""
        if shared:
            yield f"It takes these keys of [{other.lower()}]({anchor(other)}): {code(shared)}."
        for nested in further:
            yield f"### {self._headings[nested]}"
            yield from self._keys(nested)

    def _shared(self, keys: Node, required: Sequence[str]) -> tuple[str, list[str]]:
        """The first earlier section that has many of these keys alike, and which they are."""
        for heading, theirs in self._written.items():
            alike = [it for it in keys if it not in required and theirs.get(it) == keys[it]]
            if len(alike) > _MOST_REPEATED:
                return heading, alike
        return "", []

    def _kind(self, node: Node, heading: str, further: list[str]) -> str:
        """A value's kind in words. A model that has no section yet joins `further`."""

        def kind(inner: Node) -> str:
            return self._kind(inner, heading, further)

        match node:
            case {"$ref": ref}:
                if ref not in self._headings:
                    self._headings[ref] = heading
                    further.append(ref)
                title = self._headings[ref]
                return f"[{'table' if heading else title.lower()}]({anchor(title)})"
            case {"anyOf": [one, {"items": same}]} if same.get("anyOf", [same]) == [one]:
                return f"{kind(one)}, or a list"
            case {"anyOf": [*forms, {"items": {"anyOf": same}}]} if kind({"anyOf": forms}) == kind(
                {"anyOf": same}
            ):
                return f"{kind({'anyOf': forms})}, or a list"
            case {"anyOf": forms}:
                return " or ".join(dict.fromkeys(map(kind, forms)))
            case {"enum": values}:
                return code(values)
            case {"const": value}:
                return code([value])
            case {"title": "rate", "minimum": least, "maximum": most}:
                if most > 1:
                    return f"factor ({least:g} to {most:g})"
                return f"rate ({least * 100:g} to {most * 100:g} %)"
            case {"title": str(title), "minimum": least, "maximum": most} if most < 1e4:
                return f"{title} ({least:g} to {most:g})"
            case {"title": title}:
                return _ROWS.get(title) or title
            case {"items": item}:
                return f"list of {kind(item)}"
            case {"prefixItems": [item, *_]}:
                return f"pair of {kind(item)}"
            case {"propertyNames": names}:
                return f"table with {kind(names)}"
            case {"additionalProperties": {"$ref": _} as inner}:
                return f"{kind(inner)} by name"
            case {"type": name}:
                return _PLAIN.get(name, "table")
        return ""
