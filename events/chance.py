"""Counter-based random numbers: a contract's fate depends on nothing but its own key."""

from enum import IntEnum

import numpy as np
import pandas as pd
import pyarrow as pa

from ..contracts.arrays import Floats, Ints, Numbers
from ..contracts.compiler.compiled import rule
from ..contracts.text_hash import text_hashes


class Cause(IntEnum):
    DEATH = 0
    BEHAVIOUR = 1
    DYNAMIC = 2
    OPTION = 3
    DISABILITY = 4
    RECOVERY = 5
    PRICES = 6
    MASS_LAPSE = 15  # the last that `draw` has room for


@rule
def _mix(bits: Numbers) -> Numbers:
    """The SplitMix64 finaliser."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def fate_keys(seed: int, contracts: pd.DataFrame) -> Numbers:
    """One uint64 for each row, from the seed, its `path` and its `id`."""
    _, firsts, which = np.unique(contracts["slot"], return_index=True, return_inverse=True)
    ids = text_hashes(pa.array(contracts["id"].take(firsts)))[which]
    seeds = _mix(np.full(len(ids), seed % 2**64, np.uint64))
    return _mix(_mix(seeds + contracts["path"].to_numpy(np.uint64)) ^ ids)


@rule
def draw(key: Numbers, year: Numbers, cause: int) -> Numbers:
    """Uniform on [0, 1), for a calendar year, or a month, and a Cause's value."""
    return (_mix(key ^ np.uint64((year * 16 + cause) << 32)) >> np.uint64(11)) * 2.0**-53


def normal_draws(seed: int, paths: range, months: Ints) -> Floats:
    """One standard normal number for each path and month, which all prices share."""
    keys = _mix(_mix(np.full(len(paths), seed % 2**64, np.uint64)) + np.array(paths, np.uint64))
    radius, angle = (draw(it[:, None], months, Cause.PRICES.value) for it in (keys, _mix(keys)))
    return np.sqrt(-2 * np.log1p(-radius)) * np.cos(2 * np.pi * angle)  # Box and Muller
