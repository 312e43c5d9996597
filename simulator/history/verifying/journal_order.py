"""What a journal's own bookkeeping must meet: its numbers, its days and its reversals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....tables.models import RUN_BOOKING
from ..booking.reversals import REVERSAL, RULES_CORRECTED, reversals_of
from ..row_differences import agree, positions


def wrong_numbers_and_days(journal: pd.DataFrame, bookings: pd.DataFrame) -> Iterator[pd.DataFrame]:
    yield _unequal(journal, "entry", pd.Series(positions(journal) + 1), "is out of sequence")
    days = bookings["booked"].reindex(journal["booking"]).to_numpy()
    booked = journal["effective"].where(journal["booking"] == RUN_BOOKING, days)
    yield _unequal(journal, "booked", booked, "is not the day of its booking")


def wrong_reversals(journal: pd.DataFrame) -> Iterator[pd.DataFrame]:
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
