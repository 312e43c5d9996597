"""What the clock asks of a line of business, and how an event announces itself."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol

import pandas as pd

from ..contracts.arrays import Ints, Mask, Records
from ..contracts.health.tariff import Revision
from .books import Books
from .records import Kind


class Phase(IntEnum):
    """The order of things due at the same moment. Up to CLOSING they belong to the day before."""

    DEATH_NOTICES = 0
    YEAR_END = 1  # interest, deaths, survival benefits, then expected or drawn exits
    OPENING = 2  # the projection begins, with the contracts that are in force on its first day
    EXITS = 3  # listed lapses, conversions, surrenders and transfers
    REVISIONS = 4
    CHANGES = 5
    RENEWAL = 6  # what the contract does by itself: dynamic increases, a dormancy's end
    CLOSING = 7  # 31 December
    ISSUE = 8
    PREMIUM_NOTICES = 9
    LATE_PREMIUMS = 10  # of the year that begins; like its instalments they count in advance
    PREMIUMS = 11


class Cohort(Protocol):
    """Contracts of one line with the same anniversary month, in columns.

    Row i is row i of `contracts`, which has the CONTRACT_COLUMNS sorted by start, and also `path`
    (for random numbers), `group_base` (+ tariff = group in the totals) and `slot`. A contract that
    cannot be priced goes to `books.refusals` and never comes into force. The month is `books.now`.
    """

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None: ...

    def has_future(self) -> bool:
        """Whether a contract is still to begin or to end."""
        ...

    def in_force(self, rows: Ints) -> Mask: ...

    def issue(self, rows: slice, books: Books) -> None:
        """Bring the contracts that begin now into force."""

    def open_year(self, books: Books) -> None:
        """Collect premiums and meet what is due in advance."""

    def close_year(self, books: Books) -> None:
        """Roll the reserves, settle deaths, pay survival benefits, let survivors leave."""

    def renew(self, books: Books) -> None: ...

    def revise(self, revision: Revision, books: Books) -> None: ...

    def take_stock(self, books: Books, opening: bool) -> None:
        """Add Move.START and ROLL_START, or else Move.END, ROLL_END and the balance sheet."""

    def cut_off(self, books: Books) -> None:
        """The run ends in mid-year: write the ledger rows of the year that has begun."""


@dataclass(frozen=True)
class Event:
    """A kind of request that one line takes.

    `carry_out(cohort, requests, books)` gets REQUEST rows for contracts in force, at most one each.
    """

    kind: Kind
    phase: Phase
    carry_out: Callable[[Any, Records, Books], None]
    takes: tuple[str, ...] = ()  # the REQUEST_COLUMNS it reads, beyond contract, date and kind
    needs: tuple[str, ...] = ()  # those of them that must be given
