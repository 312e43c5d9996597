"""Finding the runs of a cohort's rows, and looking up their policy years."""

import numpy as np

from ...contracts.arrays import Floats, Ints, Records
from ...contracts.compiler.columns import local
from ...contracts.compiler.compiled import kernel, rule
from ...contracts.compiler.tiled_records import ALL_WORDS, LINE, differences, put_record, record_for
from ...contracts.compiler.tiles import TILE
from ...contracts.life.policy_year import look_up
from .state import Pools, Stage, rows_in

# It is quicker to carry so many ended rows along, without weight, than to begin a new run.
_LONGEST_GAP = 16


def single_rows(rows: Ints) -> Ints:
    """Each row as a run of its own."""
    return rows.astype(np.int64)[:, None] + np.arange(2)


def rows_of(runs: Ints) -> Ints:
    lengths = runs[:, 1] - runs[:, 0]
    return np.arange(lengths.sum()) + np.repeat(runs[:, 1] - np.cumsum(lengths), lengths)


def runs_of(rows: Ints, layout: Ints, group_base: Ints, place: Ints) -> Ints:
    """The longest runs of one layout that these ascending rows form, each within a tile."""
    runs = np.empty((len(rows), 2), np.int64)
    return runs[: _join_rows(rows.astype(np.int64, copy=False), layout, group_base, place, runs)]


@kernel
def _join_rows(rows: Ints, layout: Ints, group_base: Ints, place: Ints, runs: Ints) -> int:
    count, last = 0, -2
    for row in rows:
        alike = row == last + 1 and row % TILE != 0
        alike = alike and place[row] == place[last] + 1 and place[row] % TILE != 0
        if not (alike and layout[row] == layout[last] and group_base[row] == group_base[last]):
            runs[count, 0] = row
            count += 1
        runs[count - 1, 1], last = row + 1, row
    return count


@rule
def _has_weight(table: Floats, first: int, stop: int) -> bool:
    for c in rows_in(table, first, stop):  # noqa: SIM110
        if c.weight > 0:
            return True
    return False


@kernel
def sift(
    runs: Ints,
    live: Ints,
    table: Floats,
    stage: Ints,
    layout: Ints,
    layouts: Records,
    pools: Pools,
    year: int,
) -> tuple[int, int]:
    """End and drop the runs that are over, and copy those with someone in force to `live`.

    Returns how many are left of each. A contract's pools of the living count with it.
    """
    kept = found = 0
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        own, of_claims = layouts[layout[first]], 0 < pools.claim <= first
        over, in_force = year - own.start_year + own.entry_age >= own.end_age, False
        for row in range(first, stop):
            if over:
                stage[row] = Stage.ENDED.value
            elif stage[row] == Stage.IN_FORCE.value:
                in_force = True
                break
        for pool in (0, pools.paid_up, pools.refund_spent):
            if not (in_force or over) and (pool == 0) == of_claims:
                in_force = _has_weight(table, first + pool, stop + pool)
        runs[kept, 0], runs[kept, 1], live[found, 0], live[found, 1] = first, stop, first, stop
        kept += in_force or (of_claims and not over)
        found += in_force
    return kept, found


@kernel
def look_up_years(
    runs: Ints,
    layout: Ints,
    layouts: Records,
    years: Records,
    terms: Records,
    curves: Records,
    behaviour: Records,
    year: int,
) -> bool:
    """From the anniversary in this calendar year. Returns whether any is a table's last."""
    at_table_end = False
    for index in range(len(runs)):
        place = layout[runs[index, 0]]
        own = layouts[place]
        age = year - own.start_year + own.entry_age
        found = years[place]
        if found.next_age != age + 1:
            before = local(found)
            look_up(found, terms[own.tariff], curves[own.basis], own, age)
            rates = behaviour[own.tariff, min(found.completed, behaviour.shape[1] - 1)]
            found.layout, found.surrendering = place, rates.surrender
            found.stopping, found.lapsing = rates.stopping, rates.lapsing
            found.changes = differences(found, before) if before.next_age == age else ALL_WORDS
        at_table_end |= found.last_of_table
    return at_table_end


@kernel
def join_runs(
    runs: Ints,
    joined: Ints,
    stage: Ints,
    layout: Ints,
    group_base: Ints,
    year_place: Ints,
    years: Records,
    years_by_row: Ints,
) -> int:
    """Give each row its policy year, and join the runs that add to the same totals."""
    count, group, last_stop, offset = 0, -1, 0, 0
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        year, place = years[layout[first]], year_place[first]
        end, words = place + stop - first, 0
        for own in range(place, end):
            held = record_for(years_by_row, own, year)
            behind = year.next_age - held.next_age if held.layout == year.layout else -1
            if behind:
                # Most of a year is as it was in the one before.
                words |= year.changes if behind == 1 and held.next_age > 0 else ALL_WORDS
        for line in range(place - place % LINE, end if words else 0, LINE):
            put_record(years_by_row, line, place, end, year, words)
        gap = first - last_stop
        joins = group == group_base[first] + year.tariff and offset == place - first
        joins &= gap <= _LONGEST_GAP and gap < min(first % TILE, place % TILE)
        for row in range(last_stop, first if joins else 0):
            joins &= stage[row] != Stage.WAITING.value
        if not joins:
            joined[count, 0], group, offset = first, group_base[first] + year.tariff, place - first
            count += 1
        joined[count - 1, 1] = last_stop = stop
    return count


@kernel
def add_pools(runs: Ints, table: Floats, capacity: int, pools: Pools, found: Ints) -> int:
    """Each run, followed by those beside it in the pools of the living that have members."""
    count = 0
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        for layer, pool in enumerate((0, pools.paid_up, pools.refund_spent)):
            pooled = pool > 0 and first < capacity
            if layer == 0 or (pooled and _has_weight(table, first + pool, stop + pool)):
                found[count, 0], found[count, 1] = first + pool, stop + pool
                count += 1
    return count
