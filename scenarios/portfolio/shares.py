"""Deals a portfolio out to workers, each of which reads its own share of the files.

The shares give the very chunks that one reader would. A first round takes the files part by part,
and hands back the contracts that have a person. A second round takes those, sorted by person.
Faults are left to a single reader: any of them, like a repeated id, raises IndivisibleError.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ...contracts.arrays import Numbers
from ...contracts.faults import Fault, Findings, InputError
from ..limits import MOST_CONTRACTS
from ..reading import IndivisibleError
from .business import Business
from .census import Census
from .contracts import Stretch
from .events import EventList
from .person_heaps import Heaps, Packed, joined, take_persons_out, unpacked
from .persons import CHUNK_ROWS, screen_persons
from .screening import Doubts
from .seen_ids import SeenHashes, SeenIds

HAS_FAULTS = "some rows are in doubt"
# Each share carries all the listed events.
_MOST_EVENTS = 250_000


@dataclass
class Receipt:
    """What the reader of a share has learnt that matters to the other shares."""

    census: Census
    contracts: int = 0
    id_hashes: list[Numbers] = field(default_factory=list)
    persons: Packed | None = None
    events: pd.Index | None = None  # those that it has taken
    doubts: dict[int, Doubts] = field(default_factory=dict)  # by listing
    warnings: list[Fault] = field(default_factory=list)


class Share:
    def __init__(
        self, business: Business, events: EventList, census: Census, rows: Stretch | pa.Table
    ) -> None:
        self._business, self._events, self._census, self._rows = business, events, census, rows

    def read(self) -> tuple[pd.DataFrame, pd.DataFrame, Receipt]:
        """Contracts and requests, as `Scenario.chunks` gives them."""
        findings, receipt = Findings(), Receipt(self._census.blank())
        if isinstance(self._rows, Stretch):
            contracts = self._without_persons(self._rows, receipt, findings)
        else:
            listing_of = self._business.portfolio.listing_of
            contracts = screen_persons(unpacked(self._rows), listing_of, findings)
        events = self._events.copy_for(findings)
        requests = events.take_for(contracts, self._business.lines)
        if findings.faults:
            raise IndivisibleError(HAS_FAULTS)
        if len(contracts):
            receipt.census.count(contracts)
        receipt.events = self._events.requests.index.difference(events.requests.index)
        receipt.contracts, receipt.warnings = len(contracts), findings.warnings
        return contracts, requests, receipt

    def _without_persons(
        self, stretch: Stretch, receipt: Receipt, findings: Findings
    ) -> pd.DataFrame:
        seen, doubts = SeenIds(), receipt.doubts.setdefault(stretch.listing, Doubts())
        slices = list(self._business.portfolio.read_stretch(stretch, seen, doubts, findings))
        receipt.id_hashes, receipt.persons = seen.hashes.runs, take_persons_out(slices)
        return joined(slices or [pd.DataFrame()])


class Shares:
    """Each round's receipts must have been taken before the next round begins."""

    def __init__(
        self, business: Business, census: Census, scenario: Path, findings: Findings
    ) -> None:
        if business.history:
            raise IndivisibleError("the scenario reads a history")
        self._business, self._scenario, self._findings = business, scenario, findings
        self._events = business.read_events(findings, business.lines)
        if len(self._events.requests) > _MOST_EVENTS:
            raise IndivisibleError(f"there are over {_MOST_EVENTS:,} listed events")
        self._for_each = self._events.copy_for(Findings()), census.blank()
        self._census, self._ids, self._heaps = census, SeenHashes(), Heaps()
        self._doubts: dict[int, Doubts] = {}
        self._contracts = 0

    def rounds(self) -> Generator[Iterator[Share], None, None]:
        with self._heaps:
            yield (self._share(stretch) for stretch in self._stretches())
            for doubts in self._doubts.values():
                doubts.report(self._findings)
            yield map(self._share, self._heaps.tables(CHUNK_ROWS))
        # One reader takes fewer as a single chunk, and refuses more.
        if not CHUNK_ROWS <= self._contracts <= MOST_CONTRACTS:
            raise IndivisibleError(f"it has {self._contracts:,} contracts")
        self._business.refuse_rest(self._events)
        for warning in self._census.warnings(str(self._scenario)):
            self._findings.warn(warning)

    def take(self, receipt: Receipt) -> None:
        if any(len(self._ids.repeats(hashes)) for hashes in receipt.id_hashes):
            raise IndivisibleError(HAS_FAULTS)
        self._contracts += receipt.contracts
        self._heaps.add(receipt.persons)
        self._census.absorb(receipt.census)
        self._events.requests = self._events.requests.drop(receipt.events)
        for listing, doubts in receipt.doubts.items():
            self._doubts.setdefault(listing, Doubts()).absorb(doubts)
        for warning in receipt.warnings:
            self._findings.warn(warning)

    def _stretches(self) -> Iterator[Stretch]:
        try:
            yield from self._business.portfolio.parts(CHUNK_ROWS)
        except InputError:
            raise IndivisibleError(HAS_FAULTS) from None

    def _share(self, rows: Stretch | pa.Table) -> Share:
        return Share(self._business, *self._for_each, rows)
