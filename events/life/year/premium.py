"""A policy year begins: the reserve is rolled to its end, and the premium falls due."""

import numpy as np

from ....contracts.arrays import Record
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.life.choices import either
from ....contracts.life.day_values import share_due
from ....contracts.life.participation import premium_offset
from ....contracts.life.recursion import (
    course_of,
    premium_due,
    reserve_by_recursion,
    reserve_from_future,
)
from ...totals import Total
from ..recording.totals import collect, spend, spend_per_policy
from ..state.instalments import instalment_count
from ..state.step import Run, Step, Today, at, run_at


@column_pass
def open_year(step: Step) -> None:
    for index in range(len(step.runs)):
        run, prospective = run_at(step, index), 0
        for c in run.rows:
            _roll_reserve(at(run, c), c)
            prospective += at(run, c).year.prospective
        if run.rates.cost_per_policy:
            for c in run.rows:
                spend_per_policy(at(run, c), c, c.weight, run.discount)
        if prospective:
            for c in run.rows:
                _value_prospectively(at(run, c), c)
        if not run.pooled:
            for c in run.rows:
                _bill_first_instalment(at(run, c), c, step.today)


@rule
def _roll_reserve(run: Run, c: Row) -> None:
    course = course_of(c, run.terms, run.year)
    c.reserve_end = reserve_by_recursion(c, run.terms, run.year, course)
    add(run.totals, Total.ROLL_PREMIUMS, c.weight * course.premium)
    add(run.totals, Total.ROLL_COSTS, -c.weight * course.cost)
    running = c.weight * (course.cost - run.terms.beta * course.premium)
    spend(run, c, running, running * run.discount)


@rule
def _value_prospectively(run: Run, c: Row) -> None:
    reserve = reserve_from_future(c, run.terms, run.year, course_of(c, run.terms, run.year))
    c.reserve_end = either(run.year.prospective, reserve, c.reserve_end)


@rule
def _bill_first_instalment(run: Run, c: Row, today: Today) -> None:
    c.billed = premium_due(c, c.premium * run.year.premium)
    c.premium_offset = premium_offset(run.terms, c.surplus_account, c.billed)
    c.received += c.billed - c.premium_offset
    first = c.weight / instalment_count(today, c)
    bill(run, c, first, first * run.discount)


@rule
def collection_cost(c: Row, terms: Record, year: Record) -> float:
    """β, and all that is billed beyond the technical premium.

    Unit cost, loadings and surcharges are taken to be spent on what they are charged for.
    """
    return c.billed - (1 - terms.beta) * c.premium * year.premium


@rule
def bill(run: Run, c: Row, share: float, worth: float) -> None:
    """Book this weighted share of the year's premium. `worth` is the share, discounted."""
    due, cost = c.billed - c.premium_offset, collection_cost(c, run.terms, run.year)
    collect(run, c, share * due, worth * due)
    spend(run, c, share * cost, worth * cost)


@rule
def bill_until_today(today: Today, run: Run, c: Row, weight: float) -> None:
    """The instalments that have fallen due since the totals last took any."""
    count = instalment_count(today, c)
    share = share_due(count, today.months) - share_due(count, max(1, today.booked_until))
    bill(run, c, weight * share, weight * today.worth[np.uint32(count)])


@column_pass
def collect_instalments(step: Step) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if not (run.pooled or run.year.in_payment):
            for c in run.rows:
                bill_until_today(step.today, at(run, c), c, c.weight)
