"""The tables of a store, piece by piece, whatever file they go to."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from ...contracts.money import round_cents
from ...contracts.sexes import SEXES
from ...events.books import Keep
from ...events.inputs import CONTRACT_COLUMNS, OPTIONAL_COLUMNS, contract_frame, stated
from ...tables import format_3
from ...tables.location import Store
from ..arguments import Day
from ..history import History, open_history
from ..history.booking_list import booking_rows
from ..history.ledger_and_journal import Listing, event_rows, journal_rows, ledger_rows, with_ids
from ..projection.results import Results, RunInfo
from ..projection.simulation import Progress
from ..reports.stores import results_without_history

Pieces: TypeAlias = Iterator[pd.DataFrame]  # at least one, so that there are columns

_BLOCK_SIZE = 1024


@dataclass(frozen=True)
class Contents:
    info: RunInfo
    tables: dict[str, Pieces]
    notes: tuple[str, ...] = ()
    facts: dict[str, str] = field(default_factory=dict)  # further rows of the info table


@contextmanager
def contents_of(
    store: Store, contract: str | None, known_at: Day | None, progress: Progress | None
) -> Iterator[Contents]:
    if contract is None and (results := results_without_history(store)):
        note = "The folder holds no history, so the tables by contract are not included."
        yield Contents(results.info, _small_tables(results), (note,))
        return
    with open_history(store, known_at) as history:
        listings = dict(_LISTINGS)
        if "in_force_on" in _columns_in_use(history):
            listings["takeover"] = _takeover_rows
        if contract is not None:
            one = history.contracts([str(contract)])
            tables = {name: iter([rows(history, one)]) for name, rows in listings.items()}
            yield Contents(history.info, tables)
            return
        results = history.results()
        tables = {
            name: pieces_of(history, rows, progress if name == "ledger" else None)
            for name, rows in listings.items()
        }
        tables["bookings"] = iter([booking_rows(history.reader)])
        notes = results.info.warnings[len(history.info.warnings) :]
        yield Contents(history.info, tables | _small_tables(results), notes)


def _small_tables(results: Results) -> dict[str, Pieces]:
    tables = {"projection": results.projection, **results.tables}
    return {name: iter([table]) for name, table in tables.items()}


def pieces_of(history: History, listing: Listing, progress: Progress | None) -> Pieces:
    done = 0
    for block in history.blocks(_BLOCK_SIZE, whole_persons=False):
        yield listing(history, block)
        done += len(block)
        if progress:
            progress(done, history.size)
    if not done:
        yield listing(history, contract_frame({}))


def _columns_in_use(history: History) -> list[str]:
    filled = history.reader.written.filled
    used = [it for it in OPTIONAL_COLUMNS if it in filled["contract"] | filled["contract_version"]]
    return sorted(used, key=format_3.ADDED["contract"].__contains__)  # the newest come last


def _contract_rows(history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    """As they were stated, under the portfolio file's headers; the same ones in every piece."""
    rows = contracts[list(CONTRACT_COLUMNS)].drop(columns=["number", "row"])
    rows = rows.assign(**{name: stated(contracts, name) for name in _columns_in_use(history)})
    rows["sex"] = pd.array(SEXES, "str").take(contracts["sex"].to_numpy())
    texts = dict.fromkeys(rows.select_dtypes("category"), "str")
    return rows.astype(texts | {"term": "Int64", "premium_term": "Int64"})


def _takeover_rows(history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    """Replayed, so that it also has those that were taken over after the run."""
    days, noted = stated(contracts, "in_force_on").dropna(), None
    if len(days):
        taken = contracts.loc[days.index]
        noted = history.replay(taken, Keep.TOTALS, until=days.max().date()).takeovers
    types = {"contract": "int64", "reserve_given": "float64", "reserve_own": "float64"}
    rows = pd.DataFrame(noted, columns=list(types)).astype(types)
    rows["difference"] = rows["reserve_given"] - rows["reserve_own"]
    amounts = {name: round_cents(rows[name]) for name in rows.columns.drop("contract")}
    return with_ids(rows.assign(**amounts), contracts)


_LISTINGS: dict[str, Listing] = {
    "contracts": _contract_rows,
    "events": event_rows,
    "journal": journal_rows,
    "ledger": ledger_rows,
}
