"""What the clock asks of a line of business, and how an event announces itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol, runtime_checkable

import pandas as pd

from ..contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ..contracts.health.tariff import Revision
from .books import Books
from .records import Kind


class Phase(IntEnum):
    """The order of things due at the same moment. Up to CLOSING they belong to the day before."""

    DEATH_NOTICES = 0
    YEAR_END = 1  # interest, deaths, survival benefits, then expected or drawn exits
    TAKEOVER = 2
    OPENING = 3  # the projection begins with the contracts in force, and a business year closes
    EXITS = 4  # listed lapses, conversions, surrenders and transfers
    EARLIER_CHANGES = 5  # those dated before the day of an adjustment, which they come before
    REVISIONS = 6
    CHANGES = 7
    RENEWAL = 8  # what the contract does by itself: dynamic increases, a dormancy's end
    CLOSING = 9  # 31 December, unless the year is a business year
    ISSUE = 10
    WITH_ISSUE = 11  # a change that holds from the contract's start
    STOCK = 12
    PREMIUM_NOTICES = 13
    LATE_PREMIUMS = 14  # of the year that begins; like its instalments they count in advance
    PREMIUMS = 15


OF_ARREARS = (Phase.PREMIUM_NOTICES, Phase.LATE_PREMIUMS)


class Cohort(Protocol):
    """Contracts of one line with the same anniversary month, in columns.

    Row i is row i of `contracts`, which has the CONTRACT_COLUMNS, and also `begins` (the month of
    its takeover or start), `path` (for random numbers), `group_base` (+ tariff = group in the
    totals) and `slot`. Each path repeats the same rows, sorted by `begins`, unless they are
    successors. A contract that cannot be priced goes to `books.refusals` and never comes into
    force. The month is `books.now`.
    """

    def __init__(self, contracts: pd.DataFrame, books: Books) -> None: ...

    def has_future(self) -> bool:
        """Whether a contract is still to begin or to end."""
        ...

    def in_force(self, rows: Ints) -> Mask: ...

    def tariffs_of(self, rows: Ints) -> Ints:
        """The places in the plan of those that these contracts have now, or last had."""
        ...

    def schedule(
        self, requests: Records, days: Numbers, phases: Ints, books: Books
    ) -> tuple[Ints, Ints]:
        """The month and phase in which each request takes effect, from its date and its phase."""
        ...

    def take_over(self, rows: Ints, books: Books) -> None:
        """Bring the contracts into force whose `in_force_on` is now."""

    def issue(self, rows: Ints, books: Books) -> None:
        """Bring the contracts that begin now into force."""

    def open_year(self, books: Books) -> None:
        """Collect premiums and meet what is due in advance."""

    def close_year(self, books: Books) -> None:
        """Roll the reserves, settle deaths, pay survival benefits, let survivors leave."""

    def renew(self, books: Books) -> None: ...

    def revise(self, revision: Revision, books: Books) -> None: ...

    def take_stock(self, books: Books, opening: bool) -> None:
        """Bring the flows up to today, and add `balances` to the opening or closing columns."""

    def balances(self, books: Books) -> Floats:
        """New totals with the closing columns as they stand now. It changes nothing."""
        ...

    def stock(self, books: Books) -> pd.DataFrame:
        """The contracts in force as they stand now: `contract`, each portfolio column that has
        changed since it was stated, the line's continuation columns and its STOCK_VALUES."""
        ...

    def cut_off(self, books: Books) -> None:
        """The run ends in mid-year: write the ledger rows of the year that has begun."""

    def finish(self, books: Books) -> None:
        """Nothing more will happen: hand over present values and tallies."""


@runtime_checkable
class RenewsInMidYear(Protocol):
    """A cohort whose contracts can change by themselves between two anniversaries."""

    def months_of_renewal(self, anniversary: int) -> Iterable[int]:
        """Those after this anniversary and before the next, in their order."""
        ...

    def renew_in_mid_year(self, books: Books) -> None: ...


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
    after_the_end: bool = False  # it gets the requests for contracts that have ended too
    keeps_premium: bool = False  # so it is open to a host whose rider pays the premiums
