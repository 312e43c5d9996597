"""What a cohort holds of each contract, and of each row.

The first rows are the contracts. In expected mode they lose their weight to further rows, and go
on only as the ledger shows them; see pools.py.
"""

from enum import IntEnum

import numpy as np

from ....contracts.arrays import fields
from ....contracts.disability.bases import COVER
from ....contracts.law.life import FLOOR_YEARS


class State(IntEnum):
    WAITING = 0
    ACTIVE = 1
    DISABLED = 2
    ENDED = 3


NONE = -1  # in place of a row or a place

ROW = np.dtype(
    [
        ("weight", "f8"),  # the contract's `count`, or what is left of it in this row
        ("heads", "f8"),  # 1, but for a pool
        *fields("f8", "sum_insured premium spread"),
        # Of a claim: the shares that are still disabled, and that chance has let recover. These
        # are active again on the next anniversary, as the reserve has it.
        *fields("f8", "disabled recovered"),
        *fields("f8", "active_start active_end claim_end"),  # its `Course`
        *fields("f8", "billed payable"),  # the year's premium due, before and after the offset
        ("place", "i4"),  # of its POLICY_YEAR, less the calendar year in which that begins
        *fields("i4", "group slot"),  # as in `Books`; a pool has no slot
        # Months: the totals hold its flows up to the first, its state has been open to chance
        # since the second, and the contract since the third. A claim began in the last.
        *fields("i4", "booked_until at_risk_from assumed_from onset"),
        *fields("i4", "pool pools shares partner home"),  # see pools.py
        *fields("i4", "owner exits_by"),  # its contract, and the tariff whose exit rates it has
        *fields("i2", "start_year floor_year"),
        *fields("i1", "state frequency floor_style"),
        *fields("?", "paid_up is_rider has_annuity"),  # the last: beyond a host's premium
        *fields("f8", "instalment_factor instalment_extra"),
        ("amortisation", "f8"),
        ("received", "f8"),  # from the customer so far
        ("arrears", "f8"),  # a pool has none
        # A pool's present values in this year, for 1 of annuity, of calculated costs and of heads
        *fields("f8", "annuity_worth cost_worth head_worth"),
        ("floor", "f8", FLOOR_YEARS + 1),  # on the anniversaries from `floor_year` on
    ],
    align=True,
)

AGREED = np.dtype(
    [
        *COVER,
        *fields("i8", "start frequency"),
        *fields("f8", "surcharge_of_sum surcharge_of_premium dynamic"),
        *fields("f8", "former_sum cost_credit"),  # of the paid-up, for a reinstatement
        ("disabled_since", "M8[D]"),
        ("increased_until", "i8"),  # the month up to which it has had its dynamic increases
        ("part_began", "i8"),  # the month from which its ledger is not yet written
        ("has_died", "?"),
        # A rider's host as it was last seen. The row's sum includes the waived premium.
        ("waived_premium", "f8"),
        ("host_premiums_until", "i8"),
        ("host_paid_up", "?"),
    ]
)
