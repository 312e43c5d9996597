"""Check a stored history against its seals, its replay and the identities."""

from collections.abc import Callable, Generator, Iterator
from functools import cache

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.faults import MOST_LISTED
from ....contracts.months import YEAR, months_of
from ....events.books import Keep
from ....events.inputs import contract_frame
from ....tables.location import Store
from ....tables.models import RUN_BOOKING, TABLES
from ...arguments import Day
from .. import editions, identities
from ..booking.reversals import REVERSAL, RULES_CORRECTED, reversals_of
from ..ledger_and_journal import with_ids
from ..row_differences import NO_ROW, agree, differing, first_differences, positions
from ..stored import (
    History,
    holding,
    of_contracts,
    open_history,
    replayed_journal,
    replayed_ledger,
    standing,
)

_BLOCK_SIZE = 2048
_COLUMNS = ["contract", "year", "date", "check", "stored", "expected"]
_NEEDED_FOR_REPLAY = {"run", "tariff_version"}
_BY_CONTRACT = ("journal", "ledger")

Found = Iterator[pd.DataFrame]


def verify(
    store: Store,
    *,
    known_at: Day | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """The differences found, at most 1,000; none means that the history is sound.

    `attrs["warnings"]` names the contracts that an older edition of the rules booked otherwise.
    `progress` is called with the number of contracts checked and the number of all.
    """
    with open_history(store, known_at) as history:
        reader, found, done = history.reader, list[pd.DataFrame](), 0
        broken = reader.broken_seals(it for it in TABLES if it not in (*_BY_CONTRACT, "seal"))
        can_replay, audit = not _NEEDED_FOR_REPLAY & set(broken), _Audit(history)
        blocks = History(reader, withdrawn_too=True).blocks(_BLOCK_SIZE)
        for contracts in blocks if can_replay else ():
            if failures := [rows for rows in audit.check(contracts) if len(rows)]:
                found.append(_named(pd.concat(failures), contracts))
            done += len(contracts)
            if progress:
                progress(done, history.size)
            if sum(map(len, found)) >= MOST_LISTED:
                break
        # The blocks have read these already, unless they stopped short or a row has no contract.
        doubtful = [
            name
            for name in _BY_CONTRACT
            if audit.seals.difference(name, reader.written)
            or reader.count(name) != reader.written.rows[name]
        ]
        broken |= reader.broken_seals(doubtful)
        warnings = editions.warning_for(history, audit.outdated, MOST_LISTED)
    checks = pd.DataFrame({"check": [f"the table {name} {how}" for name, how in broken.items()]})
    differences = pd.concat([checks, *found], ignore_index=True).reindex(columns=_COLUMNS)
    types = {"contract": "str", "year": "Int64", "date": "datetime64[s]", "check": "str"}
    differences = differences.astype(types).head(MOST_LISTED)
    differences.attrs["warnings"] = tuple(warnings)
    return differences


class _Audit:
    """Every booking is checked on its own, so what was corrected later is checked too."""

    def __init__(self, history: History) -> None:
        self.seals = history.reader.new_seals()
        self.outdated: list[str] = []
        self._history = history
        self._after = cache(history.after)
        self._restated = cache(history.portfolio.written_by)

    def check(self, contracts: pd.DataFrame) -> Found:
        history, reader, numbers = self._history, self._history.reader, contracts["number"]
        journal, ledger = (reader.rows_of(name, numbers, self.seals) for name in _BY_CONTRACT)
        yield from _bookkeeping(journal, reader.bookings)
        yield from _reversals(journal)
        yield identities.entry_balance(journal).failures()

        rebookings = history.rebookings(numbers)
        causes = [reader.rows_of(name, numbers) for name in ("request", "revocation")]
        touches = pd.concat([it[["booking", "contract"]] for it in (*causes, journal, rebookings)])
        # The latest tariffs must fit all contracts, also those that their booking left alone.
        of_all = {RUN_BOOKING, *reader.wrote_to("run")[-1:]}
        outdated = np.empty(0, np.int64)
        for booking in sorted({*of_all, *touches["booking"], *reader.wrote_to("contract_version")}):
            touched = numbers.to_numpy()
            if booking not in of_all:
                own = touches["contract"][touches["booking"] == booking]
                touched = np.intersect1d(touched, np.union1d(own, self._restated(booking)))
            if len(touched):
                known = [
                    of_contracts(rows[rows["booking"] <= booking], touched)
                    for rows in (journal, ledger, rebookings)
                ]
                entries, years = standing(known[0]), holding(*known[1:])
                corrected = yield from _as_left(self._after(booking), touched, entries, years)
                outdated = np.union1d(np.setdiff1d(outdated, touched), corrected)
        self.outdated += contracts["id"][numbers.isin(outdated)].tolist()


def _as_left(
    history: History, numbers: Ints, entries: pd.DataFrame, stored_years: pd.DataFrame
) -> Generator[pd.DataFrame, None, Ints]:
    """Check the rows that held after one booking. Returns the contracts that an older edition of
    the rules booked otherwise: of those only the identities are asked."""
    contracts = contract_frame(history.portfolio.numbered(numbers))
    replay = history.replay(contracts, Keep.DETAIL)
    older = editions.of_older_edition(history, contracts)
    years = replayed_ledger(replay)
    pairs = {"journal": (entries, replayed_journal(replay))}
    if history.has_ledger:
        pairs["ledger"], years = (stored_years, years), stored_years
    corrected, current = np.empty(0, np.int64), np.setdiff1d(numbers, older)
    for table, pair in pairs.items():
        stored, replayed = (of_contracts(rows, current) for rows in pair)
        yield _against_replay(table, stored, replayed, history.last_of_format_1)
        if len(older):
            stored, replayed = (of_contracts(rows, older) for rows in pair)
            corrected = np.union1d(corrected, differing(stored, replayed, history.last_of_format_1))
    assert replay.ledger is not None
    agreeing = np.setdiff1d(numbers, corrected)
    stored_together = numbers if history.has_ledger else agreeing
    for identity in (
        *identities.year_balances(years),
        identities.continuity(*(of_contracts(it, stored_together) for it in (entries, years))),
        identities.prospective_view(of_contracts(years, agreeing), replay.ledger),
    ):
        yield identity.failures()
    return corrected


def _against_replay(
    table: str, stored: pd.DataFrame, replayed: pd.DataFrame, last_of_format_1: int
) -> pd.DataFrame:
    """The first difference of each contract. After a lost row all later ones would differ."""
    extra = stored["contract"].value_counts().sub(replayed["contract"].value_counts(), fill_value=0)
    rows = []
    differences = first_differences(stored, replayed, last_of_format_1).head(MOST_LISTED)
    for contract, _, column, left, right in differences.itertuples(index=False):
        row = stored.iloc[left] if right == NO_ROW else replayed.iloc[right]
        place = contract, row.get("year", np.nan), row.get("date", row.get("effective"))
        if extra[contract]:
            problem = "a row too many" if extra[contract] > 0 else "a row is missing"
            rows.append((*place, f"{table}: {problem}", None, None))
        else:
            values = stored[column].iloc[left], replayed[column].iloc[right]
            rows.append((*place, f"{table}: {column} differs from the replay", *values))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _bookkeeping(journal: pd.DataFrame, bookings: pd.DataFrame) -> Found:
    yield _unequal(journal, "entry", pd.Series(positions(journal) + 1), "is out of sequence")
    days = bookings["booked"].reindex(journal["booking"]).to_numpy()
    booked = journal["effective"].where(journal["booking"] == RUN_BOOKING, days)
    yield _unequal(journal, "booked", booked, "is not the day of its booking")


def _reversals(journal: pd.DataFrame) -> Found:
    reversals = journal[(journal["kind"] == REVERSAL) | journal["reverses"].notna()]
    if reversals.empty:
        return
    links = reversals[["contract"]].assign(entry=reversals["reverses"].fillna(0).astype(np.int64))
    originals = journal.drop_duplicates(["contract", "entry"])
    expected = reversals_of(links.merge(originals, "left", on=["contract", "entry"]))
    expected["note"] = reversals["note"].where(reversals["note"] == RULES_CORRECTED).array
    how = "of a reversal does not undo its entry"
    columns = expected.columns.drop(["booking", "booked", "entry"])
    found = pd.concat([_unequal(reversals, name, expected[name], how) for name in columns])
    yield found.drop_duplicates("contract")


def _unequal(journal: pd.DataFrame, column: str, expected: pd.Series, how: str) -> pd.DataFrame:
    differs = ~agree(journal[column], expected)
    found = {
        "contract": journal["contract"].array[differs],
        "date": journal["effective"].array[differs],
        "check": f"journal: {column} {how}",
        "stored": journal[column].array[differs].astype(object),
        "expected": expected.array[differs].astype(object),
    }
    return pd.DataFrame(found).drop_duplicates("contract")


def _named(rows: pd.DataFrame, contracts: pd.DataFrame) -> pd.DataFrame:
    """By contract and with its id. An entry gets the policy year that it ends."""
    rows = rows.reindex(columns=_COLUMNS).drop_duplicates(["contract", "date", "check"])
    rows = rows.sort_values(["contract", "date"], ignore_index=True)
    starts = contracts.set_index("number")["start"].reindex(rows["contract"])
    months = months_of(rows["date"].to_numpy()) - months_of(starts.to_numpy())
    ended = pd.Series(np.maximum(months // YEAR, 1))
    return with_ids(rows, contracts).assign(year=rows["year"].fillna(ended))
