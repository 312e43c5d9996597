"""The columns of a life contract, and what a compiled pass sees of a cohort.

A row holds amounts as they were on the last anniversary. What depends on tariff, lives and ages is
in its layout's POLICY_YEAR. A pass walks runs of neighbouring rows that add to the same totals.
"""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...contracts.arrays import Floats, Ints, Numbers, Record, Records
from ...contracts.compiler.columns import Row, local
from ...contracts.compiler.compiled import pasted
from ...contracts.compiler.tiled_records import record_beside, record_for
from ...contracts.compiler.tiles import TiledColumns
from ...contracts.law.life import FLOOR_YEARS

FLOORS = tuple(f"floor_{years}" for years in range(FLOOR_YEARS))
ROW = TiledColumns(
    [
        # The contract's `count`. In expected mode, the share of it that is still in this state.
        "weight",
        # As in `Cover`
        *("sum_insured", "premium", "premiums_so_far", "cost_paying", "cost_free", "cost_extra"),
        *("reserve", "net_premium", "zillmer_premium", *FLOORS, "paid_up"),
        *("frequency", "instalment_factor", "instalment_extra", "arrears"),
        # Set when the year begins: V′, the premium due, and what the surplus takes off it
        *("reserve_end", "billed", "premium_offset"),
        *("surplus_account", "bonus_sum", "bonus_value"),
        "surplus_paid",  # with the last survival benefit
        "acquisition_cost",  # at the start
        "former_sum",  # before the conversion; a reinstatement restores it
        # Those who have just left, and of them those who are on their way to another row
        *(
            "leaving",
            "unmet_arrears",
            "joining",
            "joining_sum",
            "joining_reserve",
            "joining_refund",
        ),
        *("value_premiums", "value_benefits", "value_costs"),  # present values
    ]
)
row_at, rows_in = ROW.row_at, ROW.rows_in


class Stage(IntEnum):
    WAITING = 0
    IN_FORCE = 1  # or in claim
    POOL = 2  # in force whenever it has weight
    ENDED = 3


class Pools(NamedTuple):
    """In expected mode, those who leave a row for another state are pooled in a further row.

    Each kind of pool has a row for every contract. These are the first of them, or 0.
    """

    paid_up: int
    refund_spent: int  # paid-up, and a surrender has used up the refund of premiums
    claim: int


class Step(NamedTuple):
    """All that a pass may read and write at one moment."""

    table: Floats
    runs: Ints  # the first row of each, and the one after its last
    stage: Ints  # these four by row
    layout: Ints
    group_base: Ints
    year_place: Ints  # in `years_by_row`
    years: Records  # by layout
    years_by_row: Ints | None  # the same in tiles, where a run has rows of several layouts
    terms: Records  # these two by tariff
    rates: Records
    totals: Floats  # by group
    pools: Pools
    capacity: int  # the rows before the first pool
    months: int  # that have passed of the policy year
    booked_until: int  # the totals hold the instalments of so many months
    monthly: bool
    discount: float  # of today; 0 where no present values are asked for
    discounts: Floats  # by month of the policy year
    worth: Floats  # by frequency: the share of the premium since `booked_until`, discounted


class Run(NamedTuple):
    first: int
    stop: int
    row: Row  # the first, for events that take their rows one by one
    rows: Iterable[Row]
    tariff: Numbers
    terms: Record
    year: Record  # of `row`
    rates: Record
    totals: Floats
    discount: float
    pooled: bool


@pasted
def run_at(step: Step, index: int) -> Run:
    first, stop = step.runs[index, 0], step.runs[index, 1]
    place = step.year_place[first]
    year = record_for(step.years_by_row, place, local(step.years[step.layout[first]]))
    tariff = year.tariff
    return Run(
        first,
        stop,
        row_at(step.table, first),
        rows_in(step.table, first, stop),
        np.uint64(tariff),
        local(step.terms[tariff]),
        year,
        local(step.rates[tariff]),
        step.totals[step.group_base[first] + tariff],
        step.discount,
        first >= step.capacity,
    )


@pasted
def at(run: Run, c: Row) -> Run:
    """The run as one of its rows sees it."""
    year = record_beside(run.year, run.row, c)
    return Run(
        run.first,
        run.stop,
        c,
        run.rows,
        run.tariff,
        run.terms,
        year,
        run.rates,
        run.totals,
        run.discount,
        run.pooled,
    )
