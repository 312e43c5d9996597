"""What a rider (Zusatzversicherung) and its host ask of each other's cohorts.

Both have the same anniversary. The engine ties their rows together, and lets a cohort with riders
act after all others that are due at the same moment.
"""

from typing import NamedTuple, Protocol

from ..contracts.arrays import Floats, Ints, Mask, Records
from .books import Books
from .cohort import Cohort


class Hosts(NamedTuple):
    """As they stand now."""

    premium_due: Floats  # a year, before surplus; 0 without regular premiums
    premiums_until: Ints  # the month in which the premium term ends
    paid_up: Mask
    has_died: Mask
    is_rescinded: Mask  # known before it takes effect


class Host(Cohort, Protocol):
    """The cohort of any line of the life business that has no `Trait.RIDERS`."""

    # By row: a rider's claim runs, so that no exit is drawn and dynamic increases rest.
    held: Mask

    def as_hosts(self, rows: Ints, books: Books) -> Hosts: ...


class Tie(NamedTuple):
    """Row `rows[i]` of the riders' cohort rides on row `host_rows[i]` of `host`."""

    rows: Ints
    host: Host
    host_rows: Ints
    host_tariffs: Ints


class Riders(Cohort, Protocol):
    def ride_on(self, tie: Tie) -> None:
        """Before any of them is in force."""

    def follow_hosts(self, books: Books) -> None:
        """After a host's listed event. What hosts do on anniversaries it finds out by itself."""

    def share_arrears(self, tie: Tie, requests: Records, books: Books) -> None:
        """After its hosts' missed premiums, or their payments, have been carried out."""

    def in_claim(self, rows: Ints) -> Mask: ...

    def has_died(self, rows: Ints) -> Mask: ...
