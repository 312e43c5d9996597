"""The rows that events read and write: requests, journal entries, ledger years."""

from enum import IntEnum

import numpy as np

from ..contracts.arrays import Records, fields
from ..contracts.lines import COLUMNS
from ..contracts.months import YEAR


class Kind(IntEnum):
    """What a request asks for or a journal entry records. Histories store the lower-case name."""

    ISSUE = 0
    DEATH = 1
    LAPSE = 2
    PAID_UP = 3
    SURRENDER = 4
    MATURITY = 5
    MISSED_PREMIUM = 6
    ARREARS_PAYMENT = 7
    REINSTATEMENT = 8
    WITHDRAWAL = 9
    TOP_UP = 10
    CHANGE = 11
    TARIFF_CHANGE = 12
    DYNAMIC = 13
    PREMIUM_ADJUSTMENT = 14
    DORMANCY = 15
    RESUMPTION = 16
    TRANSFER = 17
    OPTION = 18
    REPRICING = 19
    REVERSAL = 20
    TAKEOVER = 21
    EXPIRY = 22
    CAPITAL_OPTION = 23
    RESCISSION = 24
    NO_CLAIMS_REFUND = 25
    SUSPENSION = 26
    DISABILITY = 27
    RECOVERY = 28
    SWITCH = 29


class Status(IntEnum):
    """A contract's state as ledger and journal show it."""

    PAYING = 0
    PREMIUM_FREE = 1  # the premium term is over
    PAID_UP = 2  # converted
    IN_PAYMENT = 3  # an annuity
    CLAIM = 4  # the insured has died and payments are still to come
    DORMANT = 5
    ENDED = 6
    SUSPENDED = 7  # in the Notlagentarif
    DISABLED = 8


class Note(IntEnum):
    """Why a journal entry is what it is, where its kind does not say."""

    NONE = 0
    BELOW_MINIMUM_SUM = 1
    NO_VALUE = 2
    EXCESS_PAID_UP = 3
    END_OF_TABLE = 4
    MIGRATED = 5
    NEW_BUSINESS_CAP = 6
    PREMIUM_FLOOR = 7
    NEGATIVE_PREMIUM = 8
    AGE_GROUP = 9
    COST_STEP = 10
    OLD_AGE_RELIEF = 11
    OPTION_EXPIRED = 12
    RULES_CORRECTED = 13
    PARTIAL = 14
    REBATE_ENDED = 15
    MISSTATED_AGE = 16
    MAXIMUM_PREMIUM = 17
    FOLLOWS_HOST = 18
    FUND_EMPTY = 19
    ANNUITY_START = 20
    END_MOVED = 21


class Cap(IntEnum):
    """Which limit bound a health premium."""

    NONE = 0
    ABSOLUTE = 1
    PERCENT = 2
    PERSON = 3


def names_of(enum: type[IntEnum]) -> list[str]:
    return [member.name.lower() for member in enum]


KEEPS = ("sum_insured", "premium")
TYPES = ("large", "small", "partial")

# `row` is the contract's row in its cohort and `due` the month of effect. Text is held as its
# position in Kind, KEEPS, TYPES, the plan's tariffs or `books.funds`. What is not given is NaN
# or -1.
REQUEST = np.dtype(
    [
        *fields("i8", "number contract row due method"),
        *fields("i8", "kind tariff keep type funds birth_year"),
        *fields("f8", "sum_insured premium term premium_term shift amount years conversion_months"),
        *fields("f8", "share increase called_increase frequency dynamic surcharge_of_sum"),
        *fields("f8", "surcharge_of_premium units surcharge_amount cap_share"),
        ("birth_date", "M8[D]"),
        ("drawn", "?"),
    ]
)

