"""Histories that read otherwise than they are stored: with a booking that is only drafted, or
without their forecast. All that takes a `History`, such as a letter, works on them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from ...contracts.line import Trait
from ...events.books import Keep
from ...events.inputs import contract_frame
from ...tables.column_values import to_frame
from ...tables.models import TABLES
from ...tables.reader import Reader
from ...tables.seals import Seals
from ...tables.writers import BookingWriter
from ..projection.stored_book import without_later_reviews
from .row_differences import NO_ROW, first_differences
from .stored import History, of_contracts, replayed_journal, standing

NOT_STORED = -1  # the `booking` of an entry that only a replay has


class _Overlaid(Reader):
    """`amend(table, contracts, rows)` gives the rows that these contracts seem to have."""

    def __init__(
        self, below: Reader, amend: Callable[[str, list[int], pd.DataFrame], pd.DataFrame]
    ) -> None:
        super().__init__(below.connection, below.location, below.format, below.last_booking)
        self.seals, self.run = below.seals, below.run
        self._below, self._amend = below, amend

    def rows_of(
        self, name: str, contracts: Iterable[int], found: Seals | None = None
    ) -> pd.DataFrame:
        numbers = list(contracts)
        return self._amend(name, numbers, self._below.rows_of(name, numbers, found))


class Draft:
    """A booking of events or revocations whose rows are kept in memory, and never stored."""

    def __init__(self, history: History) -> None:
        self._below, self._rows = history, defaultdict[str, list[pd.DataFrame]](list)
        self.writer = BookingWriter(
            lambda table, rows: self._rows[table].append(to_frame(TABLES[table], rows)),
            history.reader.last_booking + 1,
        )

    def history(self) -> History:
        """As the booking would leave it."""
        below = self._below.reader
        reader = _Overlaid(below, self._amend)
        reader.seals = pd.concat([below.seals, *self._rows["seal"]], ignore_index=True)
        reader.bookings = pd.concat(
            [below.bookings, *(it.set_index("booking") for it in self._rows["booking"])]
        )
        drafted = History(reader)
        drafted.plan = self._below.plan
        return drafted

    def _amend(self, table: str, numbers: list[int], rows: pd.DataFrame) -> pd.DataFrame:
        return _by_contract(rows, *(of_contracts(it, numbers) for it in self._rows[table]))


class Forecast:
    """What a run only drew or assumed, and the history of what is booked and `agreed`."""

    def __init__(self, history: History) -> None:
        self._stored, plan = history, history.plan
        revisions = without_later_reviews(plan.revisions, date.min)
        # Like the reviews, the growth of maximum premiums follows from the assumed inflation.
        assumptions = tuple(replace(it, claims_inflation=0.0) for it in plan.assumptions)
        self._has_reviews = (revisions, assumptions) != (plan.revisions, plan.assumptions)
        self._partings = cache(self._find_partings)
        self.agreed = history
        if self._has_reviews or history.info.mode != "scripted":
            reader = _Overlaid(history.reader, self._amend)
            reader.run = reader.run | {"level": "events"}  # so that the ledger is replayed
            self.agreed = History(reader)
            self.agreed.plan = replace(plan, revisions=revisions, assumptions=assumptions)

    def begins(self, number: int) -> date | None:
        """The day from which the contract's stored journal rests on the forecast."""
        days, _ = self._partings((number,))
        return days[number].date() if len(days) else None

    def _amend(self, table: str, numbers: list[int], rows: pd.DataFrame) -> pd.DataFrame:
        if table == "request":
            return rows[~rows["drawn"]].reset_index(drop=True)
        if table != "journal":
            return rows
        days, replayed = self._partings(tuple(numbers))
        if days.empty:
            return rows
        kept = rows[~(rows["effective"] >= days.reindex(rows["contract"]).to_numpy())]
        rest = replayed[replayed["effective"] >= days.reindex(replayed["contract"]).to_numpy()]
        # Their numbers follow all stored ones, so that no reversal seems to be about them.
        rest = rest.assign(booking=NOT_STORED, entry=rest["entry"] + rows["entry"].max())
        return _by_contract(kept, rest)

    def _find_partings(self, numbers: tuple[int, ...]) -> tuple[pd.Series, pd.DataFrame]:
        """By contract, the first day on which the two journals differ; and the agreed journal."""
        stored, nothing = self._stored, (pd.Series([], dtype="datetime64[s]"), pd.DataFrame())
        if self.agreed is stored:
            return nothing
        contracts = contract_frame(stored.portfolio.numbered(numbers))
        members = stored.with_persons(contracts)
        reviewed = members["tariff"].isin(stored.plan.names_having(Trait.ADJUSTMENTS)).any()
        is_drawn = stored.requests(members["number"])["drawn"].any()
        if not (is_drawn or (reviewed and self._has_reviews)):
            return nothing
        replayed = replayed_journal(self.agreed.replay(contracts, Keep.JOURNAL))
        entries = standing(stored.journal(numbers))
        return parting_days(entries, replayed, stored.last_of_format_1), replayed


def parting_days(one: pd.DataFrame, other: pd.DataFrame, last_of_format_1: int = -1) -> pd.Series:
    """For each contract whose two journals differ, the first day on which they do."""
    found = first_differences(one, other, last_of_format_1)
    places = (found[it].to_numpy(np.int64) for it in ("stored", "replayed"))
    firsts = [it.take(at[at != NO_ROW]) for it, at in zip((one, other), places, strict=True)]
    return pd.concat(firsts).groupby("contract")["effective"].min()


def _by_contract(rows: pd.DataFrame, *added: pd.DataFrame) -> pd.DataFrame:
    if not any(map(len, added)):
        return rows
    return pd.concat([rows, *added]).sort_values("contract", kind="stable", ignore_index=True)
