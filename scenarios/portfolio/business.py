"""All that a scenario runs: a history's contracts, its own, and the events of both."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol, TypeAlias

import pandas as pd

from ...contracts.faults import Fault, Findings
from ...events.books import Refusal
from ...events.inputs import request_frame
from ...events.plan import Plan
from .contracts import Portfolio
from .events import EventList
from .listing import Listing

# From ids to the stored contracts that have them.
Find: TypeAlias = Callable[[pd.Series], pd.DataFrame]
# By the field that the engine names: the columns of which some tariffs need one.
_NEEDED_BY_SOME = {
    "sex": ("sex",),
    "term": ("term", "end", "annuity_start"),
    "sum_insured": ("sum_insured", "premium", "yearly_annuity"),
}


class StoredBook(Protocol):
    """A history as it stands on a day, for a scenario with `[run] history`."""

    @property
    def name(self) -> str: ...  # without a password
    @property
    def plan(self) -> Plan: ...
    @property
    def insurer(self) -> str: ...
    @property
    def insurer_address(self) -> Sequence[str]: ...
    @property
    def size(self) -> int: ...
    @property
    def next_contract(self) -> int: ...
    @property
    def next_request(self) -> int: ...

    def chunks(self) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Contracts with their requests, each person's in one chunk."""
        ...

    def find(self, ids: pd.Series) -> pd.DataFrame: ...


class Business:
    """It is read anew on each pass. Contracts and requests are numbered on from the history's."""

    def __init__(
        self,
        contracts: Sequence[Listing],
        events: Sequence[Listing],
        lines: Mapping[str, str | None],
        plan: Plan,
        history: StoredBook | None = None,
        own_tariffs: Sequence[str] | None = None,
    ) -> None:
        self.first_contract = history.next_contract if history else 0
        self._first_request = history.next_request if history else 0
        self.portfolio = Portfolio(
            contracts, lines, plan, first_number=self.first_contract, own_tariffs=own_tariffs
        )
        self.history = history
        self._events, self.lines, self._plan = events, lines, plan
        self._event_list: EventList | None = None

    def chunks(
        self, findings: Findings, personal: bool = True
    ) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        events = self.read_events(findings, self.lines)
        for contracts, stored in self.history.chunks() if self.history else ():
            if contracts.empty:
                continue
            listed = self._listed(events, contracts)
            yield contracts, request_frame(pd.concat([stored, listed])) if len(listed) else stored
        for contracts in self.portfolio.read(findings, personal):
            if len(contracts := self._not_stored(contracts, findings)):
                yield contracts, self._listed(events, contracts)
        self.refuse_rest(events)

    def offered(
        self, findings: Findings, find: Find, lines: Mapping[str, str]
    ) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        known = {**lines, **self.lines}
        events = self.read_events(findings, known)
        for contracts in self.portfolio.read(findings):
            yield contracts, events.take_for(contracts, known)
        if len(events.requests) and len(stored := find(events.requests["id"])):
            yield stored, events.take_for(stored, known)
        self.refuse_rest(events)

    def read_events(self, findings: Findings, lines: Mapping[str, str | None]) -> EventList:
        self._event_list = EventList(self._events, list(lines), findings)
        return self._event_list

    def fault_of(self, refusal: Refusal, contracts: pd.DataFrame, requests: pd.DataFrame) -> Fault:
        contract = contracts[contracts["number"] == refusal.contract].iloc[0]
        problem = f'Contract "{contract["id"]}": {refusal.problem}'
        request = -1 if refusal.request is None else refusal.request
        if request >= self._first_request:
            assert self._event_list is not None
            listing = self._event_list.listing_of(request - self._first_request)
            row = requests["row"][requests["number"] == request].iloc[0]
        elif self.history and refusal.contract < self.first_contract:
            return Fault(problem, refusal.remedy, self.history.name, field=refusal.field)
        else:
            listing, row = self.portfolio.listing_of(refusal.contract), contract["row"]
        return listing.fault(int(row), refusal.field, problem, refusal.remedy)

    def missing_column(self, refusal: Refusal) -> Fault | None:
        if refusal.request is not None or refusal.contract < self.first_contract:
            return None
        listing = self.portfolio.listing_of(refusal.contract)
        needed = _NEEDED_BY_SOME.get(refusal.field)
        if not needed or not listing.lacks(*needed):
            return None
        problem = f"There is no column {' or '.join(needed[:2])}. {refusal.problem}"
        remedy = "Add it, name its header under `columns`, or give one value under `constants`"
        return Fault(problem, remedy, listing.label)

    def refuse_rest(self, events: EventList) -> None:
        """An event is not to blame if its contract has a fault or cannot be read."""
        if len(events.requests):
            unreadable = Findings()
            for ids in self.portfolio.ids(unreadable):
                events.drop_for(ids)
            if not unreadable.faults:
                events.refuse_rest()

    def _listed(self, events: EventList, contracts: pd.DataFrame) -> pd.DataFrame:
        requests = events.take_for(contracts, self.lines)
        return requests.assign(number=requests["number"] + self._first_request)

    def _not_stored(self, contracts: pd.DataFrame, findings: Findings) -> pd.DataFrame:
        if self.history is None:
            return contracts
        stored = contracts["id"].isin(self.history.find(contracts["id"])["id"])
        for number, row, name in contracts.loc[stored, ["number", "row", "id"]].to_numpy():
            problem = f'The history has a contract "{name}" already'
            remedy = "Beside `history`, list only the new business that you plan"
            findings.add(self.portfolio.listing_of(number).fault(row, "id", problem, remedy))
        return contracts[~stored].reset_index(drop=True)
