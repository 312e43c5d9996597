"""What is in force on a day, and the balance sheet (Bilanzdeckungsrückstellung)."""

from ...contracts.arrays import Floats, Records
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import column_pass, kernel, rule
from ...contracts.life.day_values import blend, day_of, standing_on
from ...contracts.life.guaranteed import balance_sheet_reserve, zillmer_receivable
from ...contracts.life.participation import allotment, participates, surplus_on
from ...contracts.life.recursion import course_of
from ...contracts.life.reserving import Prices, Span, Valuations, excesses, extra_reserves
from ..totals import Move, Total
from .booking import count
from .premium import unexpired_share
from .state import Run, Step, at, rows_in, run_at


@column_pass
def take_stock(step: Step) -> None:
    """Add Move.END, ROLL_END and the balance sheet."""
    for index in range(len(step.runs)):
        run = run_at(step, index)
        for c in run.rows:
            _add_reserve(at(run, c), c, step.months)
        if step.months and not run.pooled:
            for c in run.rows:
                day = day_of(run.terms, at(run, c).year, step.months)
                unearned = (c.billed - c.premium_offset) * unexpired_share(step, c, day)
                add(run.totals, Total.UNEARNED_PREMIUM, c.weight * unearned)
        if participates(run.terms):
            for c in run.rows:
                _add_surplus(at(run, c), c, step.months)


@rule
def _add_reserve(run: Run, c: Row, months: int) -> None:
    terms, year = run.terms, run.year
    day, course = day_of(terms, year, months), course_of(c, terms, year)
    it = standing_on(c, terms, year, course, day)
    shown = balance_sheet_reserve(terms, day, it)
    count(run, Move.END, c.paid_up, c.weight, c.sum_insured)
    add(run.totals, Total.ROLL_END, c.weight * blend(c.reserve, course.invested, months > 0))
    add(run.totals, Total.RESERVE, c.weight * shown)
    add(run.totals, Total.ZILLMER_RECEIVABLE, c.weight * zillmer_receivable(it, shown))


@rule
def _add_surplus(run: Run, c: Row, months: int) -> None:
    terms, year = run.terms, run.year
    allotted = allotment(c, terms, year, run.rates, course_of(c, terms, year))
    held = surplus_on(c, year, allotted, day_of(terms, year, months))
    add(run.totals, Total.PARTICIPATION_RESERVE, c.weight * (held.account + held.bonus_value))


@kernel
def add_extra_reserves(
    step: Step, valuations: Valuations, layouts: Records, curves: Records, listed: Floats
) -> None:
    """Add what the reserving bases and the reference rate ask for. `listed` gets it by run."""
    for index in range(len(step.runs)):
        run = run_at(step, index)
        terms, year, own = run.terms, run.year, layouts[step.layout[run.first]]
        day = day_of(terms, year, step.months)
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
        for layer, pool in enumerate((0, step.pools.paid_up, step.pools.refund_spent)):
            if layer > 0 and (pool == 0 or run.pooled or len(listed) > 0):
                continue
            for c in rows_in(step.table, run.first + pool, run.stop + pool):
                course = course_of(c, terms, year)
                it = standing_on(c, terms, year, course, day)
                paid = c.premiums_so_far + course.premium * (step.months > 0)
                amounts = Prices(
                    c.sum_insured, c.bonus_sum, paid, c.premium, c.cost_paying, c.cost_free
                )
                above = balance_sheet_reserve(terms, day, it) - it.reserve
                additional, interest = extra_reserves(excess, amounts, above)
                add(run.totals, Total.ADDITIONAL_RESERVE, c.weight * additional)
                add(run.totals, Total.INTEREST_RESERVE, c.weight * interest)
                if len(listed):
                    listed[index, 0], listed[index, 1] = additional, interest
