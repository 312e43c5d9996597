"""Named fields in compiled code."""

import numpy as np
import pytest

from zillmer.contracts.compiler.columns import add, local
from zillmer.contracts.compiler.compiled import column_pass
from zillmer.contracts.compiler.tiles import TILE, TiledColumns

ROW = TiledColumns(["reserve", "premium", "weight"])
rows_in = ROW.rows_in


@column_pass
def roll(table, terms, sums):
    own = local(terms[0])
    for c in rows_in(table, TILE + 1, TILE + 203):
        c.reserve = (c.reserve + c.premium) * own.growth + c.premium * own.bonus
        add(sums, 1, c.weight * c.reserve)


def test_a_pass_stores_exactly_what_numpy_would_and_adds_up_to_the_same():
    table, sums = ROW.table(2 * TILE), np.zeros(2)
    table[:] = np.random.default_rng(1).uniform(0, 1e5, table.shape)
    c, first = ROW.rows(table, TILE + np.arange(1, 203)), table[1, :, 0].tolist()
    wanted = (c.reserve + c.premium) * 1.0275 + c.premium * 0.003
    roll(table, np.array([(1.0275, 0.003)], [("growth", "f8"), ("bonus", "f8")]), sums)
    assert (c.reserve.tolist(), table[1, :, 0].tolist()) == (wanted.tolist(), first)
    assert sums.tolist() == pytest.approx([0, wanted @ c.weight], rel=1e-13)
