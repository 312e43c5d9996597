"""A maximum premium lowers the bill and nothing else. The insurers' pool bears the difference."""

import numpy as np

from ....contracts.compiler.columns import add
from ....contracts.compiler.compiled import column_pass
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...totals import Total
from ..state.columns import rows_in
from ..state.rows import Rows
from ..state.step import Step, step_for

OUTDATED_MAXIMUM = "The last known maximum premium still caps a bill in a later year"


def _capped_runs(c: Rows, books: Books) -> Step:
    step = step_for(c, books)
    return step._replace(runs=step.runs[c.insured.maxima.caps_table[step.runs["table"]]])


def cap_bills(c: Rows, books: Books) -> None:
    """After the bills have been worked out in full."""
    outdated = c.insured.maxima.outdated_after < books.now // YEAR
    if _cap_bills(_capped_runs(c, books)) and outdated.any():
        c = c[c.raw("pool_subsidy") > 0]
        c = c[outdated[c.tariff] & (c.ceiling > 0) & (c.is_warned == 0)]
        c.is_warned = True
        books.warn(
            OUTDATED_MAXIMUM,
            "Give the later amounts under [[maximum_premiums]], or let them grow with "
            "claims_inflation",
            c.numbers,
            "tariff",
        )


@column_pass
def _cap_bills(step: Step) -> int:
    """Returns the number of rows that pay less for it."""
    capped = 0
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            c.pool_subsidy = round_cents(max(c.due - c.ceiling, 0.0))
            c.due = min(c.due, c.ceiling)
            # What the pool pays in is not followed.
            c.paid_so_far = np.inf if c.pool_subsidy > 0 else c.paid_so_far
            capped += c.pool_subsidy > 0
    return capped


def collect_subsidies(c: Rows, share: float, discount: float, books: Books) -> None:
    _collect_subsidies(_capped_runs(c, books), share, discount)


@column_pass
def _collect_subsidies(step: Step, share: float, discount: float) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        for c in rows_in(step.table, run.first, run.stop):
            add(totals, Total.POOL_SUBSIDY.value, share * c.weight * c.pool_subsidy)
            c.value_of_premiums += discount * share * c.weight * c.pool_subsidy