# Every entry balances, up to the rounding of a payment to cents:
#   reserve_before + paid_in + funded + floor_top_up + collective + surplus
#   - paid_out - charges = reserve_after
# A maturity restates the last year's survival benefit: its reserve_before still includes it.
# With the note end_moved, both reserves of an entry include it.
JOURNAL = np.dtype(
    [
        ("contract", "i8"),
        ("request", "i8"),  # the listed request behind it, or -1
        ("effective", "i4"),
        ("tariff", "i2"),  # like status, term and premium_term: after the event
        ("kind", "i1"),
        ("status", "i1"),
        ("note", "i1"),
        ("cap", "i1"),
        *fields("f8", "paid_in paid_out funded charges"),
        *fields("f8", "premium_before premium_after sum_insured_before sum_insured_after"),
        *fields("f8", "reserve_before reserve_after premium_due_before premium_due_after"),
        *fields("f8", "floor_top_up"),  # what the guaranteed value adds to the reserve
        *fields("f8", "collective"),  # borne by the other insured (+) or left to them (-)
        *fields("f8", "surplus"),  # taken from the profit participation or old-age fund
        *fields("f8", "arrears"),  # missed (+), paid or set off (-); those recovered are `charges`
        *fields("f8", "refund"),  # the unexpired part of the last instalment; not in `paid_out`
        *fields("f8", "method shift term premium_term premium_unlimited"),
        *((name, "f8") for name in COLUMNS.journal),
    ],
    align=True,
)
JOURNAL_SUMMANDS = {
    **dict.fromkeys(("paid_in", "funded", "floor_top_up", "collective", "surplus"), 1),
    **dict.fromkeys(("paid_out", "charges"), -1),
}

# Every year balances:
#   premium = savings_premium + risk_premium + cost_premium
#   reserve_start + savings_premium + interest + inheritance - survival_benefit = reserve_end
_LEDGER_KEY = [
    ("contract", "i8"),
    ("date", "i4"),  # the year's first day, or the day on which the history begins
    ("year", "i2"),
    ("months", "i1"),  # fewer than 12 in a broken year
    ("age", "i2"),
    ("tariff", "i2"),
    ("status", "i1"),
]
LEDGER_AMOUNTS = [
    *("premium", "premium_due", "reserve_start", "savings_premium", "risk_premium", "cost_premium"),
    *("interest", "survival_benefit", "reserve_end"),
    *COLUMNS.ledger,
]
# Worked out on request and never stored. Values at the row's start, before its premium.
DETAIL_AMOUNTS = [
    *("future_benefits", "future_costs", "future_premiums", "book_premium", "book_reserve"),
    *COLUMNS.detail,
]
LEDGER = np.dtype([*_LEDGER_KEY, *((name, "f8") for name in LEDGER_AMOUNTS + DETAIL_AMOUNTS)])

# Method 3's table: the tariff-book contract for each shift of the start.
CANDIDATE = np.dtype(
    [
        *fields("i8", "contract request shift"),
        *fields("f8", "sum_insured premium reserve difference"),
        ("chosen", "?"),
    ]
)


def _blank_row(dtype: np.dtype, zero: tuple[str, ...] = (), none: tuple[str, ...] = ()) -> Records:
    row = np.zeros((), dtype)
    for name in dtype.names or ():
        if dtype[name].kind == "f" and name not in zero:
            row[name] = np.nan
    for name in none:
        row[name] = -1
    return row


_BLANK = {
    REQUEST: _blank_row(
        REQUEST, none=("number", "method", "tariff", "keep", "type", "funds", "birth_year")
    ),
    JOURNAL: _blank_row(JOURNAL, zero=(*JOURNAL_SUMMANDS, "arrears", "refund"), none=("request",)),
    LEDGER: _blank_row(LEDGER),
}
_BLANK[REQUEST]["birth_date"] = np.datetime64("NaT")
_BLANK[LEDGER]["months"] = YEAR


def blank(dtype: np.dtype, count: int) -> Records:
    """Rows with nothing filled in: journal summands are 0, other amounts NaN."""
    return np.frombuffer(bytearray(_BLANK[dtype].tobytes()) * count, dtype)


def together(batches: list[Records], dtype: np.dtype = LEDGER) -> Records:
    """NumPy would copy records field by field, which is far slower than copying their bytes."""
    raw = [np.ascontiguousarray(batch).view(np.uint8) for batch in batches]
    return np.concatenate([np.empty(0, np.uint8), *raw]).view(dtype)
