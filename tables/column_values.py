"""Between the engine's DataFrames and the values in the tables.

An empty column may be left out on either side, and then costs nothing.
"""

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


def name_in_frames(name: str) -> str:
    return name.removesuffix(_CENTS)


def arrow_type(column: sa.Column[Any]) -> pa.DataType:
    """Dates travel as ISO text and truth values as 0 and 1, which both databases take."""
    if isinstance(column.type, sa.Float):
        return pa.float64()
    return pa.int64() if isinstance(column.type, sa.Integer | sa.Boolean) else pa.string()


def to_arrow(table: sa.Table, frame: pd.DataFrame) -> pa.Table:
    return pa.table(
        {
            column.name: _stored(column, frame[name])
            for column in stored_columns(table)
            if (name := name_in_frames(column.name)) in frame or not column.nullable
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


def travelling(value: sa.ColumnElement[Any]) -> sa.ColumnElement[Any]:
    """A value as `rows_to_arrow` takes it."""
    if isinstance(value.type, sa.Date):
        return sa.cast(value, sa.Text)
    return sa.cast(value, sa.Integer) if isinstance(value.type, sa.Boolean) else value


def rows_to_arrow(columns: Sequence[sa.Column[Any]], rows: Sequence[tuple[Any, ...]]) -> pa.Table:
    # SQLite would take a fraction of a cent from other hands; `verify` must get to see it.
    fields = [
        (column.name, pa.float64() if column.name.endswith(_CENTS) else arrow_type(column))
        for column in columns
    ]
    return pa.Table.from_struct_array(pa.array(rows, pa.struct(fields)))


def as_written(rows: pa.Table) -> pa.Table:
    """Rows that were read, with their cents whole again. A fraction becomes another number."""
    for position, name in enumerate(rows.column_names):
        if name.endswith(_CENTS):
            cents = rows[name].to_numpy()
            whole = np.where(cents % 1 == 0, cents, -(2.0**62)).astype(np.int64)
            rows = rows.set_column(position, name, pa.array(whole))
    return rows


def to_frame(table: sa.Table, rows: pa.Table, all_columns: bool = True) -> pd.DataFrame:
    def values(column: sa.Column[Any]) -> pa.ChunkedArray:
        if column.name in present:
            return rows[column.name]
        return pa.chunked_array([pa.nulls(len(rows), arrow_type(column))])

    present = set(rows.column_names)
    columns = [it for it in stored_columns(table) if all_columns or it.name in present]
    return pd.DataFrame(
        {name_in_frames(it.name): _loaded(it, values(it)) for it in columns}, copy=False
    )


def _loaded(column: sa.Column[Any], values: pa.ChunkedArray) -> Any:
    if column.name.endswith(_CENTS):
        return values.to_numpy() / 100
    if column.name == "request":
        return values.fill_null(_NO_REQUEST).to_numpy()
    if column.name == "sex":
        sexes = values.combine_chunks().dictionary_encode()
        return pd.Index(SEXES).get_indexer(sexes.dictionary.to_pandas())[sexes.indices.to_numpy()]
    if isinstance(column.type, sa.Date):
        return values.cast(pa.timestamp("s")).to_numpy()
    if isinstance(column.type, sa.Boolean):
        return values.to_numpy() != 0
    if isinstance(column.type, sa.Float):
        return values.to_numpy() + 0.0  # SQLite drops the sign of -0.0; do so everywhere
    if isinstance(column.type, sa.Integer):
        return values.to_numpy().astype(np.float64 if column.nullable else np.int64)
    return pd.array(values, "str")


def as_stored(table: sa.Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame that writing and reading would give back."""
    return to_frame(table, to_arrow(table, frame))
