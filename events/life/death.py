"""The insured dies. The death is settled at the end of its policy year."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...contracts.arrays import Records
from ...contracts.compiled import rule
from ...contracts.life.terms import Use
from ...contracts.life.values import guaranteed_payments, pays_later
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind, Note
from ..totals import Move
from .participation import bonus_on_death, terminal_bonus
from .state import (
    Life,
    Pool,
    Stage,
    Step,
    as_paid,
    close_entry,
    count,
    join,
    open_entry,
    paid_out,
    pool_row,
    stop_premiums,
)

if TYPE_CHECKING:
    from .cohort import LifeCohort


@rule
def die(step: Step, life: Life, weight: float, whole: bool) -> None:
    """`weight` lives of a row die, or the `whole` contract. The row has already grown older."""
    c, terms = life.c, life.terms
    released, cash, owed = c.reserve + c.survival_benefit, c.death_benefit, 0.0
    if pays_later(terms, c.age - 1, c.term_age) and cash > 0:
        cash = c.sum_insured if terms.annuity or c.age == c.term_age else 0.0
        owed = c.death_benefit - cash
    set_off = min(c.arrears, c.death_benefit)
    # Arrears that the cash does not meet lower the later payments.
    kept = 1 - max(0.0, set_off - cash) / owed if owed > 0 else 0.0
    surplus = 0.0
    if terms.use != Use.NONE.value:
        surplus = c.surplus_account + bonus_on_death(life) + terminal_bonus(life, released)
        surplus = as_paid(c, whole, surplus)
        life.totals.participation_paid += paid_out(life, weight * surplus)
    paid = as_paid(c, whole, max(0.0, cash - set_off) + surplus)

    count(life, Move.DEATHS.value, -weight)
    life.totals.death_benefits += paid_out(life, weight * (paid - surplus))
    life.totals.roll_deaths += weight * (owed * kept - released)
    life.totals.risk_surplus -= weight * c.at_risk

    position = open_entry(step, life, Kind.DEATH.value) if whole else -1
    arrears, expected = c.arrears, not c.dies
    c.weight -= weight
    if whole:
        c.stage = Stage.ENDED.value
    if kept > 0:
        _leave_claim(step, life, weight, whole, kept, owed)
    if position >= 0:
        entry = step.journal[position]
        entry.reserve_before, entry.collective = released, c.death_benefit - released
        entry.paid_out, entry.surplus = paid, surplus
        entry.charges, entry.arrears = set_off, 0.0 - arrears
        entry.note = Note.END_OF_TABLE.value if expected else Note.NONE.value
        close_entry(life, entry)


@rule
def _leave_claim(
    step: Step, life: Life, weight: float, whole: bool, kept: float, owed: float
) -> None:
    """Terme fixe and guaranteed annuities are paid on their dates, without premiums or costs."""
    c, terms = life.c, life.terms
    claim = c if whole else step.rows[pool_row(step, life.row, Pool.CLAIM.value)]
    join(claim, weight, c.sum_insured * kept, owed * kept)
    if terms.annuity:
        claim.end_age = c.age + guaranteed_payments(terms, c.age, c.term_age)
    claim.stage, claim.dies = Stage.CLAIM.value, False
    claim.surplus_account, claim.bonus_sum, claim.bonus_value = 0.0, 0.0, 0.0
    claim.premium_offset = 0.0
    stop_premiums(claim)


def _note_deaths(cohort: LifeCohort, requests: Records, books: Books) -> None:
    rows = requests["row"]
    second = cohort.rows["dies"][rows]
    books.refuse(
        requests[second],
        "date",
        "A death is already recorded for this policy year",
        "Remove one of the two",
        ended=True,
    )
    cohort.death_requests[rows[~second]] = requests["number"][~second]
    cohort.rows["dies"][cohort.with_companions(rows)] = True


DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _note_deaths)
