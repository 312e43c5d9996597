"""Expected mode: on each anniversary the assumed shares of a row surrender or stop paying."""

from ....contracts.arrays import Record
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import column_pass, pasted, rule
from ....contracts.compiler.tiles import tiles_on
from ....contracts.life.choices import either, only_if
from ....contracts.life.day_values import blend, day_of, standing_of
from ....contracts.life.guaranteed import may_leave, paid_out, settlement, surrender_can_leave_cover
from ....contracts.life.participation import net_surplus, participates
from ....contracts.life.terms import Values
from ....contracts.months import YEAR
from ...totals import Move, Total
from ..recording.movement import count, count_as
from ..recording.totals import pay
from ..state.pools import distance_to, holds_claims, join, share_joining
from ..state.step import Run, Step, at, run_at
from .exits import book_exits, surplus_on_exit


@rule
def mass_lapse(rates: Record, now: int) -> float:
    """The share that cancels on this anniversary, before all other exits."""
    return rates.mass_lapse if 0 <= now - rates.mass_lapse_month < YEAR else 0.0


@column_pass
def leave_as_expected(step: Step, now: int) -> None:
    # Backwards, so that a pool has had its own exits before others join it.
    for index in range(len(step.runs) - 1, -1, -1):
        run = run_at(step, index)
        if run.year.in_payment or holds_claims(step.table, run.first):
            continue
        mass = mass_lapse(run.rates, now)
        for turn in range(2):
            surrendering, converting = turn == 0, 0
            if not (
                run.rates.surrenders if surrendering else run.rates.conversions and not run.pooled
            ):
                continue
            if surrendering and not surrender_can_leave_cover(run.terms):
                for c in run.rows:
                    _surrender_for_cash(at(run, c), c, mass)
            else:
                for c in run.rows:
                    converting += _settle(at(run, c), c, surrendering, mass)
            if participates(run.terms):
                for c in run.rows:
                    _pay_surplus(at(run, c), c, surrendering)
            if converting:
                _join_paid_up_pool(step, run, surrendering)


@rule
def _surrender_for_cash(run: Run, c: Row, mass: float) -> None:
    """Most exits are of this kind. It is `_settle` where no cover can be left."""
    day = day_of(run.terms, run.year, 0)
    it = standing_of(c, day)
    leaving = only_if(may_leave(day, it, True), c.weight * blend(run.year.surrendering, 1.0, mass))
    deal = paid_out(run.terms, day, it, True)
    count(run, Move.SURRENDERS, c, -leaving, it.sum_insured)
    book_exits(run, c, leaving, deal, deal.cash)
    c.weight, c.leaving, c.unmet_arrears = c.weight - leaving, leaving, it.arrears - deal.set_off


@rule
def _settle(run: Run, c: Row, surrendering: bool, mass: float) -> bool:
    """Returns whether paid-up cover is left, which is then on its way to a pool."""
    year, day = run.year, day_of(run.terms, run.year, 0)
    it = standing_of(c, day)
    rate = either(surrendering, blend(year.surrendering, 1.0, mass), year.stopping)
    leaving = only_if(may_leave(day, it, surrendering), c.weight * rate)
    deal = settlement(run.terms, day, it, surrendering)
    converts = deal.paid_up_sum > 0
    staying = only_if(converts, leaving)
    lapsed = only_if(deal.cash == 0, (leaving - staying) * only_if(not surrendering, year.lapsing))
    count_as(run, Move.LAPSES, c, False, -lapsed, it.sum_insured)
    count(run, Move.SURRENDERS, c, staying + lapsed - leaving, it.sum_insured)
    count(run, Move.CONVERSIONS, c, -staying, it.sum_insured)
    count_as(run, Move.CONVERSIONS, c, True, staying, deal.paid_up_sum)
    book_exits(run, c, leaving, deal, deal.cash)
    c.weight, c.leaving, c.unmet_arrears = c.weight - leaving, leaving, it.arrears - deal.set_off
    c.joining, c.joining_sum = staying, deal.paid_up_sum
    c.joining_reserve, c.joining_refund = deal.reserve, deal.refund
    return converts


@rule
def _pay_surplus(run: Run, c: Row, surrendering: bool) -> None:
    """Those who convert take their surplus with them."""
    staying = only_if(surrender_can_leave_cover(run.terms), c.joining_reserve)
    surplus = only_if(surrendering | (c.joining_sum == 0), surplus_on_exit(run, c, staying))
    pay(run, c, Total.PARTICIPATION_PAID, c.leaving * net_surplus(surplus, c.unmet_arrears))


@pasted
def _join_paid_up_pool(step: Step, run: Run, surrendering: bool) -> None:
    terms, pools = run.terms, step.table.pools
    spent = surrendering and terms.refund and terms.guaranteed == Values.UP_TO_DEATH_BENEFIT.value
    distance = distance_to(step.table, run.first, pools.refund_spent if spent else pools.paid_up)
    if participates(terms):
        kept = 0.0 if surrendering else 1.0
        for c in run.rows:
            pool = tiles_on(c, distance)
            share = share_joining(c, pool)
            pool.surplus_account = blend(pool.surplus_account, kept * c.surplus_account, share)
            pool.bonus_sum = blend(pool.bonus_sum, kept * c.bonus_sum, share)
            pool.bonus_value = blend(pool.bonus_value, kept * c.bonus_value, share)
    for c in run.rows:
        pool = tiles_on(c, distance)
        join(c, pool)
        pool.sum_markup = c.sum_markup
        # A pool that nobody joins may have become a claim, which bears no costs.
        cost = either(c.joining > 0, terms.gamma_paid_up * pool.sum_insured, pool.cost_free)
        pool.cost_paying = pool.cost_free = cost
