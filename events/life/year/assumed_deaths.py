"""Assumed deaths fall on anniversaries, but their risk runs month by month.

So a closing in mid-year has accrued a part of them, and a projection that begins in mid-year has
only the part that is left.
"""

from ....contracts.arrays import Ints, Record
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.choices import either, only_if
from ....contracts.life.recursion import Course, course_of
from ...books import Books
from ...totals import Total
from ..state.notices import Dying
from ..state.policies import Policies
from ..state.step import Run, Step, at, run_at
from .annuity_payments import pay_annuity


@rule
def accrued_deaths(c: Row, year: Record, course: Course, passed: float) -> float:
    """What the year's deaths will cost, less what the months to come bear of it.

    As a rule that is q·(T − V′ − E) for the months at risk so far. In a broken first year it also
    holds what the reserve between anniversaries lacks: for a table's closing rate, which stays
    whole, and for the instalments that the dying have received already.
    """
    of_whole_year = either(year.assumed_q < 1, year.assumed_q / (1 - year.survived), 1.0)
    cost = year.assumed_q * (course.at_risk + c.sum_insured * year.more_to_dying)
    return cost - of_whole_year * (1 - passed) * course.at_risk


def end_broken_first_year(policies: Policies, books: Books) -> None:
    """Before its deaths are settled as those of a whole year."""
    began, notices = policies.year_began, policies.notices
    if began is not None and began < policies.last_joined < books.now:
        expecting = books.plan.mode == "expected"
        _end_broken_year(policies.step(books), expecting, notices.dying, notices.death_requests)


@kernel
def _end_broken_year(step: Step, expecting: bool, dying: Ints, requests: Ints) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if run.pooled:  # pools have their first members only after that year
            continue
        for row, c in enumerate(run.rows, run.first):
            own = at(run, c)
            if own.year.survived == 0:
                continue
            share = only_if(expecting, own.year.assumed_q)
            if dying[row] != Dying.NO.value:
                share = only_if(requests[row] < 0, 1.0)  # a listed death is paid as booked
            more = c.weight * share * own.year.more_to_dying
            pay_annuity(own, c, more, more * run.discount)
            add(run.totals, Total.RISK_SURPLUS, -more * c.sum_insured)
            if not step.today.business_year:
                _leave_out_survived_months(own, c)


@rule
def _leave_out_survived_months(run: Run, c: Row) -> None:
    """Their risk premium is no surplus of the projection. A business year has left it out."""
    year, course = run.year, course_of(c, run.terms, run.year)
    earned = year.survived * course.risk_premium * (1 + run.terms.interest)
    accrued = accrued_deaths(c, year, course, year.survived)
    add(run.totals, Total.RISK_SURPLUS, c.weight * (accrued - earned))
