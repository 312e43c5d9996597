"""A replay of some contracts, with the payments that a booking compares before and after."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.line import Trait
from ....contracts.months import first_day, month_of
from ....events.books import Keep
from ....events.inputs import with_persons
from ....events.plan import Plan, named_by
from ....tables.column_values import as_stored
from ....tables.models import RUN_BOOKING, TABLES
from ...engine.block import run_block
from ..stored import of_contracts, replayed_journal
from .settlement import PAYMENTS, is_running, received_by


@dataclass
class Replay:
    """How some contracts fare under one plan with some requests."""

    plan: Plan
    contracts: pd.DataFrame
    requests: pd.DataFrame

    def __post_init__(self) -> None:
        # Only what is paid or set off of a declared surplus needs the ledger's details.
        sharing = self.plan.names_having(Trait.DECLARED_SURPLUS)
        sharing += [it.name for it in self.plan.tariffs if named_by(it) & set(sharing)]
        keep = Keep.DETAIL if self.contracts["tariff"].isin(sharing).any() else Keep.LEDGER
        self.result = run_block(self.plan, self.contracts, self.requests, keep)

    @cached_property
    def journal(self) -> pd.DataFrame:
        journal = replayed_journal(self.result)
        return journal.assign(request=journal["request"].clip(lower=-1))

    @property
    def ledger(self) -> pd.DataFrame:
        assert self.result.ledger is not None
        return self.result.ledger

    @cached_property
    def payments(self) -> pd.DataFrame:
        return self.ledger.reindex(columns=PAYMENTS)

    def payments_begun_by(self, day: date) -> pd.DataFrame:
        return self.payments[self.payments["date"] <= pd.Timestamp(day)]

    def years_of(self, numbers: Ints) -> pd.DataFrame:
        """As they would come back from the database."""
        rows = of_contracts(self.ledger, numbers)
        return as_stored(TABLES["ledger"], rows.assign(booking=RUN_BOOKING))

    def received_by(self, day: date, learnt_now: pd.Series, by_instalment: Ints) -> pd.Series:
        """Under monthly timing, the running year counts only for the contracts `by_instalment`."""
        rows, monthly = self.payments_begun_by(day), self.plan.timing == "monthly"
        if monthly:
            concerned = np.isin(rows["contract"], by_instalment)
            rows = pd.concat(
                [rows[~concerned & ~is_running(rows, day)], *self.parts(day, by_instalment)]
            )
        return received_by(day, self.journal, rows, learnt_now, monthly)

    def parts(self, day: date, numbers: Ints) -> list[pd.DataFrame]:
        """The ledger up to that day's month, cut at its first day and at its end."""
        members = with_persons(self.contracts, self.contracts["number"].isin(numbers))
        if members.empty:
            return []
        now = month_of(day)
        until = min(first_day(now + 1), self.plan.until or date.max)
        plan = replace(self.plan, until=until, stock_months=(now, now + 1))
        parts = run_block(plan, members, self.requests, Keep.PARTS).ledger
        assert parts is not None
        return [of_contracts(parts, numbers)[PAYMENTS]]


def due_to_customers(
    replay: Replay, usual: Sequence[Replay], day: date, learnt_now: pd.Series, plain: pd.Series
) -> pd.Series:
    """By contract number: what the customer got up to that day, beyond the `usual` replays.

    The `plain` contracts are new business without events, for which nothing is due. The running
    year is cut into instalments only for the contracts where it differs between the replays.
    """
    begun = pd.concat([it.payments_begun_by(day) for it in (replay, *usual)])
    running = begun[is_running(begun, day)]
    differing = np.setdiff1d(running.drop_duplicates(keep=False)["contract"], plain)
    ours, *theirs = (it.received_by(day, learnt_now, differing) for it in (replay, *usual))
    return ours.sub(pd.concat(theirs), fill_value=0.0).drop(list(plain), errors="ignore")
