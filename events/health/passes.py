"""What compiled code works with: a table of rows, cut into runs that share their totals."""

from typing import NamedTuple

import numpy as np

from ...contracts.arrays import Floats, Ints, Records, fields
from ...contracts.bases.mortality import AGES
from ...contracts.compiler.columns import Row
from ...contracts.compiler.compiled import column_pass, rule
from ..books import Books
from .outlook import rates_at
from .state import Rows, row_at
from .versions import year_at

_RUN = np.dtype(fields("i8", "group first stop"))


class Step(NamedTuple):
    rows: Floats  # the table of all rows
    runs: Records  # of the rows that are meant
    curves: Floats
    rates: Floats  # of this calendar year
    totals: Floats


def step_for(c: Rows, books: Books) -> Step:
    insured = c.insured
    if c.runs is None:
        runs = np.empty(len(c), _RUN)
        c.__dict__["runs"] = runs[: _find_runs(insured.table, c.rows, c.gap, runs)]
    curves, rates = insured.versions.curves, insured.outlook[books.year]
    return Step(insured.table, c.runs, curves, rates, books.totals)


@column_pass
def _find_runs(table: Floats, rows: Ints, gap: int, runs: Records) -> int:
    """A run goes on over so many rows that are not meant."""
    count, group, stop = 0, -1.0, 0
    for i in range(len(rows)):
        k = rows[i]
        if row_at(table, k).group != group or k < stop or k > stop + gap:
            group, count = row_at(table, k).group, count + 1
            runs[count - 1].group, runs[count - 1].first = group, k
        runs[count - 1].stop = stop = k + 1
    return count


@rule
def year_of(curves: Floats, table: float, age: float) -> Row:
    """Its money is for one unit."""
    return year_at(curves, np.intp(np.int32(table * AGES + age)))


@rule
def rates_of(rates: Floats, c: Row) -> Row:
    return rates_at(rates, np.intp(np.int32(c.table)))
