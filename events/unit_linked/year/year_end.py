"""An anniversary: the next policy year begins, and some surrender or stop paying."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.law.life import FLOOR_YEARS
from ....contracts.months import YEAR
from ....contracts.unit_linked.charges import deduction
from ...assumed import EXITS
from ...chance import Cause, draw
from ...records import Kind
from ...totals import Move, Total, Value, premium_column
from ..recording.totals import count
from ..state.columns import State, Step
from ..state.policies import Policies
from .exits import stop_premiums, surrender

_LAPSE, _PAID_UP, _SURRENDER = map(EXITS.index, ("lapse", "paid_up", "surrender"))
_STAYS = -1


def close_year(policies: Policies) -> None:
    # Pools come first, so that they have had their own exits before others join them.
    rows = policies.live()[::-1].copy()
    kinds = np.full(len(rows), _STAYS)
    if len(rows):
        _close_year(policies.step(), rows, policies.exits, policies.size, kinds)
    policies.began += YEAR
    drawn = np.flatnonzero(kinds != _STAYS)[::-1]
    drawn = drawn[~policies.held[rows[drawn]]]
    rows, kinds = rows[drawn], kinds[drawn]
    policies.books.note_drawn(kinds, policies.numbers[rows])
    if (ending := kinds == Kind.SURRENDER).any():
        surrender(policies, rows[ending])
    if not ending.all():
        stop_premiums(policies, rows[~ending], kinds[~ending])


@kernel
def _close_year(step: Step, rows: Ints, exits: Floats, size: int, kinds: Ints) -> None:
    """A drawn exit is only noted in `kinds`."""
    for index in range(len(rows)):
        row = rows[index]
        c = step.rows[row]
        year = (c.month - c.start) // YEAR  # the one that has ended, counted from 1
        _grow_older(step.totals[c.group], c, year)
        if not (step.expecting or len(step.keys)):
            continue
        # A contract has survived to the projection's start, or to its takeover.
        at_risk = min(1.0, (c.month - max(c.begins, step.assumed_from)) / YEAR)
        mass = step.rates[c.tariff].mass_lapse
        surrendering = mass + (1 - mass) * at_risk * exits[c.tariff, _SURRENDER, year]
        paying = (1 - mass) * at_risk * (c.counted_premium > 0)
        converting = paying * exits[c.tariff, _PAID_UP, year]
        stopping = converting + paying * exits[c.tariff, _LAPSE, year]
        if step.expecting:
            leaving, joining = c.weight * surrendering, c.weight * stopping
            if leaving > 0:
                _surrender(step, c, leaving)
            if joining > 0:
                _join_pool(step, row, row + size, joining)
            c.weight = max(0.0, c.weight - leaving - joining)
            continue
        luck = draw(step.keys[row], (c.month - 1) // YEAR, Cause.BEHAVIOUR.value)
        if luck < surrendering:
            kinds[index] = Kind.SURRENDER.value
        elif luck < surrendering + stopping:
            converts = luck < surrendering + converting
            kinds[index] = Kind.PAID_UP.value if converts else Kind.LAPSE.value


@rule
def _grow_older(totals: Floats, c: Record, completed: int) -> None:
    for later in range(1, FLOOR_YEARS):
        c.acquisition[later - 1] = c.acquisition[later]
    c.acquisition[FLOOR_YEARS - 1] = 0.0
    if completed == c.premium_term:
        totals[premium_column(Move.MATURITIES.value)] -= c.weight * c.counted_premium
        c.counted_premium = 0.0


@rule
def _surrender(step: Step, c: Record, weight: float) -> None:
    totals, kept = step.totals[c.group], deduction(step.terms[c.tariff], c)
    count(totals, c, Move.SURRENDERS.value, -weight)
    cash = max(0.0, c.value - kept - c.arrears)
    totals[Total.SURRENDER_BENEFITS.value] += weight * cash
    totals[Total.OTHER_FROM_CHANGES.value] += weight * (c.value - kept - cash)
    totals[Total.ROLL_EXITS.value] -= weight * c.value
    totals[Total.LAPSE_SURPLUS.value] += weight * kept
    step.values[c.slot, Value.BENEFITS.value] += weight * cash * step.discounts[YEAR]


@rule
def _join_pool(step: Step, row: int, place: int, weight: float) -> None:
    """A pool has the mean of what its members hold, and its contract's funds."""
    c, pool, totals = step.rows[row], step.rows[place], step.totals[step.rows[row].group]
    if step.states[place] != State.IN_FORCE.value:
        step.states[place], pool.weight = State.IN_FORCE.value, 0.0
        pool.month, pool.funds = c.month, c.funds
    pool.weight += weight
    share = weight / pool.weight
    sold = min(c.arrears, c.value)
    kept = 1 - sold / c.value if sold > 0 else 1.0
    totals[Total.ROLL_EXITS.value] -= weight * sold
    totals[Total.OTHER_FROM_CHANGES.value] += weight * sold
    pool.value += share * (kept * c.value - pool.value)
    pool.paid += share * (c.paid - pool.paid)
    for fund in range(c.funds):
        own, pooled = step.holdings[row, fund], step.holdings[place, fund]
        pooled.value += share * (kept * own.value - pooled.value)
        pooled.series = own.series
    count(totals, c, Move.CONVERSIONS.value, -weight)
    count(totals, pool, Move.CONVERSIONS.value, weight)
