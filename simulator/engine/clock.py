"""SimPy's environment, counting months and ordering what is due at the same moment."""

from collections.abc import Generator, Sequence
from enum import IntEnum
from typing import TypeAlias

import simpy
from simpy.events import EventPriority

from ...contracts.months import YEAR, month_of
from ...events.books import Books
from ...events.cohort import Phase
from .cohorts import Roster

Process: TypeAlias = Generator[simpy.Event, None, None]
_NO_END = 10_000 * YEAR


class Rank(IntEnum):
    """The order of processes within a phase. Chance comes before a cohort's listed events."""

    FIRST = 0
    USUAL = 1
    CHANCE_OF_RIDERS = 2
    RIDERS = 3


class Clock(simpy.Environment):
    def __init__(
        self, books: Books, rosters: Sequence[Roster], first_projected: int | None
    ) -> None:
        """Unless it is given, the projection begins with the plan, or with the first contract."""
        plan = books.plan
        if first_projected is None:
            start, begun = plan.first_counted, min(it.first_month for it in rosters)
            first_projected = begun if start is None else month_of(start)
        revised = (month_of(revision.date) for revision in plan.revisions)
        super().__init__(min(first_projected, *revised, *(it.first_anniversary for it in rosters)))
        self._books, self.first_projected = books, first_projected
        self._ranks: dict[simpy.Process | None, Rank] = {}
        # A run covers whole months: one that ends before a month's last day still includes it.
        self.last_month = _NO_END if plan.until is None else month_of(plan.until)
        self.end = self.last_month + 1  # on whose first day, what closes the last month is due
        # A run that consists of its first moment has no year that could close before the changes.
        closes_early = plan.business_year and first_projected < self.end
        self.closing = Phase.OPENING if closes_early else Phase.CLOSING

    @property
    def month(self) -> int:
        return int(self.now)

    def start(self, process: Process, rank: Rank = Rank.USUAL) -> None:
        self._ranks[self.process(process)] = rank

    def at(self, month: int, phase: Phase) -> simpy.Event:
        """Wait for a phase of a month. The books are turned to it before the process resumes."""
        rank = self._ranks[self.active_process]
        moment = _Moment(self, month, len(Rank) * phase + rank)
        moment.callbacks.append(lambda _: self._turn_books(month, phase))
        return moment

    def _turn_books(self, month: int, phase: Phase) -> None:
        rated_in, belongs_to = month - (phase <= Phase.CLOSING), month - (phase <= self.closing)
        projecting = (month, phase) >= (self.first_projected, Phase.OPENING)
        counts = projecting and belongs_to <= self.last_month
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
