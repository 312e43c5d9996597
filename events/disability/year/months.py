"""The months of a policy year: premiums, costs, annuities and interest, as they are earned.

In expected mode, claims begin and end on the way. A stochastic run draws that in drawing.py, and
books it as the listed events do.
"""

from ....contracts.arrays import Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.disability.reserves import (
    active_cost,
    claim_value,
    instalments,
    waived_premium,
)
from ....contracts.life.day_values import share_due
from ....contracts.months import YEAR
from ...totals import Move, Total, Value, premium_column
from ..recording.totals import bear_risk, count, spend, value
from ..state.assumptions import chances_of_active, chances_of_claim, span_start, turn_of
from ..state.day_values import (
    Flows,
    collection_cost,
    flows_of,
    interest_of_onset,
    invested_by_active,
    reserve_of,
    rest_of_claim,
    unexpired_share,
)
from ..state.step import (
    Step,
    amounts_of,
    counted_premium,
    course_in,
    duration_of,
    is_claim,
    place_of,
)


@kernel
def pass_months(step: Step) -> None:
    """Book the rows up to today."""
    for row in step.chosen:
        c = step.rows[row]
        if step.expecting and c.weight * c.heads == 0:
            c.booked_until = max(c.booked_until, step.began + step.month)
        while c.booked_until < step.began + step.month:
            year, since = step.tables.years[place_of(step, c)], c.booked_until - step.began
            turn = turn_of(step, c, year)
            turns = step.expecting and since < turn <= step.month
            until = turn if turns else step.month
            _book(step, c, year, since, until)
            c.booked_until = step.began + until
            if turns and is_claim(c):
                _end_claims(step, c, year, turn)
            elif turns:
                _begin_claims(step, c, year, turn)


