"""An anniversary: the active die, the recovered come back, cover expires, and some leave."""

from ....contracts.arrays import Ints, Mask, Record
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.life.terms import Values
from ....contracts.months import YEAR
from ...totals import Move, Total, Value, move_column, premium_column
from ..recording.totals import bear_risk, count, value
from ..state.assumptions import chances_of_active
from ..state.columns import NONE, State
from ..state.day_values import exit_of, exit_terms
from ..state.step import Step, counted_premium, is_claim, look_up, place_of
from .months import join_pool

LAPSE, PAID_UP, SURRENDER = range(3)  # as in `assumed.EXITS`


@column_pass
def close_year(step: Step, claims: Ints) -> None:
    """Pools stand after the active rows from which they get their members, so it goes backwards.

    `claims` is room for the others, whose recovered come home after the year's deaths there.
    """
    found = 0
    for row in step.chosen[::-1]:
        c = step.rows[row]
        if c.pool != NONE:
            c.heads = c.sum_insured = c.premium = c.spread = 0.0
        elif is_claim(c):
            claims[found], found = row, found + 1
        else:
            _close_active(step, c, step.tables.years[place_of(step, c)])
    for row in claims[:found]:
        _close_claim(step, step.rows[row])


@rule
def _close_active(step: Step, c: Record, year: Record) -> None:
    if step.expecting and c.weight > 0:
        _, death = chances_of_active(step, c, year)
        count(step, c, year, Move.DEATHS.value, -death)
        bear_risk(step, c, Total.ROLL_DEATHS, -death * c.weight * c.active_end)
        c.weight -= death * c.weight
    _uncount_premium(step, c, year)
    if c.pools != NONE:
        _age_shares(step, c, year)


@rule
def _uncount_premium(step: Step, c: Record, year: Record) -> None:
    """The new year's is counted as a change. The end of the premium term is a maturity."""
    move = Move.CHANGES.value if year.premiums_left > 1 else Move.MATURITIES.value
    step.totals[c.group, premium_column(move)] -= c.weight * counted_premium(c, year)


@rule
def _close_claim(step: Step, c: Record) -> None:
    if c.home != NONE:
        weight = c.weight * c.recovered
        sums, premiums = weight * c.sum_insured, weight * c.premium
        _join(step.rows[c.home], weight, sums, premiums, weight * c.spread, weight * c.arrears)
        c.weight *= c.disabled
    elif c.recovered == 1:
        c.state = State.ACTIVE.value
    c.disabled, c.recovered = 1.0, 0.0


@rule
def _age_shares(step: Step, c: Record, year: Record) -> None:
    """The row gets its recovered and its present values. Its other claims move on a year."""
    shares, last = step.shares[c.shares], step.shares.shape[1] - 1
    heads = sums = premiums = spreads = benefits = costs = 0.0
    left = 0.0, 0.0, 0.0, 0.0  # the last pool keeps its own
    for at in range(last, -1, -1):
        pool, own = step.rows[c.pools + at], shares[at]
        benefits += own[1] * pool.annuity_worth
        costs += (year.gamma_claim * own[1] + own[3]) * pool.cost_worth + own[0] * pool.head_worth
        back, stay = pool.recovered, pool.disabled
        heads, sums = heads + back * own[0], sums + back * own[1]
        premiums, spreads = premiums + back * own[2], spreads + back * own[3]
        left = (
            left[0] + stay * own[0],
            left[1] + stay * own[1],
            left[2] + stay * own[2],
            left[3] + stay * own[3],
        )
        if at < last:
            join_pool(step.rows[c.pools + at + 1], shares[at + 1], left)
            left = 0.0, 0.0, 0.0, 0.0
    shares[0, 0] = shares[0, 1] = shares[0, 2] = shares[0, 3] = 0.0
    value(step, c, Value.BENEFITS, benefits)
    value(step, c, Value.COSTS, costs)
    _join(c, heads, sums, premiums, spreads, 0.0)


@rule
def _join(
    c: Record, weight: float, sums: float, premiums: float, spreads: float, arrears: float
) -> None:
    """The row holds the means of its members."""
    if weight > 0:
        per_weight = 1 / (c.weight + weight)
        c.sum_insured = (c.weight * c.sum_insured + sums) * per_weight
        c.premium = (c.weight * c.premium + premiums) * per_weight
        c.spread = (c.weight * c.spread + spreads) * per_weight
        c.arrears = (c.weight * c.arrears + arrears) * per_weight
        c.weight += weight


@column_pass
def open_year(step: Step, going_on: Mask) -> None:
    """A partner stands after its paying row, and must have had its own exits before that."""
    for index in range(len(step.chosen) - 1, -1, -1):
        c = step.rows[step.chosen[index]]
        year = step.tables.years[place_of(step, c)]
        if c.pool != NONE:
            _open_pool(step, c, year)
        if year.is_over or not (year.covered or is_claim(c)):
            c.billed = 0.0
            count(step, c, year, Move.MATURITIES.value, -1.0)
            c.weight = 0.0
            if year.is_over or c.pools == NONE:
                c.state, going_on[index] = State.ENDED.value, False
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
    terms = step.terms[year.tariff]
    if c.paid_up and terms.guaranteed == Values.PAID_UP.value and not c.is_rider:
        return
    shares, totals, gone = exit_shares(step, c), step.totals, 0.0
    if shares[LAPSE] + shares[PAID_UP] + shares[SURRENDER] == 0:
        return
    day, it = exit_terms(step, c, year, 0, c.active_start)
    converted = bought = 0.0
    for way in range(len(shares)):
        if shares[way] == 0:
            continue
        possible, deal = exit_of(terms, c, day, it, way == SURRENDER)
        if not possible:
            continue
        weight, gone = shares[way] * c.weight, gone + shares[way]
        move = Move.LAPSES if way == LAPSE and deal.cash == 0 else Move.SURRENDERS
        move = Move.CONVERSIONS if deal.paid_up_sum > 0 else move
        count(step, c, year, move.value, -shares[way])
        totals[c.group, Total.SURRENDER_BENEFITS.value] += weight * deal.cash
        totals[c.group, Total.ROLL_EXITS.value] += weight * (deal.reserve - it.reserve)
        totals[c.group, Total.LAPSE_SURPLUS.value] += weight * (
            it.reserve - deal.reserve - deal.cash - deal.set_off
        )
        totals[c.group, Total.OTHER_FROM_CHANGES.value] += weight * deal.set_off
        value(step, c, Value.BENEFITS, weight * deal.cash * step.discounts[0])
        if deal.paid_up_sum > 0:
            converted, bought = converted + weight, bought + weight * deal.paid_up_sum
    if converted > 0:
        _convert(step, step.rows[c.partner], year, converted, bought)
    c.weight *= 1 - gone


@rule
def _convert(step: Step, c: Record, year: Record, weight: float, bought: float) -> None:
    column = move_column(Move.CONVERSIONS.value, 1)
    step.totals[c.group, column] += weight
    step.totals[c.group, column + 1] += step.years_counted * bought
    _join(c, weight, bought, 0.0, 0.0, 0.0)
    look_up(step, c, year)
