"""A business year takes its months of each policy year (Rechnungsabgrenzung).

The passes book a policy year on its first and last day. A closing adds what its months so far have
earned, as if every row were interrupted then, and takes the same off the year that begins.
"""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.life.choices import only_if
from ....contracts.life.day_values import day_of
from ....contracts.life.participation import allotment, participates
from ....contracts.life.recursion import course_of
from ....contracts.months import YEAR
from ...books import Books
from ...totals import Move, Total
from ..recording.movement import measure
from ..recording.totals import credit, spend, spend_per_policy
from ..state.instalments import instalment_owed
from ..state.policies import Policies
from ..state.step import Run, Step, Today, at, run_at
from .annuity_payments import is_past_the_end
from .assumed_deaths import accrued_deaths
from .broken_year import roll_to, unspent_costs

# Of the columns that `accruals` fills, these are balances. The others are flows.
_BALANCES = np.array([Total.ROLL_END, Total.ACCRUED_DEATHS, Total.PREMIUM_FREE_END])
_COSTS = [Total.COSTS, Total.COST_SURPLUS]


def accruals(policies: Policies, step: Step, books: Books) -> Floats:
    """New totals with what a closing today adds to the flows and to the balances."""
    totals = np.zeros(step.totals.shape)
    _accrue(step._replace(totals=totals), policies.is_assuming)
    for annuities, _ in policies.notices.owed_on(books.now).by_group:
        totals[:, Total.ROLL_END] += annuities
        totals[:, Total.ROLL_SURVIVAL_BENEFITS] += annuities
    return totals


def open_business_year(policies: Policies, books: Books) -> None:
    """The projection begins, and leaves out the months that have passed."""
    policies.closed_on = books.now
    step = policies.step(books)
    measure(step._replace(totals=np.zeros_like(books.totals)), Move.START.value, False)
    _take_off(books.totals, accruals(policies, step, books))


def close_business_year(policies: Policies, step: Step, books: Books) -> None:
    accrued = accruals(policies, step, books)
    books.totals += accrued
    policies.closed_on = books.now
    if is_past_the_end(books):
        return
    # The policy year will be booked whole at the new year's interest.
    rates = policies.rates_on(books.now)
    if (rates["earned_interest"] != step.rates["earned_interest"]).any():
        accrued = accruals(policies, step._replace(rates=rates), books)
    _take_off(books.years[books.now // YEAR], accrued)


def _take_off(totals: Floats, accrued: Floats) -> None:
    accrued[:, _BALANCES] = 0.0
    totals -= accrued


def join_business_year(policies: Policies, rows: Ints, books: Books) -> None:
    """For a takeover in mid-year, what resuming its policy year has not booked."""
    accrued, totals = accruals(policies, policies.step(books, rows), books), books.totals
    totals[:, _COSTS] -= accrued[:, _COSTS]
    totals[:, Total.RISK_SURPLUS] += accrued[:, Total.ACCRUED_DEATHS]
    totals[:, Total.ROLL_CHANGES] += accrued[:, Total.ROLL_END]
    totals[:, Total.ROLL_SURVIVAL_BENEFITS] -= accrued[:, Total.ROLL_END]


@column_pass
def _accrue(step: Step, assuming: bool) -> None:
    today = step.today
    for index in range(len(step.runs)):
        run = run_at(step, index)
        for c in run.rows:
            _count_premium_free(at(run, c), c)
        if not today.months:
            continue
        for c in run.rows:
            _earn_months(at(run, c), c, today, assuming)
        if participates(run.terms):
            for c in run.rows:
                _credit_months(at(run, c), c, today)
        if run.year.in_payment:
            for c in run.rows:
                owed = c.weight * c.sum_insured * instalment_owed(today, run.terms, at(run, c).year)
                add(run.totals, Total.ROLL_END, owed)
                add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, owed)


@rule
def _count_premium_free(run: Run, c: Row) -> None:
    paying = run.year.in_premium_term & (not run.year.single) & (c.paid_up == 0)
    add(run.totals, Total.PREMIUM_FREE_END, only_if(run.year.alive & (not paying), c.weight))


@rule
def _earn_months(run: Run, c: Row, today: Today, assuming: bool) -> None:
    day, course = day_of(run.terms, run.year, today.months), course_of(c, run.terms, run.year)
    roll_to(run, c, course, day, c.weight)
    spend(run, c, -c.weight * unspent_costs(today, run, c, course, day), 0.0)
    spend_per_policy(run, c, -c.weight * (1 - day.passed), 0.0)
    deaths = only_if(assuming, accrued_deaths(c, run.year, course, day.passed))
    add(run.totals, Total.ACCRUED_DEATHS, c.weight * deaths)


@rule
def _credit_months(run: Run, c: Row, today: Today) -> None:
    course, passed = course_of(c, run.terms, run.year), today.months / YEAR
    credit(run, c, allotment(c, run.terms, run.year, run.rates, course, passed), c.weight * passed)
