"""Those who leave a row for another state join the row that holds that state's means."""

from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import rule
from ....contracts.compiler.tiles import TILE
from ....contracts.life.choices import either
from ....contracts.life.day_values import blend
from .columns import Table


@rule
def distance_to(table: Table, row: int, pool: int) -> int:
    """In tiles, from a row to the one beside it in the layer that begins at `pool`."""
    return (pool - row // table.capacity * table.capacity) // TILE


@rule
def holds_claims(table: Table, row: int) -> bool:
    """Whether the row lies in the layer of pooled claims, which is the last."""
    return 0 < table.pools.claim <= row


@rule
def share_joining(source: Row, target: Row) -> float:
    """Of the target, once those on their way have joined it."""
    total = target.weight + source.joining
    return either(total > source.joining, source.joining / total, 1.0)


@rule
def join(source: Row, target: Row) -> None:
    share = share_joining(source, target)
    target.weight += source.joining
    target.sum_insured = blend(target.sum_insured, source.joining_sum, share)
    target.reserve = blend(target.reserve, source.joining_reserve, share)
    target.premiums_so_far = blend(target.premiums_so_far, source.joining_refund, share)
