"""A change by each method or into each tariff. Each offer has its preview and its event file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any

import pandas as pd

from ...contracts.faults import Fault, InputError
from ..history import History
from ..history.booking.revoke import stored_kind
from ..pricing.trials import Case, stored_case
from ..pricing.what_if import NO_METHOD, WhatIf, instalments_a_year, priced
from ..spreadsheet_text import GERMAN, PLAIN, csv_record
from ..translation import Wording
from .event_form import kind_label, line_of, typed_event, typed_texts, with_labels
from .labels import PERIODS
from .page_request import Visit

_METHODS = {
    1: "New part",
    2: "Payment into the reserve",
    3: "Shifted start",
    4: "Constructive premium",
}
_BY_METHOD = {
    "sum_insured": "Sum insured",
    "premium": "Technical premium a year",
    "reserve": "Reserve",
}
_BY_TARIFF = {
    "instalment_due": "Premium due a month",
    "instalment": "Tariff premium a month",
    "reserve": "Reserve",
}
_STATUTORY = {"basis_tariff": "Basic tariff", "standard_tariff": "Standard tariff"}
_PAYMENTS = {
    "paid_in": "To pay in",
    "paid_out": "Paid out",
    "charges": "Charges",
    "to_old_age_fund": "To the old-age fund",
}


@dataclass(frozen=True)
class Offer:
    kind: str
    title: str
    lines: list[tuple[str, str, str]] = field(default_factory=list)  # label, before, after
    preview: str = ""
    file: str = ""
    refusal: str = ""


@dataclass(frozen=True)
class Offers:
    offers: list[Offer] = field(default_factory=list)
    effective: date | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def offers(visit: Visit, history: History) -> Offers:
    try:
        event = typed_event(visit)
        case, quotes = _quoted(visit, history, event)
    except InputError as error:
        return Offers(faults=with_labels(error.faults, visit))
    if len(rows := quotes.tariffs):
        found = [_in_tariff(visit, row) for row in rows.to_dict("records")]
    else:
        rows, day = quotes.methods, event["date"]
        kind = stored_kind(event["kind"], line_of(case.plan, case.contract, day))
        counts = [instalments_a_year(case, day, it) for it in (None, event.get("frequency"))]
        found = [_by_method(visit, row, kind, *counts) for row in rows.to_dict("records")]
        found = _one_card_for_each_refusal(found, visit.say)
    warnings = [visit.say.sentences(warning) for warning in quotes.warnings]
    return Offers(found, rows["effective"].min(), warnings=warnings)


def _quoted(visit: Visit, history: History, event: dict[str, Any]) -> tuple[Case, WhatIf]:
    case = stored_case(history, visit.contract, event["date"])
    change = {name: it for name, it in event.items() if name not in ("kind", "date", "method")}
    return case, priced(case, event["date"], event["kind"], change)


def _links(visit: Visit, **chosen: Any) -> tuple[str, str]:
    asked = typed_texts(visit) | {"typed": visit.typed_in} | chosen
    return visit.link("preview", **asked), visit.link("events", **asked)


def _in_tariff(visit: Visit, row: Any) -> Offer:
    say, lines = visit.say, list(_lines(row, _BY_TARIFF, visit.say))
    if lines[0][1:] == lines[1][1:]:  # there are no surcharges
        del lines[1]
    kind = say(next((label for name, label in _STATUTORY.items() if row[name]), "Tariff"))
    target = row["tariff"] if row["kind"] == "tariff_change" else None
    links = _links(visit, kind=row["kind"], tariff=target)
    return Offer(kind, row["tariff"], lines, *links)


def _by_method(visit: Visit, row: Any, event_kind: str, count_before: int, count: int) -> Offer:
    say, chosen = visit.say, {"method": row["method"] or None}
    kind = say("Method {n}", n=row["method"]) if row["method"] else say("Without a method")
    title = say(_METHODS[row["method"]]) if row["method"] else kind_label(event_kind, say)
    if pd.notna(row["refused"]):
        return Offer(kind, title, refusal=say.sentences(Fault(row["refused"])))
    billed = row["premium_due_before"] / count_before, row["premium_due_after"] / count
    label = f"{say('Instalment')} {say(PERIODS[count])}"
    lines = [_line(label, *billed, say), *_lines(row, _BY_METHOD, say)]
    if pd.notna(raised := row["premium_due_after_dynamic"]):
        lines.insert(1, (say("With that day's dynamic increase"), "", say.figure(raised / count)))
    if refund := row["refund"]:
        label = say("Premium refunded") if refund > 0 else say("Further premium billed")
        lines.append((label, "", say.figure(abs(refund))))
    if pd.notna(row["shift"]):
        lines.append((say("Start shifted, years"), "", say.figure(row["shift"], 0)))
    else:
        chosen["shift"] = None
    if "instalment" in visit.asked:
        chosen |= {"instalment": None, "premium": f"{row['premium_after']:.2f}"}
    return Offer(kind, title, lines, *_links(visit, **chosen))


def _one_card_for_each_refusal(found: list[Offer], say: Wording) -> list[Offer]:
    """Three cards with the same reason would push the only offer out of sight."""
    cards: list[Offer] = []
    for refusal, group in groupby(found, lambda it: it.refusal):
        if len(same := list(group)) > 1 and refusal:
            same = [Offer(say("Other methods"), "", refusal=refusal)]
        cards += same
    return cards


def _line(label: str, before: float, after: float, say: Wording) -> tuple[str, str, str]:
    was, now = say.figure(before), say.figure(after)
    return label, was * (was != now), now


def _lines(row: Any, labels: dict[str, str], say: Wording) -> Iterator[tuple[str, str, str]]:
    for name, label in labels.items():
        before, after = row[f"{name}_before"], row.get(f"{name}_after", row.get(name))
        if name != "sum_insured" or before or after:
            yield _line(say(label), before, after, say)
    for name, label in _PAYMENTS.items():
        if row.get(name):
            yield say(label), "", say.figure(row[name])


def event_file(visit: Visit) -> str:
    """The chosen offer for `zillmer apply`. It is priced again, to refuse what cannot be done."""
    visit.asked.setdefault("kind", "change")
    event = typed_event(visit)
    with visit.agreed_history() as history:
        _, quotes = _quoted(visit, history, event)
    possible = [it["method"] for it in quotes.methods.to_dict("records") if pd.isna(it["refused"])]
    if len(quotes.tariffs) and ("tariff" in event or quotes.tariffs["kind"][0] == "change"):
        event["kind"] = quotes.tariffs["kind"][0]
    elif event.get("method") in possible and "instalment" not in event:
        event["method"] = int(event["method"])
    elif "method" in event or NO_METHOD not in possible:
        raise InputError(Fault("This is none of the offers", "Price the change, and choose one"))
    dialect = GERMAN if visit.say.language == "de" else PLAIN
    return csv_record({"contract": visit.contract} | event, dialect)
