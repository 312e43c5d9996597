"""What contracts hold on the day of an event. Looking at it alters nothing."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Records, fields
from ....contracts.compiler.compiled import kernel
from ....contracts.life.cover import Cover
from ....contracts.life.day_values import day_of, standing_of, standing_on
from ....contracts.life.guaranteed import surrender_value
from ....contracts.life.participation import allotment, participates, surplus_on
from ....contracts.life.recursion import course_of
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ..state.policies import Policies
from ..state.step import Step, run_at

_AMOUNTS = np.dtype([*fields("f8", "reserve floor premiums_so_far cash_value surplus")])


class Holdings(NamedTuple):
    cover: Cover
    cash_value: Floats  # what the customer could have today, without surplus
    surplus: Floats


def holdings(policies: Policies, rows: Ints, books: Books) -> Holdings:
    """At twelve months the year has been closed, but its survival benefit is still to be paid."""
    cover, months, today = (
        policies.cover(rows),
        policies.months(books),
        np.empty(len(rows), _AMOUNTS),
    )
    _fill_amounts(policies.step(books, rows), today)
    cover.floor[:, 0] = today["floor"]
    cover = cover._replace(
        age=cover.age + months // YEAR,
        months=np.full(len(rows), months % YEAR),
        closing=np.full(len(rows), months == YEAR),
        reserve=today["reserve"],
        premiums_so_far=today["premiums_so_far"],
    )
    return Holdings(cover, round_cents(today["cash_value"]), today["surplus"])


@kernel
def _fill_amounts(step: Step, amounts: Records) -> None:
    months = step.today.months
    for index in range(len(amounts)):
        run, today = run_at(step, index), amounts[index]
        c, terms, year = run.row, run.terms, run.year
        day = day_of(terms, year, months)
        it, today.surplus = standing_of(c, day), c.surplus_account + c.bonus_value
        if 0 < months < YEAR:
            course = course_of(c, terms, year)
            it = standing_on(c, terms, year, course, day)
            if participates(terms):
                allotted = allotment(c, terms, year, run.rates, course, day.passed)
                held = surplus_on(c, year, allotted, day)
                today.surplus = held.account + held.bonus_value
        unpaid = c.sum_insured * year.survival if months == YEAR else 0.0
        today.reserve, today.floor = it.reserve + unpaid, it.floor
        today.premiums_so_far = it.premiums_so_far
        today.cash_value = surrender_value(terms, day, it) + unpaid
