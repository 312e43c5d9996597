"""Death and lapse. The contract leaves its reserve and its old-age fund to the other insured."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Ints, Numbers, Record, Records
from ...contracts.compiled import kernel, rule
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind, Note
from ..totals import Move, Total, Value, count_move
from .booking import journalled
from .posting import add, add_cash
from .state import Stage, Step

if TYPE_CHECKING:
    from .cohort import HealthCohort


@rule
def leave(step: Step, c: Record, kind: int, weight: float, paid: float) -> None:
    """`weight` lives of a row leave, and each takes `paid` along."""
    left = weight * (c.reserve + c.fund - paid)
    if kind == Kind.DEATH.value:
        count_move(step.totals[c.group], Move.DEATHS.value, 0, -weight, 0.0)
        add(step, c, Total.ROLL_DEATHS, -weight * c.reserve)
        add(step, c, Total.RISK_SURPLUS, left)
    else:
        move = Move.LAPSES.value if kind == Kind.LAPSE.value else Move.SURRENDERS.value
        count_move(step.totals[c.group], move, 0, -weight, 0.0)
        add(step, c, Total.ROLL_EXITS, -weight * c.reserve)
        add(step, c, Total.LAPSE_SURPLUS, left)
    if paid > 0:
        add_cash(step, c, Total.SURRENDER_BENEFITS, Value.BENEFITS, weight * paid)
    c.weight -= weight


@kernel
def end_whole(step: Step, rows: Ints, kind: int, outcomes: Records) -> None:
    """The outcomes say what is paid out, and how much of that the old-age fund provides."""
    for i, row in enumerate(rows):
        c, outcome = step.rows[row], outcomes[i]
        outcome.collective = outcome.paid_out - outcome.surplus - c.reserve
        leave(step, c, kind, c.weight, outcome.paid_out)
        c.stage, c.fate, c.steps, c.moves_up = Stage.ENDED.value, 0, False, False


def meet_fates(cohort: HealthCohort, books: Books) -> None:
    """End the contracts whose death is listed or drawn, or whose lapse is drawn."""
    fated = np.flatnonzero(cohort.rows["fate"])
    fates = cohort.rows["fate"][fated]
    if len(rows := fated[fates == Kind.DEATH]):
        listed, c = cohort.death_requests[rows], cohort.view(rows)
        with journalled(cohort, rows, Kind.DEATH, books, listed) as outcomes:
            outcomes["note"] = Note.END_OF_TABLE * (~cohort.years(c).inside & (listed < 0))
            end_whole(cohort.step(books), rows, Kind.DEATH.value, outcomes)
    if len(rows := fated[fates == Kind.LAPSE]):
        _lapse(cohort, rows, -1, books)


def _lapse(cohort: HealthCohort, rows: Ints, requests: Numbers, books: Books) -> None:
    with journalled(cohort, rows, Kind.LAPSE, books, requests) as outcomes:
        end_whole(cohort.step(books), rows, Kind.LAPSE.value, outcomes)


def _carry_out_lapses(cohort: HealthCohort, requests: Records, books: Books) -> None:
    _lapse(cohort, requests["row"].copy(), requests["number"], books)


def _note_deaths(cohort: HealthCohort, requests: Records, books: Books) -> None:
    second = cohort.rows["fate"][requests["row"]] == Kind.DEATH
    problem = "A death is already recorded for this year"
    books.refuse(requests[second], "date", problem, "Remove one of the two", ended=True)
    first = requests[~second]
    cohort.death_requests[first["row"]] = first["number"]
    cohort.update(first["row"], fate=Kind.DEATH)


DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _note_deaths)
LAPSE = Event(Kind.LAPSE, Phase.EXITS, _carry_out_lapses)
