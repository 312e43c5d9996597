"""Writes what an event does to contracts into the journal and the totals."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...contracts.arrays import Floats, Numbers, Records
from ...contracts.compiler.compiled import column_pass
from ...contracts.months import YEAR
from ..books import Books, Keep
from ..records import JOURNAL, Kind, blank
from ..totals import Move, Total, Value, move_column
from . import broken_year, temporary
from .billing import bill
from .dormant_premium import worth_of_rebate
from .ledger import full_premium, status
from .passes import Step, rates_of, step_for
from .state import OUTCOME, Rows, Saving, Stage, between, row_at
from .tallies import count_premiums

_CHANGES = move_column(Move.CHANGES.value, 0)
# Where the movement account counts an exit, and where its reserve and its surplus go.
_EXITS = {
    Kind.DEATH: (Move.DEATHS, Total.ROLL_DEATHS, Total.RISK_SURPLUS),
    Kind.LAPSE: (Move.LAPSES, Total.ROLL_EXITS, Total.LAPSE_SURPLUS),
    Kind.TRANSFER: (Move.SURRENDERS, Total.ROLL_EXITS, Total.LAPSE_SURPLUS),
    Kind.EXPIRY: (Move.MATURITIES, Total.ROLL_EXITS, Total.LAPSE_SURPLUS),
}


def begin(c: Rows, kind: Kind, books: Books) -> None:
    """Bring rows into force that are priced already, and have their outcome."""
    month, entries = books.now % YEAR, _entries(c, books)
    c.stage, c.weight, c.unexposed = Stage.IN_FORCE, c.stated("count"), month
    c.former_group = c.group
    c.insured.regroup()
    if month:
        broken_year.go_on(c, books)
        c.collective += broken_year.growth_so_far(c, month)
        count_premiums(c, books)
    if books.projecting:
        books.add(move_column(Move.NEW, 0), c.group, c.weight)
        _add_changes(step_for(c, books), month, books.discount, books.values)
    _record(c, entries, kind, books, -1)


@contextmanager
def changing(
    c: Rows, kind: Kind, books: Books, requests: Numbers = -1
) -> Iterator[temporary.SetAside]:
    """For contracts that stay in force. The event sees them without their temporary amounts."""
    month, entries = books.now % YEAR, _entries(c, books)
    _open_event(step_for(c, books), month)
    if month:
        c.collective = -broken_year.growth_so_far(c, month)
        broken_year.interrupt(c, books)
    held = temporary.set_aside(c)
    yield held
    temporary.restore(c, held)
    if month:
        broken_year.go_on(c, books)
        c.collective += broken_year.growth_so_far(c, month)
    if books.projecting:
        _add_changes(step_for(c, books), month, books.discount, books.values)
    _record(c, entries, kind, books, requests)


@contextmanager
def ending(c: Rows, kind: Kind, books: Books, requests: Numbers = -1) -> Iterator[None]:
    """The event says what is paid out, and how much of that the old-age fund provides."""
    month, entries = books.now % YEAR, _entries(c, books)
    _open_event(step_for(c, books), month)
    yield
    if month:
        broken_year.interrupt(c, books)
    reserve, paid, groups, weight = c.former_reserve, c.paid_out, c.group, c.weight
    c.collective = paid - c.surplus - reserve
    if books.projecting:
        move, step, surplus = _EXITS[kind]
        books.add(move_column(move, 0), groups, -weight)
        books.add(step, groups, -weight * reserve)
        books.add(surplus, groups, weight * (reserve + c.fund - paid))
        if paid.any():
            books.add(Total.SURRENDER_BENEFITS, groups, weight * paid)
            np.add.at(books.values[:, Value.BENEFITS], c.slot, weight * paid * books.discount)
    c.stage, c.weight, c.fate, c.pending = Stage.ENDED, 0.0, 0, 0
    c.insured.regroup()
    _record(c, entries, kind, books, requests)


@column_pass
def _open_event(step: Step, month: int) -> None:
    for run in step.runs:
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            c.former_group, c.former_reserve = c.group, between(c.reserve, c.reserve_end, month)
            c.paid_in = c.paid_out = c.funded = c.charges = c.collective = c.surplus = 0.0
            c.from_surcharge = c.rebate = c.rebate_until = c.cap = c.note = 0.0


@column_pass
def _add_changes(step: Step, month: int, discount: float, values: Floats) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            if c.former_group != c.group:
                former = step.totals[np.intp(c.former_group)]
                former[_CHANGES] -= c.weight
                totals[_CHANGES] += c.weight
                former[Total.ROLL_CHANGES.value] -= c.weight * c.former_reserve
                totals[Total.ROLL_CHANGES.value] += c.weight * c.former_reserve
            moved = between(c.reserve, c.reserve_end, month) - c.former_reserve + c.charges
            costs = c.charges * rates_of(step.rates, c).cost_factor
            totals[Total.ROLL_CHANGES.value] += c.weight * moved
            totals[Total.LIMITATION_COST.value] += c.weight * c.funded
            totals[Total.CHANGE_PAYMENTS.value] += c.weight * c.paid_in
            totals[Total.ROLL_COSTS.value] -= c.weight * c.charges
            totals[Total.COSTS.value] += c.weight * costs
            totals[Total.COST_SURPLUS.value] += c.weight * (c.charges - costs)
            if discount:
                values[np.intp(c.slot), Value.COSTS.value] += c.weight * costs * discount
                values[np.intp(c.slot), Value.PREMIUMS.value] += c.weight * c.paid_in * discount


def _entries(c: Rows, books: Books) -> Records | None:
    if books.keep < Keep.JOURNAL:
        return None
    entries = blank(JOURNAL, len(c))
    _write_figures(c, entries, "before", books.now % YEAR)
    return entries


def _record(c: Rows, entries: Records | None, kind: Kind, books: Books, requests: Numbers) -> None:
    if entries is None:
        return
    _write_figures(c, entries, "after", books.now % YEAR)
    entries["contract"], entries["request"] = c.numbers, requests
    entries["effective"], entries["kind"] = books.now, kind
    entries["tariff"], entries["status"] = c.tariff, status(c)
    for name in (*OUTCOME, "cap", "note"):
        entries[name] = getattr(c, name)
    if (resting := (c.saving == Saving.LARGE.value) & (c.stage == Stage.IN_FORCE.value)).any():
        entries["premium_resumed"][resting] = full_premium(c[resting])
    if kind == Kind.PREMIUM_ADJUSTMENT:
        net_rebate = c.rebate * (1 - c.years().loading)
        entries["premium_unlimited"] = c.premium + net_rebate * worth_of_rebate(c)
        entries["rebate"] = c.rebate
        entries["rebate_until"] = np.where(c.rebate_until > 0, c.rebate_until, np.nan)
    books.journal.append(entries)


def _write_figures(c: Rows, entries: Records, when: str, month: int) -> None:
    figures = {
        "premium": c.premium,
        "premium_due": bill(c, c.years()).total,
        "reserve": c.on_day("reserve", month),
    }
    for name, values in figures.items():
        entries[f"{name}_{when}"] = np.where(c.stage == Stage.IN_FORCE.value, values, 0.0)
