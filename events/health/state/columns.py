"""The fields of a health contract's row, and what follows from a few of them."""

from enum import IntEnum

import numpy as np

from ....contracts.arrays import Numbers
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import rule
from ....contracts.compiler.tiles import TiledColumns
from ....contracts.months import YEAR
from ...records import TYPES


class Stage(IntEnum):
    WAITING = 0
    IN_FORCE = 1
    ENDED = 2


class Saving(IntEnum):
    """What a contract pays a level premium of its own for, up to the age `until`."""

    NONE = 0
    OPTIONS = 1
    PARTIAL = 2  # this and the next two are the types of dormancy
    LARGE = 3
    SMALL = 4
    SUSPENDED = 5  # the Notlagentarif, which is renewed like a dormancy without an end


BY_TYPE = np.array([Saving[name.upper()] for name in TYPES])


class Pending(IntEnum):
    """What a new age asks for and has not yet got. Each is a bit."""

    STEP = 1  # the costs step down, or a dormancy or an option ends
    MOVE_UP = 2
    END = 4  # the table has ended


# What an event did to a contract; see JOURNAL.
_OUTCOME = ("paid_in", "paid_out", "funded", "charges", "collective", "surplus", "from_surcharge")
# Of the projection so far, in the order of `Value`.
PRESENT_VALUES = ("value_of_premiums", "value_of_benefits", "value_of_costs")

_WHOLE_NUMBERS = [
    *("stage", "saving", "sex", "pending", "has_options"),
    *("fate", "request"),  # the Kind of exit that is due at the year's end, and its request
    *("tariff", "group", "slot", "life"),
    "table",  # of its curve: version * sexes + sex
    "edition",  # of the tariffs when it came into force
    *("birth_year", "age", "start_age"),
    "age_ahead",  # how far the year less the year of birth is ahead of the tariff's `age`
    "entry_age",  # a child has a new one on moving up
    *("rested_at", "until", "saved_for"),  # a dormancy's ages, and a partial one's aim
    "endless",  # its dormancy has no end, so `until` moves on each year
    "begins",  # the month in which its history begins
    # Months of this year: those before it was at risk, those whose interest is in the totals,
    # and those that are in the ledger.
    *("unexposed", "earned", "written"),
    "charged_until",  # the last month whose first day is in `late_charge`
    "is_warned",  # of an outdated maximum premium
    "missed_in",  # the month of the last missed premium
    *("basis", "transfer_age"),  # the Basistarif, and where a transfer value begins; -1 for none
    *("cap", "note", "former_group", "former_table"),  # of the event that is under way
]
_AMOUNTS = [
    *("weight", "units", "risk_share", "risk_amount"),
    "final_weight",  # with which a listed event or the end of its cover has ended it
    "ceiling",  # the most that twelve instalments may come to; infinite without a maximum premium
    "pool_subsidy",  # of a whole year: what that ceiling takes off `due`
    *("arrears", "late_charge", "missed"),  # the last is what was missed in `missed_in`
    *("premium", "net"),  # B and Z as they are paid
    # Z of the full cover, and Z after `until`. Neither is lowered by a temporary rebate.
    *("cover_net", "later_net"),
    "temporary_rebate",  # what such rebates take off B
    # Balances on 1 January, as this year's terms presuppose them, and at the year's end.
    *("reserve", "reserve_end", "fund", "fund_end", "surcharge_fund", "surcharge_fund_end"),
    "funded_discount",  # what rebates for life have taken off Z
    "surcharge_growth",  # what this year makes of 1 euro in the surcharge's part of the fund
    "paid_so_far",  # by 1 January, by the customer and the RfB; infinite where it is not known
    "carried",  # the part of the reserve that a small dormancy only carries on
    "last_growth",  # of the reserve in the year that has ended
    *("due", "statutory_surcharge", "risk_surcharge", "excess_interest"),  # of a whole year
    "counted_due",  # `due` as a business year's movement account holds it
    *("zillmer_amount", "basis_net", "locked_discount", "locked_fund"),  # for the transfer value
    *PRESENT_VALUES,
    # Of the event that is under way, and of an adjustment in particular.
    *(*_OUTCOME, "former_reserve", "former_premium", "former_due", "conversion_months"),
    "former_units",
    "relief",  # by how much the old-age fund may lower the yearly premium
    *("old_monthly", "new_monthly", "granted", "rebate", "rebate_years", "rebate_until"),
    "unbilled",  # by how much a large dormancy's premium would have fallen below 0
    "rebate_cost",  # of the temporary rebate that has just been granted
]
ROW = TiledColumns([*_WHOLE_NUMBERS, *_AMOUNTS])
row_at, rows_in = ROW.row_at, ROW.rows_in
WHOLE = frozenset(_WHOLE_NUMBERS)


@rule
def is_covered(c: Row) -> Numbers:
    return c.saving < Saving.LARGE.value


@rule
def has_own_cover(c: Row) -> Numbers:
    """Whether `cover_net` is the Z that a row pays, or will pay again."""
    saving = c.saving
    return (saving < Saving.SMALL.value) & (saving != Saving.PARTIAL.value)


@rule
def legal_age(c: Row) -> Numbers:
    """The age that the insured turns in this year, whatever the tariff's `age_rule` makes of it."""
    return c.age + c.age_ahead


@rule
def between(start: Numbers, end: Numbers, months: Numbers) -> Numbers:
    """A balance after so many months of the year: (1 − f)·its start + f·its end."""
    return start + months / YEAR * (end - start)


@rule
def claims(c: Row, year: Row) -> Numbers:
    """K as calculated; dormant cover has none. For a suspension see `emergency_claims`."""
    return year.claims * c.units * is_covered(c)
