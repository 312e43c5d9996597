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
from ..history.overlays import NOT_STORED
from ..reports.explanation_page import JOURNAL_AMOUNTS, LEDGER_AMOUNTS, headers
from ..reports.page import NOTHING, Table
from ..translation import Wording
from .event_form import described, kind_label
from .page_request import Visit


@dataclass(frozen=True)
class Moment:
    day: date
    title: str
    details: list[str]
    state: str  # past, chosen, future or void
    is_forecast: bool = False
    revocation: str = ""  # the address of its preview


@dataclass(frozen=True)
class Course:
    visit: Visit
    it: Explanation
    line: str
    entries: pd.DataFrame  # also the reversed ones and their reversals
    listed: pd.DataFrame  # the listed events of the contract's person, each with its contract's id
    forecast_from: date | None  # None: no forecast is shown

    def timeline(self) -> list[Moment]:
        """The events that hold, with the chosen day in its place among them."""
        it, say, moments = self.it, self.visit.say, list[Moment]()
        listed = {request["number"]: request for request in self.listed.to_dict("records")}
        for entry in it.journal.to_dict("records"):
            day, details = entry["effective"].date(), list(_details(entry, self.it, self.line, say))
            link = self._revocation(listed.get(entry["request"]))
            title, is_forecast = _event(entry, say), self._is_forecast(entry["effective"])
            moments.append(Moment(day, title, details, self._state(day), is_forecast, link))
        for number, request in listed.items():
            if request["contract"] == it.contract and number not in it.journal["request"].array:
                moments.append(self._without_entry(request))
        moments.sort(key=lambda moment: moment.day)
        past = sum(self._state(moment.day) == "past" for moment in moments)
        moments.insert(past, Moment(it.as_of, say("The chosen day"), [], "chosen"))
        return moments

    def _without_entry(self, request: Any) -> Moment:
        """A void event can be revoked too. The answer to a dynamic increase never has an entry."""
        say, day, kind = self.visit.say, request["date"].date(), request["kind"]
        details = [": ".join(it) for it in described(request, say)]
        state = self._state(day) if kind == "dynamic" else "void"
        details += [say("without effect")] * (state == "void")
        link = self._revocation(request)
        return Moment(day, kind_label(kind, say), details, state, revocation=link)

    def _state(self, day: date) -> str:
        return "past" if day <= max(self.it.as_of, self.it.valued_on) else "future"

    def _is_forecast(self, day: pd.Timestamp) -> bool:
        return self.forecast_from is not None and day.date() >= self.forecast_from

    def _revocation(self, request: Any) -> str:
        if request is None or "known_at" in self.visit.asked:
            return ""
        event = {"revoke": 1, "kind": request["kind"], "date": request["date"].date()}
        return self.visit.link("preview", request["contract"], **event)

    def ledger(self) -> Table:
        """The table of policy years, with that of the chosen day marked."""
        it, say, years = self.it, self.visit.say, self.it.ledger
        amounts = headers(it, years, LEDGER_AMOUNTS)
        rows = [
            [say.day(year["date"]), say.status(year["status"]), str(year["age"])]
            + [say.cell(year[name]) for name in amounts]
            for year in years.to_dict("records")
        ]
        header = map(say.ready_made, ["Year from", "Status", "Age", *amounts.values()])
        begun = int((years["date"] <= pd.Timestamp(it.valued_on)).sum())
        running = [begun - 1] if begun and it.status != "ended" else []
        kinds = ["forecast" * self._is_forecast(day) for day in years["date"]]
        title, notes = say("Year by year, in EUR"), []
        if any(kinds):
            notes.append(say("Years in italics are a forecast."))
        paid = it.journal[it.journal["kind"].isin(["top_up", "withdrawal"])]
        if not paid["effective"].isin(years["date"]).all():
            notes.append(
                say("A top-up or withdrawal within a year is part of its saving and costs.")
            )
        note = " ".join(notes)
        return Table(title, [*header], rows, note, running, labels=2, wide=True, kinds=kinds)

    def journal(self) -> Table:
        """Every entry. One that was reversed is struck through, and its reversal names it."""
        say, entries = self.visit.say, self.entries
        amounts = headers(self.it, entries, JOURNAL_AMOUNTS)
        reversals = entries.dropna(subset="reverses")
        undone = dict(zip(reversals["reverses"], reversals["entry"], strict=True))
        rows, kinds = [], []
        for entry in entries.to_dict("records"):
            event, kind = _event(entry, say), ""
            number, booked = str(entry["entry"]), say.day(entry["booked"])
            if entry["booking"] == NOT_STORED:
                number = booked = NOTHING
            elif self._is_forecast(entry["effective"]):
                kind = "forecast"
                if entry["request"] not in self.listed["number"].array:
                    booked = say("a forecast of the run")
            if pd.notna(entry["reverses"]):
                event, kind = say("Reversal of no. {n}", n=int(entry["reverses"])), "reversal"
            elif by := undone.get(entry["entry"]):
                event, kind = say("{event} (reversed by no. {n})", event=event, n=by), "reversed"
            figures = (say.cell(entry[name]) for name in amounts)
            rows.append([number, say.day(entry["effective"]), booked, event, *figures])
            kinds.append(kind)
        header = ["No.", "Effective", "Booked", "Event", *amounts.values()]
        title = say("Events, in EUR")
        return Table(title, [*map(say.ready_made, header)], rows, labels=4, wide=True, kinds=kinds)


def _event(entry: Any, say: Wording) -> str:
    words = Words(say.language)
    name = words.name(entry["kind"])
    parts = [name[0].upper() + name[1:]]
    if pd.notna(entry["method"]):
        parts.append(say("method {n}", n=int(entry["method"])))
    if pd.notna(entry.get("note")) and entry["note"] not in ("", "none"):
        parts.append(words.name(entry["note"]))
    return ", ".join(parts)


def _details(entry: Any, it: Explanation, line: str, say: Wording) -> Iterator[str]:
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
            yield f"{say(it.label(label, entry['tariff']))} {after}"
