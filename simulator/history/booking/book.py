"""Book new facts: rebook the contracts that they concern, block by block, and seal it all."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ....contracts.faults import Fault, Findings, InputError
from ....tables.closings import closed_years
from ....tables.saved_bookings import taken_back
from ....tables.writers import BookingWriter
from .. import editions
from ..ledger_and_journal import with_ids
from ..replay_blocks import on_all_cores
from ..stored import History
from .corrected_money import unknown_notice
from .new_facts import NewFacts
from .rebooking import AsStored, no_differences, rebook
from .refusals import Messages

_FAR_AHEAD = timedelta(days=2 * 365)


def book(
    history: History, writer: BookingWriter, facts: NewFacts, findings: Findings
) -> pd.DataFrame:
    """A row for each contract that is booked anew. With any fault, nothing is booked."""
    _keep_closed_timing(history, facts)
    messages, parts = Messages(facts, history.name, findings), [no_differences()]
    corrected: dict[int, str] = {}
    tasks, count = _tasks(history, facts, writer.booking), len(facts.concerned)
    for contracts, rebooked in on_all_cores(rebook, tasks, history.plan, count):
        ids = dict(zip(contracts["number"].tolist(), contracts["id"].tolist(), strict=True))
        messages.add(rebooked.verdict, ids)
        for number in rebooked.damaged.tolist():
            problem = f'The stored journal of contract "{ids[number]}" differs from its replay'
            findings.add(Fault(problem, "`zillmer verify` shows where", history.name))
        if not findings.faults:
            for rows in rebooked.rows:
                writer.add(rows)
            numbers = rebooked.differences["contract"].to_numpy()
            parts.append(with_ids(rebooked.differences, contracts).set_axis(numbers))
            corrected |= {number: ids[number] for number in rebooked.outdated.tolist()}
    findings.raise_faults()
    messages.hand_over()
    differences = pd.concat(parts).astype({"contract": "str"}).sort_index(ignore_index=True)
    if facts.has_facts or len(differences):
        check_order(history, facts.day, facts.takes_back)
        for warning in _far_ahead(history, facts, writer.booking):
            findings.warn(warning)
        facts.write(history, writer)
        writer.seal(facts.command, facts.day, facts.source, facts.takes_back)
    ids = [corrected[number] for number in sorted(corrected)]
    for warning in (*editions.rebooking_notice(ids), *unknown_notice(differences)):
        findings.warn(warning)
    return differences


def _tasks(
    history: History, facts: NewFacts, booking: int
) -> Iterator[tuple[pd.DataFrame, tuple[object, ...]]]:
    """Each block's ids, and the arguments of `rebook`.

    All is read here, since another connection would wait for a migration that this one has begun.
    """
    plan = replace(facts.plan or history.plan, mode="scripted")
    for were, are in facts.blocks(history):
        contracts = pd.concat([were[["number", "id"]], are[["number", "id"]]])
        contracts = contracts.drop_duplicates("number")
        numbers = np.sort(contracts["number"])
        older = were["number"].to_numpy()
        if not facts.former_plan:
            older = editions.of_older_edition(history, were)
        years = None
        if len(older) and history.has_ledger:
            years = history.ledger(were[were["number"].isin(older)])
        stored = AsStored(
            plan=facts.former_plan or history.plan,
            contracts=were,
            requests=history.reader.requests(numbers),
            journal=history.journal(numbers),
            older=older,
            older_years=years,
            has_ledger=history.has_ledger,
            last_of_format_1=history.last_of_format_1,
        )
        yield contracts, (stored, facts.within(numbers), plan, are, booking)


def _keep_closed_timing(history: History, facts: NewFacts) -> None:
    if facts.plan and facts.plan.timing != "monthly" and (closed := closed_years(history.reader)):
        problem = f"The year {max(closed)} is closed, so the history must keep monthly timing"
        remedy = "Start anew with `zillmer run --replace` for another timing"
        raise InputError(Fault(problem, remedy, history.name))


def check_order(history: History, day: date, takes_back: int | None = None) -> None:
    """Otherwise `known_at` could not give back what was printed earlier."""
    days = _days_that_hold(history, takes_back)
    if pd.Timestamp(day) < (last := days.max()):
        problem = f"The history already has a booking of {last.date()}"
        remedy = "Book on that day or later; the events themselves may be earlier"
        if last.date() > date.today():
            remedy += (
                f". If that day was a slip, use `zillmer revoke --booking {days[::-1].idxmax()}`"
            )
        raise InputError(Fault(problem, remedy, history.name, field="--booked", value=str(day)))


def _days_that_hold(history: History, takes_back: int | None) -> pd.Series:
    """By booking. A day that has not come yet can be taken back with its booking."""
    days, undone = history.reader.bookings["booked"], taken_back(history.reader)
    ahead = days.index[days > pd.Timestamp(date.today())]
    slips = [it for it in ahead if it in undone or it == takes_back]
    return days.drop(ahead.intersection([*slips, *(undone[it] for it in slips if it in undone)]))


def _far_ahead(history: History, facts: NewFacts, booking: int) -> Iterator[Fault]:
    """A slip in the year would bar all bookings up to then."""
    days = [_days_that_hold(history, None).max(), facts.requests["date"].max()]
    known = max([date.today(), *(it.date() for it in days if pd.notna(it))])
    if facts.day - known > _FAR_AHEAD:
        problem = "This is years after today and the last booking, and none can be before it"
        remedy = f"If it is a slip, take it back with `zillmer revoke --booking {booking}`"
        yield Fault(problem, remedy, history.name, field="--booked", value=str(facts.day))
