"""Journal and totals for events that work on whole columns instead of in a compiled loop."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from ...contracts.arrays import Floats, Ints
from ...contracts.compiled import kernel
from ..books import Books
from ..records import Kind
from ..totals import Move
from .state import (
    Step,
    close_entry,
    count,
    life_at,
    open_entry,
    received,
    spend,
)

if TYPE_CHECKING:
    from .cohort import LifeCohort


@contextmanager
def amendment(
    cohort: LifeCohort,
    rows: Ints,
    kind: Kind,
    books: Books,
    cash: Floats,
    costs: Floats | None = None,
    **fields: Any,
) -> Iterator[None]:
    """Book what the `with` block does to these rows.

    `cash` is what the insurer receives beyond the premiums due, `costs` what it has to spend, and
    `fields` go into the journal entries.
    """
    rows = rows.astype(np.int64)
    flows = np.array([cash, np.zeros(len(rows)) if costs is None else costs])
    _take_out(cohort.step(books), rows, int(kind))
    yield
    _put_in(cohort.step(books), rows, flows)
    entries = cohort.collect_entries(books)
    for name, values in fields.items() if len(entries) else ():
        entries[name] = values


@kernel
def _take_out(step: Step, rows: Ints, kind: int) -> None:
    for row in rows:
        life = life_at(step, row)
        c = life.c
        open_entry(step, life, kind)
        count(life, Move.CHANGES.value, -c.weight)
        life.totals.roll_changes -= c.weight * c.reserve


@kernel
def _put_in(step: Step, rows: Ints, flows: Floats) -> None:
    for i, row in enumerate(rows):
        life = life_at(step, row)
        c = life.c
        count(life, Move.CHANGES.value, c.weight)
        life.totals.roll_changes += c.weight * c.reserve
        life.totals.change_payments += received(life, c.weight * flows[0, i])
        spend(life, c.weight * flows[1, i])
        if step.recording:
            close_entry(life, step.journal[i])
