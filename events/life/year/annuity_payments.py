"""An annuity's instalments between anniversaries, and the calendar year in which each counts."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, kernel, rule
from ....contracts.life.annuities import instalment_share
from ....contracts.months import YEAR, month_of
from ...books import Books
from ...inputs import stated
from ...totals import Total
from ..recording.totals import pay_when_due
from ..state.instalments import instalment_owed
from ..state.policies import Policies
from ..state.step import Run, Step, at, run_at

_CASH = [Total.SURVIVAL_BENEFITS, Total.DEATH_BENEFITS, Total.PARTICIPATION_PAID]


@rule
def instalments_until_today(step: Step, run: Run) -> tuple[float, float]:
    """The share that has fallen due since the totals last took any, and its present value.

    A month's instalment in advance belongs to that month, and one in arrears to the month before.
    """
    terms, amount, worth = run.terms, 0.0, 0.0
    lag = 1 if terms.first_instalment > 0 else 0
    for month in range(step.today.booked_until + 1 - lag, step.today.months + 1 - lag):
        due = instalment_share(terms, month) - instalment_share(terms, month - 1)
        amount, worth = amount + due, worth + due * step.today.discounts[month]
    return amount, worth


@rule
def pay_annuity(run: Run, c: Row, amount: float, worth: float) -> None:
    """Pay this weighted multiple of the annuity and its bonus. `worth` is it, discounted."""
    pay_when_due(run, c, amount * c.sum_insured, worth * (c.sum_insured + c.bonus_sum))
    add(run.totals, Total.PARTICIPATION_PAID, amount * c.bonus_sum)


@column_pass
def pay_instalments(step: Step) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if run.terms.inner_instalments > 0 and run.year.in_payment:
            amount, worth = instalments_until_today(step, run)
            for c in run.rows:
                own = at(run, c)
                within = c.weight * own.year.to_survivor
                pay_annuity(own, c, within * amount, within * worth)


@kernel
def pay_todays_instalment(step: Step, sign: float) -> None:
    """The one in advance, which the totals would take only with the month that it begins."""
    for index in range(len(step.runs)):
        run = run_at(step, index)
        due = sign * run.row.weight * instalment_owed(step.today, run.terms, run.year)
        pay_annuity(run, run.row, due, due * run.discount)


def is_past_the_end(books: Books) -> bool:
    return books.plan.until is not None and books.now > month_of(books.plan.until)


def is_listed_on_eve(books: Books) -> bool:
    """Whether a stock of the day before will ask for today's annuities in advance."""
    plan = books.plan
    return plan.stock_on_eve and plan.timing == "monthly" and books.now in plan.stock_months


def less_stated_set_off(policies: Policies, rows: Ints, annuities: Floats, books: Books) -> Floats:
    """A stock stands after its day's annuity, so it states what arrears and changes make of it."""
    met = np.nan_to_num(stated(policies.contracts, "annuity_set_off").to_numpy()[rows])
    policies.notices.owed_on(books.now).note_set_off(rows, met)
    return np.maximum(0.0, annuities - met)


@contextmanager
def after_todays_annuity(policies: Policies, rows: Ints, books: Books) -> Iterator[None]:
    """A change on an anniversary. A takeover of today's stock must still pay on the old sum."""
    c, due = policies.rows(rows), policies.of_year("in_advance", rows)
    before = c.sum_insured + c.bonus_sum
    yield
    if books.plan.timing == "monthly" and books.now in books.plan.stock_months:
        more = due * (c.sum_insured + c.bonus_sum - before)
        policies.notices.owed_on(books.now).note_set_off(rows, more)


def belongs_to_next_period(policies: Policies, runs: Ints, books: Books) -> Mask | None:
    """The runs whose payment of today counts in a year that the books have not yet turned to.

    Under monthly timing an annuity in advance counts in the year of its own day.
    """
    within = books.now % YEAR != 0 and books.projecting and not is_past_the_end(books)
    if books.plan.timing != "monthly" or within:
        return None
    if not (in_advance := policies.bases.terms["first_instalment"] > 0).any():
        return None
    return in_advance[policies.of_layout("tariff", runs[:, 0])]


@contextmanager
def paying_ahead(policies: Policies, step: Step, books: Books) -> Iterator[Step]:
    """A step whose payments count in today's calendar year, if the run includes today."""
    start = books.plan.first_counted
    counts = not (start and books.now < month_of(start)) and not is_past_the_end(books)
    totals, discount = np.zeros_like(step.totals), books.discount_at(books.now) if counts else 0.0
    yield step._replace(totals=totals, today=step.today._replace(discount=discount))
    if (cash := totals[:, _CASH]).any():
        policies.notices.owed_on(books.now).by_group.append((cash[:, 0] + cash[:, 1], cash[:, 2]))
        if counts:
            books.years[books.now // YEAR][:, _CASH] += cash
    totals[:, _CASH] = 0.0
    step.totals[:] += totals
