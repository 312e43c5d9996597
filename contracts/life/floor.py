"""The five-year floor: the part of an acquisition cost that is not yet spread (VVG § 169 (3))."""

import numpy as np

from ..arrays import Floats, Ints, Records
from ..compiler.compiled import kernel, rule
from ..law.life import FLOOR_YEARS
from ..months import YEAR
from .cover import Cover
from .curves import LifeBases
from .terms import Floor
from .values import life_annuity


@rule
def _share(curve: Records, style: int, charged_at: int, age: int, until: int) -> float:
    """ä(m→r)/ä(0→r), or 1 − m/r, over r = min(5, t) years."""
    if age >= until:
        return 0.0
    if style == Floor.ANNUITY.value:
        return life_annuity(curve, age, until) / life_annuity(curve, charged_at, until)
    return (until - age) / (until - charged_at) if style == Floor.LINEAR.value else 0.0


@rule
def floor_shares(
    curve: Records, style: int, charged_at: int, age: int, premium_end_age: int
) -> tuple[float, float, float, float, float]:
    """Of a cost of 1, at this age and on the next four anniversaries."""
    until = min(charged_at + FLOOR_YEARS, premium_end_age)
    return (
        _share(curve, style, charged_at, age, until),
        _share(curve, style, charged_at, age + 1, until),
        _share(curve, style, charged_at, age + 2, until),
        _share(curve, style, charged_at, age + 3, until),
        _share(curve, style, charged_at, age + 4, until),
    )


def spread_floor(bases: LifeBases, cover: Cover, cost: Floats, charged_at: Ints) -> Floats:
    shares = np.empty((len(cost), FLOOR_YEARS))
    keys = (cover.basis, cover.floor_style, charged_at, cover.age, cover.premium_end_age)
    _fill_shares(bases.curves, np.array(keys, np.int64), shares)
    shares[:, 0] += (shares[:, 1] - shares[:, 0]) * cover.months / YEAR
    return shares * cost[:, np.newaxis]


def floor_of_new_cost(bases: LifeBases, cover: Cover, cost: Floats) -> Floats:
    """The running policy year is the first of its five, and none of it has been spread today."""
    shares = spread_floor(bases, cover, np.ones(len(cost)), cover.age)
    today = np.where(shares[:, :1] > 0, shares[:, :1], 1.0)
    return shares / today * cost[:, np.newaxis]


@kernel
def _fill_shares(curves: Records, keys: Ints, out: Floats) -> None:
    for i in range(len(out)):
        shares = floor_shares(curves[keys[0, i]], keys[1, i], keys[2, i], keys[3, i], keys[4, i])
        for year in range(FLOOR_YEARS):
            out[i, year] = shares[year]
