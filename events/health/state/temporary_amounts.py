"""Temporary rebates and acquisition loadings: for some years less of the premium is saved.

Each has a reserve of its own, which is part of the ageing reserve and runs off to nothing. An event
sets them aside, prices the contract without them, and spreads their reserves anew.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.health.curves import gross_at, temporary_annuity
from .columns import has_own_cover, is_covered
from .dormant_premium import worth_of_rebate
from .rows import Rows

FOR_LIFE = np.inf  # as the years of a rebate


class Layer(NamedTuple):
    """For each of some rows."""

    until: Ints  # the age at which it ends
    reserve: Floats


class SetAside(NamedTuple):
    rebates: list[Layer]
    loadings: list[Layer]


def annuity_until(c: Rows, until: Ints, age: Numbers = None) -> Floats:
    age = c.age if age is None else age
    return temporary_annuity(c.years(age), c.years(np.maximum(until, age)))


def running(c: Rows, by_year: dict[int, Floats]) -> Iterator[tuple[Ints, Floats]]:
    """The age at which each ends, and its yearly net amount. The earliest end comes first."""
    for year in sorted(by_year):
        if (amounts := by_year[year][c.rows]).any():
            yield year - c.birth_year, amounts


def total(c: Rows, by_year: dict[int, Floats]) -> Numbers:
    return sum(amounts for _, amounts in running(c, by_year))


def reserve_of(c: Rows, by_year: dict[int, Floats], age: Numbers = None) -> Floats:
    reserves = (amounts * annuity_until(c, until, age) for until, amounts in running(c, by_year))
    return sum(reserves, np.zeros(len(c)))


def set_aside(c: Rows) -> SetAside:
    held = SetAside(_taken(c, c.insured.rebates), _taken(c, c.insured.loadings))
    if held.rebates:
        c.premium, c.temporary_rebate = c.premium + c.temporary_rebate, 0.0
    return held


def _taken(c: Rows, by_year: dict[int, Floats]) -> list[Layer]:
    layers = []
    for until, amounts in running(c, by_year):
        layers.append(Layer(until, amounts * annuity_until(c, until)))
        c.net, c.reserve = c.net + amounts, c.reserve - layers[-1].reserve
    for column in by_year.values() if layers else ():
        column[c.rows] = 0.0
    return layers


def yearly_rebate(c: Rows, rebates: list[Layer]) -> Numbers:
    """What these take off the premium of the full cover, on the present bases."""
    if not rebates:
        return 0.0
    return sum(amounts_of(c, layer) for layer in rebates) / (1 - c.years().loading)


def restore(c: Rows, held: SetAside) -> None:
    """What no premium is left to be lowered by goes to the old-age fund."""
    for layer in held.loadings:
        _spread(c, layer, 1.0, c.insured.loadings)
    if not held.rebates:
        return
    full = np.maximum(0.0, gross_at(c.years(), c.cover_net)) * has_own_cover(c)
    wanted, net = yearly_rebate(c, held.rebates), c.net
    share = np.divide(full, wanted, out=np.ones(len(c)), where=wanted > full + 1e-9)
    for layer in held.rebates:
        _spread(c, layer, share, c.insured.rebates)
    c.temporary_rebate = (net - c.net) * worth_of_rebate(c)
    premium = c.premium - c.temporary_rebate
    c.premium = np.where(is_covered(c), np.maximum(premium, 0.0), premium)


def amounts_of(c: Rows, layer: Layer) -> Floats:
    annuity = annuity_until(c, layer.until)
    return np.divide(layer.reserve, annuity, out=np.zeros(len(c)), where=annuity > 0)


def _spread(c: Rows, layer: Layer, share: Numbers, by_year: dict[int, Floats]) -> None:
    amounts = share * amounts_of(c, layer)
    used = np.where(amounts != 0, share * layer.reserve, 0.0)
    c.net, c.reserve = c.net - amounts, c.reserve + used
    c.fund, c.surplus = c.fund + (layer.reserve - used), c.surplus - (layer.reserve - used)
    enter(c, amounts, c.birth_year + np.minimum(layer.until, c.years().group_end), by_year)


def enter(c: Rows, amounts: Floats, ends: Ints, by_year: dict[int, Floats]) -> None:
    """Note yearly net amounts under the years in which they end."""
    for year in np.unique(ends[amounts != 0]).tolist():
        if year not in by_year:
            by_year[year] = np.zeros(len(c.insured))
        by_year[year][c.rows] += amounts * (ends == year)
