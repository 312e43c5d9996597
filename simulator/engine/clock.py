"""SimPy's environment, counting months and ordering what is due at the same moment."""

from collections.abc import Generator
from enum import IntEnum
from typing import TypeAlias

import simpy
from simpy.events import EventPriority

from ...contracts.months import YEAR, month_of
from ...events.books import Books
from ...events.cohort import Phase

Process: TypeAlias = Generator[simpy.Event, None, None]


class Rank(IntEnum):
    """The order of processes within a phase. Chance comes before a cohort's listed events."""

    FIRST = 0
    USUAL = 1
    CHANCE_OF_RIDERS = 2  # chance draws one rank before its cohort, so this keeps room for it
    RIDERS = 3


class Clock(simpy.Environment):
    def __init__(self, books: Books, first_month: int, first_begun: int, last_month: int) -> None:
        super().__init__(first_month)
        self._books = books
        self._ranks: dict[simpy.Process | None, int] = {}
        start = books.plan.first_counted
        self.first_projected = first_begun if start is None else month_of(start)
        self._last_month = last_month
        # A run that consists of its first moment has no year that could close before the changes.
        closes_early = books.plan.business_year and self.first_projected <= last_month
        self.closing = Phase.OPENING if closes_early else Phase.CLOSING

    @property
    def month(self) -> int:
        return int(self.now)

    def start(self, process: Process, rank: int) -> None:
        self._ranks[self.process(process)] = rank

    def at(self, month: int, phase: Phase) -> simpy.Event:
        """Wait for a phase of a month. The books are turned to it before the process resumes."""
        rank = self._ranks.get(self.active_process, Rank.USUAL)
        moment = _Moment(self, month, len(Rank) * phase + rank)
        moment.callbacks.append(lambda _: self._turn_books(month, phase))
        return moment

    def _turn_books(self, month: int, phase: Phase) -> None:
        rated_in, belongs_to = month - (phase <= Phase.CLOSING), month - (phase <= self.closing)
        projecting = (month, phase) >= (self.first_projected, Phase.OPENING)
        counts = projecting and belongs_to <= self._last_month
        # What takes effect on the projection's first day has no earlier year to count in.
        counts_in = max(belongs_to, self.first_projected) // YEAR if counts else None
        self._books.turn_to(month, rated_in // YEAR, projecting, counts_in)


class _Moment(simpy.Event):
    """Like `simpy.Timeout`, but with a priority."""

    def __init__(self, clock: Clock, month: int, priority: int) -> None:
        super().__init__(clock)
        self._ok, self._value = True, None
        # SimPy keeps the priorities 0 and 1 for starting and ending processes.
        clock.schedule(self, EventPriority(2 + priority), month - clock.now)
