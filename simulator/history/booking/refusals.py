"""What the engine refuses or remarks on in a booking, told with the row or contract concerned."""

from dataclasses import replace
from functools import cache

import pandas as pd

from ....contracts.faults import MOST_LISTED, Fault, Findings
from ....events.books import Refusal, Remark
from ....events.plan import Plan
from ...engine.block import BlockResult, run_block
from .new_facts import NewFacts
from .replay import Replay

_NEVER_KNOWN_IN_ADVANCE = {"death": "a death", "missed_premium": "a missed premium"}


class Refusals:
    """What is new must be possible. What is stored may become void, which is a warning."""

    def __init__(self, facts: NewFacts, plan: Plan, store: str, findings: Findings) -> None:
        self._facts, self._until, self._store = facts, plan.until, store
        self._findings = findings
        self._new_requests = set(facts.requests["number"])
        self._stated = {*facts.added["number"], *facts.altered.tolist()}
        self._remarks: dict[Remark, tuple[Fault, int]] = {}

    def judge(self, before: Replay, after: Replay, contracts: pd.DataFrame) -> None:
        ids = dict(zip(contracts["number"], contracts["id"], strict=True))
        unissued = [refusal for refusal in after.result.refusals if refusal.request is None]
        for refusal in unissued:
            self._findings.add(self._told(refusal, ids))
        has = after.requests[~after.requests["contract"].isin([it.contract for it in unissued])]
        new = has[has["number"].isin(self._new_requests)]
        self._judge_new(new, after.result, ids)
        self._warn_of_foreknowledge(new, ids)
        stored = has[has["number"].isin(before.requests["number"])]
        self._warn_of_stored(stored, before.result, after.result, ids)

        @cache
        def of_the_news() -> dict[Remark, Remark]:
            """A remark knows only the first that it concerns, which may have had it before."""
            is_news = after.contracts["number"].isin({*self._stated, *new["contract"]})
            alone = run_block(after.plan, after.contracts[is_news], new)
            return {remark: remark for remark in alone.warnings}

        known = {remark: remark for remark in before.result.warnings}
        for remark in after.result.warnings:
            if remark not in known:
                self._note(remark, remark.count, ids)
            elif (count := remark.count - known[remark].count) > 0:
                self._note(of_the_news().get(remark, replace(remark, contract=None)), count, ids)

    def hand_over(self) -> None:
        for remark, (fault, count) in self._remarks.items():
            things = "contract" if remark.request is None else "event"
            more = f" (also for {count - 1:,} more {things}{'s' * (count > 2)})" * (count > 1)
            self._findings.warn(replace(fault, problem=fault.problem + more))

    def _judge_new(self, new: pd.DataFrame, replay: BlockResult, ids: dict[int, str]) -> None:
        refused = _refusals(replay)
        assert replay.journal is not None
        unbooked = new[~new["number"].isin(replay.journal["request"])]
        for number, contract, kind in unbooked[["number", "contract", "kind"]].to_numpy():
            if refusal := refused.get(number):
                # A run too only warns of a scenario's event after the contract's end.
                if refusal.ended and self._facts.command == "update":
                    self._findings.warn(self._told(replace(refusal, remedy="It is void"), ids))
                else:
                    self._findings.add(self._told(refusal, ids))
            elif self._until and kind != "dynamic":  # an answer to an offer has no entry
                problem = (
                    f"This is stored, but has no effect up to the history's end on {self._until}"
                )
                self._findings.warn(self._told(Refusal(contract, number, "date", problem), ids))

    def _warn_of_foreknowledge(self, new: pd.DataFrame, ids: dict[int, str]) -> None:
        day = self._facts.day
        early = new[new["date"] > pd.Timestamp(day)]
        for kind, words in _NEVER_KNOWN_IN_ADVANCE.items():
            if len(own := early[early["kind"] == kind]):
                problem = (
                    f"This is after the booking on {day}, but {words} cannot be known in advance"
                )
                remedy = "Check the date; `zillmer revoke` takes the event back"
                contract, request = own[["contract", "number"]].iloc[0].tolist()
                remark = Remark(problem, remedy, field="date", contract=contract, request=request)
                self._note(remark, len(own), ids)

    def _warn_of_stored(
        self, stored: pd.DataFrame, before: BlockResult, after: BlockResult, ids: dict[int, str]
    ) -> None:
        was, now = _refusals(before), _refusals(after)
        changed = stored[stored["number"].isin(was.keys() ^ now.keys())].head(MOST_LISTED)
        for number, contract, kind, day in changed[
            ["number", "contract", "kind", "date"]
        ].to_numpy():
            outcome = f"is now void. {now[number].problem}" if number in now else "now takes effect"
            event = f"the {kind} of {day.date()}"
            self._findings.warn(Fault(f'Contract "{ids[contract]}": {event} {outcome}'))

    def _note(self, remark: Remark, count: int, ids: dict[int, str]) -> None:
        fault = Fault(remark.problem, remark.remedy, field=remark.field)
        if remark.contract is not None:
            place = remark.contract, remark.request, remark.field
            fault = self._told(Refusal(*place, remark.problem, remark.remedy), ids)
        first, earlier = self._remarks.get(remark, (fault, 0))
        self._remarks[remark] = first, earlier + count

    def _told(self, refusal: Refusal, ids: dict[int, str]) -> Fault:
        name = ids[refusal.contract]
        of_contract = refusal.request is None and refusal.contract in self._stated
        if of_contract or refusal.request in self._new_requests:
            return self._facts.locate(refusal, name)
        return Fault(f'Contract "{name}": {refusal.problem}', refusal.remedy, self._store)


def _refusals(replay: BlockResult) -> dict[int | None, Refusal]:
    return {refusal.request: refusal for refusal in reversed(replay.refusals)}
