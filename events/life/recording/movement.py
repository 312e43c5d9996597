"""The movement account (Bestandsbewegung): contracts, sums and premiums. Claims are left out.

Events count a row with the measures that it holds. Only a business year sets these, by the notes on
BerVersV, Nachweisung 210, and books what it alters in them.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from ....contracts.arrays import Ints, Record
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.life.choices import either, only_if
from ....contracts.life.recursion import premium_due
from ...books import Books
from ...totals import Move, Total, move_column, premium_column
from ..state.policies import Policies
from ..state.step import Run, Step, at, run_at

_YEARS_OF_ANNUITY = 12  # so many yearly amounts are an annuity's sum


@rule
def count(run: Run, move: Move, c: Row, weight: float, sum_insured: float) -> None:
    lives = only_if(run.year.alive, weight)
    count_as(run, move, c, False, lives - lives * c.paid_up, sum_insured)
    count_as(run, move, c, True, lives * c.paid_up, sum_insured)


@rule
def count_as(run: Run, move: Move, c: Row, paid_up: bool, weight: float, amount: float) -> None:
    column = move_column(move.value, paid_up)
    add(run.totals, column, weight)
    add(run.totals, column + 1, weight * (amount * (1 + c.sum_markup)))
    if not paid_up:
        add(run.totals, premium_column(move.value), weight * c.counted_premium)


@contextmanager
def counted_as_change(
    policies: Policies, rows: Ints, books: Books, roll: Total = Total.ROLL_CHANGES
) -> Iterator[None]:
    """The rows leave the movement account as they were, and enter it as the block leaves them."""
    move_rows(policies, rows, Move.CHANGES, -1.0, roll, books)
    yield
    move_rows(policies, rows, Move.CHANGES, 1.0, roll, books)
    measure_anew(policies, rows, Move.CHANGES, books)


def move_rows(
    policies: Policies, rows: Ints, move: Move, sign: float, roll: Total, books: Books
) -> None:
    """Into the movement account and the roll-forward, or with a negative sign out of them."""
    c, groups = policies.rows(rows), policies.groups(rows)
    weight = sign * c.weight
    books.move(move, groups, c.paid_up, weight, c.sum_insured * (1 + c.sum_markup))
    books.add(premium_column(move), groups, weight * c.counted_premium)
    books.add(roll, groups, weight * c.reserve)
    if roll == Total.ROLL_CHANGES:
        books.add(Total.OTHER_FROM_CHANGES, groups, -weight * c.reserve)


def measure_anew(policies: Policies, rows: Ints | None, move: Move, books: Books) -> None:
    """After an event of these rows, or without any for all after their anniversary."""
    if books.plan.business_year and books.projecting:
        measure(policies.step(books, rows), move.value, rows is None)


@column_pass
def measure(step: Step, move: int, ageing: bool) -> None:
    """What runs out by `ageing` is a maturity: a fall of the cover, and the premium at its end."""
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if run.terms.falling or run.terms.annuity or not ageing:
            falls = ageing and run.terms.falling
            column = move_column(Move.MATURITIES.value if falls else move, 0) + 1
            for c in run.rows:
                _measure_sum(at(run, c), c, column)
        if not run.pooled:
            for c in run.rows:
                _measure_premium(at(run, c), c, move, ageing)


@rule
def _measure_sum(run: Run, c: Row, column: int) -> None:
    markup = _counted_share(run.terms, run.year) - 1
    more = only_if(run.year.alive, c.weight * c.sum_insured * (markup - c.sum_markup))
    add(run.totals, column, more - more * c.paid_up)
    add(run.totals, column + 2, more * c.paid_up)
    c.sum_markup = markup


@rule
def _counted_share(terms: Record, year: Record) -> float:
    """What a sum of 1 counts as: twelve times the year's annuity, or the cover that is left."""
    paid = year.to_survivor + either(terms.first_instalment > 0, year.in_advance, year.survival)
    annuity = _YEARS_OF_ANNUITY * either(year.in_payment & (terms.increase != 0), paid, 1.0)
    return either(terms.annuity, annuity, either(terms.falling, year.death_cash, 1.0))


@rule
def _measure_premium(run: Run, c: Row, move: int, ageing: bool) -> None:
    year = run.year
    premium = only_if(not year.single, premium_due(c, c.premium * year.premium))
    more = only_if(year.alive, c.weight * (premium - c.counted_premium))
    ended = only_if(ageing & (not year.in_premium_term), more)
    add(run.totals, premium_column(Move.MATURITIES.value), ended)
    add(run.totals, premium_column(move), more - ended)
    c.counted_premium = premium
