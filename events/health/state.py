"""A health contract's state, and the rules that all its compiled events share."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...contracts.arrays import Floats, Numbers, Record, Records, fields
from ...contracts.compiled import rule
from ...contracts.health.curves import span
from ...contracts.health.premiums import monthly_premium
from ...contracts.money import round_cents


class Stage(IntEnum):
    WAITING = 0
    IN_FORCE = 1
    ENDED = 2


class Interim(IntEnum):
    """Years with a level premium of their own, up to the age `until`."""

    NONE = 0
    OPTION = 1
    PARTIAL = 2
    LARGE = 3
    SMALL = 4


ROW = np.dtype(
    [
        *fields("i1", "stage interim sex"),
        ("fate", "i1"),  # the Kind of exit that is due at this year's end; 0 for none
        *fields("?", "steps moves_up"),  # what its new age asks for and has not yet got
        *fields("?", "has_options transferable"),
        *fields("i2", "tariff age until"),
        *fields("i2", "start_age entry_age"),  # a child has a new entry age on moving up
        *fields("i2", "saved_for basis"),  # tariffs: a partial dormancy's aim, the Basistarif or -1
        *fields("i4", "life group slot"),
        *fields("f8", "weight premium net reserve fund risk_share"),
        # Z after the interim, and Z of the full cover. Without an interim both equal `net`.
        *fields("f8", "later_net cover_net"),
        ("carried", "f8"),  # the part of the reserve that a small dormancy only carries on
        *fields("f8", "reserve_end fund_end"),  # of the year that has begun
        *fields("f8", "zillmer_amount basis_net"),  # for the transfer value
    ],
    align=True,
)

# What an event did to a contract's reserve; see JOURNAL.
AMOUNTS = ("paid_out", "funded", "charges", "collective", "surplus")
OUTCOME = np.dtype(
    [*fields("f8", " ".join(AMOUNTS)), ("rebate", "f8"), *fields("i1", "cap note")], align=True
)


class Columns:
    """Rows whose fields are attributes, so that a rule takes them as it takes a single row.

    `np.recarray` does the same, but its look-ups would take half the time of a small event.
    """

    def __init__(self, rows: Records) -> None:
        self._rows = rows

    def __getattr__(self, name: str) -> Numbers:
        return self._rows[name]

    def __len__(self) -> int:
        return len(self._rows)


class Step(NamedTuple):
    """All that a compiled event may read and write at one moment."""

    rows: Records
    curves: Records  # by tariff, sex and age
    outlook: Records  # by tariff, for the present calendar year
    totals: Floats
    values: Floats
    discount: float


class Bill(NamedTuple):
    """What the customer pays in a year: twelve instalments, each part rounded to cents."""

    total: Numbers
    statutory_surcharge: Numbers
    risk_surcharge: Numbers


@rule
def bill(c: Record, year: Record) -> Bill:
    monthly = monthly_premium(c.premium)
    statutory = round_cents(monthly * year.surcharge) * is_covered(c)
    risk = round_cents(monthly * c.risk_share) * is_covered(c)
    return Bill(round_cents(12 * (monthly + statutory + risk)), 12 * statutory, 12 * risk)


@rule
def is_covered(c: Record) -> Numbers:
    return c.interim < Interim.LARGE.value


@rule
def has_own_cover(c: Record) -> Numbers:
    """Whether `cover_net` is the Z that the row pays, or will pay again after its interim."""
    return (c.interim != Interim.SMALL.value) & (c.interim != Interim.PARTIAL.value)


@rule
def claims(c: Record, year: Record) -> Numbers:
    """K as calculated; dormant cover has none."""
    return year.claims * is_covered(c)


@rule
def invested(c: Record, year: Record) -> Numbers:
    """V + Z − K: what the reserve holds during the year."""
    return c.reserve + c.net - claims(c, year)


class Future(NamedTuple):
    benefits: Numbers
    net_premiums: Numbers
    premiums: Numbers


@rule
def future(c: Record, now: Record, then: Record) -> Future:
    """Present values at the age of `now`. An interim ends at `then`; without one, that is `now`."""
    interim = span(now, then)
    later_premiums = c.later_net * then.gross_annuity + then.gross_unit_costs
    return Future(
        interim.claims * is_covered(c) + interim.endowment * then.benefits,
        c.net * interim.annuity + interim.endowment * c.later_net * then.annuity,
        c.premium * interim.annuity + interim.endowment * later_premiums,
    )
