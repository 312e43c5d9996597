"""What is in force on a day, and the balance sheet (Bilanzdeckungsrückstellung)."""

from ....contracts.arrays import Floats, Records
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, kernel, rule
from ....contracts.life.choices import either
from ....contracts.life.day_values import Day, Standing, day_of, standing_of, standing_on
from ....contracts.life.guaranteed import balance_sheet_reserve, zillmer_receivable
from ....contracts.life.participation import allotment, participates, surplus_on
from ....contracts.life.recursion import course_of
from ....contracts.life.reserving import (
    Excesses,
    Prices,
    Span,
    Valuations,
    excesses,
    extra_reserves,
)
from ...totals import Move, Total
from ..state.columns import rows_in
from ..state.instalments import instalment_owed, unexpired_share
from ..state.runs import has_weight
from ..state.step import Run, Step, Today, at, run_at
from .movement import count


@column_pass
def take_stock(step: Step) -> None:
    """Add Move.END, ROLL_END and the balance sheet."""
    months = step.today.months
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if months:
            for c in run.rows:
                _add_reserve_in_mid_year(at(run, c), c, step.today)
        else:
            for c in run.rows:
                _add_reserve_on_anniversary(at(run, c), c)
        if months and not (run.pooled or run.year.in_payment):
            for c in run.rows:
                day = day_of(run.terms, at(run, c).year, months)
                unearned = (c.billed - c.premium_offset) * unexpired_share(step.today, c, day)
                add(run.totals, Total.UNEARNED_PREMIUM, c.weight * unearned)
        if participates(run.terms):
            for c in run.rows:
                _add_surplus(at(run, c), c, months)
        if months and run.year.in_payment:
            for c in run.rows:
                owed = c.weight * instalment_owed(step.today, run.terms, at(run, c).year)
                add(run.totals, Total.RESERVE, owed * c.sum_insured)
                add(run.totals, Total.PARTICIPATION_RESERVE, owed * c.bonus_sum)


@rule
def _add_reserve_on_anniversary(run: Run, c: Row) -> None:
    day = day_of(run.terms, run.year, 0)
    _add_reserve(run, c, day, standing_of(c, day), c.reserve)


@rule
def _add_reserve_in_mid_year(run: Run, c: Row, today: Today) -> None:
    """Without a business year, the roll-forward stands at V + B − Γ until the policy year ends."""
    day, course = day_of(run.terms, run.year, today.months), course_of(c, run.terms, run.year)
    it = standing_on(c, run.terms, run.year, course, day)
    _add_reserve(run, c, day, it, either(today.business_year, it.reserve, course.invested))


@rule
def _add_reserve(run: Run, c: Row, day: Day, it: Standing, rolled: float) -> None:
    shown = balance_sheet_reserve(run.terms, day, it)
    count(run, Move.END, c, c.weight, c.sum_insured)
    add(run.totals, Total.ROLL_END, c.weight * rolled)
    add(run.totals, Total.RESERVE, c.weight * shown)
    add(run.totals, Total.ZILLMER_RECEIVABLE, c.weight * zillmer_receivable(it, shown))


@rule
def _add_surplus(run: Run, c: Row, months: int) -> None:
    terms, year = run.terms, run.year
    day = day_of(terms, year, months)
    allotted = allotment(c, terms, year, run.rates, course_of(c, terms, year), day.passed)
    held = surplus_on(c, year, allotted, day)
    add(run.totals, Total.PARTICIPATION_RESERVE, c.weight * (held.account + held.bonus_value))


@kernel
def add_extra_reserves(
    step: Step, valuations: Valuations, layouts: Records, curves: Records, listed: Floats
) -> None:
    """Add what the reserving bases and the reference rate ask for, over runs of one layout.

    Where `listed` has rows, it gets both reserves of each contract, and pools are left out.
    """
    table = step.table
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if run.pooled and not has_weight(table, run.first, run.stop):
            continue
        terms, year, own = run.terms, run.year, layouts[table.layout[run.first]]
        day = day_of(terms, year, step.today.months)
        span = Span(
            own.entry_age,
            year.age,
            own.premium_end_age,
            own.term_age,
            own.end_age,
            not year.alive,
            day.passed,
        )
        excess = excesses(valuations, terms, curves[own.basis], own.tariff, own.basis, span)
        # The pools of the living share their contract's layout.
        for layer, pool in enumerate((0, table.pools.paid_up, table.pools.refund_spent)):
            if layer > 0 and (pool == 0 or run.pooled or len(listed) > 0):
                continue
            for c in rows_in(table.amounts, run.first + pool, run.stop + pool):
                additional, interest = _extra_reserves(run, c, day, excess)
                add(run.totals, Total.ADDITIONAL_RESERVE, c.weight * additional)
                add(run.totals, Total.INTEREST_RESERVE, c.weight * interest)
                if len(listed):
                    listed[index, 0], listed[index, 1] = additional, interest


@rule
def _extra_reserves(run: Run, c: Row, day: Day, excess: Excesses) -> tuple[float, float]:
    course = course_of(c, run.terms, run.year)
    it = standing_on(c, run.terms, run.year, course, day)
    paid = c.premiums_so_far + (course.premium if day.passed > 0 else 0.0)
    amounts = Prices(c.sum_insured, c.bonus_sum, paid, c.premium, c.cost_paying, c.cost_free)
    return extra_reserves(excess, amounts, balance_sheet_reserve(run.terms, day, it) - it.reserve)