@rule
def _book(step: Step, c: Record, year: Record, since: int, until: int) -> None:
    """What the reserve's other flows leave unexplained is its risk premium."""
    flows, totals, weight = flows_of(step, c, year, since, until), step.totals, c.weight
    earned = step.rates[year.tariff].earned_interest[(step.began % YEAR + until - 1) // YEAR]
    totals[c.group, Total.ROLL_INTEREST] += weight * flows.interest
    totals[c.group, Total.INTEREST_SURPLUS] += weight * flows.invested * (earned - year.interest)
    gained = flows.interest - flows.cost - flows.annuity
    if is_claim(c):
        years = 1.0 * (since == 0)
        _pay_annuity(step, c, year, flows, since, until)
    else:
        years = (until - since) / YEAR
        gained += _collect(step, c, year, flows.earned, since, until)
    spend(step, c, year, weight * flows.cost, weight * c.heads * years)
    bear_risk(step, c, Total.ROLL_RISK, weight * (flows.growth - gained))


@rule
def _collect(step: Step, c: Record, year: Record, earned: float, since: int, until: int) -> float:
    """Returns what the reserve gets of the premium."""
    if c.premium == 0 or not year.pays:
        return 0.0
    totals, weight, factor = step.totals, c.weight, step.rates[year.tariff].cost_factor
    due = c.payable * (share_due(c.frequency, until) - share_due(c.frequency, since))
    worth = weight * (step.worth[c.frequency, until] - step.worth[c.frequency, since])
    cost, offset = collection_cost(c, year), weight * earned * (c.billed - c.payable)
    c.received += due
    totals[c.group, Total.PREMIUMS] += weight * due
    totals[c.group, Total.PARTICIPATION_CREDITED] += offset
    totals[c.group, Total.FROM_PARTICIPATION] += offset
    totals[c.group, Total.COSTS] += weight * earned * cost * factor
    totals[c.group, Total.COST_SURPLUS] += weight * earned * cost * (1 - factor)
    totals[c.group, Total.ROLL_PREMIUMS] += weight * earned * c.premium
    totals[c.group, Total.ROLL_COSTS] -= weight * earned * c.premium * year.beta
    value(step, c, Value.PREMIUMS, worth * c.payable)
    value(step, c, Value.COSTS, worth * cost * factor)
    return earned * c.premium * (1 - year.beta)


@rule
def _pay_annuity(step: Step, c: Record, year: Record, flows: Flows, since: int, until: int) -> None:
    rates, worth = step.rates[year.tariff], 0.0
    if flows.annuity != 0:
        first = since + max(0, year.waiting - duration_of(step, c, since))
        frequency = 1 if year.onset == YEAR else YEAR
        worth = c.disabled * (step.worth[frequency, until] - step.worth[frequency, first])
    _pay(step, c, flows.annuity, worth)
    if since == 0:
        c.cost_worth = rates.cost_factor * step.discounts[0]
        c.head_worth = rates.cost_per_policy * step.discounts[0]


@rule
def _pay(step: Step, c: Record, amount: float, worth_of_one: float) -> None:
    step.totals[c.group, Total.DISABILITY_BENEFITS] += c.weight * amount
    step.totals[c.group, Total.ROLL_SURVIVAL_BENEFITS] -= c.weight * amount
    value(step, c, Value.BENEFITS, c.weight * c.sum_insured * worth_of_one)
    c.annuity_worth += worth_of_one


@rule
def owed_at_turn(step: Step, c: Record, year: Record, turn: int) -> float:
    """Of an annuity of 1. The reserve lets claims end evenly over the span, which pays a little
    more than an end in its middle: half an instalment, as a rule."""
    start = span_start(step, c)
    _, late = instalments(year, duration_of(step, c, start), YEAR - start)
    left, _ = instalments(year, duration_of(step, c, turn), YEAR - turn)
    return max(0.0, left - late)


@rule
def _end_claims(step: Step, c: Record, year: Record, turn: int) -> None:
    recovery, death = chances_of_claim(step, c, year)
    recovery, death = c.disabled * recovery, c.disabled * death
    rest, ending = rest_of_claim(step, c, year, turn), recovery + death
    claim, owed = c.claim_end - rest.growth, ending * owed_at_turn(step, c, year, turn)
    _pay(step, c, owed * c.sum_insured, owed * step.discounts[turn])
    count(step, c, year, Move.DEATHS.value, -death)
    bear_risk(step, c, Total.ROLL_DEATHS, -c.weight * death * claim)
    step.totals[c.group, Total.ROLL_INTEREST] += c.weight * ending * rest.interest
    jump = recovery * (c.active_end - claim) + owed * c.sum_insured - ending * rest.interest
    bear_risk(step, c, Total.ROLL_RISK, c.weight * jump)
    c.disabled, c.recovered = c.disabled - ending, c.recovered + recovery


@rule
def _begin_claims(step: Step, c: Record, year: Record, turn: int) -> None:
    onset, _ = chances_of_active(step, c, year)
    weight, it, totals, left = c.weight * onset, amounts_of(c), step.totals, 1 - turn / YEAR
    unexpired = weight * unexpired_share(c, year, turn)
    unspent = unexpired * collection_cost(c, year) * step.rates[year.tariff].cost_factor
    totals[c.group, Total.PREMIUMS] -= unexpired * c.payable
    totals[c.group, premium_column(Move.CHANGES.value)] -= weight * counted_premium(c, year)
    value(step, c, Value.PREMIUMS, -unexpired * c.payable * step.discounts[turn])
    value(step, c, Value.COSTS, -unspent * step.discounts[turn])

    claim, _ = claim_value(step.tables, year, c.sum_insured, course_in(c), turn - year.onset, turn)
    cost, discount = left * active_cost(year, it), step.tables.discounts[year.tariff, YEAR - turn]
    given_up = left * year.interest * invested_by_active(c, year)
    interest = interest_of_onset(given_up, claim + waived_premium(year, it, turn), discount)
    spend(step, c, year, weight * cost, weight * left)
    totals[c.group, Total.ROLL_INTEREST] += weight * interest
    jump = claim - reserve_of(step, c, year, turn) + cost - interest
    bear_risk(step, c, Total.ROLL_RISK, weight * jump)

    c.weight -= weight
    pool, shares = step.rows[c.pools], step.shares
    pool.active_end += weight * c.active_end
    pool.claim_end += weight * c.claim_end
    join_pool(pool, weight, weight * c.sum_insured, weight * c.premium, weight * c.spread)
    for which, amount in enumerate((1.0, c.sum_insured, c.premium, c.spread)):
        shares[c.shares, 0, which] += weight * amount


@rule
def join_pool(pool: Record, heads: float, sums: float, premiums: float, spreads: float) -> None:
    pool.heads += heads
    pool.sum_insured += sums
    pool.premium += premiums
    pool.spread += spreads
