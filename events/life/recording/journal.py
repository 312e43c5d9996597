"""Journal entries: a contract's figures before and after an event."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ....contracts.arrays import Ints, Record, Records
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.recursion import premium_due
from ...books import Books, Keep
from ...records import JOURNAL, Kind, Status, blank
from ..state.columns import Stage, row_at
from ..state.policies import Policies
from ..state.step import Step

DROPPED = -1  # in place of a kind
# For the entry with which a history begins
NOTHING_BEFORE = dict.fromkeys(
    ("premium_before", "premium_due_before", "sum_insured_before", "reserve_before"), 0.0
)


def new_entries(count: int, kind: Kind | Ints, **fields: Any) -> Records:
    entries = blank(JOURNAL, count)
    entries["kind"] = kind
    for name, values in fields.items():
        entries[name] = values
    return entries


def entries_if_kept(rows: Ints, kind: Kind, books: Books, **fields: Any) -> Records | None:
    return new_entries(len(rows), kind, **fields) if books.keep >= Keep.JOURNAL else None


@contextmanager
def recorded(policies: Policies, rows: Ints, entries: Records, books: Books) -> Iterator[None]:
    """Fill in the rows' figures before and after the `with` block, and put the entries on record.

    Figures that an entry already states are kept. `entries` is None where no journal is kept. The
    entries of pools are left out, as are those whose kind the block sets to DROPPED.
    """
    if entries is None or books.keep < Keep.JOURNAL or not len(rows):
        yield
        return
    _note_figures(policies.step(books, rows), policies.layouts, entries, False)
    yield
    _note_figures(policies.step(books, rows), policies.layouts, entries, True)
    if not (kept := (rows < policies.size) & (entries["kind"] != DROPPED)).all():
        rows, entries = rows[kept], entries[kept]
    entries["contract"], entries["effective"] = policies.numbers[rows], books.now
    books.journal.append(entries)


def record(policies: Policies, rows: Ints, entries: Records | None, books: Books) -> None:
    """For an event that is over, and whose entries state all that it has altered."""
    with recorded(policies, rows, entries, books):
        pass


@rule
def status_of(c: Row, year: Record) -> int:
    if not year.alive:
        return Status.CLAIM.value
    if year.in_premium_term and not c.paid_up:
        return Status.PAYING.value
    return status_without_premiums(c, year)


@rule
def status_without_premiums(c: Row, year: Record) -> int:
    if year.in_payment:
        return Status.IN_PAYMENT.value
    return Status.PAID_UP.value if c.paid_up else Status.PREMIUM_FREE.value


@rule
def _given(value: float, default: float) -> float:
    return default if np.isnan(value) else value


@kernel
def _note_figures(step: Step, layouts: Records, entries: Records, after: bool) -> None:
    for index in range(len(entries)):
        row, entry = step.runs[index, 0], entries[index]
        c, place = row_at(step.table.amounts, row), step.table.layout[row]
        year, layout = step.years[place], layouts[place]
        ended = after and step.table.stage[row] == Stage.ENDED.value
        premium = 0.0 if ended else c.premium * year.premium
        due = premium_due(c, premium)
        if after:
            entry.premium_after, entry.premium_due_after = premium, due
            entry.sum_insured_after = 0.0 if ended else c.sum_insured
            entry.reserve_after = 0.0 if ended else _given(entry.reserve_after, c.reserve)
            entry.status = Status.ENDED.value if ended else status_of(c, year)
            entry.tariff, entry.term = layout.tariff, layout.term_age - layout.entry_age
            entry.premium_term = layout.premium_end_age - layout.entry_age
        else:
            entry.premium_before = _given(entry.premium_before, premium)
            entry.premium_due_before = _given(entry.premium_due_before, due)
            entry.sum_insured_before = _given(entry.sum_insured_before, c.sum_insured)
            entry.reserve_before = _given(entry.reserve_before, c.reserve)
