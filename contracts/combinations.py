"""Rows that agree in some columns share their work."""

import numpy as np

from .arrays import Ints, Numbers


def distinct(*keys: Numbers) -> tuple[Ints, Ints]:
    """The first row of each combination of these small numbers, and each row's combination."""
    packed = np.ravel_multi_index(keys, [int(np.max(key)) + 1 for key in keys])
    _, firsts, which = np.unique(packed, return_index=True, return_inverse=True)
    return firsts, which
