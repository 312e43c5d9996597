"""Assumed deaths fall on anniversaries, but their risk runs month by month.

So a closing in mid-year has accrued a part of them, and a projection that begins in mid-year has
only the part that is left. What has accrued before a change in mid-year stays on the old terms.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....contracts.arrays import Ints, Record, Records
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.choices import either, only_if
from ....contracts.life.recursion import Course, course_of
from ....contracts.months import YEAR
from ...books import Books
from ...totals import Total
from ..state.notices import ACCRUED, Dying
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
    received = year.assumed_q * c.sum_insured * year.more_to_dying
    return _share_dead(year, passed) * course.at_risk + received


@rule
def _share_dead(year: Record, passed: float) -> float:
    of_whole_year = either(year.assumed_q < 1, year.assumed_q / (1 - year.survived), 1.0)
    return year.assumed_q - of_whole_year * (1 - passed)


@contextmanager
def keeping_accrued_deaths(policies: Policies, rows: Ints, books: Books) -> Iterator[None]:
    """Around an event in mid-year, after which the anniversary has all deaths on the new terms.

    It notes what has accrued on the old terms, and with a negative sign what has on the new ones.
    """
    if books.plan.mode != "expected" or not books.projecting:
        yield
        return
    rows = rows[rows < policies.size]  # no change reaches a pool
    before = _accrued(policies, rows, 1.0, books)
    yield
    if not (goes_on := policies.in_force(rows)).any():
        return
    kept = [before[goes_on], _accrued(policies, rows[goes_on], -1.0, books)]
    # On the first day nobody has died yet. All of its events' traces must be booked on that day,
    # since they are taken out again where a history has counted them.
    is_first_day, seam = books.now == policies.assumed_from, books.plan.seam
    if is_first_day and not books.plan.business_year:
        for it in kept:
            books.add(Total.RISK_SURPLUS, it["group"], it["left_out"] - it["cost"])
    elif not (is_first_day and seam and seam.has_counted_day):
        policies.notices.accrued_deaths += kept


def _accrued(policies: Policies, rows: Ints, sign: float, books: Books) -> Records:
    found = np.zeros(len(rows), ACCRUED)
    found["row"], found["group"] = rows, policies.groups(rows)
    _fill_accrued(policies.step(books, rows), sign, found)
    return found


@kernel
def _fill_accrued(step: Step, sign: float, found: Records) -> None:
    passed = step.today.months / YEAR
    for index in range(len(step.runs)):
        run, it = run_at(step, index), found[index]
        c, year = run.row, run.year
        course, weight = course_of(c, run.terms, year), sign * c.weight
        it.cost = weight * accrued_deaths(c, year, course, passed)
        cash = course.death_benefit - c.sum_insured * year.claim_left
        it.benefit = weight * _share_dead(year, passed) * cash
        if year.survived > 0 and not step.today.business_year:
            it.left_out = weight * _of_survived_months(run, c)


def kept_deaths(policies: Policies) -> Iterator[Records]:
    """A contract that a listed event has ended since has no assumed deaths in that year."""
    return (it[policies.in_force(it["row"])] for it in policies.notices.accrued_deaths)


def settle_kept_deaths(policies: Policies, books: Books) -> None:
    """Those who died before a change get the old benefit, and have had no part in its payments."""
    for kept in kept_deaths(policies):
        c, groups = policies.rows(kept["row"]), kept["group"]
        payments = kept["benefit"] - kept["cost"]
        books.add(Total.DEATH_BENEFITS, groups, kept["benefit"])
        books.add(Total.CHANGE_PAYMENTS, groups, payments)
        books.add(Total.RISK_SURPLUS, groups, kept["left_out"] - kept["cost"])
        c.value_benefits += kept["benefit"] * books.discount
        c.value_premiums += payments * books.discount
    policies.notices.accrued_deaths.clear()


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
                add(run.totals, Total.RISK_SURPLUS, c.weight * _of_survived_months(own, c))


@rule
def _of_survived_months(run: Run, c: Row) -> float:
    """Their risk premium is no surplus of the projection. A business year has left it out."""
    year, course = run.year, course_of(c, run.terms, run.year)
    earned = year.survived * course.risk_premium * (1 + run.terms.interest)
    return accrued_deaths(c, year, course, year.survived) - earned
