"""An anniversary: the active die, the recovered come back, cover expires, and some leave."""

from ....contracts.arrays import Ints, Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.months import YEAR
from ...totals import Move, Total, Value, move_column, premium_column
from ..recording.totals import bear_risk, count, value
from ..state.assumptions import chances_of_active
from ..state.columns import NONE, State
from ..state.day_values import exit_of, exit_terms
from ..state.step import Step, counted_premium, is_claim, look_up, place_of
from .months import join_pool

LAPSE, PAID_UP, SURRENDER = range(3)  # as in `assumed.EXITS`


@kernel
def close_year(step: Step, pools: Ints, claims: Ints) -> None:
    """It works on the active rows. The pools are emptied, and get their members from those."""
    for row in pools:
        c = step.rows[row]
        c.heads = c.sum_insured = c.premium = c.spread = 0.0
    for row in step.chosen:
        c = step.rows[row]
        year = step.tables.years[place_of(step, c)]
        if step.expecting and c.weight > 0:
            _, death = chances_of_active(step, c, year)
            count(step, c, year, Move.DEATHS.value, -death)
            bear_risk(step, c, Total.ROLL_DEATHS, -death * c.weight * c.active_end)
            c.weight -= death * c.weight
        _uncount_premium(step, c, year)
        if c.pools != NONE:
            _age_shares(step, c, year)
    for row in claims:
        _close_claim(step, step.rows[row])


@rule
def _uncount_premium(step: Step, c: Record, year: Record) -> None:
    """The new year's is counted as a change. The end of the premium term is a maturity."""
    move = Move.CHANGES.value if year.premiums_left > 1 else Move.MATURITIES.value
    step.totals[c.group, premium_column(move)] -= c.weight * counted_premium(c, year)


@rule
def _close_claim(step: Step, c: Record) -> None:
    if c.home != NONE:
        weight = c.weight * c.recovered
        _join(
            step.rows[c.home], weight, weight * c.sum_insured, weight * c.premium, weight * c.spread
        )
        c.weight *= c.disabled
    elif c.recovered == 1:
        c.state = State.ACTIVE.value
    c.disabled, c.recovered = 1.0, 0.0


@rule
def _age_shares(step: Step, c: Record, year: Record) -> None:
    """The row gets its recovered and its present values. Its other claims move on a year."""
    shares, own, last = step.shares, c.shares, step.shares.shape[1] - 1
    heads = sums = premiums = spreads = benefits = costs = 0.0
    for at in range(last, -1, -1):
        pool = step.rows[c.pools + at]
        count_in, sum_in = shares[own, at, 0], shares[own, at, 1]
        premium_in, spread_in = shares[own, at, 2], shares[own, at, 3]
        benefits += sum_in * pool.annuity_worth
        costs += (year.gamma_claim * sum_in + spread_in) * pool.cost_worth
        costs += count_in * pool.head_worth
        back, staying, older = pool.recovered, pool.disabled, min(at + 1, last)
        heads, sums = heads + back * count_in, sums + back * sum_in
        premiums, spreads = premiums + back * premium_in, spreads + back * spread_in
        for which, amount in enumerate((count_in, sum_in, premium_in, spread_in)):
            shares[own, at, which] = 0.0
            shares[own, older, which] += staying * amount
        join_pool(
            step.rows[c.pools + older],
            staying * count_in,
            staying * sum_in,
            staying * premium_in,
            staying * spread_in,
        )
    value(step, c, Value.BENEFITS, benefits)
    value(step, c, Value.COSTS, costs)
    _join(c, heads, sums, premiums, spreads)


@rule
def _join(c: Record, weight: float, sums: float, premiums: float, spreads: float) -> None:
    """The row holds the means of its members."""
    if weight > 0:
        per_weight = 1 / (c.weight + weight)
        c.sum_insured = (c.weight * c.sum_insured + sums) * per_weight
        c.premium = (c.weight * c.premium + premiums) * per_weight
        c.spread = (c.weight * c.spread + spreads) * per_weight
        c.weight += weight


@kernel
def open_year(step: Step) -> None:
    """A partner stands after its paying row, and must have had its own exits before that."""
    for row in step.chosen[::-1]:
        c = step.rows[row]
        year = step.tables.years[place_of(step, c)]
        if c.pool != NONE:
            _open_pool(step, c, year)
        if year.is_over or not (year.covered or is_claim(c)):
            c.billed = 0.0
            count(step, c, year, Move.MATURITIES.value, -1.0)
            c.weight = 0.0
            if year.is_over or c.pools == NONE:
                c.state = State.ENDED.value
            continue
        look_up(step, c, year)
        premium = c.weight * counted_premium(c, year)
        step.totals[c.group, premium_column(Move.CHANGES.value)] += premium
        if step.expecting and c.weight > 0 and not is_claim(c):
            _leave_as_expected(step, c, year)


@rule
def _open_pool(step: Step, c: Record, year: Record) -> None:
    c.disabled, c.recovered = 1.0, 0.0
    c.annuity_worth = c.cost_worth = c.head_worth = 0.0
    c.onset = step.began + year.onset - YEAR * c.pool
    c.at_risk_from = c.booked_until = max(c.onset, step.began)


@rule
def exit_shares(step: Step, c: Record) -> tuple[float, float, float]:
    """Of those who begin this year: the lapses, conversions and surrenders of the past one."""
    rates, year = step.exit_rates, step.began // YEAR - c.start_year
    mass = step.rates[c.exits_by].mass_lapse
    share = (1 - mass) * min(1.0, (step.began - c.assumed_from) / YEAR)
    return (
        share * rates[c.exits_by, LAPSE, year],
        share * rates[c.exits_by, PAID_UP, year],
        share * rates[c.exits_by, SURRENDER, year] + mass,
    )


@rule
def _leave_as_expected(step: Step, c: Record, year: Record) -> None:
    shares, totals, gone = exit_shares(step, c), step.totals, 0.0
    if shares[LAPSE] + shares[PAID_UP] + shares[SURRENDER] == 0:
        return
    day, it = exit_terms(step, c, year, 0, c.active_start)
    for way in range(len(shares)):
        if shares[way] == 0:
            continue
        possible, deal = exit_of(step.terms[year.tariff], c, day, it, way == SURRENDER)
        if not possible:
            continue
        weight, gone = shares[way] * c.weight, gone + shares[way]
        move = Move.LAPSES if way == LAPSE and deal.cash == 0 else Move.SURRENDERS
        move = Move.CONVERSIONS if deal.paid_up_sum > 0 else move
        count(step, c, year, move.value, -shares[way])
        totals[c.group, Total.SURRENDER_BENEFITS] += weight * deal.cash
        totals[c.group, Total.ROLL_EXITS] += weight * (deal.reserve - it.reserve)
        totals[c.group, Total.LAPSE_SURPLUS] += weight * (it.reserve - deal.reserve - deal.cash)
        value(step, c, Value.BENEFITS, weight * deal.cash * step.discounts[0])
        if deal.paid_up_sum > 0:
            _convert(step, step.rows[c.partner], year, weight, deal.paid_up_sum)
    c.weight *= 1 - gone


@rule
def _convert(step: Step, c: Record, year: Record, weight: float, bought: float) -> None:
    column = move_column(Move.CONVERSIONS.value, 1)
    step.totals[c.group, column] += weight
    step.totals[c.group, column + 1] += weight * step.years_counted * bought
    _join(c, weight, weight * bought, 0.0, 0.0)
    look_up(step, c, year)
