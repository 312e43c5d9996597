"""Which rows a pass walks, and their policy years.

A stretch is a group of neighbouring rows with one layout. A run joins stretches that a pass takes
in one loop. Both lie within one tile, and are given by their first row and the row after them.
"""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Record, Records
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.compiler.tiled_records import put_record, record_for
from ....contracts.compiler.tiles import TILE
from ....contracts.life.annuities import instalment_share
from ....contracts.life.policy_year import look_up
from ....contracts.months import YEAR
from ...assumed import with_extra_mortality
from .columns import Stage, Table, rows_in
from .pools import holds_claims

# It is quicker to carry so many ended rows along, without weight, than to begin a new run.
_LONGEST_GAP = 16
_FIRST_AND_STOP = np.arange(2)


class Sources(NamedTuple):
    """What a layout's policy year is looked up from, and `years`, where it is kept."""

    years: Records
    layouts: Records
    terms: Records
    curves: Records
    behaviour: Records
    extra_mortality: Floats  # by tariff
    anniversary: int  # the month of the last one
    assumed_from: int  # the month in which the assumptions begin; 0 in scripted mode


class InForce(NamedTuple):
    """Who is in force in a policy year."""

    stretches: Ints  # of the contracts, and of pooled claims that may yet get members
    runs: Ints  # each of the contracts' is followed by those of its living pools
    milestones: Ints  # the rows for which the cover, the deferral or the table ends with the year


def single_rows(rows: Ints) -> Ints:
    """Each row as a run of its own."""
    return rows[:, None] + _FIRST_AND_STOP


def stretches_of(table: Table, rows: Ints) -> Ints:
    """The longest that these ascending rows form."""
    stretches = np.empty((len(rows), 2), np.int64)
    return stretches[: _find_stretches(table, rows, stretches)]


def survey(table: Table, stretches: Ints, sources: Sources, years_by_row: Ints) -> InForce:
    """End the stretches that are over, look up the others' policy years, and join them into runs.

    A run crosses layouts only where there is a table of `years_by_row`, which is filled here.
    """
    runs, milestones = np.empty_like(stretches), np.empty(len(table.stage), np.int64)
    found = InForce(stretches, runs, milestones)
    kept, joined, marked = _survey(table, sources, years_by_row, found)
    return InForce(stretches[:kept], with_living_pools(table, runs[:joined]), milestones[:marked])


def with_living_pools(table: Table, runs: Ints) -> Ints:
    """The runs of contracts and claims among these, with the living pools that have members."""
    if not table.pools.paid_up:
        return runs
    found = np.empty((3 * len(runs), 2), np.int64)
    return found[: _add_living_pools(table, runs, found)]


@kernel
def look_up_years(table: Table, runs: Ints, sources: Sources) -> None:
    """Of runs that have one layout each."""
    for index in range(len(runs)):
        _look_up(sources, int(table.layout[runs[index, 0]]))


@rule
def has_weight(table: Table, first: int, stop: int) -> bool:
    for c in rows_in(table.amounts, first, stop):  # noqa: SIM110
        if c.weight > 0:
            return True
    return False


@kernel
def _find_stretches(table: Table, rows: Ints, stretches: Ints) -> int:
    count, last, place = 0, -2, table.year_place
    for row in rows:
        follows = row == last + 1 and row % TILE != 0
        follows = follows and place[row] == place[last] + 1 and place[row] % TILE != 0
        follows = follows and table.group_base[row] == table.group_base[last]
        if not (follows and table.layout[row] == table.layout[last]):
            stretches[count, 0] = row
            count += 1
        stretches[count - 1, 1], last = row + 1, row
    return count


@kernel
def _survey(
    table: Table, sources: Sources, years_by_row: Ints, found: InForce
) -> tuple[int, int, int]:
    """Returns how many of each it has found. The stretches are sifted in place."""
    stretches, runs, milestones = found
    kept = joined = marked = 0
    for index in range(len(stretches)):
        first, stop = stretches[index, 0], stretches[index, 1]
        layout = int(table.layout[first])
        if _age(sources, layout) >= sources.layouts[layout].end_age:
            for row in range(first, stop):
                table.stage[row] = Stage.ENDED.value
            continue
        in_force = _is_anyone_in_force(table, first, stop)
        if in_force or holds_claims(table, first):
            stretches[kept, 0], stretches[kept, 1] = first, stop
            kept += 1
        if not in_force:
            continue

        _look_up(sources, layout)
        year = sources.years[layout]
        if len(years_by_row):
            _spread(year, years_by_row, int(table.year_place[first]), stop - first)
        if year.matures or year.last_of_table or (year.in_payment_next and not year.in_payment):
            for row in range(first, stop):
                milestones[marked] = row
                marked += 1
        last = joined - 1
        if last < 0 or not (
            (len(years_by_row) > 0 or layout == table.layout[runs[last, 0]])
            and _continues(table, sources.years, runs[last, 0], runs[last, 1], first)
        ):
            runs[joined, 0] = first
            joined += 1
        runs[joined - 1, 1] = stop
    return kept, joined, marked


