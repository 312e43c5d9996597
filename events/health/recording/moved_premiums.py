"""The yearly instalments in a business year's movement account. A row keeps what it counts with."""

from ....contracts.compiler.columns import add, local
from ....contracts.compiler.compiled import column_pass
from ...books import Books
from ...totals import Move, premium_column
from ..state.age_steps import a_year_younger, awaits_age_steps
from ..state.billing import amount_due
from ..state.columns import rows_in
from ..state.rows import Rows
from ..state.step import Step, step_for

CHANGES = premium_column(Move.CHANGES.value)


def note_premiums(c: Rows, books: Books) -> None:
    """Of rows that enter the account. On 1 January the statutory surcharge is still last year's."""
    with a_year_younger(c, awaits_age_steps(c, books.now)):
        c.counted_due = amount_due(c, c.years())


def restate_premiums(c: Rows, books: Books) -> None:
    if books.projecting and books.plan.business_year:
        _restate(step_for(c, books))


@column_pass
def _restate(step: Step) -> None:
    for run in step.runs:
        totals, year = step.totals[run.group], local(step.curves[run.year])
        for c in rows_in(step.table, run.first, run.stop):
            due = amount_due(c, year)
            add(totals, CHANGES, c.weight * (due - c.counted_due))
            c.counted_due = due
