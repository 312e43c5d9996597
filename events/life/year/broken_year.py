"""A policy year is interrupted between anniversaries, and goes on with what the event leaves.

An interrupted row holds the amounts of the day, and its totals stand as if it ended then. It goes
on as a contract that had its new terms since the last anniversary, and the totals are wound back.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.day_values import Day, day_of, due_by, standing_on
from ....contracts.life.participation import allotment, declared_surplus, participates, surplus_on
from ....contracts.life.recursion import (
    Course,
    course_of,
    premium_due,
    prospective_reserve,
    reserve_at_end,
)
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...totals import Total
from ..recording.ledger import end_parts
from ..recording.totals import collect, credit, earn, spend, spend_per_policy
from ..state.columns import Stage
from ..state.instalments import unexpired_share
from ..state.policies import Policies
from ..state.step import Run, Step, Today, run_at
from .annuity_payments import instalments_until_today, pay_annuity
from .assumed_deaths import keeping_accrued_deaths
from .premium import bill_until_today, collection_cost


@contextmanager
def broken_year(policies: Policies, rows: Ints, books: Books) -> Iterator[Floats]:
    """Yields the unexpired part of each row's last instalment, which the totals take as refunded.

    After the block, that array holds the refund: this part, less that of the new premium.
    """
    unexpired, kept = np.zeros((2, len(rows)))
    if not policies.months(books):
        yield unexpired
        return
    end_parts(policies, rows, books)
    c, passed = policies.rows(rows), policies.months(books) / YEAR
    allotted = c.surplus_account + policies.notices.shifts_of(rows) - passed * c.premium_offset
    with keeping_accrued_deaths(policies, rows, books):
        _interrupt(policies.step(books, rows), unexpired)
        held = c.surplus_account
        yield unexpired
        # What was allotted on the anniversary falls only in step with what the event pays out.
        allotted *= np.divide(c.surplus_account, held, out=np.ones(len(rows)), where=held != 0)
        resume(policies.step(books, rows), False, np.full(len(rows), np.nan), kept)
    policies.notices.note_shifts(rows, allotted + passed * c.premium_offset - c.surplus_account)
    unexpired[:] = round_cents(unexpired - kept)


@kernel
def _interrupt(step: Step, unexpired: Floats) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        c, terms, year = run.row, run.terms, run.year
        day, course = day_of(terms, year, step.today.months), course_of(c, terms, year)
        _book_so_far(step, run, c, day, c.weight)
        unexpired[index] = _give_back(step, run, c, day, c.weight)
        c.received -= _still_to_be_billed(step.today, c) + unexpired[index]
        if participates(terms):
            allotted = allotment(c, terms, year, run.rates, course, day.passed)
            c.surplus_account, c.bonus_sum, c.bonus_value = surplus_on(c, year, allotted, day)
        it = standing_on(c, terms, year, course, day)
        c.reserve, c.floor_0, c.premiums_so_far = it.reserve, it.floor, it.premiums_so_far


@kernel
def resume(step: Step, taking_over: bool, accrued: Floats, unexpired: Floats) -> None:
    """From the amounts of the day back to those of the last anniversary that lead to them.

    `accrued` is the running year's share of each account, or NaN where it is to be worked out.
    """
    for index in range(len(step.runs)):
        run = run_at(step, index)
        c, terms, year = run.row, run.terms, run.year
        if step.table.stage[run.first] == Stage.ENDED.value:
            continue
        day = day_of(terms, year, step.today.months)
        if not taking_over:
            c.premiums_so_far -= day.earned * c.premium * year.premium
        c.floor_0 = (c.floor_0 - day.passed * c.floor_1) / (1 - day.passed)
        restart_year(run, c)
        if participates(terms):
            _rewind_surplus(run, c, day, accrued[index])
        if step.today.months:
            _book_so_far(step, run, c, day, -c.weight)
            c.received += _still_to_be_billed(step.today, c)
            if not taking_over:
                unexpired[index] = _give_back(step, run, c, day, -c.weight)
                c.received += unexpired[index]


@rule
def _still_to_be_billed(today: Today, c: Row) -> float:
    of_year = c.billed - c.premium_offset
    return of_year - due_by(of_year, c.frequency, today.months)


@rule
def restart_year(run: Run, c: Row) -> None:
    terms, year = run.terms, run.year
    c.reserve = prospective_reserve(c, terms, year.start)
    c.reserve_end = reserve_at_end(c, terms, year, course_of(c, terms, year))
    c.billed = premium_due(c, c.premium * year.premium)
    c.premium_offset = min(c.premium_offset, c.billed)


@rule
def _rewind_surplus(run: Run, c: Row, day: Day, accrued: float) -> None:
    """The day's account is linear in the anniversary's, which earns the declared rate."""
    c.bonus_value = c.bonus_sum * run.year.start.benefits
    course = course_of(c, run.terms, run.year)
    allotted = declared_surplus(c, run.terms, run.year, run.rates, course)
    growth = 1 + day.passed * max(0.0, run.rates.declared_rate)
    if np.isnan(accrued) or day.passed == 0:
        accrued = day.passed * (allotted - c.premium_offset) / growth
    c.surplus_account -= accrued


@rule
def roll_to(run: Run, c: Row, course: Course, day: Day, weight: float) -> None:
    """Bring the roll-forward from V + B − Γ to the day's reserve."""
    terms = run.terms
    earn(run, c, course, weight * day.passed)
    unearned = (1 - day.earned) * course.premium
    unspent = (1 - day.passed) * (course.cost - terms.beta * course.premium)
    add(run.totals, Total.ROLL_PREMIUMS, -weight * unearned)
    add(run.totals, Total.ROLL_COSTS, weight * (unspent + terms.beta * unearned))
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -weight * c.sum_insured * day.instalments_paid)


@rule
def unspent_costs(today: Today, run: Run, c: Row, course: Course, day: Day) -> float:
    """The calculated costs that the totals hold already, and that belong to the months to come."""
    running = (1 - day.passed) * (course.cost - run.terms.beta * course.premium)
    return running + unexpired_share(today, c, day) * collection_cost(c, run.terms, run.year)


@rule
def _book_so_far(step: Step, run: Run, c: Row, day: Day, weight: float) -> None:
    """All that the months up to this day have brought. A negative weight undoes it."""
    terms, year = run.terms, run.year
    course = course_of(c, terms, year)
    roll_to(run, c, course, day, weight)
    if participates(terms):
        allotted = allotment(c, terms, year, run.rates, course, day.passed)
        credit(run, c, allotted, weight * day.passed)
    if step.today.monthly:
        bill_until_today(step.today, run, c, weight)
        amount, worth = instalments_until_today(step, run)
        pay_annuity(run, c, weight * year.to_survivor * amount, weight * year.to_survivor * worth)


@rule
def _give_back(step: Step, run: Run, c: Row, day: Day, weight: float) -> float:
    """Undo the premium and the costs of the months to come. Returns the premium."""
    refund = round_cents(unexpired_share(step.today, c, day) * (c.billed - c.premium_offset))
    unspent = unspent_costs(step.today, run, c, course_of(c, run.terms, run.year), day)
    collect(run, c, -weight * refund, -weight * refund * run.discount)
    spend(run, c, -weight * unspent, -weight * unspent * run.discount)
    spend_per_policy(run, c, -weight * (1 - day.passed), run.discount)
    return refund
