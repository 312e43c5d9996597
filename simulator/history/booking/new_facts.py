"""What one booking changes in a history's facts, be it an `apply`, an `update` or a `revoke`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.faults import Fault
from ....events.books import Refusal
from ....events.inputs import contract_frame, request_frame, stated
from ....events.plan import Plan
from ....tables.portfolio import StoredPortfolio
from ....tables.reader import REQUEST_KEY
from ....tables.writers import BookingWriter
from ...arguments import Day, as_day
from ..replay_blocks import COHORT_COLUMNS, CONTRACTS_AT_ONCE, in_cohorts
from ..stored import History, of_contracts

# Tells a refusal with the file and row of its new contract or request. It gets the contract's id.
Locate: TypeAlias = Callable[[Refusal, str], Fault]


def no_numbers() -> Ints:
    return np.empty(0, np.int64)


def _no_contracts() -> pd.DataFrame:
    return contract_frame({}).assign(withdrawn=False)


def _no_revocations() -> pd.DataFrame:
    return revocations_of(request_frame())


def _nowhere(refusal: Refusal, contract: str) -> Fault:
    return Fault(f'Contract "{contract}": {refusal.problem}', refusal.remedy)


@dataclass
class NewFacts:
    command: str
    source: str
    day: date
    plan: Plan | None = None  # None: as it was
    former_plan: Plan | None = None  # where today's rules would have stored another
    info: dict[str, Any] | None = None
    added: pd.DataFrame = field(default_factory=_no_contracts)
    restated: pd.DataFrame = field(default_factory=_no_contracts)  # with `withdrawn`
    requests: pd.DataFrame = field(default_factory=request_frame)
    revocations: pd.DataFrame = field(default_factory=_no_revocations)
    # Stored contracts that are restated in more than PERSONAL_COLUMNS, and those that may feel
    # the new plan or corrected rules. Those with a request or revocation need not be named.
    altered: Ints = field(default_factory=no_numbers)
    affected: Ints = field(default_factory=no_numbers)
    takes_back: int | None = None
    locate: Locate = _nowhere

    @property
    def has_facts(self) -> bool:
        rows = (self.added, self.restated, self.requests, self.revocations)
        return any(map(len, rows)) or any(
            it is not None for it in (self.plan, self.info, self.takes_back)
        )

    @property
    def named(self) -> Ints:
        """The contracts that are booked anew whether or not a figure changes."""
        parts = (self.added["number"], self.requests["contract"], self.revocations["contract"])
        return np.unique(np.concatenate([self.altered, *parts]).astype(np.int64))

    @property
    def concerned(self) -> Ints:
        """The contracts that must be replayed."""
        return np.union1d(self.named, self.affected)

    @property
    def stated_anew(self) -> set[int]:
        return {*self.added["number"].tolist(), *self.altered.tolist()}

    @property
    def learnt_now(self) -> pd.Series:
        """The numbers of the listed requests that are added, revoked or restored."""
        numbers = pd.concat([self.requests["number"], self.revocations["number"]])
        return numbers[numbers >= 0]

    def write(self, history: History, writer: BookingWriter) -> None:
        reader = history.reader
        if self.plan is not None or self.info is not None:
            stored = reader.plan()
            plan = self.plan or stored
            writer.write_settings(plan, reader.run["level"], self.info or reader.info())
            if (plan.tariffs, plan.revisions) != (stored.tariffs, stored.revisions):
                writer.write_tariffs(plan, reader.highest("tariff_version", "number") + 1)
        writer.write("contract", self.added)
        writer.write("contract_version", self.restated)
        writer.write("request", self.requests)
        writer.write("revocation", self.revocations)

    def within(self, numbers: Ints) -> "NewFacts":
        """Those about these contracts, without what only the booking as a whole needs."""
        added, restated = (it[it["number"].isin(numbers)] for it in (self.added, self.restated))
        return NewFacts(
            self.command,
            self.source,
            self.day,
            added=added,
            restated=restated,
            requests=of_contracts(self.requests, numbers),
            revocations=of_contracts(self.revocations, numbers),
            altered=np.intersect1d(self.altered, numbers),
        )

    def blocks(self, history: History) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """The contracts to replay, as they were and as they are, with their persons' others."""
        given = pd.concat([self.restated, self.added.assign(withdrawn=False)], ignore_index=True)
        taken_along = no_numbers()
        for piece in self._pieces(history, given):
            if not len(numbers := np.setdiff1d(piece, taken_along)):
                continue
            while True:  # a contract that moves from one person to another joins the two
                was, own = history.portfolio.numbered(numbers), given[given["number"].isin(numbers)]
                persons = pd.concat([stated(it, "person") for it in (was, own)]).dropna().unique()
                if not len(persons):
                    break
                theirs = history.portfolio.of_persons(persons)["number"]
                new = given["number"][stated(given, "person").isin(persons)]
                if not len(joining := np.setdiff1d(np.union1d(theirs, new), numbers)):
                    break
                numbers, taken_along = (np.union1d(it, joining) for it in (numbers, taken_along))
            now = was
            if len(own):
                now = pd.concat([was, own]).drop_duplicates("number", keep="last")
                now = now[~now["withdrawn"].astype(bool)].sort_values("number")
            yield contract_frame(was), contract_frame(now)

    def _pieces(self, history: History, given: pd.DataFrame) -> Iterator[Ints]:
        stored, concerned = StoredPortfolio(history.reader, only=COHORT_COLUMNS), self.concerned
        for first in range(0, len(concerned), CONTRACTS_AT_ONCE):
            numbers = concerned[first : first + CONTRACTS_AT_ONCE]
            rows = pd.concat([stored.numbered(numbers), given[given["number"].isin(numbers)]])
            rows = rows.drop_duplicates("number", keep="last")
            for positions in in_cohorts(self.plan or history.plan, rows):
                yield rows["number"].to_numpy()[positions]

    def requests_after(self, stored: pd.DataFrame, numbers: pd.Series) -> pd.DataFrame:
        """Those of these contracts that hold. `stored` has all of theirs, with `revoked_by`."""
        revoked = stored["revoked_by"] >= 0
        if len(changes := of_contracts(self.revocations, numbers)):
            latest = stored[REQUEST_KEY].merge(changes, "left", on=REQUEST_KEY)["revoked"]
            revoked = np.where(latest.isna(), revoked, latest).astype(bool)
        return of_contracts(pd.concat([stored[~revoked], self.requests]), numbers)


def booking_day(booked: Day | None) -> date:
    return date.today() if booked is None else as_day(booked, "booked")


def revocations_of(requests: pd.DataFrame, revoked: bool = True) -> pd.DataFrame:
    return requests[REQUEST_KEY].astype({"kind": "str"}).drop_duplicates().assign(revoked=revoked)
