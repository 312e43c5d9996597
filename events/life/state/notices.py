"""What listed and drawn events have noted, until the moment comes that acts on it."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ...amounts_owed import Missed
from ...records import REQUEST, blank

# The assumed deaths of a policy year's months so far: what they cost beyond the reserve, their
# death benefit, and what a broken first year takes off the risk surplus
ACCRUED = np.dtype(
    [("row", "i8"), ("group", "i8"), ("cost", "f8"), ("benefit", "f8"), ("left_out", "f8")]
)


class Dying(IntEnum):
    NO = 0
    THIS_YEAR = 1  # in whichever month: by chance, at the table's end, or under anniversary timing
    THIS_MONTH = 2


class AnnuitiesOwed:
    """The annuities in advance of an anniversary, which the day before still owes."""

    def __init__(self, month: int) -> None:
        self.month = month
        self.by_group: list[tuple[Floats, Floats]] = []  # guaranteed, and their bonus
        self.by_contract: list[tuple[Ints, Floats, Floats]] = []  # the rows, and the same
        self.set_off: list[tuple[Ints, Floats]] = []  # the rows, and their `annuity_set_off`

    def note_set_off(self, rows: Ints, less: Floats) -> None:
        self.set_off.append((rows[less != 0], less[less != 0]))


class Notices:
    """Arrays and dictionaries go by the contract's row."""

    def __init__(self, size: int) -> None:
        self.dying = np.zeros(size, np.int8)
        self.has_died = np.zeros(size, bool)
        self.death_requests = np.full(size, -1)
        self.capital_shares = np.zeros(size)  # to be taken when this policy year ends
        self.has_options = False  # whether any of them is above 0
        self.option_requests: list[Records] = []
        self.dynamic_shares: dict[int, float] = {}  # to be taken of today's increase
        self.has_new_dynamics = False  # whether a change has given any contract a rate
        # The row and month of each listed change that moves an end, and what waits for this one
        self.moved_ends: set[tuple[int, int]] = set()
        self.at_year_end: list[tuple[Callable[[Records], None], Records]] = []
        self.rescissions = blank(REQUEST, 0)  # those that are dated in time
        self.birth_dates: dict[int, np.datetime64] = {}  # as corrected
        self.missed: Missed = {}
        # By row: the allotted account less the one from which this year's surplus accrues
        self.surplus_shifts: dict[int, float] = {}
        self.months_of_death: dict[int, int] = {}  # by request, under anniversary timing
        self.accrued_deaths: list[Records] = []  # ACCRUED, before and after this year's changes
        self._owed = AnnuitiesOwed(0)

    def waiting_for_year_end(self) -> Ints:
        rows = [requests["row"] for _, requests in self.at_year_end]
        return np.unique(np.concatenate([np.empty(0, np.int64), *rows]))

    def shifts_of(self, rows: Ints) -> Floats:
        if not self.surplus_shifts:
            return np.zeros(len(rows))
        return np.array([self.surplus_shifts.get(row, 0.0) for row in rows.tolist()])

    def note_shifts(self, rows: Ints, shifts: Floats) -> None:
        shifts = shifts.round(9)  # winding an account back and on again leaves noise
        moved = shifts != self.shifts_of(rows)
        self.surplus_shifts.update(zip(rows[moved].tolist(), shifts[moved].tolist(), strict=True))

    def owed_on(self, month: int) -> AnnuitiesOwed:
        if self._owed.month != month:
            self._owed = AnnuitiesOwed(month)
        return self._owed
