"""A policy year begins: the reserve is rolled to its end, and the premium falls due."""

import numpy as np

from ...contracts.arrays import Record
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import column_pass, rule
from ...contracts.life.day_values import Day, share_due
from ...contracts.life.participation import premium_offset
from ...contracts.life.recursion import course_of, premium_due, reserve_at_end
from ..totals import Total
from .booking import collect, spend
from .state import Run, Step, at, run_at


@column_pass
def open_year(step: Step) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        for c in run.rows:
            _roll_reserve(at(run, c), c)
        if not run.pooled:
            for c in run.rows:
                _bill_first_instalment(at(run, c), c, step.monthly)


@rule
def _roll_reserve(run: Run, c: Row) -> None:
    course = course_of(c, run.terms, run.year)
    c.reserve_end = reserve_at_end(c, run.terms, run.year, course)
    add(run.totals, Total.ROLL_PREMIUMS, c.weight * course.premium)
    add(run.totals, Total.ROLL_COSTS, -c.weight * course.cost)
    running = c.weight * (course.cost - run.terms.beta * course.premium)
    spend(run, c, running, running * run.discount)


@rule
def _bill_first_instalment(run: Run, c: Row, monthly: bool) -> None:
    c.billed = premium_due(c, c.premium * run.year.premium)
    c.premium_offset = premium_offset(run.terms, c.surplus_account, c.billed)
    first = c.weight / instalment_count(monthly, c)
    bill(run, c, first, first * run.discount)


@rule
def instalment_count(monthly: bool, c: Row) -> float:
    """Under anniversary timing all of a year's instalments count on its first day."""
    return c.frequency * monthly + (not monthly)


@rule
def collection_cost(c: Row, terms: Record, year: Record) -> float:
    """β, and unit cost, loadings and surcharges, which are taken to meet what they are for."""
    return c.billed - (1 - terms.beta) * c.premium * year.premium


@rule
def bill(run: Run, c: Row, share: float, worth: float) -> None:
    """Book this weighted share of the year's premium. `worth` is the share, discounted."""
    due, cost = c.billed - c.premium_offset, collection_cost(c, run.terms, run.year)
    collect(run, c, share * due, worth * due)
    spend(run, c, share * cost, worth * cost)


@rule
def bill_until_today(step: Step, run: Run, c: Row, weight: float) -> None:
    """The instalments that have fallen due since the totals last took any."""
    count = instalment_count(step.monthly, c)
    share = share_due(count, step.months) - share_due(count, max(1, step.booked_until))
    worth = step.worth[np.uint32(count)]
    bill(run, c, weight * share, weight * worth)


@rule
def unexpired_share(step: Step, c: Row, day: Day) -> float:
    """The share of the year's premium that has been due and is not yet earned."""
    return max(0.0, share_due(instalment_count(step.monthly, c), step.months) - day.earned)


@column_pass
def collect_instalments(step: Step) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if not run.pooled:
            for c in run.rows:
                bill_until_today(step, at(run, c), c, c.weight)
