"""A year ends: the reserves earn interest and inherit from those who die or lapse."""

import numpy as np

from ...contracts.arrays import Numbers
from ...contracts.bases.mortality import AGES
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import column_pass, rule
from ...contracts.months import YEAR
from ..chance import Cause, draw
from ..records import Kind
from ..totals import Move, Total, move_column
from .outlook import Decrements
from .passes import Step, rates_of, year_of
from .premium import claims
from .state import Pending, Stage, row_at

_DEATHS, _LAPSES = (move_column(move.value, 0) for move in (Move.DEATHS, Move.LAPSES))


@column_pass
def earn(step: Step, month: int) -> None:
    """Book interest and inheritance up to this month of the year."""
    for run in step.runs:
        totals = step.totals[run.group]
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            year, rates = year_of(step.curves, c.table, c.age), rates_of(step.rates, c)
            weight, invested = (
                c.weight * (month - c.earned) / YEAR,
                c.reserve + c.net - claims(c, year),
            )
            add(totals, Total.ROLL_INTEREST.value, weight * invested * year.interest)
            add(totals, Total.ROLL_RISK.value, weight * (year.q + year.w) * c.reserve_end)
            # The calculated exits are set against the real ones.
            left = weight * (c.reserve_end + year.fund_inherits * (c.fund_end - c.excess_interest))
            add(totals, Total.RISK_SURPLUS.value, -year.q * left)
            add(totals, Total.LAPSE_SURPLUS.value, -year.w * left)
            invested += c.fund + c.statutory_surcharge
            add(totals, Total.INTEREST_SURPLUS.value, weight * invested * rates.interest_margin)
            add(totals, Total.PARTICIPATION_CREDITED.value, weight * c.excess_interest)
            c.earned = month


@rule
def _exit_rates(step: Step, assumed: Decrements, c: Row) -> tuple[float, float]:
    """The share that dies, and the share of the survivors that lapses, in the months at risk."""
    year, rates = year_of(step.curves, c.table, c.age), rates_of(step.rates, c)
    q = assumed.q[np.uint32(np.int32((c.tariff * assumed.lives + c.life) * AGES + c.age))]
    lapse = assumed.lapse[np.uint32(np.int32(c.tariff * AGES + c.age - c.start_age))]
    exposed = 1 - c.unexposed / YEAR
    q = year.q if q < 0 else q
    q = exposed * (1.0 if q == 1 else min(1.0, q * rates.mortality_factor))
    # The tariff's w counts from the year's start, beside q.
    lapse = year.w / max(1 - q, 1e-300) if lapse < 0 else lapse
    lapse = min(1.0, exposed * lapse * rates.lapse_factor)
    at_risk = (c.fate == 0) * (1 - year.closes)
    return at_risk * q, at_risk * (rates.mass_lapse + (1 - rates.mass_lapse) * lapse)


@column_pass
def expect_exits(step: Step, assumed: Decrements) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            deaths, lapses = _exit_rates(step, assumed, c)
            dying, lapsing = c.weight * deaths, c.weight * (1 - deaths) * lapses
            add(totals, _DEATHS, -dying)
            add(totals, _LAPSES, -lapsing)
            add(totals, Total.ROLL_DEATHS.value, -dying * c.reserve_end)
            add(totals, Total.ROLL_EXITS.value, -lapsing * c.reserve_end)
            add(totals, Total.RISK_SURPLUS.value, dying * (c.reserve_end + c.fund_end))
            add(totals, Total.LAPSE_SURPLUS.value, lapsing * (c.reserve_end + c.fund_end))
            c.weight = c.weight - dying - lapsing


@column_pass
def draw_fates(step: Step, assumed: Decrements, keys: Numbers, year: int) -> None:
    """`keys` has those for deaths, and those for lapses."""
    for run in step.runs:
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            if c.stage == Stage.IN_FORCE.value:
                deaths, lapses = _exit_rates(step, assumed, c)
                if draw(keys[0, k], year, Cause.DEATH.value) < deaths:
                    c.fate = Kind.DEATH.value
                elif draw(keys[1, k], year, Cause.BEHAVIOUR.value) < lapses:
                    c.fate = Kind.LAPSE.value


@column_pass
def grow_older(step: Step) -> None:
    """Those with a `fate` are still in force afterwards."""
    for run in step.runs:
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            year, lives = year_of(step.curves, c.table, c.age), c.stage == Stage.IN_FORCE.value
            c.last_growth = (c.reserve_end - c.reserve) * lives
            c.reserve = c.reserve_end if lives else c.reserve
            c.fund = c.fund_end if lives else c.fund
            c.surcharge_fund = c.surcharge_fund_end if lives else c.surcharge_fund
            c.carried *= year.growth if lives else 1.0
            c.locked_fund *= c.surcharge_growth if lives else 1.0
            c.paid_so_far += c.due * lives
            c.age += lives
            c.unexposed = c.earned = c.written = 0.0
            coming = year_of(step.curves, c.table, c.age)
            steps = max(coming.cost_step, 1.0 * (c.age == c.until)) * Pending.STEP.value
            steps += coming.moves_up * Pending.MOVE_UP.value + year.ends_table * Pending.END.value
            c.pending = steps if lives else c.pending
