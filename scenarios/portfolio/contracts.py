"""From the rows of a portfolio to contracts as the engine takes them, a chunk at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ...contracts.arrays import Ints
from ...contracts.faults import Fault, Findings
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.sexes import SEXES, UNSTATED
from ...events.inputs import ADDRESS_COLUMNS, CONTRACT_COLUMNS, codes
from ...events.plan import Plan
from ..limits import MOST_CONTRACTS, MOST_ID_LENGTH
from ..reading import SLICE_ROWS, Part
from . import ages_and_terms, riders, takeover
from .columns import STOCK_COLUMNS, contract_columns
from .contract_rows import ContractRows, TariffFacts
from .listing import Listing
from .person_heaps import Slices
from .persons import CHUNK_ROWS, screen_persons, with_persons_together
from .screening import Doubts, Screening
from .seen_ids import SeenIds

_FREQUENCIES = (1, 2, 4, 12)
_DEFAULTS = {
    name: CONTRACT_COLUMNS[name][1]
    for name in ("name", "count", "surcharge_of_sum", "surcharge_of_premium", "old_age_fund")
}


class Stretch(NamedTuple):
    """A listing, by its position, or a part of it."""

    listing: int
    first_number: int
    part: Part | None = None


class Portfolio:
    """Contracts are numbered in order through all listings. `lines` has each tariff's line.

    Without `judges_states`, a contract is read in whatever state it is said to be. If
    `own_tariffs` has just one name, that is the tariff of a listing without the column.
    """

    def __init__(
        self,
        listings: Sequence[Listing],
        lines: Mapping[str, str | None],
        plan: Plan | None = None,
        judges_states: bool = True,
        first_number: int = 0,
        own_tariffs: Sequence[str] | None = None,
    ) -> None:
        self.listings, self._first_number = listings, first_number
        self._facts, self._judges_states = TariffFacts(lines, plan), judges_states
        own = contract_columns(self._facts.names, own_tariffs, lines.values())
        self._columns = [*own, *STOCK_COLUMNS]
        self._first_numbers: dict[int, int] = {}
        self._host_persons: pd.Series | None = None

    def read(self, findings: Findings, personal: bool = True) -> Iterator[pd.DataFrame]:
        """The contracts without a fault. Those of one person are in one chunk.

        Without `personal`, names and addresses are checked but left out.
        """
        for chunk in with_persons_together(self._in_order(findings, personal)):
            if len(contracts := screen_persons(chunk, self.listing_of, findings)):
                yield contracts
            if len(chunk) >= SLICE_ROWS:  # else the gaps that large chunks leave would add up
                pa.default_memory_pool().release_unused()

    def parts(self, rows: int) -> Iterator[Stretch]:
        """In place of `read`. Rows that will be passed over leave gaps in the numbers."""
        number = self._first_number
        self._persons_of_hosts()  # once for all parts
        for index, listing in enumerate(self.listings):
            self._first_numbers[index] = number
            for part in listing.parts(self._columns, rows):
                yield Stretch(index, number, part)
                number += len(part.rows)

    def read_stretch(
        self,
        stretch: Stretch,
        seen: SeenIds,
        doubts: Doubts,
        findings: Findings,
        personal: bool = False,
    ) -> Iterator[pd.DataFrame]:
        """Its contracts without a fault, slice by slice."""
        index, number, part = stretch
        listing = self.listings[index].restricted_to(part) if part else self.listings[index]
        unneeded = () if personal else ("name", "beneficiary", *ADDRESS_COLUMNS)
        columns = [replace(it, checked_only=it.name in unneeded) for it in self._columns]
        for chunk in listing.read(columns, findings, MOST_CONTRACTS):
            if _lacks_ages(chunk, listing, findings):
                break
            screening = Screening(chunk, listing, findings, doubts)
            tariffs = codes(chunk["tariff"], self._facts.names)
            rows = ContractRows(chunk, tariffs, self._facts, screening)
            takeover.pass_over_absent(rows)
            self._screen_ids(chunk, index, seen, screening)
            if len(chunk := riders.with_persons(self._settled(rows), self._persons_of_hosts())):
                yield chunk.assign(number=number + np.arange(len(chunk)))
                number += len(chunk)

    def ids(self, findings: Findings) -> Iterator[pd.Series]:
        """Every id, also of contracts that have a fault or are passed over."""
        for listing in self.listings:
            yield from listing.column("id", self._columns, findings, MOST_CONTRACTS)

    def first_takeover(self) -> date | None:
        """Only the header is read of a file without `in_force_on`."""
        days = [listing.in_force_on for listing in self.listings if listing.in_force_on]
        for listing in (listing for listing in self.listings if not listing.in_force_on):
            for column in listing.column("in_force_on", self._columns, Findings(), MOST_CONTRACTS):
                days += [takeover.first_of(column.min().date())] if column.notna().any() else []
        return min(days, default=None)

    def listing_of(self, number: int) -> Listing:
        """Where a contract that `read` has given came from."""
        begun = [index for index, first in self._first_numbers.items() if first <= number]
        return self.listings[max(begun, default=0)]

    def _persons_of_hosts(self) -> pd.Series:
        if self._host_persons is None:
            may_ride = any(has(line, Trait.RIDERS) for line in self._facts.lines)
            self._host_persons = riders.persons_of_hosts(
                self.listings if may_ride else (), self._columns
            )
        return self._host_persons

    def _in_order(self, findings: Findings, personal: bool) -> Iterator[Slices]:
        seen, count = SeenIds(), self._first_number
        for index in range(len(self.listings)):
            self._first_numbers[index], doubts = count, Doubts()
            read = self.read_stretch(Stretch(index, count), seen, doubts, findings, personal)
            while slices := list(islice(read, CHUNK_ROWS // SLICE_ROWS)):
                count += sum(map(len, slices))
                yield slices
            doubts.report(findings)
        if count > MOST_CONTRACTS:
            problem = f"The portfolio has more than {MOST_CONTRACTS:,} contracts"
            findings.add(Fault(problem, "Split it into several runs"))

    def _screen_ids(
        self, chunk: pd.DataFrame, index: int, seen: SeenIds, screening: Screening
    ) -> None:
        too_long = (chunk["id"].str.len() > MOST_ID_LENGTH).to_numpy()
        screening.refuse(too_long, "id", f"An id has at most {MOST_ID_LENGTH} characters")
        first = seen.repeats(chunk if screening.sound.all() else chunk[screening.sound], index)
        screening.refuse(
            chunk.index.isin(first.index),
            "id",
            lambda at: (
                "Duplicate id: it is also in "
                + self.listings[first["listing"][at]].place(first["row"][at])
            ),
            "Give each contract an id of its own",
        )

    def _settled(self, rows: ContractRows) -> pd.DataFrame:
        """The rows that pass, in the engine's terms."""
        chunk, screening, tariffs = rows.frame, rows.screening, rows.tariffs
        real_starts = ages_and_terms.real_starts(rows)
        takeover.settle_takeover_day(rows, real_starts)
        takeover.clear_other_line(rows)
        ages_and_terms.move_starts(rows, real_starts)
        ages_and_terms.settle_ages(rows, real_starts)
        ages_and_terms.settle_terms(rows)
        ages_and_terms.settle_annuities(rows)
        takeover.settle_reserve_dates(rows)
        if self._judges_states:
            sums = np.where(rows.having(Trait.OPTIONAL_SUM), np.nan, rows.numbers("sum_insured"))
            screening.refuse_zeros(sums, "sum_insured")
            takeover.refuse_negative_premiums(rows)
            takeover.refuse_impossible_states(rows)
            takeover.warn_of_missing_premiums(rows)
        chunk = chunk.assign(
            tariff=pd.Categorical.from_codes(tariffs, pd.Index(self._facts.names, dtype="str")),
            sex=_decoded(chunk, "sex", SEXES, (*range(len(SEXES)), UNSTATED)),
            frequency=_decoded(chunk, "frequency", [*map(str, _FREQUENCIES)], (*_FREQUENCIES, 1)),
        )
        return screening.passed(chunk).fillna(_DEFAULTS)


def _lacks_ages(chunk: pd.DataFrame, listing: Listing, findings: Findings) -> bool:
    lacking = "entry_age" not in chunk and "birth_date" not in chunk
    if lacking:
        problem = "There is no column entry_age (Eintrittsalter) or birth_date (Geburtsdatum)"
        remedy = "Add one, or name its header under `columns` in the scenario"
        findings.add(listing.fault(None, "", problem, remedy))
    return lacking


def _decoded(chunk: pd.DataFrame, name: str, choices: Sequence[str], values: Sequence[int]) -> Ints:
    """The value of each row's choice; the last value stands for an empty cell."""
    positions = codes(chunk[name], list(choices)) if name in chunk else np.full(len(chunk), -1)
    return np.array(values)[positions]
