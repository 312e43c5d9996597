"""What a compiled pass sees of a cohort. It walks runs of neighbouring rows of one tariff."""

from collections.abc import Iterable
from typing import NamedTuple

from ....contracts.arrays import Floats, Ints, Record, Records
from ....contracts.compiler.columns import Row, local
from ....contracts.compiler.compiled import pasted
from ....contracts.compiler.tiled_records import record_beside, record_for
from .columns import Table, row_at, rows_in


class Today(NamedTuple):
    """Where the cohort's policy year stands."""

    months: int  # that have passed of it
    booked_until: int  # the totals hold the instalments of so many months
    monthly: bool  # the timing
    business_year: bool
    discount: float  # 0 where no present values are asked for
    discounts: Floats  # by month of the policy year
    worth: Floats  # by frequency: the share of the premium due since `booked_until`, discounted


class Step(NamedTuple):
    """All that a pass may read and write at one moment."""

    table: Table
    runs: Ints  # the first row of each, and the one after its last
    years: Records  # by layout
    years_by_row: Ints | None  # the same in tiles, where a run has rows of several layouts
    terms: Records  # by tariff
    rates: Records  # by tariff
    totals: Floats  # by group
    today: Today


class Run(NamedTuple):
    """Its rows add to the same totals, and are all annuities in payment or none of them."""

    first: int
    stop: int
    row: Row  # the first, for events that take their rows one by one
    rows: Iterable[Row]
    terms: Record
    year: Record  # of `row`
    rates: Record
    totals: Floats
    discount: float
    pooled: bool


@pasted
def run_at(step: Step, index: int) -> Run:
    table, first, stop = step.table, step.runs[index, 0], step.runs[index, 1]
    of_layout = local(step.years[table.layout[first]])
    year = record_for(step.years_by_row, table.year_place[first], of_layout)
    tariff = year.tariff
    return Run(
        first,
        stop,
        row_at(table.amounts, first),
        rows_in(table.amounts, first, stop),
        local(step.terms[tariff]),
        year,
        local(step.rates[tariff]),
        step.totals[table.group_base[first] + tariff],
        step.today.discount,
        first >= table.capacity,
    )


@pasted
def at(run: Run, c: Row) -> Run:
    """The run as one of its rows sees it: with that row's own policy year."""
    year = record_beside(run.year, run.row, c)
    return Run(
        run.first,
        run.stop,
        c,
        run.rows,
        run.terms,
        year,
        run.rates,
        run.totals,
        run.discount,
        run.pooled,
    )
