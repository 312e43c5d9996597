"""Records in tiles, so that neighbouring rows can each have their own and be read together.

Each 8 bytes of a record are one field of the table. Compiled code reads such a record by name, as
it would read the record itself.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from ..arrays import Ints
from .tiles import STRIDE, TILE

ALL_WORDS = -1
LINE = 8  # the rows that are written at once
_LANES = ir.VectorType(cgutils.intp_t, LINE)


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


def _word_at(context: Any, builder: Any, table: Any, array: Any, row: Any, record: Any) -> Any:
    tile = builder.udiv(row, cgutils.intp_t(TILE))
    skipped = builder.mul(tile, cgutils.intp_t(record.size // 8 * STRIDE - TILE))
    data = context.make_array(table)(context, builder, array).data
    return builder.gep(data, [builder.add(row, skipped)], inbounds=True)


@intrinsic
def _differences(_: Any, record: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = record.size // 8
        words = ir.VectorType(cgutils.intp_t, count).as_pointer()
        own, others = (builder.load(builder.bitcast(each, words), align=8) for each in arguments)
        differs = builder.bitcast(builder.icmp_unsigned("!=", own, others), ir.IntType(count))
        return builder.zext(differs, cgutils.intp_t)

    return (types.int64(record, other), emit) if record.size < 8 * 64 else None


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_LANES(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LINE)(None))


@intrinsic
def _put_record(
    _: Any, table: Any, row: Any, first: Any, stop: Any, record: Any, words: Any
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, row, first, stop, source, chosen = arguments
        line, one = _word_at(context, builder, table, array, row, record), cgutils.intp_t(1)
        rows = builder.add(_spread(builder, row), _LANES(list(range(LINE))))
        inside = builder.and_(
            builder.icmp_signed(">=", rows, _spread(builder, first)),
            builder.icmp_signed("<", rows, _spread(builder, stop)),
        )
        source = builder.bitcast(source, line.type)
        chosen = builder.and_(chosen, cgutils.intp_t(2 ** (record.size // 8) - 1))
        left = cgutils.alloca_once_value(builder, chosen)
        with cgutils.for_range(builder, builder.ctpop(chosen)):
            bits = builder.load(left)
            word = builder.cttz(bits, cgutils.true_bit)
            target = builder.gep(line, [builder.mul(word, cgutils.intp_t(STRIDE))])
            target = builder.bitcast(target, _LANES.as_pointer())
            new = _spread(builder, builder.load(builder.gep(source, [word])))
            builder.store(builder.select(inside, new, builder.load(target, align=8)), target, 8)
            builder.store(builder.and_(bits, builder.sub(bits, one)), left)
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp, types.intp, record, types.int64), emit


@intrinsic
def _record_for(_: Any, table: Any, row: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if table == types.none:
            return arguments[2]
        return _word_at(context, builder, table, arguments[0], arguments[1], record)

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


# `differences(record, other)` has a bit set for each 8 bytes in which the two differ.
differences: Any = _differences
# `put_record(table, row, first, stop, record, words)` takes the LINE of rows that begins at `row`.
# Those from `first` and before `stop` get these bytes of the record, or ALL_WORDS.
put_record: Any = _put_record
# `record_for(table, row, record)` is that row's record. Without a table, all rows have `record`.
record_for: Any = _record_for
# `record_beside(record, first, row)`: if `record` is that of the row `first`, the one of `row`.
record_beside: Any = _record_beside
