"""The form that prices a change, and the event file of the offer that is chosen."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.line import Trait
from ...contracts.lines import LINES, has
from ...contracts.money import round_cents
from ...events.lines import events_of
from ...events.plan import Plan
from ...scenarios.reading import parse_amount
from ..history.explaining.explanation import Explanation
from ..pricing.what_if import WhatIf, what_if
from ..spreadsheet_text import GERMAN, PLAIN, csv_record
from ..translation import Wording
from .page_request import Visit

_KINDS = {
    "change": "Change of sum, premium or term",
    "top_up": "Top up",
    "withdrawal": "Withdrawal",
    "reinstatement": "Reinstatement",
    "tariff_change": "Tariff change",
}
_FIGURES = {
    "amount": "Amount, EUR",
    "sum_insured": "New sum insured, EUR",
    "premium": "New yearly premium, EUR",
    "term": "New term, years",
    "premium_term": "New premium term, years",
}
_FIELDS = {
    "date": "Day of the change",
    "kind": "Kind",
    "tariff": "New tariff",
    **_FIGURES,
    "keep": "Keep",
}
_KEEPS = {"": "as usual", "sum_insured": "the sum insured", "premium": "the premium"}
_METHODS = {
    1: "New part",
    2: "Payment into the reserve",
    3: "Shifted start",
    4: "Constructive premium",
}
_BY_METHOD = {
    "premium_due": "Premium due a year",
    "premium": "Technical premium",
    "sum_insured": "Sum insured",
    "reserve": "Reserve",
}
_BY_TARIFF = {
    "instalment_due": "Premium due a month",
    "instalment": "Without surcharges",
    "reserve": "Reserve",
}
_PAYMENTS = {
    "paid_in": "To pay in",
    "paid_out": "Paid out",
    "charges": "Charges",
    "to_old_age_fund": "To the old-age fund",
}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    value: str
    kinds: list[str]  # the kinds of event for which the field is shown
    options: dict[str, str] | None = None


@dataclass(frozen=True)
class Offer:
    kind: str
    title: str
    lines: list[tuple[str, str, str]] = field(default_factory=list)  # label, before, after
    link: str = ""
    refusal: str = ""


@dataclass(frozen=True)
class Form:
    fields: list[Field]
    offers: list[Offer] = field(default_factory=list)
    effective: date | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def form(visit: Visit, it: Explanation, plan: Plan) -> Form | None:
    """The form with its offers. An ended contract has none, unless a change was asked for."""
    say, fields = visit.say, list(_fields(visit, it, plan))
    if "kind" not in visit.asked:
        return None if it.status == "ended" else Form(fields)
    try:
        priced = what_if(visit.store, visit.contract, **_asked(visit))
    except InputError as error:
        labels = {one.name: one.label for one in fields}
        return Form(
            fields, faults=[replace(f, field=labels.get(f.field, "")) for f in error.faults]
        )
    rows = priced.methods if has(it.line, Trait.AGREED_TERMS) else priced.tariffs
    offers = [_offer(visit, row) for row in rows.to_dict("records")]
    warnings = [say.sentences(warning) for warning in priced.warnings]
    return Form(fields, offers, rows["effective"].min(), warnings=warnings)


def _fields(visit: Visit, it: Explanation, plan: Plan) -> Iterator[Field]:
    say, has_terms = visit.say, has(it.line, Trait.AGREED_TERMS)
    line = plan.tariffs[plan.tariff_names.index(it.tariff)].line
    kinds = (
        [kind for kind in _KINDS if kind in LINES[line].changes] if has_terms else ["tariff_change"]
    )
    takes = {event.kind.name.lower(): event.takes for event in events_of(line).values()}
    others = [one.name for one in plan.tariffs if one.line == line and one.name != it.tariff]
    options = {
        "kind": {kind: say(_KINDS[kind]) for kind in kinds},
        "tariff": {"": say("unchanged" if has_terms else "All that are open to it")}
        | dict(zip(others, others, strict=True)),
        "keep": {key: say(label) for key, label in _KEEPS.items()},
    }
    for name, label in _FIELDS.items():
        taking = [kind for kind in kinds if name in ("date", "kind", *takes[kind])]
        value = visit.asked.get(name, str(it.as_of) if name == "date" else "")
        if taking:
            yield Field(name, say(label), value, taking, options.get(name))


def _asked(visit: Visit) -> dict[str, Any]:
    """The event's keys. A figure such as 15.000 means what it does in the form's language."""
    asked: dict[str, Any] = {name: visit.asked[name] for name in _FIELDS if visit.asked.get(name)}
    mark = (GERMAN if visit.asked.get("typed", visit.say.language) == "de" else PLAIN).decimal
    for name in asked.keys() & _FIGURES:
        try:
            asked[name] = float(round_cents(parse_amount(asked[name], mark)))
        except ValueError:
            fault = Fault(
                "This is not a number", "Write it like 12,500.50", field=name, value=asked[name]
            )
            raise InputError(fault) from None
    if (day := visit.day("date")) is None:
        raise InputError(Fault("The day is missing", "Fill it in", field="date"))
    return asked | {"date": day}


def _offer(visit: Visit, row: Any) -> Offer:
    say, typed = visit.say, {name: visit.asked.get(name) for name in _FIELDS}
    typed["typed"] = visit.asked.get("typed", say.language)
    if "method" not in row:
        link = visit.link("events", visit.contract, **typed | {"tariff": row["tariff"]})
        kind = say("Basic tariff" if row["basis_tariff"] else "Tariff")
        return Offer(kind, row["tariff"], list(_lines(row, _BY_TARIFF, say)), link)
    kind, title = say("Method {n}", n=row["method"]), say(_METHODS[row["method"]])
    if pd.notna(row["refused"]):
        return Offer(kind, title, refusal=say.sentences(Fault(row["refused"])))
    lines = list(_lines(row, _BY_METHOD, say))
    if pd.notna(row["shift"]):
        lines.append((say("Start shifted, years"), "", say.figure(row["shift"], 0)))
    return Offer(
        kind, title, lines, visit.link("events", visit.contract, **typed, method=row["method"])
    )


def _lines(row: Any, labels: dict[str, str], say: Wording) -> Iterator[tuple[str, str, str]]:
    """An offer's figures. The premium without surcharges is left out where there are none."""
    moves = [
        (
            say(label),
            say.figure(row[f"{name}_before"]),
            say.figure(row.get(f"{name}_after", row.get(name))),
        )
        for name, label in labels.items()
    ]
    if moves[0][1:] == moves[1][1:]:
        del moves[1]
    yield from ((label, before * (before != after), after) for label, before, after in moves)
    yield from (
        (say(label), "", say.figure(row[name]))
        for name, label in _PAYMENTS.items()
        if row.get(name)
    )


def event_file(visit: Visit) -> str:
    """The chosen offer for `zillmer apply`. It is priced again, to refuse what cannot be done."""
    asked = {"kind": "change"} | _asked(visit)
    event = {"contract": visit.contract} | asked
    event |= _choice(
        what_if(visit.store, visit.contract, **asked), visit.asked.get("method"), asked
    )
    dialect = GERMAN if visit.say.language == "de" else PLAIN
    return csv_record(event, dialect)


def _choice(priced: WhatIf, method: str | None, asked: dict[str, Any]) -> dict[str, Any]:
    if len(priced.tariffs) and "tariff" in asked:
        return {"kind": "tariff_change"}
    for row in priced.methods.to_dict("records"):
        if str(row["method"]) == method and pd.isna(row["refused"]):
            return {"method": row["method"]}
    raise InputError(Fault("This is none of the offers", "Price the change, and choose one"))
