"""What an event adds to the projection's totals and to the present values."""

import numpy as np

from ....contracts.compiler.columns import add
from ....contracts.compiler.compiled import column_pass
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Note
from ...totals import Move, Total, Value, move_column, premium_column
from ..state.columns import PRESENT_VALUES, between, rows_in
from ..state.rows import Insured, Rows
from ..state.step import Step, step_for
from . import moved_premiums

_CHANGES = move_column(Move.CHANGES.value, 0)
# Where the movement account counts an exit, and where its reserve and its surplus go.
_EXITS = {
    Kind.DEATH: (Move.DEATHS, Total.ROLL_DEATHS, Total.RISK_SURPLUS),
    Kind.LAPSE: (Move.LAPSES, Total.ROLL_EXITS, Total.LAPSE_SURPLUS),
    Kind.TRANSFER: (Move.SURRENDERS, Total.ROLL_EXITS, Total.LAPSE_SURPLUS),
    Kind.EXPIRY: (Move.MATURITIES, Total.ROLL_EXITS, Total.LAPSE_SURPLUS),
}


def add_entries(c: Rows, kind: Kind, books: Books) -> None:
    if not books.projecting:
        return
    books.add(move_column(Move.NEW, 0), c.group, c.weight)
    add_changes(c, books)
    if books.plan.business_year:
        moved_premiums.note_premiums(c, books)
        books.add(premium_column(Move.NEW), c.group, c.weight * c.counted_due)
        _add_brought(c if kind == Kind.TAKEOVER else c[c.note == Note.MIGRATED], kind, books)


def _add_brought(c: Rows, kind: Kind, books: Books) -> None:
    """The other insured do not bear these reserves. The engine books those of a takeover."""
    books.add(Total.OTHER_FROM_CHANGES, c.group, c.weight * c.collective)
    if kind != Kind.TAKEOVER:
        brought = c.collective + c.surplus + c.on_day("fund", books.now % YEAR)
        books.add(Total.TAKEN_OVER, c.group, c.weight * brought)


def add_changes(c: Rows, books: Books) -> None:
    if books.projecting and _add_changes(step_for(c, books), books.now % YEAR, books.discount):
        c = c[c.former_group != c.group]
        former_balances = c.former_reserve + c.on_day("fund", books.now % YEAR) + c.surplus
        for groups, weight in ((c.former_group, -c.weight), (c.group, c.weight)):
            books.add(_CHANGES, groups, weight)
            books.add(Total.ROLL_CHANGES, groups, weight * c.former_reserve)
            books.add(moved_premiums.CHANGES, groups, weight * c.counted_due)
            books.add(Total.OTHER_FROM_CHANGES, groups, -weight * former_balances)


@column_pass
def _add_changes(step: Step, month: int, discount: float) -> int:
    """Returns the number of rows that have moved to another tariff."""
    regrouped = 0
    for run in step.runs:
        totals, cost_factor = step.totals[run.group], step.rates[run.table].cost_factor
        for c in rows_in(step.table, run.first, run.stop):
            moved = between(c.reserve, c.reserve_end, month) - c.former_reserve + c.charges
            costs = c.charges * cost_factor
            add(totals, Total.ROLL_CHANGES.value, c.weight * moved)
            add(totals, Total.LIMITATION_COST.value, c.weight * c.funded)
            add(totals, Total.CHANGE_PAYMENTS.value, c.weight * c.paid_in)
            add(totals, Total.ROLL_COSTS.value, -c.weight * c.charges)
            add(totals, Total.COSTS.value, c.weight * costs)
            add(totals, Total.COST_SURPLUS.value, c.weight * (c.charges - costs))
            add(totals, Total.OTHER_FROM_CHANGES.value, -c.weight * c.collective)
            c.value_of_costs += discount * c.weight * costs
            c.value_of_premiums += discount * c.weight * c.paid_in
            regrouped += c.former_group != c.group
    return regrouped


def add_exits(c: Rows, kind: Kind, books: Books) -> None:
    if not books.projecting:
        return
    move, roll_step, surplus = _EXITS[kind]
    reserve, paid, groups, weight = c.former_reserve, c.paid_out, c.group, c.weight
    books.add(move_column(move.value, 0), groups, -weight)
    if books.plan.business_year:
        books.add(premium_column(move.value), groups, -weight * c.counted_due)
    books.add(roll_step.value, groups, -weight * reserve)
    books.add(surplus.value, groups, weight * (reserve + c.fund - paid))
    if paid.any():
        books.add(Total.SURRENDER_BENEFITS, groups, weight * paid)
        c.value_of_benefits += books.discount * weight * paid


def hand_over_values(insured: Insured, books: Books) -> None:
    """The rows gather their present values, since adding to the books' each year is slow."""
    c = insured.all
    for value, name in zip(Value, PRESENT_VALUES, strict=True) if books.plan.spot_rates else ():
        np.add.at(books.values[:, value], c.slot, c.raw(name))
        setattr(c, name, 0.0)
