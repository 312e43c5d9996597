"""What the engine refuses or remarks on in a booking, told with the row or contract concerned.

What is new must be possible. What is stored may become void, which is a warning.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache

import pandas as pd

from ....contracts.faults import MOST_LISTED, Fault, Findings
from ....events.books import Refusal, Remark
from ...engine.block import BlockResult, run_block
from .new_facts import NewFacts
from .replay import Replay

_NEVER_KNOWN_IN_ADVANCE = {"death": "a death", "missed_premium": "a missed premium"}


@dataclass(frozen=True)
class Verdict:
    """On one block. It names contracts and requests by their numbers."""

    faults: list[Refusal] = field(default_factory=list)
    warnings: list[Refusal] = field(default_factory=list)
    on_stored_events: list[tuple[int, str]] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)


def judged(before: Replay, after: Replay, facts: NewFacts) -> Verdict:
    verdict = Verdict([refusal for refusal in after.result.refusals if refusal.request is None])
    has = after.requests[~after.requests["contract"].isin([it.contract for it in verdict.faults])]
    new = has[has["number"].isin(facts.requests["number"])]
    _judge_new(new, after, facts, verdict)
    stored = has[has["number"].isin(before.requests["number"])]
    verdict.on_stored_events.extend(_void_or_revived(stored, before.result, after.result))
    verdict.remarks.extend([*_foreknown(new, facts), *_new_remarks(new, before, after, facts)])
    return verdict


def _judge_new(new: pd.DataFrame, replay: Replay, facts: NewFacts, verdict: Verdict) -> None:
    refused, until = _by_request(replay.result), replay.plan.until
    unbooked = new[~new["number"].isin(replay.journal["request"])]
    # A rescission may come in one file with the events that it voids.
    booked = new.drop(unbooked.index)
    rescinded = set(booked["contract"][booked["kind"] == "rescission"])
    for number, contract, kind in unbooked[["number", "contract", "kind"]].to_numpy():
        if refusal := refused.get(number):
            # A run too only warns of a scenario's event after the contract's end.
            if refusal.ended and (facts.command == "update" or contract in rescinded):
                verdict.warnings.append(replace(refusal, remedy="It is void"))
            else:
                verdict.faults.append(refusal)
        elif (
            until and contract not in rescinded and kind != "dynamic"
        ):  # an answer to an offer has no entry
            problem = f"This is stored, but has no effect up to the history's end on {until}"
            verdict.warnings.append(Refusal(contract, number, "date", problem))


def _void_or_revived(
    stored: pd.DataFrame, before: BlockResult, after: BlockResult
) -> Iterator[tuple[int, str]]:
    was, now = _by_request(before), _by_request(after)
    changed = stored[stored["number"].isin(was.keys() ^ now.keys())].head(MOST_LISTED)
    for number, contract, kind, day in changed[["number", "contract", "kind", "date"]].to_numpy():
        outcome = f"is now void. {now[number].problem}" if number in now else "now takes effect"
        yield contract, f"the {kind} of {day.date()} {outcome}"


def _by_request(replay: BlockResult) -> dict[int | None, Refusal]:
    return {refusal.request: refusal for refusal in reversed(replay.refusals)}


def _foreknown(new: pd.DataFrame, facts: NewFacts) -> Iterator[Remark]:
    early = new[new["date"] > pd.Timestamp(facts.day)]
    for kind, words in _NEVER_KNOWN_IN_ADVANCE.items():
        if len(own := early[early["kind"] == kind]):
            problem = f"This is after the day of booking, but {words} cannot be known in advance"
            remedy = "Check the date; `zillmer revoke` takes the event back"
            contract, request = own[["contract", "number"]].iloc[0].tolist()
            yield Remark(
                problem, remedy, field="date", contract=contract, request=request, count=len(own)
            )


def _new_remarks(
    new: pd.DataFrame, before: Replay, after: Replay, facts: NewFacts
) -> Iterator[Remark]:
    """Each counts only the contracts or requests that did not have it before.

    Where a new plan is the cause, it is not known which those are, so all that have it count.
    """

    @cache
    def of_the_news() -> dict[Remark, Remark]:
        """A remark knows only the first that it concerns, which may have had it before."""
        is_news = after.contracts["number"].isin({*facts.stated_anew, *new["contract"]})
        alone = run_block(after.plan, after.contracts[is_news], new)
        return {remark: remark for remark in alone.warnings}

    known = {remark: remark for remark in before.result.warnings}
    for remark in after.result.warnings:
        if remark.field == "run.mode":  # it is about a run's projection, which no booking alters
            continue
        if remark not in known:
            yield remark
        elif (count := remark.count - known[remark].count) > 0:
            own = of_the_news().get(remark)
            yield replace(own, count=count) if own else remark


class Messages:
    """Turns the blocks' verdicts into findings, with file and row for what is new."""

    def __init__(self, facts: NewFacts, store: str, findings: Findings) -> None:
        self._locate, self._store, self._findings = facts.locate, store, findings
        self._new_requests, self._stated = set(facts.requests["number"]), facts.stated_anew
        self._remarks: dict[Remark, tuple[Fault, int]] = {}

    def add(self, verdict: Verdict, ids: dict[int, str]) -> None:
        for refusal in verdict.faults:
            self._findings.add(self._told(refusal, ids))
        for refusal in verdict.warnings:
            self._findings.warn(self._told(refusal, ids))
        for contract, text in verdict.on_stored_events:
            self._findings.warn(Fault(f'Contract "{ids[contract]}": {text}'))
        for remark in verdict.remarks:
            fault = Fault(remark.problem, remark.remedy, field=remark.field)
            if remark.contract is not None:
                place = remark.contract, remark.request, remark.field
                fault = self._told(Refusal(*place, remark.problem, remark.remedy), ids)
            first, earlier = self._remarks.get(remark, (fault, 0))
            self._remarks[remark] = first, earlier + remark.count

    def hand_over(self) -> None:
        """The remarks, each once for all blocks."""
        for remark, (fault, count) in self._remarks.items():
            things = "contract" if remark.request is None else "event"
            more = f" (also for {count - 1:,} more {things}{'s' * (count > 2)})" * (count > 1)
            self._findings.warn(replace(fault, problem=fault.problem + more))

    def _told(self, refusal: Refusal, ids: dict[int, str]) -> Fault:
        name = ids[refusal.contract]
        of_contract = refusal.request is None and refusal.contract in self._stated
        if of_contract or refusal.request in self._new_requests:
            return self._locate(refusal, name)
        return Fault(f'Contract "{name}": {refusal.problem}', refusal.remedy, self._store)
