"""Book new facts: replay what it concerns, reverse what differs, and settle the money."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.faults import Fault, Findings, InputError
from ....events.inputs import request_frame, with_persons
from ....tables.writers import BookingWriter
from .. import editions, identities
from ..ledger_and_journal import with_ids
from ..row_differences import differing
from ..stored import History, of_contracts, standing
from .corrected_money import corrected_money, unknown_notice
from .new_facts import NewFacts
from .refusals import Refusals
from .replay import Replay, due_to_customers
from .reversals import corrections
from .settlement import SETTLEMENT_COLUMNS, as_settled, flows, in_cents

_BLOCK_SIZE = 2048  # two ledgers of them are held at a time
_COUNTS = ["events", "reversed", "entered"]


def book(
    history: History, writer: BookingWriter, facts: NewFacts, findings: Findings
) -> pd.DataFrame:
    """A row for each contract that is booked anew. With any fault, nothing is booked."""
    booking = _Booking(history, writer, facts, findings)
    parts = [booking.add(*block) for block in facts.blocks(history, _BLOCK_SIZE)]
    findings.raise_faults()
    booking.refusals.hand_over()
    differences = pd.concat([_no_differences(), *parts], ignore_index=True)
    if facts.has_facts or len(differences):
        _check_order(history, facts.day)
        facts.write(history, writer)
        writer.seal(facts.command, facts.day, facts.source, facts.takes_back)
    for warning in (*editions.rebooking_notice(booking.corrected), *unknown_notice(differences)):
        findings.warn(warning)
    return differences


def _check_order(history: History, day: date) -> None:
    """Otherwise `known_at` could not give back what was printed earlier."""
    last = history.reader.bookings["booked"].max()
    if pd.Timestamp(day) < last:
        problem = f"The history already has a booking of {last.date()}"
        remedy = "Book on that day or later; the events themselves may be earlier"
        raise InputError(Fault(problem, remedy, history.name, field="--booked", value=str(day)))


def _no_differences() -> pd.DataFrame:
    types = dict.fromkeys(_COUNTS, "int64") | dict.fromkeys(SETTLEMENT_COLUMNS, "float64")
    return pd.DataFrame(columns=["contract", *types]).astype({"contract": "str", **types})


class _Booking:
    def __init__(
        self, history: History, writer: BookingWriter, facts: NewFacts, findings: Findings
    ) -> None:
        self._history, self._writer, self._facts = history, writer, facts
        self._findings, self._named = findings, facts.named
        self._plan = replace(facts.plan or history.plan, mode="scripted")
        news = pd.concat([facts.requests["number"], facts.revocations["number"]])
        self._learnt_now = news[news >= 0]
        self.refusals = Refusals(facts, self._plan, history.name, findings)
        self.corrected: list[str] = []

    def add(self, were: pd.DataFrame, are: pd.DataFrame) -> pd.DataFrame:
        history, facts = self._history, self._facts
        contracts = pd.concat([were[["number", "id"]], are[["number", "id"]]])
        contracts = contracts.drop_duplicates("number")
        numbers = np.union1d(were["number"], are["number"])
        stored = history.reader.requests(contracts["number"])
        had = _told_apart(stored[stored["revoked_by"] < 0], stored)
        requests = _told_apart(facts.requests_after(stored, are["number"]), stored)
        plans = facts.former_plan or history.plan, self._plan
        with ThreadPoolExecutor(2) as threads:
            before, after = threads.map(Replay, plans, (were, are), (had, requests))
        self.refusals.judge(before, after, contracts)
        if self._findings.faults:
            return _no_differences()

        journal = history.journal(numbers)
        entries = standing(journal)
        outdated, years = self._outdated(before, were, entries)
        if self._findings.faults:
            return _no_differences()
        added = corrections(journal, after.journal, facts.day, outdated, history.last_of_format_1)
        changed = np.union1d(np.intersect1d(self._named, numbers), added["contract"])
        rest = np.setdiff1d(numbers, changed)
        changed = np.union1d(changed, differing(before.years_of(rest), after.years_of(rest)))
        if not len(changed):
            return _no_differences()
        money = self._money(before, after).reindex(changed).fillna(0.0)
        if len(outdated):
            booked = of_contracts(entries, outdated), years
            correction = corrected_money(before, *booked, facts.day, self._learnt_now)
            money += correction.reindex(changed, fill_value=0.0)
        differences = (
            self._counted(changed, added).join(in_cents(money)).reset_index(names="contract")
        )
        self._writer.write("journal", added)
        self._writer.write("settlement", as_settled(differences))
        if history.has_ledger:
            self._writer.write("ledger", of_contracts(after.ledger, changed))
        self.corrected += contracts["id"][contracts["number"].isin(outdated)].tolist()
        return with_ids(differences, contracts)

    def _outdated(
        self, replay: Replay, contracts: pd.DataFrame, entries: pd.DataFrame
    ) -> tuple[Ints, pd.DataFrame | None]:
        """The contracts that older rules booked otherwise, and their ledger if it is stored.

        Any other difference from the replay is damage, which a correction would hide.
        """
        history, numbers = self._history, contracts["number"]
        older = editions.of_older_edition(history, contracts)
        older = numbers.to_numpy() if self._facts.former_plan else older
        found = differing(entries, replay.journal, history.last_of_format_1)
        years = None
        if len(older) and history.has_ledger:
            years = history.ledger(contracts).assign(booking=history.last_of_format_1)
            pair = of_contracts(years, older), replay.years_of(older)
            found = np.union1d(found, differing(*pair, history.last_of_format_1))
        outdated = np.intersect1d(found, older)
        damaged = [np.setdiff1d(found, older)]
        if len(outdated):
            years = None if years is None else of_contracts(years, outdated)
            checks = _identities(of_contracts(entries, outdated), years)
            damaged += [it.failures()["contract"] for it in checks]
        for name in contracts["id"][numbers.isin(np.concatenate(damaged))]:
            problem = f'The stored journal of contract "{name}" differs from its replay'
            self._findings.add(Fault(problem, "`zillmer verify` shows where", history.name))
        return outdated, years

    def _money(self, before: Replay, after: Replay) -> pd.DataFrame:
        """The premiums of new business and of a longer history were billed as ever, and so are
        nothing to settle."""
        day, usual = self._facts.day, [before]
        if after.plan.until != before.plan.until:
            usual = [replace(before, plan=replace(before.plan, until=after.plan.until))]
        new = after.contracts[~after.contracts["number"].isin(before.contracts["number"])]
        eventful = new["number"].isin(after.requests["contract"])
        if eventful.any():
            usual.append(Replay(after.plan, with_persons(new, eventful), request_frame()))
        due = due_to_customers(after, usual, day, self._learnt_now, new["number"][~eventful])
        was = flows(before.journal, before.payments)
        sums = flows(after.journal, after.payments).sub(was, fill_value=0.0)
        return sums.assign(due_to_customer=due)

    def _counted(self, numbers: Ints, added: pd.DataFrame) -> pd.DataFrame:
        reversal, facts = added["reverses"].notna(), self._facts
        events = pd.concat([facts.requests["contract"], facts.revocations["contract"]])
        rows = events, added["contract"][reversal], added["contract"][~reversal]
        counts = [it.value_counts().reindex(numbers, fill_value=0) for it in rows]
        return pd.concat(counts, axis=1, keys=_COUNTS)


def _identities(entries: pd.DataFrame, years: pd.DataFrame | None) -> Iterator[identities.Identity]:
    yield identities.entry_balance(entries)
    if years is not None:
        yield from identities.year_balances(years)
        yield identities.continuity(entries, years)


def _told_apart(requests: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """Drawn requests share the number -1; each needs its own for a refusal to name it.

    `requests` keep the index that they have in `stored`."""
    own = requests.index.to_numpy() - len(stored) - 1
    return request_frame(
        requests.assign(number=np.where(requests["drawn"], own, requests["number"]))
    )
