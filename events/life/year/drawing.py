"""Stochastic mode: who dies in a policy year, and who leaves at its end."""

import numpy as np

from ....contracts.arrays import Ints, Numbers, Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.day_values import day_of, standing_of
from ....contracts.life.guaranteed import may_leave
from ....contracts.months import YEAR
from ...books import Books
from ...chance import Cause, draw
from ...records import Kind
from ..state.columns import Stage
from ..state.notices import Dying
from ..state.policies import Policies
from ..state.step import Step, at, run_at
from .exits import carry_out_exits
from .expected_exits import mass_lapse

_STAYS = -1


def draw_deaths(policies: Policies, books: Books) -> None:
    rows, year = np.empty(policies.size, np.int64), (books.now - 1) // YEAR
    dying = policies.notices.dying
    found = _draw_deaths(policies.step(books), policies.fate_keys, year, dying, rows)
    books.note_drawn(Kind.DEATH, policies.numbers[rows[:found]])


@kernel
def _draw_deaths(step: Step, keys: Numbers, year: int, dying: Ints, rows: Ints) -> int:
    found = 0
    for index in range(len(step.runs)):
        run = run_at(step, index)
        for row, c in enumerate(run.rows, run.first):
            if draw(keys[row], year, Cause.DEATH.value) >= at(run, c).year.assumed_q:
                continue
            if step.table.stage[row] == Stage.IN_FORCE.value and dying[row] == Dying.NO.value:
                dying[row], rows[found] = Dying.THIS_YEAR.value, row
                found += 1
    return found


def draw_exits(policies: Policies, books: Books) -> None:
    rows, kinds = np.empty((2, policies.size), np.int64)
    step, keys = policies.step(books), policies.fate_keys
    found = _draw_exits(step, keys, books.now, rows, kinds)
    if len(free := np.flatnonzero(~policies.held[rows[:found]])):
        books.note_drawn(kinds[free], policies.numbers[rows[free]])
        carry_out_exits(policies, rows[free], kinds[free], books)


@kernel
def _draw_exits(step: Step, keys: Numbers, now: int, rows: Ints, kinds: Ints) -> int:
    found = 0
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if run.year.in_payment:
            continue
        mass = mass_lapse(run.rates, now)
        for row, c in enumerate(run.rows, run.first):
            year, luck = at(run, c).year, draw(keys[row], (now - 1) // YEAR, Cause.BEHAVIOUR.value)
            # Most stay, as this bound shows without a look at the single rates.
            if luck > mass + year.surrendering + year.stopping:
                continue
            if step.table.stage[row] != Stage.IN_FORCE.value or not year.alive:
                continue
            kind = _exit_by(luck, year, mass)
            day = day_of(run.terms, year, 0)
            if kind != _STAYS and may_leave(day, standing_of(c, day), kind == Kind.SURRENDER.value):
                rows[found], kinds[found] = row, kind
                found += 1
    return found


@rule
def _exit_by(luck: float, year: Record, mass: float) -> int:
    """Surrenders come first, so that they fall in the same years whatever else happens."""
    surrendering = mass + (1 - mass) * year.surrendering
    stopping = (1 - surrendering) * year.stopping
    if luck < surrendering:
        return Kind.SURRENDER.value
    if luck < surrendering + stopping * (1 - year.lapsing):
        return Kind.PAID_UP.value
    return Kind.LAPSE.value if luck < surrendering + stopping else _STAYS
