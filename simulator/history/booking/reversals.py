"""How a journal is corrected: by reversals and new entries, never by changing a row."""

from datetime import date

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....events.records import JOURNAL_SUMMANDS, Kind, Note
from ..row_differences import first_differences, positions
from ..stored import of_contracts, standing

REVERSAL = Kind.REVERSAL.name.lower()
RULES_CORRECTED = Note.RULES_CORRECTED.name.lower()

_NEGATED = (*JOURNAL_SUMMANDS, "arrears", "refund")
_SWAPPED = ("premium", "premium_due", "sum_insured", "reserve")
_KEPT = ("contract", "effective", "request", "tariff")


def reversals_of(entries: pd.DataFrame) -> pd.DataFrame:
    """Entries that undo these, so that plain sums over the journal stay right."""
    columns = {name: entries[name] for name in _KEPT}
    columns |= {name: 0.0 - entries[name] for name in _NEGATED}
    for name in _SWAPPED:
        columns[f"{name}_before"] = entries[f"{name}_after"]
        columns[f"{name}_after"] = entries[f"{name}_before"]
    empty = entries.iloc[:0].reindex(entries.index)
    return empty.assign(**columns, kind=REVERSAL, reverses=entries["entry"].astype(float))


def corrections(
    journal: pd.DataFrame,
    replayed: pd.DataFrame,
    booked: date,
    outdated: Ints,
    last_of_format_1: int,
) -> pd.DataFrame:
    """What must follow `journal` so that `replayed` is what stands.

    From a contract's first difference on, its entries are reversed, the latest first, and the
    replayed ones are booked. Of an `outdated` contract, one that older rules booked otherwise, at
    least the last entry is reversed, so that its journal tells of the correction.
    """
    stands = standing(journal)
    parting = first_differences(stands, replayed, last_of_format_1).set_index("contract")[
        "position"
    ]
    last_entries = of_contracts(stands, outdated)["contract"].value_counts() - 1
    parting = pd.concat([parting, last_entries]).groupby(level=0).min()

    def from_there(entries: pd.DataFrame) -> pd.DataFrame:
        return entries[positions(entries) >= entries["contract"].map(parting)]

    reversals = reversals_of(from_there(stands)[::-1])
    reversals["note"] = reversals["note"].mask(
        reversals["contract"].isin(outdated), RULES_CORRECTED
    )
    added = pd.concat([reversals, from_there(replayed)])
    added = added.sort_values("contract", kind="stable", ignore_index=True)
    last = added["contract"].map(journal.groupby("contract")["entry"].max()).fillna(0)
    entry = last.astype(np.int64) + positions(added) + 1
    return added.assign(entry=entry, booked=np.datetime64(booked, "s"))
