"""What a pass works with: the table, cut into runs of rows that share their totals and year."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers, Records, fields
from ....contracts.bases.mortality import AGES
from ....contracts.compiler.columns import TILE
from ....contracts.compiler.compiled import kernel, rule
from ...books import Books
from .columns import row_at
from .rows import Rows

_RUN = np.dtype(fields("i8", "first stop group table year"))  # `year` is a place in the curves


class Step(NamedTuple):
    table: Floats  # of all rows
    runs: Records  # of the rows that are meant
    curves: Records  # by table and age. Their money is for one unit.
    rates: Records  # by table, for this calendar year
    totals: Floats  # by group


def step_for(c: Rows, books: Books) -> Step:
    insured = c.insured
    if c.found is None or c.found[0] != insured.arrangement:
        runs = np.empty(len(c), _RUN)
        count = _find_runs(insured.table, c.rows, c.gap, runs)
        vars(c)["found"] = insured.arrangement, runs[:count]
    assert c.found is not None
    curves, rates = insured.versions.curves, insured.assumed[books.year]
    return Step(insured.table, c.found[1], curves, rates, books.totals)


@kernel
def _find_runs(table: Floats, rows: Ints, gap: int, runs: Records) -> int:
    """A run lies in one tile, and goes on over at most `gap` rows that are not meant."""
    count, alike, stop, tile_end = 0, (-1.0, -1.0, -1.0), 0, 0
    for row in rows:
        c = row_at(table, row)
        if not (stop <= row < min(stop + gap + 1, tile_end) and (c.group, c.table, c.age) == alike):
            alike, tile_end = (c.group, c.table, c.age), row - row % TILE + TILE
            run, count = runs[count], count + 1
            run.first, run.group, run.table = row, c.group, c.table
            run.year = place_of(c.table, min(c.age, AGES - 1))
        runs[count - 1].stop = stop = row + 1
    return count


@rule
def place_of(table: float, age: float) -> Numbers:
    """In `step.curves`."""
    return np.intp(table * AGES + age)
