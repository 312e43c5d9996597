"""A contract's events and years, as a timeline and as tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.health.premiums import monthly_premium
from ...contracts.line import Trait
from ...contracts.lines import has
from ..history.explaining.explanation import Explanation
from ..history.explaining.words import Words
from ..reports.explanation_page import JOURNAL_AMOUNTS, LEDGER_AMOUNTS
from ..reports.page import Table
from ..translation import Wording


@dataclass(frozen=True)
class Moment:
    day: date
    title: str
    details: list[str]
    state: str  # past, chosen or future


def timeline(it: Explanation, requests: pd.DataFrame, say: Wording, words: Words) -> list[Moment]:
    """The events that hold, with the chosen day in its place among them."""
    moments, drawn = [], requests[requests["drawn"]]
    listed, drawn_kinds = set(requests["number"]) - set(drawn["number"]), set(drawn["kind"])
    for entry in it.journal.to_dict("records"):
        day, details = entry["effective"].date(), list(_details(entry, it.line, say))
        if entry["kind"] in drawn_kinds and entry["request"] not in listed:
            details.append(say("a forecast of the run"))
        state = "past" if day <= max(it.as_of, it.valued_on) else "future"
        moments.append(Moment(day, _event(entry, say, words), details, state))
    past = sum(moment.state == "past" for moment in moments)
    moments.insert(past, Moment(it.as_of, say("The chosen day"), [], "chosen"))
    return moments


def _event(entry: Any, say: Wording, words: Words) -> str:
    name = words.name(entry["kind"])
    parts = [name[0].upper() + name[1:]]
    if pd.notna(entry["method"]):
        parts.append(say("method {n}", n=int(entry["method"])))
    if pd.notna(entry.get("note")) and entry["note"] not in ("", "none"):
        parts.append(words.name(entry["note"]))
    return ", ".join(parts)


def _details(entry: Any, line: str, say: Wording) -> Iterator[str]:
    for column in ("paid_out", "paid_in"):
        if entry[column] > 0:
            yield f"{say(JOURNAL_AMOUNTS[column])} {say.figure(entry[column])}"
    by_month = has(line, Trait.MONTHLY_PREMIUM)
    moved = {"sum_insured": "Sum"} if has(line, Trait.AGREED_TERMS) else {}
    moved["premium_due"] = "Monthly premium" if by_month else "Yearly premium"
    for column, label in moved.items() if entry["status"] != "ended" else ():
        amounts = np.nan_to_num([entry[f"{column}_{when}"] for when in ("before", "after")])
        before, after = map(say.figure, monthly_premium(amounts) if by_month else amounts)
        if before != after:
            yield f"{say(label)} {after}"


def _in_use(rows: pd.DataFrame, labels: dict[str, str]) -> list[str]:
    return [name for name in labels if name in rows and (rows[name].abs() >= 0.005).any()]


def ledger(it: Explanation, say: Wording) -> Table:
    """The table of policy years, with that of the chosen day marked."""
    years = it.ledger
    amounts = _in_use(years, LEDGER_AMOUNTS)
    rows = [
        [say.day(year["date"]), say.status(year["status"]), str(year["age"])]
        + [say.cell(year[name]) for name in amounts]
        for year in years.to_dict("records")
    ]
    header = ["Year from", "Status", "Age", *(LEDGER_AMOUNTS[name] for name in amounts)]
    begun = int((years["date"] <= pd.Timestamp(it.valued_on)).sum())
    running = [begun - 1] if begun and it.status != "ended" else []
    title = say("Year by year, in EUR")
    return Table(title, [say(name) for name in header], rows, "", running, labels=2, wide=True)


def journal(entries: pd.DataFrame, say: Wording, words: Words) -> Table:
    """Every entry. One that was reversed is struck through, and its reversal names it."""
    amounts = _in_use(entries, JOURNAL_AMOUNTS)
    undone = {
        int(it["reverses"]): it["entry"]
        for it in entries.dropna(subset="reverses").to_dict("records")
    }
    rows, kinds = [], []
    for entry in entries.to_dict("records"):
        event, kind = _event(entry, say, words), ""
        if pd.notna(entry["reverses"]):
            event, kind = say("Reversal of no. {n}", n=entry["reverses"]), "reversal"
        elif entry["entry"] in undone:
            event, kind = (
                say("{event} (reversed by no. {n})", event=event, n=undone[entry["entry"]]),
                "reversed",
            )
        days = (say.day(entry[name]) for name in ("effective", "booked"))
        rows.append(
            [str(entry["entry"]), *days, event, *(say.cell(entry[name]) for name in amounts)]
        )
        kinds.append(kind)
    header = ["No.", "Effective", "Booked", "Event", *(JOURNAL_AMOUNTS[name] for name in amounts)]
    title = say("Events, in EUR")
    return Table(title, [say(name) for name in header], rows, labels=4, wide=True, kinds=kinds)
