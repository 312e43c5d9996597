"""Those who leave a row for another state join the row that holds that state's means."""

from ...contracts.compiler.columns import Row
from ...contracts.compiler.compiled import rule
from ...contracts.compiler.tiles import TILE
from ...contracts.life.day_values import blend
from .state import Run, Step


@rule
def distance_to(step: Step, run: Run, pool: int) -> int:
    """In tiles, from each of the run's rows to its row in the pool that begins at this row."""
    layer = run.first // step.capacity * step.capacity if run.pooled else 0
    return (pool - layer) // TILE


@rule
def share_joining(source: Row, target: Row) -> float:
    """Of the target, once those on their way have joined it."""
    total = target.weight + source.joining
    return source.joining / total if total > source.joining else 1.0


@rule
def join(source: Row, target: Row) -> None:
    share = share_joining(source, target)
    target.weight += source.joining
    target.sum_insured = blend(target.sum_insured, source.joining_sum, share)
    target.reserve = blend(target.reserve, source.joining_reserve, share)
    target.premiums_so_far = blend(target.premiums_so_far, source.joining_refund, share)
