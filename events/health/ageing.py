"""What a new age brings by itself: an interim's end, the cost step, moving up, relief from 80."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Ints, Records
from ...contracts.compiled import kernel
from ...contracts.health.curves import gross_at
from ...contracts.health.old_age import FUND_LOWERS_PREMIUM_FROM
from ..books import Books
from ..records import Kind, Note
from . import interim, issue
from .booking import changing
from .repricing import draw_on_fund
from .state import Interim, Step, has_own_cover, is_covered

if TYPE_CHECKING:
    from .cohort import HealthCohort


def bring_up_to_date(cohort: HealthCohort, books: Books) -> None:
    """Do what is still due on this anniversary. Every change begins with it."""
    turn_age(cohort, books)
    if len(rows := np.flatnonzero(cohort.rows["moves_up"])):
        _move_up(cohort, rows, books)


def turn_age(cohort: HealthCohort, books: Books) -> None:
    """What comes before an adjustment, so that this starts from the premium of the new age."""
    if not len(rows := np.flatnonzero(cohort.rows["steps"])):
        return
    cohort.update(rows, steps=False)
    c = cohort.view(rows)
    due, holds_options = c.age == c.until, c.interim == Interim.OPTION
    if len(chosen := rows[due & holds_options]):
        with changing(cohort, chosen, Kind.REPRICING, books) as outcomes:
            outcomes["collective"] = interim.release_options(cohort, chosen, forfeit=False)
            outcomes["note"] = Note.OPTION_EXPIRED
            _settle_premiums(cohort, chosen, False, outcomes, books)
    if len(chosen := rows[due & ~holds_options]):
        with changing(cohort, chosen, Kind.RESUMPTION, books) as outcomes:
            resume(cohort, chosen, outcomes, books)
    if len(chosen := rows[~due & ~c.moves_up & is_covered(c)]):
        with changing(cohort, chosen, Kind.REPRICING, books) as outcomes:
            outcomes["note"] = Note.COST_STEP
            _settle_premiums(cohort, chosen, False, outcomes, books)


def resume(cohort: HealthCohort, rows: Ints, outcomes: Records, books: Books) -> None:
    interim.end_dormancy(cohort, rows, outcomes, books)
    _settle_premiums(cohort, rows, False, outcomes, books)


def _move_up(cohort: HealthCohort, rows: Ints, books: Books) -> None:
    with changing(cohort, rows, Kind.REPRICING, books) as outcomes:
        cohort.update(rows, moves_up=False, entry_age=cohort.rows["age"][rows])
        outcomes["charges"], outcomes["note"] = (
            0.0 - issue.price_as_new(cohort, rows),
            Note.AGE_GROUP,
        )


def relieve_the_old(cohort: HealthCohort, books: Books) -> None:
    state = cohort.rows
    rows = cohort.live((state["age"] >= FUND_LOWERS_PREMIUM_FROM) & (state["fund"] > 0))
    c = cohort.view(rows)
    if len(rows := rows[has_own_cover(c) & (gross_at(cohort.years(c), c.cover_net) > 1e-6)]):
        with changing(cohort, rows, Kind.REPRICING, books) as outcomes:
            outcomes["note"] = Note.OLD_AGE_RELIEF
            _settle_premiums(cohort, rows, True, outcomes, books)


def _settle_premiums(
    cohort: HealthCohort, rows: Ints, use_fund: bool, outcomes: Records, books: Books
) -> None:
    _settle_covers(cohort.step(books), rows, use_fund, outcomes)
    interim.refit(cohort, rows)


@kernel
def _settle_covers(step: Step, rows: Ints, use_fund: bool, outcomes: Records) -> None:
    """B = (Z + Γ)/(1 − Δ) at the present age, less what the fund buys, and never below 0."""
    for i, row in enumerate(rows):
        c = step.rows[row]
        if has_own_cover(c):
            year = step.curves[c.tariff, c.sex, c.age]
            c.premium = gross_at(year, c.cover_net)
            draw_on_fund(c, year, c.fund * use_fund, 0.0, outcomes[i])
