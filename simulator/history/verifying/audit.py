"""Check some contracts' rows against their replay and the identities, booking by booking."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.faults import MOST_LISTED
from ....contracts.months import YEAR, months_of
from ....events.books import Keep
from ....events.inputs import contract_frame
from ....tables.models import RUN_BOOKING
from ....tables.reader import Bookmark, among
from ....tables.seals import Seals
from .. import editions, identities
from ..row_differences import NO_ROW, differing, first_differences
from ..stored import History, holding, of_contracts, replayed_journal, replayed_ledger, standing
from .journal_order import wrong_numbers_and_days, wrong_reversals

COLUMNS = ["contract", "year", "date", "check", "stored", "expected"]
BY_CONTRACT = ("contract", "journal", "ledger")


@dataclass(frozen=True)
class Audit:
    failures: pd.DataFrame  # COLUMNS, with the contract's number
    outdated: Ints  # the contracts that an older edition of the rules booked otherwise
    seals: Seals  # of their rows in the tables BY_CONTRACT


def audit(bookmark: Bookmark, contracts: pd.DataFrame) -> Audit:
    """`contracts` need `number` and `start`. Any process can do this, as it reads for itself."""
    with bookmark.opened() as reader:
        numbers, seals = contracts["number"], reader.new_seals()
        _, journal, ledger = (reader.rows_of(name, numbers, seals) for name in BY_CONTRACT)
        found = [
            *wrong_numbers_and_days(journal, reader.bookings),
            *wrong_reversals(journal),
            identities.entry_balance(journal).failures(),
        ]
        history, outdated = History(reader), np.empty(0, np.int64)
        rebookings = history.rebookings(numbers)
        for booking, touched in _bookings_of(history, numbers.to_numpy(), journal, rebookings):
            known = [
                of_contracts(_up_to(booking, rows), touched)
                for rows in (journal, ledger, rebookings)
            ]
            entries, years = standing(known[0]), holding(*known[1:])
            failures, corrected = _as_left(history.after(booking), touched, entries, years)
            found += failures
            outdated = np.union1d(np.setdiff1d(outdated, touched), corrected)
    return Audit(_with_years(found, contracts), outdated, seals)


def _up_to(booking: int, rows: pd.DataFrame) -> pd.DataFrame:
    is_known = rows["booking"] <= booking
    return rows if is_known.all() else rows[is_known]


def _bookings_of(
    history: History, numbers: Ints, *written: pd.DataFrame
) -> Iterator[tuple[int, Ints]]:
    """Each booking with those of the contracts that it concerns.

    Every booking is checked on its own, so what was corrected later is checked too.
    """
    reader = history.reader
    causes = [reader.rows_of(name, numbers) for name in ("request", "revocation")]
    restated = reader.frame(
        "contract_version", among("number", numbers), only=["booking", "number"]
    )
    causes.append(restated.rename(columns={"number": "contract"}))
    touches = pd.concat([it[["booking", "contract"]] for it in (*causes, *written)])
    # The latest tariffs must fit all contracts, also those that their booking left alone.
    of_all = {RUN_BOOKING, *reader.wrote_to("run")[-1:]}
    for booking in sorted({*of_all, *touches["booking"].unique().tolist()}):
        own = touches["contract"][touches["booking"] == booking]
        yield booking, numbers if booking in of_all else np.unique(own)


def _as_left(
    history: History, numbers: Ints, entries: pd.DataFrame, stored_years: pd.DataFrame
) -> tuple[list[pd.DataFrame], Ints]:
    """The failures of the rows that held after one booking, and the contracts that an older
    edition of the rules booked otherwise: of those only the identities are asked."""
    contracts = contract_frame(history.portfolio.numbered(numbers))
    replay = history.replay(contracts, Keep.DETAIL)
    assert replay.ledger is not None
    older, years = editions.of_older_edition(history, contracts), replay.ledger
    pairs = {"journal": (entries, replayed_journal(replay))}
    if history.has_ledger:
        pairs["ledger"], years = (stored_years, replayed_ledger(replay)), stored_years
    found, corrected, current = [], np.empty(0, np.int64), np.setdiff1d(numbers, older)
    for table, pair in pairs.items():
        stored, replayed = (of_contracts(rows, current) for rows in pair)
        found.append(_against_replay(table, stored, replayed, history.last_of_format_1))
        if len(older):
            stored, replayed = (of_contracts(rows, older) for rows in pair)
            corrected = np.union1d(corrected, differing(stored, replayed, history.last_of_format_1))
    agreeing = np.setdiff1d(numbers, corrected)
    stored_together = numbers if history.has_ledger else agreeing
    equations = (
        *identities.year_balances(years),
        identities.continuity(*(of_contracts(it, stored_together) for it in (entries, years))),
        identities.prospective_view(of_contracts(years, agreeing), replay.ledger),
    )
    return [*found, *(it.failures() for it in equations)], corrected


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
    return pd.DataFrame(rows, columns=COLUMNS)


def _with_years(failures: list[pd.DataFrame], contracts: pd.DataFrame) -> pd.DataFrame:
    """An entry gets the policy year that it ends."""
    if not (failures := [it for it in failures if len(it)]):
        return pd.DataFrame(columns=COLUMNS)
    rows = pd.concat(failures).reindex(columns=COLUMNS)
    rows = rows.drop_duplicates(["contract", "date", "check"], ignore_index=True)
    starts = contracts.set_index("number")["start"].reindex(rows["contract"])
    months = months_of(rows["date"].to_numpy()) - months_of(starts.to_numpy())
    return rows.assign(year=rows["year"].fillna(pd.Series(np.maximum(months // YEAR, 1))))
