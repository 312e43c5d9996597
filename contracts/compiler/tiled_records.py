"""Records in tiles, so that neighbouring rows can each have their own and be read together.

Each 8 bytes of a record are one field of the table. Compiled code reads such a record by name, as
it would read the record itself.
"""

from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from ..arrays import Ints
from .tiles import STRIDE, TILE


def record_table(dtype: np.dtype, count: int) -> Ints:
    return np.zeros((-(-count // TILE), dtype.itemsize // 8, STRIDE), np.int64)


class _RecordInTiles(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"InTiles({', '.join(list(record.fields)[:2])}, {record.size})")


@register_model(_RecordInTiles)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, record: _RecordInTiles) -> None:
        super().__init__(manager, record, cgutils.intp_t.as_pointer())


@infer_getattr
class _RecordFields(AttributeTemplate):
    key = _RecordInTiles

    def generic_resolve(self, tiled: _RecordInTiles, name: str) -> Any:
        kind = tiled.record.typeof(name)
        return _RecordInTiles(kind) if isinstance(kind, types.Record) else kind


@lower_getattr_generic(_RecordInTiles)
def _read(context: Any, builder: Any, tiled: _RecordInTiles, first: Any, name: str) -> Any:
    kind, (word, byte) = tiled.record.typeof(name), divmod(tiled.record.offset(name), 8)
    address = builder.gep(first, [cgutils.intp_t(word * STRIDE)], inbounds=True)
    if isinstance(kind, types.Record):
        return address
    bits = builder.load(address)
    if kind == types.boolean:
        return cgutils.is_not_null(builder, builder.and_(bits, cgutils.intp_t(0xFF << 8 * byte)))
    return builder.bitcast(bits, context.get_value_type(kind))


@intrinsic
def _put_record(_: Any, tiled: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, source = arguments[0], builder.bitcast(arguments[1], arguments[0].type)
        for word in range(record.size // 8):
            bits = builder.load(builder.gep(source, [cgutils.intp_t(word)]))
            builder.store(bits, builder.gep(first, [cgutils.intp_t(word * STRIDE)]))
        return context.get_dummy_value()

    return types.none(tiled, record), emit


@intrinsic
def _record_for(_: Any, table: Any, row: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if table == types.none:
            return arguments[2]
        tile = builder.udiv(arguments[1], cgutils.intp_t(TILE))
        skipped = builder.mul(tile, cgutils.intp_t(record.size // 8 * STRIDE - TILE))
        data = context.make_array(table)(context, builder, arguments[0]).data
        return builder.gep(data, [builder.add(arguments[1], skipped)], inbounds=True)

    found = record if table == types.none else _RecordInTiles(record)
    return found(table, types.intp, record), emit


@intrinsic
def _record_beside(_: Any, record: Any, first: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not isinstance(record, _RecordInTiles):
            return arguments[0]
        start, here = (builder.extract_value(each, 0) for each in arguments[1:])
        start, here = (builder.ptrtoint(each, cgutils.intp_t) for each in (start, here))
        rows = builder.sdiv(builder.sub(here, start), cgutils.intp_t(8), flags=("exact",))
        return builder.gep(arguments[0], [rows], inbounds=True)

    return record(record, first, row), emit


# `put_record(tiled, record)` copies a record into one that lies in tiles.
put_record: Any = _put_record
# `record_for(table, row, record)` is that row's record. Without a table, all rows have `record`.
record_for: Any = _record_for
# `record_beside(record, first, row)`: if `record` is that of the row `first`, the one of `row`.
record_beside: Any = _record_beside
