"""How the contracts and events of a scenario differ from those of a history."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ....contracts.faults import MOST_LISTED, Fault, Findings
from ....contracts.line import Trait
from ....contracts.sexes import SEXES
from ....events.books import Refusal
from ....events.inputs import (
    ADDRESS_COLUMNS,
    CONTRACT_COLUMNS,
    OPTIONAL_COLUMNS,
    PERSONAL_COLUMNS,
    contract_frame,
    request_frame,
    stated,
)
from ....scenarios.portfolio.riders import WITH_RIDERS, persons_for, with_persons
from ....tables.portfolio import StoredPortfolio
from ..stored import History
from . import known_events
from .new_facts import NewFacts, revocations_of

# Finds the file and row of a refusal, in the contracts and requests as they were given.
FaultOf: TypeAlias = Callable[[Refusal, pd.DataFrame, pd.DataFrame], Fault]

_COMPARED = [
    it for it in (*CONTRACT_COLUMNS, *OPTIONAL_COLUMNS) if it not in ("number", "row", "id")
]
_EVENT = ["contract", "date", "kind"]


def differing_cells(was: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    """True for each cell that differs. Both frames have the same contracts in the same order."""

    def differs(name: str) -> np.ndarray:
        if name not in was or name not in now:
            return (was if name in was else now)[name].notna().to_numpy()
        one, other = was[name], now[name]
        if one.dtype.kind == "f":  # a spreadsheet that is saved again may lose the last digit
            return ~np.isclose(one, other, 1e-14, 0, equal_nan=True)
        if one.dtype.kind not in "iM":
            one, other = one.astype("str"), other.astype("str")
        both_empty = one.isna().to_numpy() & other.isna().to_numpy()
        return ~(np.asarray(one.array == other.array, bool) | both_empty)

    return pd.DataFrame({it: differs(it) for it in _COMPARED if it in was or it in now}, was.index)


def in_substance(cells: pd.DataFrame) -> pd.Series:
    return cells.drop(columns=list(PERSONAL_COLUMNS), errors="ignore").any(axis=1)


@dataclass
class ContractChanges:
    """Gathers the changes chunk by chunk. Frames keep the scenario's own number in `given`."""

    history: History
    fault_of: FaultOf
    alterations: Findings  # what would alter the past
    passed_over: int = 0  # revoked events
    _added: list[pd.DataFrame] = field(default_factory=list)
    _restated: list[pd.DataFrame] = field(default_factory=list)
    _requests: list[pd.DataFrame] = field(default_factory=list)
    _replaced: list[pd.DataFrame] = field(default_factory=list)

    def gather(self, chunks: Iterable[tuple[pd.DataFrame, pd.DataFrame]]) -> None:
        portfolio = StoredPortfolio(self.history.reader, withdrawn_too=True)
        next_number = self.history.reader.highest("contract", "number") + 1
        for contracts, requests in chunks:
            stored = portfolio.named(contracts["id"], next_to=contracts["number"])
            at = pd.Index(stored["id"]).get_indexer(pd.Index(contracts["id"]))
            is_new = at < 0
            numbers = next_number + np.cumsum(is_new) - 1
            numbers[~is_new] = stored["number"].to_numpy()[at[~is_new]]
            next_number += int(is_new.sum())
            own = contracts.assign(given=contracts["number"], number=numbers)
            self._added.append(own[is_new])
            if not is_new.all():
                self._compare(stored.take(at[~is_new]), own[~is_new], contracts)
            if len(requests):
                renumbered = requests["contract"].map(own.set_index("given")["number"])
                self._sort_out(requests.assign(contract=renumbered), contracts, requests)

    def fill(self, facts: NewFacts) -> None:
        added, restated = self._with_stored_hosts(_joined(self._added), _joined(self._restated))
        requests = pd.concat(self._requests or [request_frame()], ignore_index=True)
        facts.added, facts.restated = added, restated.assign(withdrawn=False)
        facts.altered = restated["number"][restated["altered"]].to_numpy()
        facts.requests = requests = known_events.numbered_on(requests, self.history)
        if self._replaced:
            facts.revocations = revocations_of(pd.concat(self._replaced))

        def locate(refusal: Refusal, name: str) -> Fault:
            own = pd.concat([it[it["number"] == refusal.contract] for it in (added, restated)])
            request = requests[requests["number"] == refusal.request]
            given, row = (int(own[it].iloc[0]) if len(own) else 0 for it in ("given", "row"))
            contract = pd.DataFrame({"number": [given], "id": name, "row": row})
            number = int(request["given"].iloc[0]) if len(request) else None
            as_given = replace(refusal, contract=given, request=number)
            return self.fault_of(as_given, contract, request.assign(number=request["given"]))

        facts.locate = locate

    def _with_stored_hosts(
        self, added: pd.DataFrame, restated: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A new rider shares a person with its host, also if only the history has that."""
        riders = added[stated(added, "rider_of").notna()]
        if riders.empty or (hosts := self.history.find(riders["rider_of"].unique())).empty:
            return added, restated
        hosts = hosts[~hosts["number"].isin(restated["number"])]
        persons = persons_for(*(it.assign(person=stated(it, "person")) for it in (hosts, riders)))
        joining = with_persons(hosts[stated(hosts, "person").isna()], persons)
        joining = joining.assign(given=0, altered=False, comes_back=False)
        return _joined([with_persons(added, persons)]), _joined([restated, joining])

    def _compare(self, stored: pd.DataFrame, own: pd.DataFrame, as_given: pd.DataFrame) -> None:
        stored, own = stored.reset_index(drop=True), own.reset_index(drop=True)
        comes_back = stored["withdrawn"]
        own = _with_known_particulars(own, stored)
        cells = differing_cells(stored, own)
        changed = cells.any(axis=1) | comes_back
        if "person" in cells:  # a life contract gets one with a rider, and no figure depends on it
            shared = own["tariff"].isin(self.history.plan.names_having(Trait.DIES_WITH_PERSON))
            cells["person"] &= stated(stored, "person").notna() | shared
        altered = in_substance(cells)
        self._restated.append(
            own.assign(altered=altered | comes_back, comes_back=comes_back)[changed]
        )
        if "stated_start" in cells:  # format 1 did not keep it, so there it contradicts nothing
            is_kept = stored["booking"] > self.history.last_of_format_1
            is_kept |= stated(stored, "stated_start").notna()
            cells["start"] = (cells.pop("stated_start") & is_kept) | cells["start"]
            stored, own = (
                it.assign(start=stated(it, "stated_start").fillna(it["start"]))
                for it in (stored, own)
            )
        for at in np.flatnonzero(in_substance(cells) & ~comes_back).tolist():
            names = [it for it in cells.columns[cells.iloc[at]] if it not in PERSONAL_COLUMNS]
            if len(self.alterations.faults) >= MOST_LISTED:
                self.alterations.unlisted += 1
                continue
            if "birth_date" in names and "entry_age" in names:  # the one follows from the other
                names.remove("entry_age")
            # A later extract differs in all its figures, for this one reason.
            is_later = "in_force_on" in names and stated(own, "in_force_on").notna().iat[at]
            for name in ["in_force_on"] if is_later else names:
                was, now = (_shown(it, name, at) for it in (stored, own))
                problem = f"The history has {was}, and this is {now}"
                hint = "To check a later extract, use `zillmer stock --against`" if is_later else ""
                refusal = Refusal(int(own["given"].iat[at]), None, name, problem, hint)
                self.alterations.add(self.fault_of(refusal, as_given, request_frame()))

    def _sort_out(
        self, listed: pd.DataFrame, contracts: pd.DataFrame, as_given: pd.DataFrame
    ) -> None:
        history = self.history
        stored = history.reader.requests(listed["contract"])
        holding = stored[(stored["revoked_by"] < 0) & ~stored["drawn"]]
        new = listed[~known_events.are_among(listed, holding)]
        revoked = known_events.are_among(new, known_events.revoked_by_command(history, stored))
        self.passed_over += int(revoked.sum())
        self._requests.append(new := new[~revoked])

        # An event that the scenario has edited would otherwise be booked a second time.
        commands = history.reader.bookings["command"]
        lacking = holding[~known_events.are_among(holding, listed)]
        lacking = lacking[lacking["booking"].isin(commands.index[commands != "apply"])]
        edited = lacking.reset_index().merge(
            new[[*_EVENT, "number"]].astype({"kind": "str"}), on=_EVENT
        )
        self._replaced += [lacking.loc[edited["index"].unique()]] if len(edited) else []
        for number, kind, day in edited[["number_y", "kind", "date"]].drop_duplicates().to_numpy():
            contract = as_given["contract"][as_given["number"] == number].iloc[0]
            problem = f"The history has this {kind} of {day.date()} with other values"
            refusal = Refusal(int(contract), int(number), "", problem)
            self.alterations.add(self.fault_of(refusal, contracts, as_given))


def _with_known_particulars(own: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """A name or an address that the scenario does not give stays as the history has it."""
    kept = {"name": own["name"].mask(own["name"] == "", stored["name"])}
    alone = [(it,) for it in ("second_name", "beneficiary", *ADDRESS_COLUMNS[:2])]
    if "person" in stored:  # of a rider and its host, only one need be listed again
        is_ours = stated(own, "rider_of").notna() | (stored["person"] == stored["id"] + WITH_RIDERS)
        kept["person"] = stated(own, "person").fillna(stored["person"].where(is_ours))
    for group in (*alone, ADDRESS_COLUMNS[2:]):
        is_given = own.filter(group).notna().any(axis=1)
        kept |= {it: stated(own, it).where(is_given, stored[it]) for it in group if it in stored}
    return own.assign(**kept)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat([it for it in parts if len(it)] or [contract_frame({})], ignore_index=True)
    extra = rows.reindex(columns=["given", "altered", "comes_back"], fill_value=0)
    return contract_frame(rows).join(extra.astype({"altered": bool, "comes_back": bool}))


def _shown(contracts: pd.DataFrame, name: str, at: int) -> str:
    value: Any = contracts[name].iat[at] if name in contracts else None
    if pd.isna(value):
        return "nothing"
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return (
        SEXES[value]
        if name == "sex"
        else f"{value:.15g}"
        if isinstance(value, float)
        else str(value)
    )
