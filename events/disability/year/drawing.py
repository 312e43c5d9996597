"""Stochastic mode: whose claim begins or ends at its turn, who dies, and who leaves."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers, Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.months import YEAR, first_days
from ...books import Books
from ...chance import Cause, draw
from ...records import Kind
from ..state.assumptions import chances_of_active, chances_of_claim, turn_of
from ..state.policies import Policies
from ..state.step import Step, is_claim, place_of
from .alterations import begin_claims, die, leave, may_leave, recover
from .months import owed_at_turn
from .year_end import LAPSE, PAID_UP, SURRENDER, exit_shares

_NOTHING = -1


def draw_fates(policies: Policies, books: Books) -> list[Kind]:
    """Of the month that ends now, or on a year's first day its exits. Returns the kinds drawn."""
    live, month = policies.live, policies.month(books)
    if 0 < month < YEAR // 2 or not len(live):
        return []
    kinds, owed = np.empty(len(live), np.int64), np.full(len(live), np.nan)
    _draw(policies.step(books), policies.fate_keys, kinds, owed)
    drawn = np.flatnonzero(kinds != _NOTHING)
    found = [Kind(it) for it in np.unique(kinds[drawn])]
    for kind in found:
        chosen = drawn[kinds[drawn] == kind]
        rows, shares = live[chosen], owed[chosen]
        if kind == Kind.DISABILITY:
            begin_claims(policies, rows, first_days(books.now) - 1, np.ones(len(rows), bool), books)
        elif kind in (Kind.RECOVERY, Kind.DEATH):
            (recover if kind == Kind.RECOVERY else die)(policies, rows, shares, books)
        else:
            rows, shares = rows[may_leave(policies, rows, kind, books)], np.nan
            leave(policies, rows, kind, books)
        books.note_drawn(kind, policies.numbers[rows], shares)
    return found


@kernel
def _draw(step: Step, keys: Numbers, kinds: Ints, owed: Floats) -> None:
    for index in range(len(kinds)):
        row = step.chosen[index]
        c, kinds[index] = step.rows[row], _NOTHING
        year = step.tables.years[place_of(step, c)]
        if step.month == 0:
            kinds[index] = _exit(step, c, keys[row])
        elif not is_claim(c):
            kinds[index] = _fate_of_active(step, c, year, keys[row])
        elif c.disabled > 0 and step.month == turn_of(step, c, year):
            kinds[index] = _end_of_claim(step, c, year, keys[row])
            owed[index] = owed_at_turn(step, c, year, step.month)


@rule
def _fate_of_active(step: Step, c: Record, year: Record, key: Numbers) -> int:
    """A rider's insured dies as its host has it."""
    now, turns = step.began + step.month, step.month == turn_of(step, c, year)
    if not turns and step.month < YEAR:
        return _NOTHING
    onset, death = chances_of_active(step, c, year)
    if turns and draw(key, now, Cause.DISABILITY.value) < onset:
        return Kind.DISABILITY.value
    dies = step.month == YEAR and draw(key, (now - 1) // YEAR, Cause.DEATH.value) < death
    return Kind.DEATH.value if dies and not c.is_rider else _NOTHING


@rule
def _end_of_claim(step: Step, c: Record, year: Record, key: Numbers) -> int:
    """A rider's host goes on drawing the deaths of the active, so it adds only the rest."""
    recovery, death = chances_of_claim(step, c, year)
    luck = draw(key, step.began + step.month, Cause.RECOVERY.value)
    if luck < recovery:
        return Kind.RECOVERY.value
    return Kind.DEATH.value if 1 - luck <= death - c.is_rider * year.assumed_q else _NOTHING


@rule
def _exit(step: Step, c: Record, key: Numbers) -> int:
    if is_claim(c) or c.is_rider:
        return _NOTHING
    shares, luck = exit_shares(step, c), draw(key, (step.began - 1) // YEAR, Cause.BEHAVIOUR.value)
    if luck < shares[SURRENDER]:
        return Kind.SURRENDER.value
    if luck < shares[SURRENDER] + shares[PAID_UP]:
        return Kind.PAID_UP.value
    return (
        Kind.LAPSE.value if luck < shares[SURRENDER] + shares[PAID_UP] + shares[LAPSE] else _NOTHING
    )
