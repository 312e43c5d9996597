"""The bookings of a history, as users get them."""

import pandas as pd
import sqlalchemy as sa

from ...tables.location import Store
from ...tables.models import TABLES
from ...tables.reader import Reader
from ...tables.saved_bookings import taken_back
from ..arguments import Day
from .stored import open_history

# Column: the table whose rows it counts.
_COUNTS = {
    "contracts": "contract",
    "restated": "contract_version",
    "events": "request",
    "revoked": "revocation",
    "tariff_versions": "tariff_version",
    "entries": "journal",
    "rebooked": "settlement",
}


def bookings(store: Store, *, known_at: Day | None = None) -> pd.DataFrame:
    """One row for the run, and one for each later call that booked anything."""
    with open_history(store, known_at) as history:
        return booking_rows(history.reader)


def booking_rows(reader: Reader) -> pd.DataFrame:
    rows = reader.bookings
    written = reader.seals.pivot(index="booking", columns="table_name", values="row_count")
    counts = written.reindex(index=rows.index, columns=list(_COUNTS.values())).fillna(0)
    due = pd.Series({}, dtype=float)
    if reader.written.rows["settlement"]:
        columns = TABLES["settlement"].c
        unknown = sa.case(
            (
                sa.cast(reader.column("settlement", "unknown"), sa.Text).contains(
                    "due_to_customer"
                ),
                1,
            )
        )
        query = sa.select(
            columns.booking, sa.func.sum(columns.due_to_customer_cents), sa.func.count(unknown)
        )
        sums = reader.connection.execute(query.group_by(columns.booking))
        due = pd.Series(
            {it: int(cents) / 100 for it, cents, unknowns in sums if not unknowns}, dtype=float
        )
    parts = [
        rows[["booked", "command", "source"]],
        counts.set_axis(list(_COUNTS), axis=1).astype("int64"),
        due.reindex(rows.index).rename("due_to_customer"),
        pd.Series(taken_back(reader), dtype="Int64", name="revoked_by").reindex(rows.index),
        rows[["edition", "created"]],
    ]
    return pd.concat(parts, axis=1).reset_index(names="booking")
