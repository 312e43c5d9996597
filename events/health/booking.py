"""Writes what an event does to contracts into the journal and the totals."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Ints, Numbers, Records
from ...contracts.compiled import kernel
from ..books import Books, Keep
from ..records import JOURNAL, Kind, Status, blank
from ..totals import Move, Total, count_move
from .posting import add, spend
from .state import AMOUNTS, OUTCOME, Stage, Step, bill, is_covered

if TYPE_CHECKING:
    from .cohort import HealthCohort


@contextmanager
def journalled(
    cohort: HealthCohort, rows: Ints, kind: Kind, books: Books, requests: Numbers = -1
) -> Iterator[Records]:
    """Yields an OUTCOME for each row, for the event to fill in."""
    outcomes = np.zeros(len(rows), OUTCOME)
    if books.keep < Keep.JOURNAL:
        yield outcomes
        return
    entries = blank(JOURNAL, len(rows))
    _write_figures(cohort, cohort.view(rows), entries, "before")
    yield outcomes
    c = cohort.view(rows)
    _write_figures(cohort, c, entries, "after")
    entries["contract"], entries["request"] = cohort.numbers[rows], requests
    entries["effective"], entries["kind"] = books.now, kind
    entries["tariff"], entries["status"] = c.tariff, status(c)
    for name in (*AMOUNTS, "cap", "note"):
        entries[name] = outcomes[name]
    if kind == Kind.PREMIUM_ADJUSTMENT:
        entries["premium_unlimited"] = c.premium + outcomes["rebate"] * is_covered(c)
    books.journal.append(entries)


@contextmanager
def changing(
    cohort: HealthCohort, rows: Ints, kind: Kind, books: Books, requests: Numbers = -1
) -> Iterator[Records]:
    """Like `journalled`, for contracts that stay in force. It also keeps the totals in step."""
    groups, reserves = cohort.rows["group"][rows], cohort.rows["reserve"][rows]
    with journalled(cohort, rows, kind, books, requests) as outcomes:
        yield outcomes
    if books.projecting:
        _add_changes(cohort.step(books), rows, groups, reserves, outcomes)


@kernel
def _add_changes(
    step: Step, rows: Ints, groups: Ints, reserves: Numbers, outcomes: Records
) -> None:
    for i, row in enumerate(rows):
        c, outcome = step.rows[row], outcomes[i]
        if c.group != groups[i]:
            count_move(step.totals[groups[i]], Move.CHANGES.value, 0, -c.weight, 0.0)
            count_move(step.totals[c.group], Move.CHANGES.value, 0, c.weight, 0.0)
            step.totals[groups[i], Total.ROLL_CHANGES.value] -= c.weight * reserves[i]
            add(step, c, Total.ROLL_CHANGES, c.weight * reserves[i])
        add(step, c, Total.ROLL_CHANGES, c.weight * (c.reserve - reserves[i] + outcome.charges))
        add(step, c, Total.LIMITATION_COST, c.weight * outcome.funded)
        if outcome.charges != 0:
            add(step, c, Total.ROLL_COSTS, -c.weight * outcome.charges)
            spend(step, c, c.weight * outcome.charges)


def status(c: Records) -> Ints:
    paying = np.where(is_covered(c), Status.PAYING, Status.DORMANT)
    return np.where(c.stage == Stage.ENDED, Status.ENDED, paying)


def _write_figures(cohort: HealthCohort, c: Records, entries: Records, when: str) -> None:
    figures = {
        "premium": c.premium,
        "premium_due": bill(c, cohort.years(c)).total,
        "reserve": c.reserve,
    }
    for name, values in figures.items():
        entries[f"{name}_{when}"] = np.where(c.stage == Stage.IN_FORCE, values, 0.0)
