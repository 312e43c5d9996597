"""Stochastic mode: who dies in a policy year, and who leaves at its end."""

import numpy as np

from ...contracts.arrays import Ints, Numbers, Record, Records
from ...contracts.compiler.compiled import kernel, rule
from ...contracts.life.day_values import day_of, standing_of
from ...contracts.months import YEAR
from ..books import Books
from ..chance import Cause, draw
from ..records import Kind
from .annuity_payments import Dying
from .exits import carry_out_exits, mass_lapse, may_leave
from .policies import Policies
from .state import Stage, Step, at, run_at


def draw_deaths(policies: Policies, books: Books) -> None:
    rows = np.empty(policies.size, np.int64)
    year = (books.now - 1) // YEAR
    rows = rows[: _draw_deaths(policies.step(books), policies.fate_keys, year, rows)]
    rows = rows[policies.dying[rows] == Dying.NO]
    policies.dying[rows] = Dying.THIS_YEAR
    books.note_drawn(Kind.DEATH, policies.numbers[rows])


@kernel
def _draw_deaths(step: Step, keys: Numbers, year: int, rows: Ints) -> int:
    found = 0
    for index in range(len(step.runs)):
        run = run_at(step, index)
        for row, c in enumerate(run.rows, run.first):
            if draw(keys[row], year, Cause.DEATH.value) < at(run, c).year.assumed_q:
                rows[found] = row
                found += step.stage[row] == Stage.IN_FORCE.value
    return found


def draw_exits(policies: Policies, books: Books) -> None:
    rows, kinds = np.empty((2, policies.size), np.int64)
    step, keys = policies.step(books), policies.fate_keys
    found = _draw_exits(step, policies.behaviour, keys, books.now, rows, kinds)
    rows, kinds = rows[:found], kinds[:found]
    books.note_drawn(kinds, policies.numbers[rows])
    for kind in (Kind.LAPSE, Kind.PAID_UP, Kind.SURRENDER) if found else ():
        if len(leaving := rows[kinds == kind]):
            carry_out_exits(policies, leaving, kind, books)


@kernel
def _draw_exits(
    step: Step, behaviour: Records, keys: Numbers, now: int, rows: Ints, kinds: Ints
) -> int:
    found = 0
    for index in range(len(step.runs)):
        run = run_at(step, index)
        mass = mass_lapse(run.rates, now)
        for row, c in enumerate(run.rows, run.first):
            year, luck = at(run, c).year, draw(keys[row], (now - 1) // YEAR, Cause.BEHAVIOUR.value)
            # Most stay, as this bound shows without a look at the single rates.
            if luck > mass + year.surrendering + year.stopping:
                continue
            if step.stage[row] == Stage.IN_FORCE.value and year.alive:
                kind = _exit_by(luck, behaviour[run.tariff, year.completed], mass)
                day, rows[found], kinds[found] = day_of(run.terms, year, step.months), row, kind
                surrendering = kind == Kind.SURRENDER.value
                found += kind >= 0 and may_leave(day, standing_of(c, day), surrendering)
    return found


@rule
def _exit_by(luck: float, rates: Record, mass: float) -> int:
    """Surrenders come first, so that they fall in the same years whatever else happens."""
    luck -= mass + (1 - mass) * rates.surrender
    if luck < 0:
        return Kind.SURRENDER.value
    luck -= (1 - mass) * rates.paid_up
    if luck < 0:
        return Kind.PAID_UP.value
    return Kind.LAPSE.value if luck < (1 - mass) * rates.lapse else -1
