"""One block of a booking: replay it without and with the new facts, reverse what differs, and
settle the money. This touches no database, so any process can do it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....events.inputs import request_frame, with_persons
from ....events.plan import Plan
from ....tables.writers import SealedRows, sealed_rows
from .. import identities
from ..row_differences import differing
from ..stored import of_contracts, standing
from .corrected_money import corrected_money
from .new_facts import NewFacts, no_numbers
from .refusals import Verdict, judged
from .replay import Replay, due_to_customers
from .reversals import corrections
from .settlement import SETTLEMENT_COLUMNS, as_settled, flows, in_cents

_COUNTS = ["events", "reversed", "entered"]


@dataclass(frozen=True)
class AsStored:
    """What the history has of the block's contracts."""

    plan: Plan
    contracts: pd.DataFrame
    requests: pd.DataFrame  # with `revoked_by`
    journal: pd.DataFrame
    older: Ints  # those that an older edition of the rules booked
    older_years: pd.DataFrame | None  # their ledger, if one is stored
    has_ledger: bool
    last_of_format_1: int


def no_differences() -> pd.DataFrame:
    types = dict.fromkeys(["contract", *_COUNTS], int) | dict.fromkeys(SETTLEMENT_COLUMNS, float)
    return pd.DataFrame({name: np.empty(0, kind) for name, kind in types.items()})


@dataclass(frozen=True)
class Rebooked:
    verdict: Verdict
    damaged: Ints = field(default_factory=no_numbers)  # their journal differs from its replay
    outdated: Ints = field(default_factory=no_numbers)  # older rules booked them otherwise
    differences: pd.DataFrame = field(default_factory=no_differences)
    rows: list[SealedRows] = field(default_factory=list)


def rebook(
    stored: AsStored, facts: NewFacts, plan: Plan, contracts: pd.DataFrame, booking: int
) -> Rebooked:
    """`plan` and `contracts` are as the facts leave them."""
    had = stored.requests[stored.requests["revoked_by"] < 0]
    has = facts.requests_after(stored.requests, contracts["number"])
    before = Replay(stored.plan, stored.contracts, _told_apart(had, stored.requests))
    after = Replay(plan, contracts, _told_apart(has, stored.requests))
    verdict = judged(before, after, facts)
    if verdict.faults:
        return Rebooked(verdict)
    entries = standing(stored.journal)
    outdated, damaged = _unlike_replay(stored, entries, before)
    if len(damaged):
        return Rebooked(verdict, damaged)

    added = corrections(stored.journal, after.journal, facts.day, outdated, stored.last_of_format_1)
    changed = np.union1d(facts.named, added["contract"])
    if len(rest := np.setdiff1d(stored.contracts["number"], changed)):
        changed = np.union1d(changed, differing(before.years_of(rest), after.years_of(rest)))
    if not len(changed):
        return Rebooked(verdict)
    money = _money(before, after, facts).reindex(changed).fillna(0.0)
    if len(outdated):
        years = None if stored.older_years is None else of_contracts(stored.older_years, outdated)
        booked = of_contracts(entries, outdated), years
        correction = corrected_money(before, *booked, facts.day, facts.learnt_now)
        money += correction.reindex(changed, fill_value=0.0)
    del before  # its ledger makes room for the rows to be written
    differences = (
        _counted(changed, added, facts).join(in_cents(money)).reset_index(names="contract")
    )
    frames = {"journal": added, "settlement": as_settled(differences)}
    if stored.has_ledger:
        frames["ledger"] = of_contracts(after.ledger, changed)
    rows = [sealed_rows(table, frame, booking) for table, frame in frames.items() if len(frame)]
    return Rebooked(verdict, damaged, outdated, differences, rows)


def _told_apart(requests: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """Drawn requests share the number -1; each needs its own for a refusal to name it.

    `requests` keep the index that they have in `stored`."""
    if requests.empty:
        return request_frame()
    own = requests.index.to_numpy() - len(stored) - 1
    return request_frame(
        requests.assign(number=np.where(requests["drawn"], own, requests["number"]))
    )


def _unlike_replay(stored: AsStored, entries: pd.DataFrame, replay: Replay) -> tuple[Ints, Ints]:
    """The contracts that older rules booked otherwise, and those that are damaged.

    A correction would hide damage, so even the former must meet the identities.
    """
    found, years = differing(entries, replay.journal, stored.last_of_format_1), stored.older_years
    if years is not None:
        pair = years.assign(booking=stored.last_of_format_1), replay.years_of(stored.older)
        found = np.union1d(found, differing(*pair, stored.last_of_format_1))
    outdated, damaged = np.intersect1d(found, stored.older), np.setdiff1d(found, stored.older)
    if len(outdated):
        entries = of_contracts(entries, outdated)
        equations = [identities.entry_balance(entries)]
        if years is not None:
            years = of_contracts(years, outdated)
            equations += [*identities.year_balances(years), identities.continuity(entries, years)]
        for equation in equations:
            damaged = np.union1d(damaged, equation.failures()["contract"])
    return outdated, damaged


def _money(before: Replay, after: Replay, facts: NewFacts) -> pd.DataFrame:
    """The premiums of new business and of a longer history were billed as ever, and so are
    nothing to settle."""
    usual = [before]
    if after.plan.until != before.plan.until:
        usual = [replace(before, plan=replace(before.plan, until=after.plan.until))]
    new = after.contracts[~after.contracts["number"].isin(before.contracts["number"])]
    eventful = new["number"].isin(after.requests["contract"])
    if eventful.any():
        usual.append(Replay(after.plan, with_persons(new, eventful), request_frame()))
    due = due_to_customers(after, usual, facts.day, facts.learnt_now, new["number"][~eventful])
    was = flows(before.journal, before.payments)
    return flows(after.journal, after.payments).sub(was, fill_value=0.0).assign(due_to_customer=due)


def _counted(numbers: Ints, added: pd.DataFrame, facts: NewFacts) -> pd.DataFrame:
    reversal = added["reverses"].notna()
    events = pd.concat([facts.requests["contract"], facts.revocations["contract"]])
    rows = events, added["contract"][reversal], added["contract"][~reversal]
    counts = [it.value_counts().reindex(numbers, fill_value=0) for it in rows]
    return pd.concat(counts, axis=1, keys=_COUNTS)
