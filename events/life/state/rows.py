"""Where a cohort keeps its contracts' amounts and layouts, and in expected mode their pools."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ....contracts.compiler.tiled_records import record_table
from ....contracts.compiler.tiles import TILE, TiledRows
from ....contracts.life.billing import Payer, instalment_terms
from ....contracts.life.cover import AMOUNTS, Cover
from ....contracts.life.curves import LifeBases
from ....contracts.life.death_benefits import leaves_claims
from ....contracts.life.policy_year import LAID_OUT, LAYOUT, POLICY_YEAR
from ....contracts.life.terms import Values
from ....contracts.life.values import claim_end_age
from ...plan import Plan
from ...successors import are_successors
from ...totals import Value
from .assumptions import behaviour_rates, expectations
from .columns import FLOORS, ROW, Pools, Stage, Table

_IN_COLUMNS = [name for name in (*AMOUNTS, "paid_up") if name != "floor"]
_LONG_STRETCH = 24  # rows


class PolicyRows:
    """The first rows are the contracts. A layer of as many rows follows for each kind of pool."""

    payer: Payer
    table: Table
    year_place: Ints  # by row: its place in `years_by_row`
    years_by_row: Ints  # the policy years in tiles; empty where passes go layout by layout

    def __init__(self, contracts: pd.DataFrame, plan: Plan) -> None:
        self.contracts, self.plan, self.size = contracts, plan, len(contracts)
        self.numbers, paths = contracts["number"].to_numpy(), contracts["path"].to_numpy()
        self.path_size = int(np.searchsorted(paths, paths[0], side="right"))
        if are_successors(contracts):
            self.path_size = self.size
        self.dynamic_rates = contracts["dynamic"].to_numpy(copy=True)  # NaN: the tariff's
        self.bases = LifeBases(plan.tariffs, expectations(plan))
        self.behaviour = behaviour_rates(plan)
        self._layers = _layers(plan, self.bases.terms, self.behaviour)
        self.capacity = whole_tiles(self.size)
        self.pools = self._places_of_pools()
        count = self.capacity * (1 + sum(self._layers))
        self.amounts = ROW.table(count)
        self.stage = np.zeros(count, np.int8)
        self.layout, self.group_base = np.zeros((2, count), np.int32)
        self.owners = np.arange(self.size)  # the contract of each row in use, within a layer
        self.layouts: Records = np.zeros(0, LAYOUT)
        self.years: Records = np.zeros(0, POLICY_YEAR)  # by layout
        self._layout_count = 0
        self.calendar_year = 0  # of the last anniversary
        self.is_rearranged = True  # rows have begun, moved, or got a layout of their own
        self._shared_places = 0  # so many places in `years_by_row` serve all paths

    def plan_passes(self) -> None:
        """Where few neighbours share a layout, each row gets its policy year in columns.

        Its living pools and its other paths read the same place. Pooled claims have their own.
        """
        layers = len(self.stage) // self.capacity
        self.year_place = np.tile(np.arange(self.capacity, dtype=np.int32), layers)
        self.year_place[self.pools.claim or len(self.stage) :] += self.capacity
        if self.path_size < self.size and not any(self.pools):
            self.year_place[: self.size] %= self.path_size
            self._shared_places = whole_tiles(self.path_size)
        layout, group = self.layout[: self.size], self.group_base[: self.size]
        stretches = np.count_nonzero(np.diff(layout) | np.diff(group)) + 1
        places = self._shared_places + self.capacity * (2 if self.pools.claim else 1)
        are_short = self.size < _LONG_STRETCH * stretches
        self.years_by_row = record_table(POLICY_YEAR, places if are_short else 0)
        by_row = self.amounts, self.stage, self.layout, self.group_base, self.year_place
        self.table = Table(*by_row, self.capacity, self.pools)

    def rows(self, rows: Ints) -> TiledRows:
        return ROW.rows(self.amounts, rows)

    def of_year(self, name: str, rows: Ints) -> Numbers:
        return self.years[name][self.layout[rows]]

    def of_layout(self, name: str, rows: Ints) -> Ints:
        return self.layouts[name][self.layout[rows]]

    def groups(self, rows: Ints) -> Ints:
        return self.group_base[rows] + self.of_layout("tariff", rows)

    def in_force(self, rows: Ints) -> Mask:
        """Whether each contract is in force with an insured who is alive, and so no claim."""
        return (self.stage[rows] == Stage.IN_FORCE) & (self.of_layout("claim", rows) == 0)

    def admit(self, rows: Ints) -> None:
        self.stage[rows] = Stage.IN_FORCE
        self.rows(rows).weight = self.contracts["count"].to_numpy()[rows]
        self._lay_out_pools(rows)
        self.is_rearranged = True

    def cover(self, rows: Ints) -> Cover:
        """With the amounts that the rows hold, as a rule those of the last anniversary."""
        layouts, c = self.layouts[self.layout[rows]], self.rows(rows)
        laid_out = {name: layouts[name].copy() for name in LAID_OUT}
        amounts = {name: getattr(c, name) for name in _IN_COLUMNS}
        age = self.calendar_year - laid_out["start_year"] + laid_out["entry_age"]
        floor = np.stack([getattr(c, name) for name in FLOORS], axis=1)
        day = {"age": age, "months": np.zeros_like(age), "closing": np.zeros(len(age), bool)}
        return Cover(**laid_out | amounts | day | {"paid_up": c.paid_up != 0}, floor=floor)

    def store(self, rows: Ints, cover: Cover) -> None:
        """Give these contracts other terms or amounts."""
        layouts = as_layouts(cover, self.layouts[self.layout[rows]])
        if (changed := layouts != self.layouts[self.layout[rows]]).any():
            self.lay_out(rows[changed], layouts[changed])
            self._lay_out_pools(rows[changed])
        self.store_amounts(rows, cover)

    def store_amounts(self, rows: Ints, cover: Cover) -> None:
        c, payer = self.rows(rows), Payer._make(column[rows] for column in self.payer)
        for name, values in zip(FLOORS, cover.floor.T, strict=True):
            setattr(c, name, values)
        for name in _IN_COLUMNS:
            setattr(c, name, getattr(cover, name))
        c.instalment_factor, c.instalment_extra = instalment_terms(self.bases, cover, payer)

    # Layouts

    def add_layouts(self, layouts: Records) -> Ints:
        """Append them to `layouts`, and return their places there."""
        first, self._layout_count = self._layout_count, self._layout_count + len(layouts)
        if self._layout_count > len(self.layouts):
            room = self._layout_count + first // 2
            self.layouts, self.years = _longer(self.layouts, room), _longer(self.years, room)
        self.layouts[first : self._layout_count] = layouts
        return np.arange(first, self._layout_count)

    def lay_out(self, rows: Ints, layouts: Records) -> None:
        self.layout[rows] = self.add_layouts(layouts)
        self.year_place[rows], self.is_rearranged = self._shared_places + rows, True

    def turn_into_claims(self, rows: Ints) -> None:
        """The pools of the living beside these rows become claims too, as their insured is dead."""
        beside = np.unique(rows % self.capacity)
        self.lay_out(beside, self.as_claims(self.layouts[self.layout[beside]]))
        for first in filter(None, self.pools[:2]):
            self.layout[beside + first] = self.layout[beside]
        self.stage[rows] = np.where(rows < self.size, Stage.IN_FORCE, Stage.POOL)

    def as_claims(self, layouts: Records) -> Records:
        """The layouts of what goes on after a death: a terme fixe, or a guaranteed annuity.

        Other products leave no claim, so theirs get an end age of 0 and are never in force.
        """
        claims = layouts.copy()
        claims["claim"] = 1
        for tariff in np.unique(claims["tariff"]).tolist():
            terms, own = self.bases.terms.view(np.recarray)[tariff], claims["tariff"] == tariff
            ends = claim_end_age(terms, claims["term_age"][own])
            claims["end_age"][own] = ends if leaves_claims(terms) else 0
        return claims

    # Pools

    def _places_of_pools(self) -> Pools:
        paid_up, spent, claim = self._layers
        places = paid_up, spent * (paid_up + 1), claim * (paid_up + spent + 1)
        return Pools(*(place * self.capacity for place in places))

    def _lay_out_pools(self, rows: Ints) -> None:
        for first in filter(None, self.pools):
            pool, layout = rows + first, self.layout[rows]
            if first == self.pools.claim:
                distinct, which = np.unique(layout, return_inverse=True)
                layout = self.add_layouts(self.as_claims(self.layouts[distinct]))[which]
            self.stage[pool], self.layout[pool] = Stage.POOL, layout
            self.group_base[pool] = self.group_base[rows]
            c = self.rows(pool)
            c.paid_up, c.frequency = 1.0, 1.0

    def with_pools(self, rows: Ints) -> Ints:
        """These contracts, followed by the pools of those who have left them and are alive."""
        if not any(self.pools) or not len(rows):
            return rows
        owned = np.flatnonzero(np.isin(self.owners, rows, kind="table"))
        pools = np.concatenate([owned + first for first in self.pools if first])
        alive = (self.rows(pools).weight > 0) & (self.of_layout("claim", pools) == 0)
        return np.concatenate([rows, pools[alive]])

    def owners_of(self, rows: Ints) -> Ints:
        return self.owners[rows % self.capacity]

    def leave_pools_behind(self, rows: Ints) -> None:
        """Those who left before a change keep the old terms; later ones form new pools."""
        if not any(self.pools) or not len(rows):
            return
        spare = len(self.owners) + np.arange(len(rows))
        if spare[-1] >= self.capacity:
            self._widen(whole_tiles(spare[-1] + 1 + self.size // 4))
        self.owners = np.append(self.owners, rows)
        self.stage[spare], self.rows(spare).frequency = Stage.ENDED, 1.0
        self.layout[spare], self.group_base[spare] = self.layout[rows], self.group_base[rows]
        for first in filter(None, self.pools):
            for column in (self.stage, self.layout, self.group_base):
                column[spare + first] = column[rows + first]
            old, new = np.divmod(rows + first, TILE), np.divmod(spare + first, TILE)
            self.amounts[new[0], :, new[1]] = self.amounts[old[0], :, old[1]]
            self.amounts[old[0], :, old[1]] = 0.0
        self._lay_out_pools(rows)
        self.is_rearranged = True

    def _widen(self, capacity: int) -> None:
        def widened(by_row: Numbers) -> Numbers:
            layers = np.split(by_row, 1 + sum(self._layers))
            more = len(layers[0]) * (capacity - self.capacity) // self.capacity
            empty = np.zeros((more, *by_row.shape[1:]), by_row.dtype)
            return np.concatenate([part for layer in layers for part in (layer, empty)])

        by_row = self.amounts, self.stage, self.layout, self.group_base
        self.amounts, self.stage, self.layout, self.group_base = map(widened, by_row)
        self.capacity = capacity
        self.pools = self._places_of_pools()
        self.plan_passes()

    def present_values(self) -> Floats:
        """[contract, Value], with those of its pools."""
        columns = [ROW.column(self.amounts, f"value_{value.name.lower()}") for value in Value]
        by_row = np.reshape(columns, (len(Value), -1, self.capacity))
        by_owner = by_row[..., : len(self.owners)].sum(axis=1)
        return np.array([np.bincount(self.owners, values) for values in by_owner], float).T


def as_layouts(cover: Cover, former: Records | None = None) -> Records:
    """What a cover does not say stays as in the `former` layouts."""
    layouts = np.zeros(len(cover.age), LAYOUT) if former is None else former.copy()
    for name in LAID_OUT:
        layouts[name] = getattr(cover, name)
    return layouts


def _layers(plan: Plan, terms: Records, behaviour: Records) -> tuple[bool, bool, bool]:
    """Which of the `Pools` these tariffs need."""
    if plan.mode != "expected":
        return False, False, False
    leaving = bool(behaviour.view(np.float64).any()) or any(a.mass_lapse for a in plan.assumptions)
    refunding = terms["refund"] & (terms["guaranteed"] == Values.UP_TO_DEATH_BENEFIT)
    return (
        leaving,
        leaving and bool(refunding.any()),
        bool(leaves_claims(terms.view(np.recarray)).any()),
    )


def whole_tiles(count: int) -> int:
    return -(-int(count) // TILE) * TILE


def _longer(records: Records, length: int) -> Records:
    longer = np.zeros(length, records.dtype)
    longer[: len(records)].view(np.uint8)[:] = records.view(np.uint8)
    return longer
