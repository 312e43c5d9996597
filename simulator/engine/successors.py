"""How a contract goes on in another line; see `events.successors`."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Records
from ...contracts.money import round_cents
from ...contracts.months import YEAR, months_of
from ...events.books import Books
from ...events.cohort import Phase
from ...events.inputs import codes, rows_at
from ...events.plan import Plan, Tariff, named_by
from ...events.records import Kind, Note
from ...events.totals import Move, Total, move_column
from .clock import Clock, Process
from .cohorts import Roster, ordered_by
from .scheduling import timed
from .takeovers import take_over

_EXTRA_RESERVES = [Total.ADDITIONAL_RESERVE_TAKEN_OVER, Total.INTEREST_RESERVE_TAKEN_OVER]


def succeeding_tariffs(plan: Plan) -> dict[str, Tariff]:
    """The tariff of another line in which a tariff's contracts go on, by the first one's name."""
    return {
        first.name: other
        for first in plan.tariffs
        for names in [named_by(first)]
        for other in (plan.tariffs if names else ())
        if other.name in names and other.line != first.line
    }


def months_of_succession(contracts: pd.DataFrame) -> Ints:
    """When contracts of those tariffs go over: at the end of their term."""
    return months_of(contracts["start"].to_numpy()) + YEAR * contracts["term"].to_numpy(np.int64)


class Successors(NamedTuple):
    contracts: pd.DataFrame
    requests: pd.DataFrame  # those that came too late for the first line

    def carry(self, run: Callable[..., None], books: Books) -> None:
        """Pools add to the totals and to their contracts' values, and leave no other trace."""
        if cohorts := list(self._cohorts(books, pooled=False)):
            run(cohorts, self.requests, books)
        if cohorts := list(self._cohorts(books, pooled=True)):
            with books.adding(np.ones(len(books.values), bool)) as theirs:
                run(cohorts, self.requests, theirs)

    def _cohorts(self, books: Books, pooled: bool) -> Iterator[tuple[str, pd.DataFrame]]:
        rows = self.contracts[self.contracts["is_pool"] == pooled]
        tariffs, begins = codes(rows["tariff"], books.plan.tariff_names), rows["begins"].to_numpy()
        lines = np.array([tariff.line for tariff in books.plan.tariffs])
        keys = np.unique(lines, return_inverse=True)[1][tariffs] * YEAR + begins % YEAR
        alike = (rows[name].to_numpy() for name in ("path", "term", "entry_age", "sex"))
        order = ordered_by([keys, begins, tariffs, *alike])
        for own in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(rows) else ():
            yield str(lines[tariffs[own[0]]]), rows_at(rows, own)


def left_by(rosters: Sequence[Roster], requests: pd.DataFrame, books: Books) -> Successors | None:
    """Their requests are no longer refused for coming after the end."""
    if not books.successors:
        return None
    contracts, later = pd.concat(books.successors, ignore_index=True), set[int]()
    books.successors.clear()
    requests = requests[requests["contract"].isin(contracts["number"])].reset_index(drop=True)
    begins = contracts.drop_duplicates("number").set_index("number")["begins"]
    for roster in rosters:
        if requests["contract"].isin(roster.contracts["number"]).any():
            own, records, phase = timed(requests.reset_index(), roster, books)
            first = begins[records["contract"]].to_numpy() + (phase < Phase.TAKEOVER)
            later.update(own["index"][(records["due"] >= first) & (phase >= 0)])
    requests = requests.take(sorted(later))
    passed_on = set(zip(requests["contract"], requests["number"], strict=True))
    books.refusals[:] = [it for it in books.refusals if (it.contract, it.request) not in passed_on]
    return Successors(contracts, requests)


def admit(clock: Clock, roster: Roster, books: Books) -> Process:
    """The cohort takes them over, and that is then booked as the change of tariff that it is."""
    members = roster.contracts
    begins = members["begins"].to_numpy()
    for rows in np.split(np.arange(len(begins)), np.flatnonzero(np.diff(begins)) + 1):
        yield clock.at(int(begins[rows[0]]), Phase.TAKEOVER)
        before, entries, notes = books.totals.copy(), len(books.journal), len(books.takeovers)
        take_over(roster.cohort, rows, books)
        del books.takeovers[notes:]
        _count_as_change(books.totals, books.totals - before)
        for own in books.journal[entries:]:
            _record_as_change(own, members.take(rows).set_index("number").loc[own["contract"]])


def _count_as_change(totals: Floats, booked: Floats) -> None:
    new, changes = (move_column(move, 0) + np.arange(4) for move in (Move.NEW, Move.CHANGES))
    totals[:, changes] += booked[:, new]
    brought = booked[:, Total.TAKEN_OVER] - booked[:, _EXTRA_RESERVES].sum(axis=1)
    totals[:, Total.OTHER_FROM_CHANGES] -= brought
    undone = [*new, Total.TAKEN_OVER, *_EXTRA_RESERVES]
    totals[:, undone] -= booked[:, undone]


def _record_as_change(entries: Records, successors: pd.DataFrame) -> None:
    """What the new reserve needs beyond the old one is borne by the other insured."""
    entries["kind"], entries["note"] = Kind.TARIFF_CHANGE, Note.ANNUITY_START
    for name in ("reserve_before", "sum_insured_before"):
        entries[name] = successors[name].to_numpy()
    first = successors["first_instalment"].to_numpy()
    entries["paid_out"] = round_cents(first)
    entries["collective"] = entries["reserve_after"] + first - entries["reserve_before"]