@rule
def _age(sources: Sources, layout: int) -> int:
    own = sources.layouts[layout]
    return sources.anniversary // YEAR - own.start_year + own.entry_age


@rule
def _is_anyone_in_force(table: Table, first: int, stop: int) -> bool:
    """A contract's pools of the living count with it."""
    if holds_claims(table, first):
        return has_weight(table, first, stop)
    for row in range(first, stop):
        if table.stage[row] == Stage.IN_FORCE.value:
            return True
    for pool in (table.pools.paid_up, table.pools.refund_spent):
        if pool > 0 and has_weight(table, first + pool, stop + pool):
            return True
    return False


@rule
def _look_up(sources: Sources, layout: int) -> None:
    year, own, age = sources.years[layout], sources.layouts[layout], _age(sources, layout)
    if year.next_age != age + 1:
        look_up(year, sources.terms[own.tariff], sources.curves[own.basis], own, age)
        rates = sources.behaviour[own.tariff, min(year.completed, sources.behaviour.shape[1] - 1)]
        year.layout, year.surrendering = layout, rates.surrender
        year.stopping, year.lapsing = rates.stopping, rates.lapsing
        year.survived = year.more_to_dying = 0.0
        months = max(sources.assumed_from, own.taken_over) - sources.anniversary
        if 0 < months < YEAR:
            _shorten_deaths(year, sources.terms[own.tariff], months)
        elif -YEAR < months < 0:
            _shorten_exits(year, rates, -months / YEAR)
        if sources.extra_mortality[own.tariff] and year.alive:
            _add_extra_mortality(sources, year, own)


@rule
def _add_extra_mortality(sources: Sources, year: Record, layout: Record) -> None:
    here, extra = sources.curves[layout.basis][year.age], sources.extra_mortality[layout.tariff]
    if here.second_p > 0:  # it strikes each of two lives
        extra *= (1 - here.assumed_q) / here.second_p + here.second_p - extra
    span = max(sources.anniversary, layout.taken_over), sources.anniversary + YEAR
    year.assumed_q = with_extra_mortality(year.assumed_q, extra, sources.assumed_from, *span)


@rule
def _shorten_deaths(year: Record, terms: Record, months: int) -> None:
    """The insured has survived so many months of the year. A table's closing rate stays whole."""
    year.survived = months / YEAR
    year.more_to_dying = (year.to_survivor - year.to_dying) * instalment_share(terms, months)
    if year.assumed_q < 1:
        year.assumed_q *= 1 - year.survived


@rule
def _shorten_exits(year: Record, rates: Record, left: float) -> None:
    """The year's first day has the exits of the year before, of which this share was `left`."""
    year.surrendering = left * rates.surrender
    year.stopping = left * (rates.lapse + rates.paid_up) / (1 - year.surrendering)


@rule
def _spread(year: Record, years_by_row: Ints, first_place: int, count: int) -> None:
    """The paths of a contract share one place, so it may hold this year already."""
    for place in range(first_place, first_place + count):
        held = record_for(years_by_row, place, year)
        if held.next_age != year.next_age or held.layout != year.layout:
            put_record(held, year)


@rule
def _continues(table: Table, years: Records, run_first: int, run_stop: int, first: int) -> bool:
    """Whether the stretch that begins at `first` can be added to the run before it."""
    own, other = years[table.layout[first]], years[table.layout[run_first]]
    place, gap = table.year_place[first], first - run_stop
    if own.tariff != other.tariff or own.in_payment != other.in_payment:
        return False
    if table.group_base[first] != table.group_base[run_first]:
        return False
    if place - table.year_place[run_first] != first - run_first:
        return False
    if gap > _LONGEST_GAP or gap >= min(first % TILE, place % TILE):
        return False
    for row in range(run_stop, first):  # noqa: SIM110
        if table.stage[row] == Stage.WAITING.value:
            return False
    return True


@kernel
def _add_living_pools(table: Table, runs: Ints, found: Ints) -> int:
    count = 0
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        if first < table.capacity or holds_claims(table, first):
            found[count, 0], found[count, 1] = first, stop
            count += 1
        for pool in (table.pools.paid_up, table.pools.refund_spent):
            if first < table.capacity and pool > 0 and has_weight(table, first + pool, stop + pool):
                found[count, 0], found[count, 1] = first + pool, stop + pool
                count += 1
    return count
