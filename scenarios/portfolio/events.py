"""From the rows of an event file to requests, and to the contracts they are for."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy

import numpy as np
import pandas as pd

from ...contracts.arrays import Mask, Numbers
from ...contracts.faults import Findings
from ...contracts.lines import LINES
from ...events.cohort import Event
from ...events.inputs import CALLED_INCREASE, REQUEST_COLUMNS, codes, request_frame
from ...events.lines import events_of
from ..limits import MOST_EVENTS
from .columns import NEW_VALUES, event_columns
from .listing import Listing
from .screening import Screening
from .seen_ids import positions_in

_DETAILS = [c.name for c in event_columns(()) if not c.required and c.name in REQUEST_COLUMNS]


class EventList:
    """All listed events, numbered from 0, until the chunk with their contract takes them."""

    def __init__(
        self,
        listings: Sequence[Listing],
        tariff_names: Sequence[str],
        findings: Findings,
    ) -> None:
        self._listings, self._findings = listings, findings
        chunks = [
            _as_requested(chunk).assign(listing=index)
            for index, listing in enumerate(listings)
            for chunk in listing.read(event_columns(tariff_names), findings, MOST_EVENTS)
        ]
        rows = pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame()
        origin = rows.reindex(columns=["contract", "listing", "remaining_share"])
        self.requests = request_frame(rows.drop(columns="contract", errors="ignore")).assign(
            id=origin["contract"].astype("str"),
            listing=origin["listing"].astype(np.int64),
            remaining_share=origin["remaining_share"].astype(float),
        )
        self._listing_by_number: Numbers = self.requests["listing"].to_numpy(np.int32)

    def take_for(self, contracts: pd.DataFrame, lines: Mapping[str, str | None]) -> pd.DataFrame:
        """The requests for these contracts, in REQUEST_COLUMNS."""
        if self.requests.empty:
            return request_frame()
        at = positions_in(self.requests["id"], contracts["id"])
        taken, self.requests, at = self.requests[at >= 0], self.requests[at < 0], at[at >= 0]
        taken = taken.assign(contract=contracts["number"].to_numpy()[at])
        line_of = np.array(list(lines.values()))[codes(contracts["tariff"], list(lines))[at]]
        parts = [part for line in LINES for part in self._screened(taken[line_of == line], line)]
        return request_frame(pd.concat(parts).sort_values("number") if parts else None)

    def copy_for(self, findings: Findings) -> "EventList":
        copied = copy(self)
        copied._findings = findings
        return copied

    def listing_of(self, number: int) -> Listing:
        return self._listings[self._listing_by_number[number]]

    def drop_for(self, ids: pd.Series) -> None:
        """These contracts are in the portfolio, but have a fault or were passed over."""
        theirs = positions_in(self.requests["id"], ids) >= 0
        if not self._findings.faults:
            problem = "The contract is passed over, and so is this event"
            self._warn(self.requests[theirs], "contract", problem)
        self.requests = self.requests[~theirs]

    def refuse_rest(self) -> None:
        for listing, rows in self._by_listing(self.requests):
            Screening(rows.assign(contract=rows["id"]), listing, self._findings).refuse(
                np.ones(len(rows), bool),
                "contract",
                "The portfolio has no contract with this id",
                "Correct the id, with its leading zeros, or remove the event",
            )

    def _warn(self, requests: pd.DataFrame, field: str, problem: str, remedy: str = "") -> None:
        for listing, rows in self._by_listing(requests):
            screening = Screening(rows.assign(contract=rows["id"]), listing, self._findings)
            screening.warn(np.ones(len(rows), bool), field, problem, remedy)
            screening.doubts.report(self._findings)

    def _screened(self, requests: pd.DataFrame, line: str) -> Iterator[pd.DataFrame]:
        """Those that give what their kind needs in this line, and nothing else."""
        for listing, rows in self._by_listing(requests):
            rows, events = _renamed(rows, "cancellation", LINES[line].cancellation), events_of(line)
            rows = _without_fillers(rows, events.values())
            as_written = rows.replace({"frequency": {0.0: "single"}})
            screening = Screening(as_written, listing, self._findings)
            rows = _without_repeated_terms(rows, events.values(), screening)
            rows = _with_whole_surrenders(rows, screening)
            _refuse_zeros(rows, screening)
            rows = rows.assign(share=_shares(rows, screening))
            _refuse_withdrawn_shares(rows, events.values(), screening)
            sound = screening.sound
            for event in events.values():
                _screen_details(rows, sound, event, screening)
            screening.doubts.report(self._findings)
            yield screening.passed(rows)

    def _by_listing(self, requests: pd.DataFrame) -> Iterator[tuple[Listing, pd.DataFrame]]:
        for index in requests["listing"].unique():
            yield self._listings[index], requests[requests["listing"] == index]


def _as_requested(chunk: pd.DataFrame) -> pd.DataFrame:
    if (called := chunk["kind"] == "increase").any():
        chunk = _renamed(chunk, "increase", "change").assign(**{CALLED_INCREASE: 1.0 * called})
    if "frequency" in chunk:
        instalments = chunk["frequency"].astype("str").replace("single", "0")
        chunk = chunk.assign(frequency=instalments.astype(float))
    return chunk


def _renamed(events: pd.DataFrame, word: str, kind: str) -> pd.DataFrame:
    return events.assign(kind=events["kind"].mask(events["kind"] == word, kind))


def _is_taken(requests: pd.DataFrame, name: str, events: Collection[Event]) -> pd.Series:
    field = name.removeprefix("remaining_")
    takers = [it.kind.name.lower() for it in events if field in (*it.takes, *it.needs)]
    return requests["kind"].isin(takers)


def _without_fillers(requests: pd.DataFrame, events: Collection[Event]) -> pd.DataFrame:
    """Exports write 0 in the fields that a kind does not have."""
    for name in (*_DETAILS, "remaining_share"):
        if requests[name].dtype == float and (zero := requests[name] == 0).any():
            kept = requests[name].mask(zero & ~_is_taken(requests, name, events))
            requests = requests.assign(**{name: kept})
    return requests


def _without_repeated_terms(
    requests: pd.DataFrame, events: Collection[Event], screening: Screening
) -> pd.DataFrame:
    """Another system's file may repeat the contract's terms, such as Zahlweise, in every event."""
    listing, names = screening.listing, [it.name for it in NEW_VALUES]
    has_others = requests[[it for it in _DETAILS if it not in names]].notna().any(axis=1)
    for name in () if listing.is_typed else names:
        if not (given := requests[name].notna()).any():
            continue
        idle = given & ~_is_taken(requests, name, events)
        problem = "This kind of event does not take this, so it is ignored"
        screening.warn(idle.to_numpy(), name, problem, "Leave it empty")
        doubtful = given & ~idle & has_others & listing.is_lenient(name)
        problem = "Beside other new terms this may be a repeat or a filler, so it is ignored"
        screening.warn(doubtful.to_numpy(), name, problem, f"To use it, head the column {name}")
        requests = requests.assign(**{name: requests[name].mask(idle | doubtful)})
    return requests


def _with_whole_surrenders(requests: pd.DataFrame, screening: Screening) -> pd.DataFrame:
    """Earlier releases had no partial surrender, and so took a share of 0 for a filler."""
    filler = (requests["kind"] == "surrender") & (requests["share"] == 0)
    problem = "A share of 0 is taken as empty, so the whole contract is surrendered"
    screening.warn(filler.to_numpy(), "share", problem, "Leave it empty")
    return requests.assign(share=requests["share"].mask(filler))


def _refuse_zeros(requests: pd.DataFrame, screening: Screening) -> None:
    for name in ("sum_insured", "amount", "share", "increase", "units"):
        values = requests[name]
        if name == "amount":  # that of a dynamic increase is the share accepted
            values = values.mask(requests["kind"] == "dynamic")
        screening.refuse_zeros(values.to_numpy(), name)
    problem, remedy = "A contract cannot change to a single premium", "Use 1, 2, 4 or 12"
    screening.refuse((requests["frequency"] == 0).to_numpy(), "frequency", problem, remedy)


def _shares(chunk: pd.DataFrame, screening: Screening) -> pd.Series:
    """`remaining_share` is the other way to state `share`."""
    shares = (1 - chunk["remaining_share"]).round(12)
    problem, remedy = "This leaves the contract as it is", "Correct it, or remove the event"
    screening.refuse((shares == 0).to_numpy(), "remaining_share", problem, remedy)
    differs = ((shares - chunk["share"]).abs() > 1e-9).to_numpy()
    problem, remedy = "This and the share do not add up to 100 %", "Give only one of them"
    screening.refuse(differs, "remaining_share", problem, remedy)
    return chunk["share"].fillna(shares)


def _refuse_withdrawn_shares(
    requests: pd.DataFrame, events: Collection[Event], screening: Screening
) -> None:
    """Teilrückkauf names a withdrawal, but clerks say it of a partial surrender too."""
    has_share = (requests["kind"] == "withdrawal") & requests["share"].notna()
    if any(it.kind.name == "SURRENDER" and "share" in it.takes for it in events):
        screening.refuse(
            (has_share & ~_is_taken(requests, "share", events)).to_numpy(),
            "kind",
            "A withdrawal (Teilrückkauf) takes an amount, not a share",
            "To cancel a share of the contract, use surrender (Rückkauf)",
        )


def _screen_details(
    requests: pd.DataFrame, sound: Mask, event: Event, screening: Screening
) -> None:
    kind = event.kind.name.lower()
    of_kind = (requests["kind"] == kind).to_numpy() & sound
    remedy = "Leave it out" + (f"; {kind} takes {', '.join(event.takes)}" if event.takes else "")
    for name in _DETAILS if of_kind.any() else ():
        given = requests[name].notna().to_numpy()
        if name in event.needs:
            screening.refuse(of_kind & ~given, name, f"The kind {kind} needs this", "Add it")
        elif name not in event.takes:
            screening.refuse(of_kind & given, name, f"The kind {kind} does not take this", remedy)
