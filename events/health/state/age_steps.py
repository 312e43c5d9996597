"""Where a business year closes, a row has its new age but still the premium of the old one."""

from collections.abc import Iterator
from contextlib import contextmanager

from ....contracts.arrays import Mask, Numbers
from ....contracts.months import YEAR
from .rows import Rows


def awaits_age_steps(c: Rows, month: Numbers) -> Mask:
    """Before the changes of that month's first day. A stock taken over then may have made them."""
    aged = (c.begins == month) & (c.stated("aged", 0.0) > 0)
    return (month % YEAR == 0) & (c.age > c.start_age) & ~aged


@contextmanager
def a_year_younger(c: Rows, chosen: Numbers) -> Iterator[None]:
    """For looking up the prices of the year that has ended. No pass may run meanwhile."""
    c.age -= chosen
    yield
    c.age += chosen
