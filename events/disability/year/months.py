"""The months of a policy year: premiums, costs, annuities and interest, as they are earned.

In expected mode, claims begin and end on the way. A stochastic run draws that in drawing.py, and
books it as the listed events do.
"""

from ....contracts.arrays import Floats, Record
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.disability.reserves import (
    active_cost,
    active_reserve,
    claim_value,
    instalments,
    waived_premium,
)
from ....contracts.months import YEAR
from ...totals import Move, Total, Value, premium_column
from ..recording.totals import bear_risk, count, spend, value
from ..state.assumptions import chances_of_active, chances_of_claim, span_start, turn_of
from ..state.day_values import (
    Flows,
    collection_cost,
    flows_of_active,
    flows_of_claim,
    interest_of_onset,
    invested_by_active,
    rest_of_claim,
)
from ..state.step import (
    Step,
    amounts_of,
    course_in,
    duration_of,
    is_claim,
    place_of,
)


@column_pass
def pass_months(step: Step) -> None:
    """Book the rows up to today."""
    for row in step.chosen:
        c = step.rows[row]
        since = c.booked_until - step.began
        c.booked_until = max(c.booked_until, step.began + step.month)
        if since >= step.month or (step.expecting and c.weight * c.heads == 0):
            continue
        year = step.tables.years[place_of(step, c)]
        turn = turn_of(step, c, year)
        turns = step.expecting and since < turn <= step.month
        if not is_claim(c):
            onset = chances_of_active(step, c, year)[0] if turns else 0.0
            _book_active(step, c, year, since, turn if turns else step.month, onset)
            if turns:
                _begin_claims(step, c, year, turn, onset)
            continue
        while since < step.month:
            until = turn if turns else step.month
            _book_claim(step, c, year, since, until)
            if turns:
                _end_claims(step, c, year, turn)
            since, turns = until, False


@rule
def _earn(step: Step, c: Record, year: Record, flows: Flows, premium: float, years: float) -> None:
    """What the reserve's other flows leave unexplained is its risk premium."""
    totals, weight = step.totals, c.weight
    earned = step.rates[year.tariff].earned_interest[int(step.began % YEAR + step.month > YEAR)]
    totals[c.group, Total.ROLL_INTEREST.value] += weight * flows.interest
    totals[c.group, Total.INTEREST_SURPLUS.value] += (
        weight * flows.invested * (earned - year.interest)
    )
    spend(step, c, year, weight * flows.cost, weight * c.heads * years)
    gained = premium + flows.interest - flows.cost - flows.annuity
    bear_risk(step, c, Total.ROLL_RISK, weight * (flows.growth - gained))


@rule
def _book_active(step: Step, c: Record, year: Record, since: int, turn: int, onset: float) -> None:
    """The share `onset` is active only up to the turn."""
    until, totals, weight = step.month, step.totals, c.weight
    time = (until - since - onset * (until - turn)) / YEAR
    flows, premium = flows_of_active(c, year, time, since == 0), 0.0
    if c.premium != 0 and year.pays:
        billed = _until(step.due[c.frequency], since, turn, until, onset)
        worth = weight * _until(step.worth[c.frequency], since, turn, until, onset)
        earned, factor = weight * flows.earned, step.rates[year.tariff].cost_factor
        cost, offset = collection_cost(c, year), earned * (c.billed - c.payable)
        premium = flows.earned * c.premium * (1 - year.beta)
        c.received += billed * c.payable
        totals[c.group, Total.PREMIUMS.value] += weight * billed * c.payable
        totals[c.group, Total.PARTICIPATION_CREDITED.value] += offset
        totals[c.group, Total.FROM_PARTICIPATION.value] += offset
        totals[c.group, Total.COSTS.value] += earned * cost * factor
        totals[c.group, Total.COST_SURPLUS.value] += earned * cost * (1 - factor)
        totals[c.group, Total.ROLL_PREMIUMS.value] += earned * c.premium
        totals[c.group, Total.ROLL_COSTS.value] -= earned * c.premium * year.beta
        value(step, c, Value.PREMIUMS, worth * c.payable)
        value(step, c, Value.COSTS, worth * cost * factor)
    _earn(step, c, year, flows, premium, time)


@rule
def _until(before: Floats, since: int, turn: int, until: int, onset: float) -> float:
    return before[until] - before[since] - onset * (before[until] - before[turn])


@rule
def _book_claim(step: Step, c: Record, year: Record, since: int, until: int) -> None:
    flows = flows_of_claim(step, c, year, since, until)
    _pay_annuity(step, c, year, flows, since, until)
    _earn(step, c, year, flows, 0.0, 1.0 * (since == 0))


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
    step.totals[c.group, Total.DISABILITY_BENEFITS.value] += c.weight * amount
    step.totals[c.group, Total.ROLL_SURVIVAL_BENEFITS.value] -= c.weight * amount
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
    step.totals[c.group, Total.ROLL_INTEREST.value] += c.weight * ending * rest.interest
    jump = recovery * (c.active_end - claim) + owed * c.sum_insured - ending * rest.interest
    bear_risk(step, c, Total.ROLL_RISK, c.weight * jump)
    c.disabled, c.recovered = c.disabled - ending, c.recovered + recovery


@rule
def _begin_claims(step: Step, c: Record, year: Record, turn: int, onset: float) -> None:
    weight, it, totals, left = c.weight * onset, amounts_of(c), step.totals, 1 - turn / YEAR
    if c.billed != 0 and not year.single:
        unexpired = weight * (step.due[c.frequency, turn] - turn / YEAR)
        unspent = unexpired * collection_cost(c, year) * step.rates[year.tariff].cost_factor
        totals[c.group, Total.PREMIUMS.value] -= unexpired * c.payable
        totals[c.group, premium_column(Move.CHANGES.value)] -= weight * c.billed
        value(step, c, Value.PREMIUMS, -unexpired * c.payable * step.discounts[turn])
        value(step, c, Value.COSTS, -unspent * step.discounts[turn])

    claim, _ = claim_value(step.tables, year, c.sum_insured, course_in(c), turn - year.onset, turn)
    cost, discount = left * active_cost(year, it), step.tables.discounts[year.tariff, YEAR - turn]
    given_up = left * year.interest * invested_by_active(c, year)
    interest = interest_of_onset(given_up, claim + waived_premium(year, it, turn), discount)
    spend(step, c, year, weight * cost, weight * left)
    totals[c.group, Total.ROLL_INTEREST.value] += weight * interest
    jump = claim - active_reserve(year, it, course_in(c), turn) + cost - interest
    bear_risk(step, c, Total.ROLL_RISK, weight * jump)

    c.weight -= weight
    pool = step.rows[c.pools]
    pool.active_end += weight * c.active_end
    pool.claim_end += weight * c.claim_end
    joining = weight, weight * c.sum_insured, weight * c.premium, weight * c.spread
    join_pool(pool, step.shares[c.shares, 0], joining)


@rule
def join_pool(pool: Record, share: Floats, amounts: tuple[float, float, float, float]) -> None:
    """These POOLED amounts become an active row's `share` in it."""
    share[0], share[1], share[2], share[3] = amounts
    pool.heads += amounts[0]
    pool.sum_insured += amounts[1]
    pool.premium += amounts[2]
    pool.spread += amounts[3]
