"""Commutation values (Kommutationswerte): the columns that present values are read from."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats

RADIX = 100_000


class Columns(NamedTuple):
    """Each array is indexed by age. Nobody lives outside the table, so D and C are 0 there."""

    living: Floats  # l
    dying: Floats  # d(x) = l(x)·q(x)
    D: Floats  # l(x)·vˣ
    N: Floats  # D(x) + D(x+1) + ...
    S: Floats  # N(x) + N(x+1) + ...
    C: Floats  # d(x)·vˣ⁺¹
    M: Floats  # C(x) + C(x+1) + ...
    R: Floats  # M(x) + M(x+1) + ...


def columns(q: Floats, interest: float, radix: int = RADIX) -> Columns:
    """All columns, 0 outside the table, for closed rates that are NaN there."""
    inside = ~np.isnan(q)
    q = np.where(inside, q, 0.0)
    living = np.cumprod(np.append(radix, 1 - q[:-1]), dtype=np.float64) * inside
    discount = (1 + interest) ** -np.arange(len(q), dtype=float)
    D, C = living * discount, living * q * discount / (1 + interest)
    N, M = sums_onwards(D) * inside, sums_onwards(C) * inside
    S, R = sums_onwards(N) * inside, sums_onwards(M) * inside
    return Columns(living, living * q, D, N, S, C, M, R)


def sums_onwards(values: Floats) -> Floats:
    """At each age, the sum from that age to the end."""
    return np.cumsum(values[::-1])[::-1]
