"""The columns of a life contract, and the table that holds them for a cohort.

A row holds amounts as they were on the last anniversary. All that depends only on tariff, lives
and ages is its layout, which has one POLICY_YEAR for all rows that share it.
"""

from enum import IntEnum
from typing import NamedTuple

from ....contracts.arrays import Floats, Ints
from ....contracts.compiler.tiles import TiledColumns
from ....contracts.law.life import FLOOR_YEARS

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
        "acquisition_cost",  # at the start
        "former_sum",  # before the conversion; a reinstatement restores it
        "cost_credit",  # acquisition costs that a reinstatement does not charge again
        "received",  # from the customer, as if all of this year's instalments had been due
        # A business year's movement account counts (1 + sum_markup)·sum, and this premium
        *("sum_markup", "counted_premium"),
        # One loop of a pass leaves these for the next: a survival benefit and its surplus,
        # the weight that has just left, and the arrears that its guaranteed benefit did not meet
        *("benefit_paid", "surplus_paid", "leaving", "unmet_arrears"),
        # Likewise the weight that is on its way to a pool, with its amounts
        *("joining", "joining_sum", "joining_reserve", "joining_refund"),
        *("value_premiums", "value_benefits", "value_costs"),  # present values
    ]
)
row_at, rows_in = ROW.row_at, ROW.rows_in
# A row's columns that a stock lists under these names, and a takeover reads from them.
CONTINUED = {
    "running_cost": "cost_paying",
    "running_cost_free": "cost_free",
    "spread_cost": "cost_extra",
    **dict(zip(("floor", *FLOORS[1:]), FLOORS, strict=True)),
    "net_level_premium": "net_premium",
    **{name: name for name in ("zillmer_premium", "former_sum", "premium_offset")},
    **{name: name for name in ("arrears", "surplus_account", "bonus_sum", "cost_credit")},
}


class Stage(IntEnum):
    WAITING = 0
    IN_FORCE = 1  # or in claim
    POOL = 2  # in force whenever it has weight
    ENDED = 3


class Pools(NamedTuple):
    """In expected mode, those who leave a row for another state are pooled in a further row.

    Each kind of pool has a layer with a row for every contract. These are the layers' first rows,
    or 0 where the cohort has no such layer.
    """

    paid_up: int
    refund_spent: int  # paid-up, and a surrender has used up the refund of premiums
    claim: int


class Table(NamedTuple):
    """A cohort's rows as compiled code gets them. See `PolicyRows`."""

    amounts: Floats
    stage: Ints
    layout: Ints
    group_base: Ints
    year_place: Ints
    capacity: int
    pools: Pools
