"""Between the engine's DataFrames and the values in the tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from ..contracts.sexes import SEXES

_CENTS = "_cents"
_NO_REQUEST = -1


def stored_columns(table: sa.Table) -> list[sa.Column[Any]]:
    """All but `serial`, which the database counts."""
    return [column for column in table.c if column.name != "serial"]


def arrow_type(column: sa.Column[Any]) -> pa.DataType:
    """Dates travel as ISO text and truth values as 0 and 1, which both databases take."""
    if isinstance(column.type, sa.Float):
        return pa.float64()
    return pa.int64() if isinstance(column.type, sa.Integer | sa.Boolean) else pa.string()


def to_arrow(table: sa.Table, frame: pd.DataFrame) -> pa.Table:
    return pa.table(
        {
            column.name: _stored(column, frame[column.name.removesuffix(_CENTS)])
            for column in stored_columns(table)
        }
    )


def _stored(column: sa.Column[Any], values: pd.Series) -> pa.Array:
    if column.name.endswith(_CENTS):
        values = (values * 100).round()
    elif column.name == "request":
        values = values.where(values != _NO_REQUEST)
    elif column.name == "sex":
        return pa.array(SEXES).take(values.to_numpy())
    elif isinstance(column.type, sa.Date):
        # Few days are distinct, so each is formatted once.
        days = pa.array(values.to_numpy("datetime64[D]"), from_pandas=True).dictionary_encode()
        return days.dictionary.cast(pa.string()).take(days.indices)
    return pa.array(values, from_pandas=True).cast(arrow_type(column))


def selection(table: sa.Table) -> sa.Select[Any]:
    """A query whose rows `rows_to_arrow` takes."""

    def travelling(column: sa.Column[Any]) -> sa.ColumnElement[Any]:
        if isinstance(column.type, sa.Date):
            return sa.cast(column, sa.Text)
        return sa.cast(column, sa.Integer) if isinstance(column.type, sa.Boolean) else column

    return sa.select(*map(travelling, stored_columns(table)))


def rows_to_arrow(table: sa.Table, rows: Sequence[tuple[Any, ...]]) -> pa.Table:
    # SQLite would take a fraction of a cent from other hands; `verify` must get to see it.
    fields = [
        (column.name, pa.float64() if column.name.endswith(_CENTS) else arrow_type(column))
        for column in stored_columns(table)
    ]
    return pa.Table.from_struct_array(pa.array(rows, pa.struct(fields)))


def to_frame(table: sa.Table, rows: pa.Table) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column.name.removesuffix(_CENTS): _loaded(column, rows[column.name])
            for column in stored_columns(table)
        },
        copy=False,
    )


def _loaded(column: sa.Column[Any], values: pa.ChunkedArray) -> Any:
    if column.name.endswith(_CENTS):
        return values.to_numpy() / 100
    if column.name == "request":
        return values.fill_null(_NO_REQUEST).to_numpy()
    if column.name == "sex":
        return pd.Index(SEXES).get_indexer(values.to_pandas())
    if isinstance(column.type, sa.Date):
        return values.cast(pa.timestamp("s")).to_numpy()
    if isinstance(column.type, sa.Boolean):
        return values.to_numpy() != 0
    if isinstance(column.type, sa.Float):
        return values.to_numpy() + 0.0  # SQLite drops the sign of -0.0; do so everywhere
    if isinstance(column.type, sa.Integer):
        return values.to_numpy().astype(np.float64 if column.nullable else np.int64)
    return values.to_pandas().astype("str")


def as_stored(table: sa.Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame that writing and reading would give back."""
    return to_frame(table, to_arrow(table, frame))
