"""In stochastic mode, chance decides at the year's end who dies and who lapses."""

import numpy as np

from ....contracts.arrays import Numbers
from ....contracts.compiler.compiled import column_pass
from ...books import Books
from ...chance import Cause, draw, fate_keys
from ...inputs import stated
from ...records import Kind
from ..state.assumptions import Decrements
from ..state.columns import Stage, row_at
from ..state.rows import Insured, Rows
from ..state.step import Step, step_for
from .exits import share_deaths
from .year_end import exit_rates


def keys_of(insured: Insured) -> Numbers:
    """The rows' keys for deaths, which go by person, and those for lapses."""
    contracts, seed = insured.contracts, insured.plan.seed
    own = lives = fate_keys(seed, contracts)
    if "person" in contracts:
        persons = ("person " + stated(contracts, "person")).fillna(contracts["id"])
        lives = fate_keys(seed, contracts.assign(id=persons))
    return np.array([lives[insured.source], own[insured.source]])


def draw_fates(c: Rows, assumed: Decrements, keys: Numbers, books: Books) -> None:
    undecided = c.raw("fate") == 0
    _draw_fates(step_for(c, books), assumed, keys, books.year)
    share_deaths(c[undecided & (c.raw("fate") == Kind.DEATH.value)], books)
    drawn = c[undecided & (c.raw("fate") > 0)]
    books.note_drawn(drawn.fate, drawn.numbers)


@column_pass
def _draw_fates(step: Step, assumed: Decrements, keys: Numbers, calendar_year: int) -> None:
    for run in step.runs:
        year, rates = step.curves[run.year], step.rates[run.table]
        for row in range(run.first, run.stop):
            c = row_at(step.table, row)
            if c.stage == Stage.IN_FORCE.value:
                deaths, lapses = exit_rates(c, year, rates, assumed)
                if draw(keys[0, row], calendar_year, Cause.DEATH.value) < deaths:
                    c.fate = Kind.DEATH.value
                elif draw(keys[1, row], calendar_year, Cause.BEHAVIOUR.value) < lapses:
                    c.fate = Kind.LAPSE.value
