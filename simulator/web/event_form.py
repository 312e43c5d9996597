"""The form for any event of a contract's line, and the event that was typed into it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.months import month_of
from ...events.cohort import Event
from ...events.lines import events_of
from ...events.plan import Plan
from ...scenarios.portfolio.columns import event_columns
from ...scenarios.reading import parse_amount, parse_number
from ..arguments import as_day
from ..engine.successors import months_of_succession, succeeding_tariffs
from ..history import History, standing
from ..history.booking.revoke import stored_kind
from ..history.explaining.words import Words, own_labels
from ..pricing.what_if import priced_kinds
from ..translation import Wording
from .labels import AMOUNTS_THAT_ARE_SHARES, CHOICES, FIELDS, FIELDS_OF_KINDS, KINDS, RARE_FIELDS
from .page_request import Visit

_COLUMNS = {it.name: it for it in event_columns(()) if it.name != "contract"}
# No event has an instalment: each offer finds the premium that bills it.
_COLUMNS["instalment"] = _COLUMNS["premium"]
_OTHER_LANGUAGE = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    value: str
    kinds: list[str]  # the kinds of event for which it is shown
    needed_by: list[str]
    input: str  # date, figure or text
    options: dict[str, str] | None
    is_rare: bool


def line_of(plan: Plan, contract: pd.DataFrame, day: date = date.min) -> str:
    """On that day; by default the one in which the contract began."""
    first = plan.tariffs[plan.tariff_names.index(contract["tariff"].iloc[0])]
    later = succeeding_tariffs(plan).get(first.name)
    has_gone_over = later and month_of(day) >= months_of_succession(contract)[0]
    return later.line if later and has_gone_over else first.line


def line_of_form(visit: Visit, plan: Plan, contract: pd.DataFrame, day: date) -> str:
    """The line whose events are offered: that of the typed date, or else that of this day."""
    return line_of(plan, contract, _typed_day(visit, day))


def _typed_day(visit: Visit, otherwise: date) -> date:
    with suppress(InputError, KeyError):
        return as_day(visit.asked["date"])
    return otherwise


def own_wording(say: Wording, history: History, contract: pd.DataFrame, day: date) -> Wording:
    """With the labels of the tariff that the contract has on that day."""
    plan, journal = history.plan, standing(history.journal(contract["number"]))
    held = [*contract["tariff"], *journal["tariff"][journal["effective"] <= pd.Timestamp(day)]]
    return Wording(say.language, own_labels(plan.tariffs[plan.tariff_names.index(held[-1])]))


def in_own_words(visit: Visit, history: History, contract: pd.DataFrame, day: date) -> Visit:
    """For the form and its offers, which go by the typed date, or else by this day."""
    own = copy(visit)
    own.say = own_wording(visit.say, history, contract, _typed_day(visit, day))
    return own


def has_offers(kind: str, line: str) -> bool:
    """Whether the event can be done in several ways, of which the clerk chooses one."""
    return stored_kind(kind, line) in priced_kinds(line)


def kind_label(kind: str, say: Wording) -> str:
    name = say(KINDS[kind]) if kind in KINDS else Words(say.language).name(kind)
    return name[:1].upper() + name[1:]


def field_label(name: str, kind: str, say: Wording) -> str:
    return say(FIELDS_OF_KINDS.get((kind, name)) or FIELDS.get(name) or name.replace("_", " "))


def fields(visit: Visit, plan: Plan, line: str, day: date) -> Iterator[Field]:
    """What the line's events take. A field comes once for each label that it has."""
    say, events = visit.say, {it.kind.name.lower(): it for it in events_of(line).values()}
    kinds = _in_order(events, KINDS)
    takes = {kind: _asked_for(events[kind], line) for kind in kinds}
    values = {"date": str(day)} | _as_shown(visit)
    if "kind" in values:
        values["kind"] = stored_kind(values["kind"], line)
    options = {name: {"": ""} | {k: say(v) for k, v in it.items()} for name, it in CHOICES.items()}
    options["tariff"] = {"": ""} | {it.name: it.name for it in plan.tariffs if it.line == line}
    options["kind"] = {kind: kind_label(kind, say) for kind in kinds}
    for name in _in_order({name for names in takes.values() for name in names}, FIELDS):
        by_label: dict[str, list[str]] = {}
        for kind in (kind for kind in kinds if name in takes[kind]):
            label = field_label(name, kind, say)
            if name == "tariff" and _offers_tariffs(events[kind], line):
                label = say("New tariff; empty for all that are open")
            by_label.setdefault(label, []).append(kind)
        column = _COLUMNS[name]
        shape = "figure" if column.is_numeric else "date" if column.kind == "date" else "text"
        for label, own in by_label.items():
            needing = [kind for kind in own if _needs(events[kind], name, line)]
            value = values.get(name, "") if values.get("kind") in own or name == "date" else ""
            # The premium can be done without only where an instalment may be given in its place.
            is_needed = name == "premium" and any("instalment" not in takes[kind] for kind in own)
            is_rare = name in RARE_FIELDS and not is_needed
            yield Field(name, label, value, own, needing, shape, options.get(name), is_rare)


