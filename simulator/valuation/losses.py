"""What a worker does with a block: each contract's best estimate, and its loss in every stress."""

from dataclasses import dataclass, replace

import numpy as np

from ...contracts.arrays import Floats, Mask
from ...contracts.law.solvency import MASS_LAPSE
from ...events.inputs import codes, rows_at, stated
from ...events.plan import Plan
from ...events.totals import Value
from ..engine.block import BlockResult, in_use, present_values, run_block
from ..engine.execution import Block
from ..engine.mass_lapse import Leaving, shares_leaving
from .stresses import LAPSES, LOSSES, STRESSES, stressed

AMOUNTS = ("best_estimate", *LOSSES)
# What is left of the first day's flows when a history has counted them already.
_TRACE = 1e-7
# A contract that is taken over in such a status can never use that option.
_CANNOT_CANCEL = ("in_payment", "claim")
_CANNOT_CONVERT = (*_CANNOT_CANCEL, "paid_up", "premium_free")


@dataclass(frozen=True)
class BlockValues:
    base: BlockResult  # without what it holds for each contract
    amounts: Floats  # [contract, one of AMOUNTS]
    is_in_force: Mask  # false for a contract that has ended, with nothing left to pay


def value_block(block: Block) -> BlockValues:
    base = run_block(block.plan, block.contracts, block.requests)
    best = _best_estimates(base.values)
    losses = _Losses(block, best)
    rises = {name: losses.of_stress(name) for name in STRESSES}
    rises["lapse_mass"] = losses.of_mass_lapse()
    amounts = np.column_stack([best, *(np.maximum(rises[name], 0.0) for name in LOSSES)])
    brief = replace(base, values=base.values[:0], takeovers=None)
    return BlockValues(brief, amounts, np.abs(base.values).sum(axis=1) > _TRACE)


class _Losses:
    """The rise of each contract's best estimate. Only those that a stress can reach are run."""

    def __init__(self, block: Block, best: Floats) -> None:
        self._contracts, self._requests, self._best = block.contracts, block.requests, best
        self._plan = in_use(block.plan, block.contracts, block.requests)
        self._tariffs = codes(block.contracts["tariff"], self._plan.tariff_names)
        # An event may take a contract into another tariff or status.
        self._has_events = block.contracts["number"].isin(block.requests["contract"]).to_numpy()

    def of_stress(self, name: str) -> Floats:
        plan = stressed(self._plan, name)
        differs = [it != self._plan.assumptions_for(n) for n, it in enumerate(plan.assumptions)]
        reached = np.array(differs)[self._tariffs] | (self._has_events & any(differs))
        if name in LAPSES:
            reached &= self._are_not(_CANNOT_CANCEL)
        return self._rises(plan, reached)

    def of_mass_lapse(self) -> Floats:
        """By the way that loses more. It strikes those whom an assumed mass lapse has left."""
        cancelling = self._rises(self._plan, self._are_not(_CANNOT_CANCEL), Leaving.ALL_CANCEL)
        paying = self._are_not(_CANNOT_CONVERT)
        converting = self._rises(self._plan, paying, Leaving.ALL_CONVERT)
        gone = shares_leaving(self._plan, self._contracts)
        converting = paying * (gone * cancelling + (1 - gone) * converting)
        return MASS_LAPSE * np.maximum(cancelling, converting)

    def _are_not(self, statuses: tuple[str, ...]) -> Mask:
        return ~stated(self._contracts, "status").isin(statuses).to_numpy() | self._has_events

    def _rises(self, plan: Plan, reached: Mask, leaving: Leaving | None = None) -> Floats:
        rises, persons = np.zeros(len(reached)), stated(self._contracts, "person")
        if "rider_of" in self._contracts:  # a rider and its host only run together
            reached = reached | persons.isin(persons[reached].dropna()).to_numpy()
        if len(rows := np.flatnonzero(reached)):
            contracts = rows_at(self._contracts, rows)
            values = present_values(plan, contracts, self._requests, leaving)
            rises[rows] = _best_estimates(values) - self._best[rows]
        return rises


def _best_estimates(values: Floats) -> Floats:
    """The present value of the net cash flow, negated (VAG § 77)."""
    return values[:, Value.BENEFITS] + values[:, Value.COSTS] - values[:, Value.PREMIUMS]
