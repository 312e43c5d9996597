"""A stored history, ready to be read and replayed."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...events.inputs import contract_frame, request_frame
from ...tables.column_values import as_stored
from ...tables.location import Store
from ...tables.models import RUN_BOOKING, TABLES
from ...tables.portfolio import StoredPortfolio
from ...tables.reader import Reader, among, read_history
from ...tables.writers import as_booked_by_run
from ..arguments import Day, as_day
from ..projection.results import Results, RunInfo

if TYPE_CHECKING:
    from ...events.books import Keep
    from ...events.plan import Plan
    from ..engine.block import BlockResult

BLOCK_SIZE = 4096
_BY_CONTRACT = ("journal", "ledger", "drawn", "candidates", "takeovers", "stock")


class History:
    """Frames have the engine's columns, name a contract by its number and are sorted by it."""

    def __init__(self, reader: Reader, withdrawn_too: bool = False) -> None:
        """`withdrawn_too` also finds the contracts whose booking was taken back."""
        self.reader = reader
        self.name = reader.location.name  # without a password
        self.portfolio = StoredPortfolio(reader, withdrawn_too)

    def after(self, booking: int) -> "History":
        """As that booking left it."""
        earlier = History(self.reader.after(booking))
        if earlier.reader.wrote_to("run") == self.reader.wrote_to("run"):
            earlier.plan = self.plan
        return earlier

    @cached_property
    def plan(self) -> "Plan":
        """Scripted, since what chance decided is among the requests."""
        return replace(self.reader.plan(), mode="scripted")

    @cached_property
    def info(self) -> RunInfo:
        """Of the run, but for what `update` renews, such as the insurer."""
        fields = self.reader.info()
        fields |= {name: tuple(fields.get(name, ())) for name in ("warnings", "insurer_address")}
        return RunInfo(**fields)

    @property
    def has_ledger(self) -> bool:
        return self.reader.run["level"] == "full"

    @cached_property
    def last_of_format_1(self) -> int:
        """The last booking of edition 1, whose rows lack the later columns; or -1."""
        editions = self.reader.bookings["edition"]
        return max(editions.index[editions == 1], default=-1)

    @property
    def size(self) -> int:
        """The number of contracts that were ever booked."""
        return self.reader.written.rows["contract"]

    def contracts(self, ids: Iterable[str]) -> pd.DataFrame:
        """The contracts with these ids. An unknown one is an InputError."""
        wanted = list(ids)
        found = self.find(wanted)
        if unknown := sorted(set(wanted) - set(found["id"])):
            problem = "The history has no such contract"
            remedy = "Give the id as the portfolio has it, with any leading zeros"
            raise InputError(
                Fault(problem, remedy, self.name, None, "contract", it) for it in unknown
            )
        return found

    def find(self, ids: Iterable[str]) -> pd.DataFrame:
        """Like `contracts`, but unknown ids are passed over."""
        return contract_frame(self.portfolio.named(ids))

    def contracts_of(self, person: str) -> pd.DataFrame:
        found = self.portfolio.of_persons([person])
        if found.empty:
            remedy = "Give it as the portfolio's column `person` has it"
            problem = "The history has no such person"
            raise InputError(Fault(problem, remedy, self.name, None, "person", person))
        return contract_frame(found)

    def with_persons(self, contracts: pd.DataFrame) -> pd.DataFrame:
        """These, and all other contracts of their persons."""
        widened = self.portfolio.with_persons(contracts)
        return contracts if len(widened) == len(contracts) else contract_frame(widened)

    def search(self, text: str, most: int = 50, by_sound: bool = False) -> pd.DataFrame:
        """The contracts that have each of the words in their id, names, address or birth date."""
        return contract_frame(self.portfolio.search(text, most, by_sound))

    def blocks(self, size: int = BLOCK_SIZE, whole_persons: bool = True) -> Iterator[pd.DataFrame]:
        """All contracts in the portfolio's order; but a person's come with the first of them."""
        return map(contract_frame, self.portfolio.blocks(size, whole_persons))

    def requests(self, numbers: Collection[int]) -> pd.DataFrame:
        """Listed and drawn ones that are not revoked, with their `booking`. Some may be void."""
        rows = self.reader.requests(numbers)
        rows = rows[rows["revoked_by"] < 0]
        return request_frame(rows).assign(booking=rows["booking"].to_numpy())

    def journal(self, numbers: Iterable[int]) -> pd.DataFrame:
        """Every entry, with `booking`, `booked`, `entry` and `reverses`. See also `standing`."""
        return self.reader.rows_of("journal", numbers)

    def ledger(self, contracts: pd.DataFrame) -> pd.DataFrame:
        """The years that hold, whether they are stored or must be replayed."""
        if self.has_ledger:
            numbers = contracts["number"]
            rows = holding(self.reader.rows_of("ledger", numbers), self.rebookings(numbers))
        else:
            rows = replayed_ledger(self.replay(contracts))
        return rows.drop(columns="booking").reset_index(drop=True)

    def rebookings(self, numbers: Iterable[int]) -> pd.DataFrame:
        """The `booking`s after the run that booked each `contract` anew, since format 2."""
        return self.reader.frame(
            "settlement", among("contract", numbers), only=["booking", "contract"]
        )

    def replay(
        self,
        contracts: pd.DataFrame,
        keep: "Keep | None" = None,
        requests: pd.DataFrame | None = None,
        **plan_changes: Any,
    ) -> "BlockResult":
        """Run the contracts again, by default on their stored requests and with their ledger.

        A person's other contracts run unseen beside them. Whoever gives `requests` must see to
        that, with `with_persons`.
        """
        from ...events.books import Keep
        from ..engine.block import run_block

        members = contracts
        if requests is None:
            members = self.with_persons(contracts)
            requests = self.requests(members["number"])
        plan = replace(self.plan, **plan_changes)
        keep = Keep.LEDGER if keep is None else keep
        result = run_block(plan, members, request_frame(requests), keep)
        return result if members is contracts else _only(result, contracts["number"])

    def results(self) -> Results:
        """The run's projection and tables. Later bookings do not change them."""
        tables, info = self.reader.result_tables(), self.after(RUN_BOOKING).info
        if not self.reader.bookings["command"].isin(["run", "close"]).all():
            note = "The projection is that of the run, without the events applied since."
            info = replace(info, warnings=(*info.warnings, note))
        return Results(info, tables.pop("projection"), tables)


