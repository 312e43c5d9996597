"""A table of columns cut into tiles. Both lines keep their contracts in one.

The table is a plain `float64[tile, field, row in the tile]`. Within a tile the fields lie at fixed
distances, so a loop needs one address for all of them and no check that they do not overlap.
Its rows are those of `columns`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..arrays import Floats, Ints, Numbers
from .columns import STRIDE, TILE, RowType


def _cells_of(rows: Ints, fields: int) -> Ints:
    return rows + rows // TILE * (fields * STRIDE - TILE)


class TiledRows:
    """Some rows of a table, for NumPy: `rows.reserve` reads them and `rows.reserve = x` writes."""

    _places: dict[str, int]
    _cells: Floats
    _index: Ints

    def __init__(self, places: dict[str, int], table: Floats, rows: Ints) -> None:
        index = _cells_of(rows, len(places))
        vars(self).update(_places=places, _cells=table.reshape(-1), _index=index)

    def __getattr__(self, name: str) -> Floats:
        return self._cells[self._places[name] * STRIDE :][self._index]

    def __setattr__(self, name: str, values: Numbers) -> None:
        self._cells[self._places[name] * STRIDE :][self._index] = values


class TiledColumns:
    """The fields of a table.

    Compiled code gets a row by `row_at(table, row)`, and loops over `rows_in(table, first, stop)`,
    which must lie in one tile.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.places = {name: place for place, name in enumerate(names)}
        self.row_at, self.rows_in = _readers(RowType(tuple(names)))

    def table(self, count: int) -> Floats:
        """Its zeros are written out: a masked access to a page never written is very slow."""
        return np.full((-(-count // TILE), len(self.places), STRIDE), 0.0)

    def rows(self, table: Floats, rows: Ints) -> TiledRows:
        return TiledRows(self.places, table, rows)

    def fields(self, table: Floats) -> dict[str, Floats]:
        """A flat view of each, in which `cells_of` finds a row."""
        cells = table.reshape(-1)
        return {name: cells[place * STRIDE :] for name, place in self.places.items()}

    def cells_of(self, rows: Ints) -> Ints:
        return _cells_of(rows, len(self.places))

    def column(self, table: Floats, name: str) -> Floats:
        """A view by tile and row in the tile."""
        return table[:, self.places[name], :TILE]

    def fill(self, table: Floats, name: str, values: Numbers) -> None:
        """From the first row on."""
        column, whole = self.column(table, name), len(values) // TILE
        column[:whole] = values[: whole * TILE].reshape(whole, TILE)
        column[whole : whole + 1, : len(values) % TILE] = values[whole * TILE :]


def _row(context: Any, builder: Any, row: RowType, cell: Any, offset: Any) -> Any:
    found = context.make_helper(builder, row)
    found.first = builder.gep(cell, [offset], inbounds=True)
    return found._getvalue()


@intrinsic
def _tiles_on(_: Any, row: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cells = builder.mul(arguments[1], cgutils.intp_t(len(row.names) * STRIDE))
        return _row(context, builder, row, builder.extract_value(arguments[0], 0), cells)

    return row(row, types.intp), emit


# `tiles_on(row, count)` is the row in the same place, so many tiles further on.
tiles_on: Any = _tiles_on


class _RowIterator(types.SimpleIteratorType):
    def __init__(self, row: RowType) -> None:
        super().__init__(f"Iterator({row})", row)


class _RowsType(types.SimpleIterableType):
    def __init__(self, row: RowType) -> None:
        super().__init__(f"Rows({row})", _RowIterator(row))


@register_model(_RowsType)
@register_model(_RowIterator)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, rows: Any) -> None:
        members = [("first", types.CPointer(types.float64)), ("count", types.intp)]
        done = [("done", types.EphemeralPointer(types.intp))] * isinstance(rows, _RowIterator)
        super().__init__(manager, rows, members + done)


def _readers(row: RowType) -> tuple[Any, Any]:
    def row_in(context: Any, builder: Any, table: Any, arguments: Any) -> Any:
        tile = builder.udiv(arguments[1], cgutils.intp_t(TILE))
        skipped = builder.mul(tile, cgutils.intp_t(len(row.names) * STRIDE - TILE))
        data = context.make_array(table)(context, builder, arguments[0]).data
        return _row(context, builder, row, data, builder.add(arguments[1], skipped))

    @intrinsic
    def row_at(_: Any, table: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return row_in(context, builder, table, arguments)

        return row(table, types.intp), emit

    @intrinsic
    def rows_in(_: Any, table: Any, first: Any, stop: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            rows = context.make_helper(builder, signature.return_type)
            rows.first = builder.extract_value(row_in(context, builder, table, arguments), 0)
            rows.count = builder.sub(arguments[2], arguments[1])
            return rows._getvalue()

        return _RowsType(row)(table, types.intp, types.intp), emit

    return row_at, rows_in


@lower_builtin("getiter", _RowsType)
def _begin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    rows = context.make_helper(builder, signature.args[0], arguments[0])
    iterator = context.make_helper(builder, signature.return_type)
    iterator.first, iterator.count = rows.first, rows.count
    iterator.done = cgutils.alloca_once_value(builder, cgutils.intp_t(0))
    return iterator._getvalue()


@lower_builtin("iternext", _RowIterator)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    (walking,) = signature.args
    iterator = context.make_helper(builder, walking, arguments[0])
    done = builder.load(iterator.done)
    result.set_valid(builder.icmp_signed("<", done, iterator.count))
    result.yield_(_row(context, builder, walking.yield_type, iterator.first, done))
    builder.store(builder.add(done, cgutils.intp_t(1), flags=("nsw",)), iterator.done)
