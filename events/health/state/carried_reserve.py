"""The limit of a reserve that rests without an end, and so inherits without meeting claims."""

import numpy as np

from ....contracts.arrays import Floats
from ....contracts.health.curves import net_at, reserve_at
from .rows import Years


def most_carried(now: Years) -> Floats:
    """The reserve with which the cover would cost nothing. No return could make use of more.

    In the tariff's last year there is nothing left to carry a reserve for.
    """
    return np.where(now.ends_group, 0.0, reserve_at(now, net_at(now, 0.0)))


def within_limit(reserve: Floats, now: Years) -> Floats:
    """A negative reserve inherits too."""
    most = most_carried(now)
    return np.clip(reserve, -most, most)