def _only(result: "BlockResult", numbers: pd.Series) -> "BlockResult":
    frames = {
        name: of_contracts(frame, numbers).reset_index(drop=True)
        for name in _BY_CONTRACT
        if (frame := getattr(result, name)) is not None
    }
    wanted = set(numbers)
    return replace(
        result, refusals=[it for it in result.refusals if it.contract in wanted], **frames
    )


@contextmanager
def open_history(store: Store, known_at: Day | None = None) -> Iterator[History]:
    """Open a result folder, file or URL, leaving out what was booked after `known_at`."""
    day = None if known_at is None else as_day(known_at, "known_at")
    with read_history(store, day) as reader:
        yield History(reader)


def of_contracts(rows: pd.DataFrame, numbers: Any) -> pd.DataFrame:
    chosen = np.isin(rows["contract"].to_numpy(), np.asarray(numbers, np.int64))
    return rows if chosen.all() else rows[chosen]


def standing(journal: pd.DataFrame) -> pd.DataFrame:
    """The entries that hold: neither reversals nor reversed."""
    contracts, reverses = journal["contract"].to_numpy() << 24, journal["reverses"].to_numpy()
    if not (is_reversal := ~np.isnan(reverses)).any():
        return journal.reset_index(drop=True)
    undone = contracts[is_reversal] + reverses[is_reversal].astype(np.int64)
    holds = ~is_reversal & ~np.isin(contracts + journal["entry"].to_numpy(), undone)
    return journal[holds].reset_index(drop=True)


def holding(ledger: pd.DataFrame, rebookings: pd.DataFrame) -> pd.DataFrame:
    """The years of each contract's latest booking, which may have left it none."""
    both = pd.concat([ledger[["contract", "booking"]], rebookings])
    latest = both.groupby("contract")["booking"].max()
    return ledger[ledger["booking"].to_numpy() == latest.reindex(ledger["contract"]).to_numpy()]


def replayed_ledger(replay: "BlockResult") -> pd.DataFrame:
    """As it would come back from the database, to the last digit."""
    assert replay.ledger is not None
    return as_stored(TABLES["ledger"], replay.ledger.assign(booking=RUN_BOOKING))


def replayed_journal(replay: "BlockResult") -> pd.DataFrame:
    assert replay.journal is not None
    journal = as_booked_by_run(replay.journal).assign(booking=RUN_BOOKING)
    return as_stored(TABLES["journal"], journal)
