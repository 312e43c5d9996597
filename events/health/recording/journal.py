"""The journal's entry for an event, with the contract's figures before and after it."""

import numpy as np

from ....contracts.arrays import Numbers, Records
from ....contracts.compiler.columns import local
from ....contracts.compiler.compiled import column_pass, kernel
from ....contracts.months import YEAR
from ...books import Books, Keep
from ...records import JOURNAL, Kind, blank
from ..state.billing import amount_due, full_premium
from ..state.columns import Saving, Stage, between, rows_in
from ..state.dormant_premium import worth_of_rebate
from ..state.rows import Rows
from ..state.step import Step, step_for
from .ledger import status


def open_entries(c: Rows, books: Books) -> None:
    """Note how the rows stand before an event, and clear the outcome of the last one."""
    _open_entries(step_for(c, books), books.now % YEAR, books.keep >= Keep.JOURNAL)


@column_pass
def _open_entries(step: Step, month: int, is_kept: bool) -> None:
    for run in step.runs:
        if is_kept:
            year = local(step.curves[run.year])
            for c in rows_in(step.table, run.first, run.stop):
                c.former_premium, c.former_due = c.premium, amount_due(c, year)
        for c in rows_in(step.table, run.first, run.stop):
            c.former_group, c.former_reserve = c.group, between(c.reserve, c.reserve_end, month)
            c.paid_in = c.paid_out = c.funded = c.charges = c.collective = c.surplus = 0.0
            c.from_surcharge = c.rebate = c.rebate_until = c.cap = c.note = 0.0


def record(
    c: Rows, kind: Kind, books: Books, requests: Numbers = -1, arrears: Numbers = 0.0
) -> None:
    if books.keep < Keep.JOURNAL:
        return
    entries = blank(JOURNAL, len(c))
    _fill(entries, step_for(c, books), books.now % YEAR)
    entries["contract"], entries["request"], entries["arrears"] = c.numbers, requests, arrears
    entries["effective"], entries["kind"], entries["status"] = books.now, kind.value, status(c)
    if (resting := c.raw("saving") == Saving.LARGE.value).any():
        resting &= c.stage == Stage.IN_FORCE.value
        entries["premium_resumed"][resting] = full_premium(c[resting])
    if kind == Kind.PREMIUM_ADJUSTMENT:
        net_rebate = c.rebate * (1 - c.years().loading)
        lowered = np.maximum(net_rebate * worth_of_rebate(c) - c.unbilled, 0.0)
        entries["premium_unlimited"] = c.premium + lowered
        entries["rebate"] = c.rebate
        entries["rebate_until"] = np.where(c.rebate_until > 0, c.rebate_until, np.nan)
    books.journal.append(entries)


@kernel
def _fill(entries: Records, step: Step, month: int) -> None:
    """A contract has no premium and no reserve before its beginning or after its end."""
    count = 0
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            it, count = entries[count], count + 1
            it.tariff, it.cap, it.note = c.tariff, c.cap, c.note
            it.paid_in, it.paid_out, it.funded = c.paid_in, c.paid_out, c.funded
            it.charges, it.collective = c.charges, c.collective
            it.surplus, it.from_surcharge = c.surplus, c.from_surcharge
            it.premium_before, it.premium_due_before = c.former_premium, c.former_due
            it.reserve_before = c.former_reserve
            it.premium_after = it.premium_due_after = it.reserve_after = 0.0
            if c.stage == Stage.IN_FORCE.value:
                it.premium_after = c.premium
                it.premium_due_after = amount_due(c, step.curves[run.year])
                it.reserve_after = between(c.reserve, c.reserve_end, month)
