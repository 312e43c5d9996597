"""Premium from annuity, and annuity from premium. New business is method 4 without a past."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers, Records
from ..law.life import FLOOR_YEARS
from ..life.pricing import quotient
from ..life.terms import Floor
from ..months import YEAR
from .bases import Bases
from .reserves import Amounts


class Past(NamedTuple):
    """What a contract brings to its new terms."""

    reserve: Numbers = 0.0
    spread: Numbers = 0.0
    cost_credit: Numbers = 0.0  # the acquisition cost that its premiums to come have borne


class Price(NamedTuple):
    sum_insured: Floats
    premium: Floats
    acquisition_cost: Floats
    premium_annuity: Floats


def premiums_to_come(bases: Bases, places: Ints, month: int) -> Floats:
    years = bases.tables.years
    passed = np.where(years["single"][places], month > 0, month / YEAR)
    return np.maximum(years["premiums_left"][places] - passed, 0.0)


def per_annuity(units: Amounts, paid_up: Numbers) -> Floats:
    """The reserve for an annuity of 1, with its running costs."""
    return units.annuity + np.where(paid_up, units.paid_up, units.insured)


def reserve_for(units: Amounts, c: Records) -> Floats:
    """For the amounts of the rows `c`."""
    reserve = c["sum_insured"] * per_annuity(units, c["paid_up"])
    return reserve + c["premium"] * units.premium + c["spread"] * units.spread


def price(
    bases: Bases,
    places: Ints,
    month: int,
    paid_up: Mask | bool,
    past: Past,
    sum_insured: Floats,
    premium: Floats,
) -> Price:
    """V + (1−β)·P′·ä = S′·(benefits + costs) + max(0, α·premiums to come·P′ − credit).

    It is solved for the one of S′ and P′ that is NaN, which stays so where none can be found.
    """
    units, tariffs = bases.units(places, month), bases.tables.years["tariff"][places]
    paying, per_sum = np.logical_not(paid_up), per_annuity(units, paid_up)
    margin = -units.premium * paying
    alpha = bases.terms["alpha"][tariffs] * premiums_to_come(bases, places, month) * paying
    held = past.reserve - past.spread * units.spread
    lacking = sum_insured * per_sum - held
    solved = quotient(lacking, margin)
    charged = quotient(lacking - past.cost_credit, margin - alpha)
    solved = np.where(alpha * solved > past.cost_credit, charged, solved)
    premium = np.where(np.isnan(premium), solved, premium)
    cost = np.maximum(0.0, alpha * premium - past.cost_credit)
    bought = quotient(held + margin * premium - cost, per_sum)
    annuity = margin / (1 - bases.terms["beta"][tariffs])
    return Price(np.where(np.isnan(sum_insured), bought, sum_insured), premium, cost, annuity)


def floor_shares(bases: Bases, places: Ints, month: int, styles: Ints) -> Floats:
    """[row, anniversary from the last]: what is not yet spread of a cost of 1 that is charged now.

    The running policy year is the first of the five (VVG § 169 (3)).
    """
    years, left = bases.tables.years, np.zeros((len(places), FLOOR_YEARS + 1))
    count, level = years["premiums_left"][places], styles == Floor.LINEAR
    for ahead in reversed(range(FLOOR_YEARS)):
        at = places + np.minimum(ahead, np.maximum(count - 1, 0))
        staying = (1 - years["q"][at] - years["incidence"][at]) / (1 + years["interest"][at])
        later = np.where(level, 1.0, staying) * left[:, ahead + 1]
        left[:, ahead] = np.where(ahead < count, 1 + later, 0.0)
    today = left[:, 0] + (left[:, 1] - left[:, 0]) * month / YEAR
    is_spread = level | (styles == Floor.ANNUITY)
    return left * np.nan_to_num(quotient(is_spread, today))[:, None]