def _in_order(names: Iterable[str], order: Mapping[str, str]) -> list[str]:
    places = {name: place for place, name in enumerate(order)}
    return sorted(names, key=lambda name: (places.get(name, len(places)), name))


def _asked_for(event: Event, line: str) -> set[str]:
    names = {"kind", "date", *event.takes}
    if "method" in names and has_offers(event.kind.name.lower(), line):
        names = names - {"method"} | ({"instalment"} if "premium" in names else set())
    return names


def _offers_tariffs(event: Event, line: str) -> bool:
    return has_offers(event.kind.name.lower(), line) and "method" not in event.takes


def _needs(event: Event, name: str, line: str) -> bool:
    is_offered = name == "tariff" and _offers_tariffs(event, line)
    return name == "date" or (name in event.needs and not is_offered)


def typed_texts(visit: Visit) -> dict[str, str]:
    return {name: visit.asked[name] for name in _in_order(visit.asked.keys() & _COLUMNS, FIELDS)}


def _as_shown(visit: Visit) -> dict[str, str]:
    """What was typed, as a form in the page's language reads it."""
    texts = typed_texts(visit)
    for name, text in texts.items():
        if _COLUMNS[name].is_numeric and visit.typed_in != visit.say.language:
            texts[name] = text.translate(_OTHER_LANGUAGE)
        elif _COLUMNS[name].kind == "date":
            with suppress(InputError):
                texts[name] = str(as_day(text))
    return texts


def typed_event(visit: Visit) -> dict[str, Any]:
    """The event's keys. A figure such as 15.000 means what it does in the form's language."""
    event: dict[str, Any] = dict(typed_texts(visit))
    if "date" not in event:
        raise InputError(Fault("The day is missing", "Fill it in", field="date"))
    if "kind" not in event:
        raise InputError(Fault("The kind of event is missing", "Choose one", field="kind"))
    for name, text in event.items():
        if _COLUMNS[name].kind == "date":
            event[name] = as_day(text, name)
        elif _COLUMNS[name].is_numeric:
            parse = parse_number if _is_share(name, event["kind"]) else parse_amount
            try:
                event[name] = parse(text, "," if visit.typed_in == "de" else ".")
            except ValueError:
                fault = Fault("This is not a number", "Write it like 12,500.50")
                raise InputError(replace(fault, field=name, value=text)) from None
    return event


def _is_share(name: str, kind: str) -> bool:
    return _COLUMNS[name].kind == "rate" or (kind, name) in AMOUNTS_THAT_ARE_SHARES


def with_labels(faults: Iterable[Fault], visit: Visit) -> list[Fault]:
    """Each fault names its field as the form does."""
    kind = visit.asked.get("kind", "")
    return [
        replace(it, field=field_label(it.field, kind, visit.say) if it.field in _COLUMNS else "")
        for it in faults
    ]


def described(request: Mapping[str, Any], say: Wording) -> Iterator[tuple[str, str]]:
    """The label and the value of each field that a stored event has."""
    kind = request["kind"]
    for name in _in_order(request.keys() & _COLUMNS.keys() - {"kind", "date"}, FIELDS):
        if pd.isna(value := request[name]):
            continue
        if _COLUMNS[name].kind == "date":
            text = say.day(value)
        elif _is_share(name, kind):
            text = say.ready_made(f"{value * 100:.10g} %")
        elif _COLUMNS[name].kind == "number":
            text = say.figure(value)
        else:
            text = value if isinstance(value, str) else f"{value:g}"
            text = say(CHOICES[name][text]) if text in CHOICES.get(name, ()) else text
        yield _without_hint(field_label(name, kind, say)), text


def _without_hint(label: str) -> str:
    return re.sub(r"(, such as|, etwa|;) .*", "", label)
