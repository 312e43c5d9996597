"""The Zinszusatzreserve values the next 15 years at the reference rate (DeckRV § 5 (4))."""

import numpy as np

from ..arrays import Ints
from ..combinations import distinct
from ..law.life import REFERENCE_YEARS
from ..months import YEAR
from .bases import Bases, discounts_at
from .reserves import Amounts, Tables, tabulate

# The running policy year and those that the 15 years reach, and one that holds all the rest
_YEARS = REFERENCE_YEARS + 2


def excess_at(
    rate: float, bases: Bases, today: int, places: Ints, months: Ints, durations: Ints
) -> Amounts:
    """By how much the reference rate, from the month `today` on, raises `Bases.units`."""
    firsts, which = distinct(places, months, durations + 1)
    places, months, durations = places[firsts], months[firsts], durations[firsts]
    starts, start_of = np.unique(places, return_inverse=True)
    tables = _at_reference(rate, bases, starts, today / YEAR)
    revalued = bases.units(start_of * _YEARS, months, durations, tables)
    return Amounts._make(np.subtract(revalued, bases.units(places, months, durations))[:, which])


def _at_reference(rate: float, bases: Bases, starts: Ints, passed: float) -> Tables:
    """A copy of the _YEARS from each of these places on. The share `passed` of the first is over,
    so the 15 years take in that share of the sixteenth."""
    own, interest = bases.tables, bases.terms["interest"]
    copied = np.minimum(starts[:, None] + np.arange(_YEARS), len(own.years) - 1)
    years = own.years[copied]
    # A year's `tariff` is its row of the discounts.
    near = discounts_at(np.full_like(interest, rate))
    discounts = np.concatenate([own.discounts, near, near**passed * own.discounts ** (1 - passed)])
    years["tariff"][:, :REFERENCE_YEARS] += len(interest)
    years["tariff"][:, REFERENCE_YEARS] += 2 * len(interest)
    years["is_over"][:, -1] = True  # so it keeps its reserves at the tariff's interest
    tables = Tables(years.ravel(), own.units[copied.ravel()], own.rates, discounts)
    tabulate(tables, 0)
    return tables
