"""What listed and drawn events have noted, until the moment comes that acts on it."""

from enum import IntEnum

import numpy as np

from ....contracts.arrays import Records


class Dying(IntEnum):
    NO = 0
    THIS_YEAR = 1  # in whichever month: by chance, at the table's end, or under anniversary timing
    THIS_MONTH = 2


class Notices:
    """Arrays and dictionaries go by the contract's row."""

    def __init__(self, size: int) -> None:
        self.dying = np.zeros(size, np.int8)
        self.death_requests = np.full(size, -1)
        self.capital_shares = np.zeros(size)  # to be taken when this policy year ends
        self.has_options = False  # whether any of them is above 0
        self.option_requests: list[Records] = []
        self.dynamic_shares: dict[int, float] = {}  # to be taken of today's increase
        self.birth_dates: dict[int, np.datetime64] = {}  # as corrected
        self.missed: dict[tuple[int, int], float] = {}  # of the premium, by row and month
