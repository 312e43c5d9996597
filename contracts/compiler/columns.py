"""A row of a table (see `tiles`), whose fields compiled code reads and writes by name.

A kernel that walks neighbouring rows handles several at once, provided that the compiler knows
which memory cannot overlap and may reorder sums. This module tells it both. All other arithmetic
keeps its order, so that what is stored is the same on every processor.
"""

from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

TILE = 512  # rows
STRIDE = TILE + 8  # one cache line more keeps the fields out of each other's cache sets

# One row of a table in compiled code, or a `Rows` in Python. Its attributes are the fields.
Row: TypeAlias = Any


@intrinsic
def _add(_: Any, sums: Any, place: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(sums)(context, builder, arguments[0]).data
        address = builder.gep(data, [arguments[1]], inbounds=True)
        added = builder.fadd(builder.load(address), arguments[2], flags=("reassoc", "nsz"))
        builder.store(added, address)
        return context.get_dummy_value()

    return types.none(sums, place, types.float64), emit


@intrinsic
def _local(_: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        copy = cgutils.alloca_once(builder, arguments[0].type.pointee)
        copy.align = 8
        cgutils.raw_memcpy(builder, copy, arguments[0], cgutils.intp_t(1), record.size)
        return copy

    return record(record), emit


# `add(sums, place, amount)` adds to one of an array's sums. In a loop the sum stays in a register,
# as long as every turn adds to it.
add: Any = _add
# `local(record)` is a kernel's own copy of a record, whose fields a loop then reads only once.
local: Any = _local


class RowType(types.Type):
    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        super().__init__(f"Row({names[0]}..{names[-1]}, {len(names)})")


@register_model(RowType)
class _RowModel(models.StructModel):
    def __init__(self, manager: Any, row: RowType) -> None:
        super().__init__(manager, row, [("first", types.CPointer(types.float64))])


@infer_getattr
class _RowFields(AttributeTemplate):
    key = RowType

    def generic_resolve(self, row: RowType, name: str) -> Any:
        return types.float64 if name in row.names else None


@lower_getattr_generic(RowType)
def _read(context: Any, builder: Any, row: RowType, value: Any, name: str) -> Any:
    return _apart(builder, name, builder.load(_address(builder, row, value, name)))


@lower_setattr_generic(RowType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    row, given = signature.args
    amount = context.cast(builder, arguments[1], given, types.float64)
    _apart(builder, name, builder.store(amount, _address(builder, row, arguments[0], name)))


def _address(builder: Any, row: RowType, value: Any, name: str) -> Any:
    offset = cgutils.intp_t(STRIDE * row.names.index(name))
    return builder.gep(builder.extract_value(value, 0), [offset], inbounds=True)


def _apart(builder: Any, name: str, access: Any) -> Any:
    """Tell LLVM that no other field shares this one's memory (type-based alias analysis)."""
    node, start = builder.module.add_metadata, ir.IntType(64)(0)
    field = node([name, node(["fields"]), start])
    access.set_metadata("tbaa", node([field, field, start]))
    return access
