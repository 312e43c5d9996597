"""A year ends: the reserves earn interest and inherit from those who die or lapse."""

import numpy as np

from ....contracts.arrays import Record
from ....contracts.bases.mortality import AGES
from ....contracts.compiler.columns import Row, add, local
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.months import YEAR
from ...assumed import with_extra_mortality
from ...books import Books
from ...totals import Move, Total, move_column, premium_column
from ..state.assumptions import Decrements
from ..state.columns import Pending, Stage, claims, rows_in
from ..state.rows import Rows
from ..state.step import Step, step_for

_DEATHS, _LAPSES = (move_column(move.value, 0) for move in (Move.DEATHS, Move.LAPSES))
_DYING_DUE, _LAPSING_DUE = (premium_column(move.value) for move in (Move.DEATHS, Move.LAPSES))


@column_pass
def earn(step: Step, month: int) -> None:
    """Book interest and inheritance up to this month of the year."""
    for run in step.runs:
        totals = step.totals[run.group]
        year, rates = local(step.curves[run.year]), local(step.rates[run.table])
        for c in rows_in(step.table, run.first, run.stop):
            weight = c.weight * (month - c.earned) / YEAR
            invested = c.reserve + c.net - claims(c, year)
            add(totals, Total.ROLL_INTEREST.value, weight * invested * year.interest)
            add(totals, Total.ROLL_RISK.value, weight * (year.q + year.w) * c.reserve_end)
            # The calculated exits of the months at risk are set against the real ones.
            exposed = c.weight * (month - max(c.earned, c.unexposed)) / YEAR
            left = exposed * (c.reserve_end + year.fund_inherits * (c.fund_end - c.excess_interest))
            add(totals, Total.RISK_SURPLUS.value, -year.q * left)
            add(totals, Total.LAPSE_SURPLUS.value, -year.w * left)
            fund = c.fund + c.statutory_surcharge
            invested += fund
            add(totals, Total.FURTHER_INTEREST.value, weight * fund * year.interest)
            add(totals, Total.INTEREST_SURPLUS.value, weight * invested * rates.interest_margin)
            add(totals, Total.PARTICIPATION_CREDITED.value, weight * c.excess_interest)
            add(totals, Total.FROM_PARTICIPATION.value, weight * c.excess_interest)
            c.earned = month


@rule
def exit_rates(c: Row, year: Record, rates: Record, assumed: Decrements) -> tuple[float, float]:
    """The share that dies, and the share of the survivors that lapses, in the months at risk."""
    q = assumed.q[np.uint32(np.int32((c.tariff * assumed.lives + c.life) * AGES + c.age))]
    lapse = assumed.lapse[np.uint32(np.int32(c.tariff * AGES + c.age - c.start_age))]
    exposed = 1 - c.unexposed / YEAR
    q = year.q if q < 0 else q
    q = 1.0 if q == 1 else exposed * min(1.0, q * rates.mortality_factor)
    # The tariff's w counts from the year's start, beside q.
    lapse = year.w / max(1 - q, 1e-300) if lapse < 0 else lapse
    lapse = min(1.0, exposed * lapse * rates.lapse_factor)
    if rates.extra_mortality:
        q = with_extra_mortality(q, rates.extra_mortality, rates.assumed_from, c.unexposed, YEAR)
    at_risk = (c.fate == 0) * (1 - year.closes)
    return at_risk * q, at_risk * (rates.mass_lapse + (1 - rates.mass_lapse) * lapse)


@column_pass
def expect_exits(step: Step, assumed: Decrements) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        year, rates = local(step.curves[run.year]), local(step.rates[run.table])
        for c in rows_in(step.table, run.first, run.stop):
            deaths, lapses = exit_rates(c, year, rates, assumed)
            dying, lapsing = c.weight * deaths, c.weight * (1 - deaths) * lapses
            add(totals, _DEATHS, -dying)
            add(totals, _LAPSES, -lapsing)
            add(totals, _DYING_DUE, -dying * c.counted_due)
            add(totals, _LAPSING_DUE, -lapsing * c.counted_due)
            add(totals, Total.ROLL_DEATHS.value, -dying * c.reserve_end)
            add(totals, Total.ROLL_EXITS.value, -lapsing * c.reserve_end)
            add(totals, Total.RISK_SURPLUS.value, dying * (c.reserve_end + c.fund_end))
            add(totals, Total.LAPSE_SURPLUS.value, lapsing * (c.reserve_end + c.fund_end))
            c.weight = c.weight - dying - lapsing


def accrue_exits(c: Rows, assumed: Decrements, books: Books) -> None:
    """Where a run ends in mid-year, the reserves have inherited from exits that are still to come.

    The sum at risk is negative, since an exit frees reserve and fund. A mass lapse does not accrue.
    """
    step = step_for(c, books)
    rates = step.rates.copy()
    rates["mass_lapse"] = 0.0
    _accrue_exits(step._replace(rates=rates), assumed, books.now % YEAR)


@column_pass
def _accrue_exits(step: Step, assumed: Decrements, month: int) -> None:
    for run in step.runs:
        totals = step.totals[run.group]
        year, rates = local(step.curves[run.year]), local(step.rates[run.table])
        for c in rows_in(step.table, run.first, run.stop):
            deaths, lapses = exit_rates(c, year, rates, assumed)
            share = (month - c.unexposed) / (YEAR - c.unexposed)
            freed = c.weight * share * (c.reserve_end + c.fund_end)
            by_lapses = freed * (1 - deaths) * lapses
            add(totals, Total.ACCRUED_DEATHS.value, -freed * deaths - by_lapses)
            # The projection charges all of that balance to the risk surplus.
            add(totals, Total.RISK_SURPLUS.value, -by_lapses)
            add(totals, Total.LAPSE_SURPLUS.value, by_lapses)


def grow_older(c: Rows, books: Books) -> None:
    """Those with a `fate` are still in force afterwards."""
    _grow_older(step_for(c, books))
    c.insured.arrangement += 1
    c.insured.note_pending()


@column_pass
def _grow_older(step: Step) -> None:
    for run in step.runs:
        year, coming = step.curves[run.year], step.curves[min(run.year + 1, len(step.curves) - 1)]
        growth, steps = year.growth, coming.moves_up * Pending.MOVE_UP.value
        steps, cost_step = steps + year.ends_table * Pending.END.value, coming.cost_step
        for c in rows_in(step.table, run.first, run.stop):
            lives = c.stage == Stage.IN_FORCE.value
            c.last_growth = (c.reserve_end - c.reserve) * lives
            c.reserve = c.reserve_end if lives else c.reserve
            c.fund = c.fund_end if lives else c.fund
            c.surcharge_fund = c.surcharge_fund_end if lives else c.surcharge_fund
            c.carried *= growth if lives else 1.0
            c.locked_fund *= c.surcharge_growth if lives else 1.0
            c.paid_so_far += c.due * lives
            c.age += lives
            c.unexposed = c.earned = c.written = 0.0
            pending = steps + (cost_step | (c.age == c.until)) * Pending.STEP.value
            c.pending = pending if lives else c.pending
