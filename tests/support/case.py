"""A book with all that the invariants ask of it. Each call is made once, when first needed."""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from functools import cache, cached_property

import pandas as pd

from support.generator.book import Book
from support.generator.dice import DAY, Calendar, Dice, months_on
from zillmer import simulator

_BY_YEAR = ("declared_rate", "risk_share", "cost_share", "terminal_bonus", "earned_interest")
_BY_YEAR += ("reference_rate", "premium_share")
WITH_THE_PREMIUM = ("missed_premium", "arrears_payment", "no_claims_refund")
BEFORE_THE_CLOSING = ("death", "maturity", "expiry", "capital_option", "takeover")
BEFORE_THE_CLOSING += ("disability", "recovery")


class Case:
    def __init__(self, book, folder, seed=0):
        self.book, self.folder, self.seed, self.calendar = book, folder, seed, book.calendar
        self.day = book.calendar.day
        # All three have the values of `day`.
        self.today = self.dice("today").one(self.day - DAY, self.day, self.day + 13 * DAY)
        self.later = self.dice("later").one(*(months_on(self.day, n) for n in (2, 7, 12, 17))) - DAY
        self.stock, self.letters, self.run = map(cache, (self._stock, self._letters, self._run))

    @property
    def business_year(self):
        return self.book.document["run"].get("business_year", False)

    def dice(self, purpose):
        return Dice(f"{self.seed} {purpose}")

    def turn(self, *options):
        """What is too dear for every seed goes round, out of step with the timings."""
        return options[(self.seed + self.seed // 3 * (len(options) % 3 == 0)) % len(options)]

    def other(self, name, book):
        return Case(book, self.folder / name, self.seed)

    @cached_property
    def facts(self):
        """The book as an insurer would keep it: scripted, and without what grows from `from` on."""
        forecast = "review", "claims_inflation", "cost_inflation", "variants"
        return self.book.without(*forecast).running(mode="scripted")

    @cached_property
    def scenario(self):
        return self.facts.write(self.folder)

    @cached_property
    def forecast(self):
        """The scenario with all its assumptions."""
        return self.book.write(self.folder / "forecast")

    def _run(self, mode, **options):
        return simulator.run(self.forecast, mode=mode, **{"variants": False} | options)

    @cached_property
    def result(self):
        return simulator.run(self.scenario, db=str(self.folder / "history.db"))

    @cached_property
    def store(self):
        assert self.result.info.history == "full"
        return str(self.folder / "history.db")

    def copy(self, name):
        """The same case with a history of its own, to book on."""
        copied = self.other(name, self.book)
        copied.folder.mkdir(parents=True)
        copied.store = str(shutil.copy(self.store, copied.folder))
        return copied

    @cached_property
    def ledger(self):
        return simulator.ledger(self.store)

    @cached_property
    def entries(self):
        return simulator.journal(self.store)

    @cached_property
    def journal(self):
        """The entries that stand, without what tells when they were booked."""
        rows = self.entries
        undone = rows.set_index(["contract", "entry"]).index.isin(
            list(rows[["contract", "reverses"]].dropna().itertuples(index=False))
        )
        rows = rows[~undone & (rows["kind"] != "reversal")]
        return rows.drop(columns=["booking", "booked", "entry", "reverses"])

    def _stock(self, day):
        return simulator.stock(self.store, day)

    def _letters(self, day):
        """Each contract's part of its letter, by id."""
        out = self.folder / f"letters-{day}"
        simulator.all_statements(self.store, day, out, format="json", workers=1, warn=print)
        letters = [json.loads(file.read_text(encoding="utf-8")) for file in out.iterdir()]
        return {
            part["contract"]: part | {"sections": letter["sections"]}
            for letter in letters
            for part in letter["contracts"]
        }

    @cached_property
    def begins(self):
        """The day of each contract's first entry."""
        return self.journal.groupby("contract")["effective"].min().dt.date.to_dict()

    @cached_property
    def _entered(self):
        """The day of each event's first entry, by its number."""
        query = "SELECT request, MIN(effective) FROM journal WHERE request >= 0 GROUP BY request"
        with closing(sqlite3.connect(self.store)) as connection:
            return dict(connection.execute(query))

    def events_after_closing(self, day):
        """Those that the stock of the business year before this 1 January does not include."""
        query = "SELECT request FROM journal WHERE note = 'end_moved'"
        with closing(sqlite3.connect(self.store)) as connection:
            moved_ends = {number for (number,) in connection.execute(query)}
        return [
            it
            for number, (it, due) in enumerate(self.timed_events)
            if due > day
            or (due == day and it["kind"] not in BEFORE_THE_CLOSING and number not in moved_ends)
        ]

    @cached_property
    def timed_events(self):
        """Each event with the day on which it takes effect."""
        days = self._entered
        starts = {it["id"]: it["start"] for it in self.book.contracts}

        def effective(number, event):
            if number in days:
                return date.fromisoformat(days[number])
            if event["kind"] not in ("dynamic", "resumption"):
                return date.max  # after the run's end
            # A declined increase leaves no entry, nor does a resumption that has come by itself.
            first = months_on(event["date"] - DAY, 1)
            month = starts[event["contract"]].month if event["kind"] == "dynamic" else 1
            waits = event["kind"] == "dynamic" or self.calendar.timing == "anniversary"
            return months_on(first, waits * ((month - first.month) % 12))

        return [(it, effective(number, it)) for number, it in enumerate(self.book.events)]

    @cached_property
    def events_to_come(self):
        """Those that the values of `day` do not include. They are taken before its premium."""
        return [
            event
            for event, day in self.timed_events
            if day > self.day
            or (day == self.day and event["kind"] in (*WITH_THE_PREMIUM, "rescission"))
        ]

    @cached_property
    def within_the_stock(self):
        """Without the payments that a stock's takeover cannot book; see docs/invariants.md."""
        last = pd.Timestamp(max(self.day, date(self.calendar.start.year + 1, 1, 1)))
        ended = self.journal[self.journal["status"] == "ended"]
        gone = set(ended["contract"][ended["effective"] <= last])
        late = ended[ended["kind"].isin(WITH_THE_PREMIUM) & ended["contract"].isin(gone)]
        days = set(zip(late["contract"], late["effective"].dt.date, strict=True))
        owing = self._missing_a_broken_instalment()
        days |= {(it["contract"], day) for it, day in self.timed_events if it["contract"] in owing}
        events = [
            it
            for it, day in self.timed_events
            if it["kind"] not in WITH_THE_PREMIUM or (it["contract"], day) not in days
        ]
        return self.other("within the stock", self.book.but(events=events)) if days else self

    def _missing_a_broken_instalment(self):
        """The contracts that miss what `day` has billed between two of their due days."""
        missed = self.journal.query("kind == 'missed_premium'")
        ids = set(missed["contract"][missed["effective"] == pd.Timestamp(self.day)])
        ids = {it for it in ids if self.keys_of(it)["line"] == "life"}
        rows = self.stock(self.day).itertuples() if ids else ()
        return {
            it.contract
            for it in rows
            if it.contract in ids and (self.day.month - it.start.month) * it.frequency % 12
        }

    @cached_property
    def handed_over(self):
        """The stock of `today` as a portfolio, with the contracts and events that are to come."""
        return self.going_on(self.day, self.events_to_come, as_of=self.today)

    def going_on(self, first_day, events, **when):
        name = "-".join(f"{key}-{value}" for key, value in when.items())
        file = self.folder / f"stock-{name}.{self.turn('csv', 'parquet', 'csv', 'xlsx', 'csv')}"
        listed = set(simulator.stock(self.store, **when, out=file)["contract"])
        coming = {name for name, day in self.begins.items() if day >= first_day} - listed
        # A stock does not know that a dormancy has ended by itself earlier in its year.
        void = [
            it
            for number, (it, day) in enumerate(self.timed_events)
            if it["kind"] == "resumption" and number not in self._entered
            if "as_of" in when and day.year == first_day.year
        ]
        events = [it for it in events if it not in void]
        return self.book.running(portfolio=[{"file": str(file)}]).but(
            contracts=[it for it in self.book.contracts if it["id"] in coming],
            events=[it for it in events if it["contract"] in listed | coming],
        )

    @cached_property
    def known(self):
        """The case as it stood `today`, without later events, contracts and rates."""
        last = max(self.today, self.day)
        # A request that waits for its day is refused until the recovery before that is known.
        recovers = {
            name: due
            for it, due in sorted(self.timed_events, key=lambda it: it[1], reverse=True)
            if it["kind"] == "recovery" and it["date"] > last
            for name in (it["contract"], self.row_of(it["contract"]).get("rider_of"))
        }
        events = [
            it
            for it, due in self.timed_events
            if it["date"] <= last
            and (it["contract"] not in recovers or due < recovers[it["contract"]])
        ]
        book = self.facts.but(document=_up_to(self.facts.document, self.today.year), events=events)
        announced = months_on(self.day, 2)  # a letter tells of adjustments so far ahead
        for key in ("adjustments", "person_limits", "maximum_premiums"):
            book.document[key] = [
                it for it in book.document.get(key, ()) if it["date"] <= announced
            ]
        begun = [it for it in book.contracts if self.begins.get(it["id"], date.min) <= self.day]
        asked = {it["contract"] for it in book.events}
        waiting = [it for it in book.contracts if it["id"] in asked and it not in begun]
        return self.other("known", book.only(begun + waiting))

    def line_of(self, contract):
        return self.book.kind_of(self.row_of(contract)["tariff"])

    def keys_of(self, contract):
        """Of the tariff that it began in."""
        return self.book.tariff(self.row_of(contract)["tariff"])

    def row_of(self, contract):
        return next(it for it in self.book.contracts if it["id"] == contract)

    def in_force(self, day, line):
        """The ids of the contracts that have begun by that day and go on after it."""
        past = self.journal[self.journal["effective"] <= pd.Timestamp(day + DAY)]
        status = past.groupby("contract")["status"].last()
        running = status.index[~status.isin(["ended", "claim"])]
        return [it for it in running if self.line_of(it) == line and self.begins[it] <= day]


def _up_to(table, year):
    """Without the rates of later calendar years."""

    def known(key, value):
        if key in _BY_YEAR and isinstance(value, dict):
            return {first: rate for first, rate in value.items() if first <= year}
        return _up_to(value, year) if isinstance(value, dict) else value

    return {key: known(key, value) for key, value in table.items()}


def example(folder, contract=None, events=(), **keys):
    """One invented endowment under monthly timing, whose values are those of 1 January 2027."""
    calendar = Calendar("monthly", date(2026, 1, 1), date(2027, 1, 1), date(2029, 12, 31), ())
    tariff = {"line": "life", "product": "endowment", "mortality": "DAV1994T", "interest": 0.01}
    run = {"timing": calendar.timing, "from": calendar.start, "until": calendar.until}
    row = {"id": "A", "tariff": "T", "start": date(2020, 7, 1), "entry_age": 60, "sex": "m"}
    row |= {"term": 20, "sum_insured": 100_000} | (contract or {})
    listed = [{"contract": "A", "date": day, "kind": kind} for day, kind in events]
    case = Case(
        Book(calendar, {"run": run, "tariffs": {"T": tariff | keys}}, [row], listed), folder
    )
    case.today, case.later = date(2026, 12, 31), date(2027, 3, 31)
    return case
