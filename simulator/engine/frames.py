"""Turn a block's bookings into DataFrames with dates and names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.arrays import Records
from ...contracts.months import first_days
from ...events import records
from ...events.books import Books, Keep
from ...events.inputs import request_frame
from ...events.records import Cap, Kind, Note, Status, names_of
from .cohorts import ordered_by


def journal(books: Books) -> pd.DataFrame:
    return _frame(books.journal, records.JOURNAL, books)


def ledger(books: Books) -> pd.DataFrame:
    left_out = [] if books.keep >= Keep.DETAIL else records.DETAIL_AMOUNTS
    return _frame(books.ledger, records.LEDGER, books, left_out)


def candidates(books: Books) -> pd.DataFrame:
    return _frame(books.candidates, records.CANDIDATE, books)


def takeovers(books: Books) -> pd.DataFrame | None:
    if not books.takeovers:
        return None
    rows = {
        name: np.concatenate([batch[name] for batch in books.takeovers])
        for name in ("contract", "tariff", "reserve_given", "reserve_own")
    }
    order = ordered_by([rows["contract"]])
    order = order[np.diff(rows["contract"][order], prepend=-1) != 0]  # each path has noted it
    rows = {name: column[order] for name, column in rows.items()}
    tariffs = pd.Categorical.from_codes(rows["tariff"], pd.Index(books.plan.tariff_names))
    return pd.DataFrame({**rows, "tariff": tariffs}, copy=False)


def given_shares(books: Books) -> pd.DataFrame | None:
    noted = [pd.DataFrame(batch) for batch in books.takeovers if "accrued_own" in batch]
    if not noted:
        return None
    rows = pd.concat(noted)[["contract", "accrued_given", "accrued_own"]]
    return rows.dropna().drop_duplicates("contract")


def drawn(books: Books) -> pd.DataFrame:
    rows = records.together(books.drawn, records.REQUEST)
    # A death on an anniversary would belong to the next year, so it is dated the day before.
    like_deaths = np.isin(rows["kind"], (Kind.DEATH, Kind.DISABILITY, Kind.RECOVERY))
    days = first_days(rows["due"]) - like_deaths.astype("timedelta64[D]")
    given = {name: rows[name] for name in ("number", "contract", "drawn", "amount")}
    kinds = pd.Categorical.from_codes(rows["kind"], pd.Index(names_of(Kind)))
    frame = request_frame({**given, "date": days, "kind": kinds})
    return frame.sort_values("contract", kind="stable", ignore_index=True)


def added_up(tallies: list[pd.DataFrame]) -> pd.DataFrame:
    joined = pd.concat(tallies)
    return joined.groupby(level=list(range(joined.index.nlevels))).sum()


def _as_columns(batches: list[Records], dtype: np.dtype, names: list[str]) -> dict[str, np.ndarray]:
    """The batches are given up one by one, so that the rows are never held twice."""
    stop = sum(map(len, batches))
    columns = {name: np.empty(stop, dtype[name]) for name in names}
    while batches:
        batch = batches.pop()
        for name, column in columns.items():
            column[stop - len(batch) : stop] = batch[name]
        stop -= len(batch)
    return columns


def _frame(
    batches: list[Records], dtype: np.dtype, books: Books, left_out: Sequence[str] = ()
) -> pd.DataFrame:
    names = [name for name in dtype.names or () if name not in left_out]
    rows = _as_columns(batches, dtype, names)
    order = np.argsort(rows["contract"], kind="stable")
    labels = {
        "tariff": books.plan.tariff_names,
        "kind": names_of(Kind),
        "status": names_of(Status),
        "note": names_of(Note),
        "cap": names_of(Cap),
    }

    def column(name: str) -> Any:
        values = rows.pop(name)[order]
        if name in ("note", "cap"):  # their first member is NONE
            return pd.Categorical.from_codes(values - 1, pd.Index(labels[name][1:]))
        if name in labels:
            return pd.Categorical.from_codes(values, pd.Index(labels[name]))
        if name in ("date", "effective"):
            return first_days(values).astype("datetime64[s]")
        return values.astype(np.int64) if values.dtype.kind == "i" else values

    return pd.DataFrame({name: column(name) for name in names}, copy=False)
