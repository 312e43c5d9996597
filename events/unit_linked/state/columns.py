"""The records of a cohort, and all that a compiled pass is handed."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers, Records, fields
from ....contracts.law.life import FLOOR_YEARS


class State(IntEnum):
    WAITING = 0
    IN_FORCE = 1
    ENDED = 2
    DEAD = 3
    # A pass has stopped the row in its `month`, and leaves the settlement to its caller.
    DYING = 4
    EMPTY = 5


# A contract on the first of its `month`: after last month's charges, before today's instalment.
ROW = np.dtype(
    [
        *fields("f8", "weight value premium instalment sum_insured"),
        ("paid", "f8"),  # all payments in, less withdrawals
        ("received", "f8"),  # the premiums alone; NaN where they are unknown
        ("arrears", "f8"),  # missed premiums, which `value` and `paid` include
        ("counted_premium", "f8"),  # in the movement account
        ("acquisition", "f8", FLOOR_YEARS),  # for the instalments of this year and the next ones
        *fields("i4", "month start begins group slot path basis"),
        *fields("i2", "tariff entry_age term premium_term frequency paid_up"),
        ("funds", "i2"),  # how many of its HOLDINGS are in use
    ],
    align=True,
)
# Units are held as their value, so that a month needs only each price's growth.
HOLDING = np.dtype([*fields("f8", "value share"), ("series", "u4")], align=True)
# Of a contract's months since its last ledger part
FLOWS = np.dtype(
    [
        *fields("f8", "reserve_start premium acquisition_cost collection_cost fund_charge"),
        *fields("f8", "unit_cost risk_premium interest"),
        ("months", "i8"),
    ]
)
# The assumptions of a tariff in the running policy year
RATES = np.dtype([*fields("f8", "cost_factor cost_per_policy extra_mortality mass_lapse")])
PRICED, ASSUMED = range(2)


class Step(NamedTuple):
    rows: Records  # the contracts, and then perhaps a pool of the paid-up for each
    states: Ints
    holdings: Records  # [row, fund]
    flows: Records  # empty where no ledger is kept
    keys: Numbers  # for drawing; empty where nothing is drawn
    terms: Records
    rates: Records
    q: Floats  # [basis, age, PRICED or ASSUMED]
    growth: Floats  # [series, path, month from `first_priced`]
    first_priced: int
    began: int  # the month of the last anniversary
    assumed_from: int
    expecting: bool
    discounts: Floats  # for the months from `began`
    totals: Floats
    values: Floats
