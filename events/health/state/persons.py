"""The other contracts of the persons whose premiums are adjusted."""

import numpy as np

from ....contracts.arrays import Floats
from ....contracts.health.premiums import monthly_premium
from .billing import full_premium
from .columns import has_own_cover
from .rows import Rows


def unadjusted_of_the_same_persons(c: Rows) -> Rows:
    persons = c.insured.persons
    adjusted = np.zeros(persons.max() + 2, bool)
    adjusted[persons[c.rows]] = True
    chosen = adjusted[persons] & (persons >= 0)
    chosen[c.rows] = False
    return c.insured.in_force(chosen)


def unchanged_premiums(c: Rows) -> Floats:
    return monthly_premium(np.where(has_own_cover(c), np.maximum(full_premium(c), 0.0), c.premium))
