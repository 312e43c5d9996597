"""The months of a policy year: instalments buy units, prices move, and charges sell units.

Rows are carried forward only when somebody asks for them, at the latest on their anniversary and
on 31 December. So the months that wait always belong to one policy year and one calendar year.
"""

import numpy as np

from ....contracts.arrays import Ints, Record
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.months import YEAR
from ....contracts.unit_linked.charges import least_death_benefit, sum_at_risk
from ...assumed import with_extra_mortality
from ...chance import Cause, draw
from ...records import Kind
from ...totals import Move, Total, Value
from ..recording.totals import count
from ..state.columns import ASSUMED, PRICED, State, Step
from ..state.policies import Policies
from .exits import die, end_empty


def catch_up(policies: Policies, rows: Ints) -> None:
    """Carry those of the rows that are in force to today."""
    for month, place, shock in policies.market.shocks:
        if month <= policies.today:
            c = policies.rows
            behind = np.unique(rows[(c["month"][rows] < month) & (c["tariff"][rows] == place)])
            _carry(policies, behind, month)
            _shock(policies, behind, shock)
    _carry(policies, rows, policies.today)


def _shock(policies: Policies, rows: Ints, shock: float) -> None:
    """It comes after all that belongs to the month before: charges, a death and the term's end."""
    rows = rows[policies.states[rows] == State.IN_FORCE]
    months, owners = policies.rows["month"][rows], rows % policies.size
    rows = rows[(months < policies.ends[owners]) & (months != policies.months_of_death[owners])]
    booked = rows[rows < len(policies.flows)]
    policies.flows["interest"][booked] += shock * policies.rows["value"][booked]
    policies.keep_share(rows, np.full(len(rows), 1 + shock))


def _carry(policies: Policies, rows: Ints, until: int) -> None:
    states, c = policies.states, policies.rows
    while len(rows) and pass_months(policies.step(), np.array(rows, np.int64), until):
        if len(dead := np.unique(rows[states[rows] == State.DYING])):
            policies.books.note_drawn(Kind.DEATH, policies.numbers[dead], due=c["month"][dead])
            die(policies, dead)
        empty = np.unique(rows[states[rows] == State.EMPTY])
        # The insured was covered to the month's end, so a death in it comes first.
        is_covered = policies.months_of_death[empty] == c["month"][empty]
        if not is_covered.all():
            end_empty(policies, empty[~is_covered])
        rows = empty[is_covered]
        states[rows] = State.IN_FORCE


@kernel
def pass_months(step: Step, rows: Ints, until: int) -> int:
    """Returns how many rows have stopped on the way, as DYING or EMPTY."""
    stopped = 0
    for row in rows:
        if step.states[row] == State.IN_FORCE.value and step.rows[row].month < until:
            step.states[row] = state = _live_through(step, row, step.rows[row], until)
            stopped += state != State.IN_FORCE.value
    return stopped


@rule
def _live_through(step: Step, row: int, c: Record, until: int) -> int:
    terms, rates, holdings = step.terms[c.tariff], step.rates[c.tariff], step.holdings[row]
    year, period = (step.began - c.start) // YEAR, YEAR // c.frequency
    q = step.q[c.basis, c.entry_age + year, PRICED] / YEAR
    assumed_q = step.q[c.basis, c.entry_age + year, ASSUMED] / YEAR
    gamma, unit_cost = terms.gamma / YEAR, terms.unit_cost / YEAR
    collection, acquisition = terms.beta * c.instalment, c.acquisition[0] / c.frequency
    due = until
    if year < c.premium_term and not c.paid_up:
        due = c.month + (step.began - c.month) % period

    state, month, value, paid, weight = State.IN_FORCE.value, c.month, c.value, c.paid, c.weight
    least, death_share = least_death_benefit(terms, c.sum_insured, paid), terms.death_share
    growths, is_sole = step.growth[holdings[0].series, c.path], c.funds == 1
    arrears = c.arrears
    kept = 1.0  # the share of the holdings that last month's charges have left
    instalments = gains = fund_charges = unit_costs = risks = 0.0  # of one contract
    payers = lives = all_gains = all_charges = all_risks = released = death_benefits = 0.0
    payers_worth = lives_worth = charges_worth = deaths_worth = set_off = 0.0
    while month < until and state == State.IN_FORCE.value:
        invested, passed = 0.0, np.uint32(month - step.began)
        if month == due:
            invested, due = c.instalment - collection - acquisition, due + period
            paid, instalments = paid + c.instalment, instalments + 1
            least = least_death_benefit(terms, c.sum_insured, paid)
            payers, payers_worth = payers + weight, payers_worth + weight * step.discounts[passed]

        grown, priced = 0.0, np.uint32(month - step.first_priced)
        if is_sole:
            grown = (value + invested) * growths[priced]
        else:
            for fund in range(c.funds):
                held = holdings[np.uint32(fund)]
                growth = step.growth[held.series, np.uint32(c.path), priced]
                held.value = (held.value * kept + invested * held.share) * growth
                grown += held.value
        gain, fund_charge = grown - value - invested, gamma * grown
        fixed, value = unit_cost, grown * (1 - gamma) - unit_cost
        risk = q * sum_at_risk(death_share, value, least)
        if value <= risk:  # the charges take what there is
            fixed = min(unit_cost, grown - fund_charge)
            risk = value = grown - fund_charge - fixed
            state = State.EMPTY.value
        value -= risk
        if not is_sole:
            kept = value / grown if value > 0 else 0.0

        gains, risks = gains + gain, risks + risk
        fund_charges, unit_costs = fund_charges + fund_charge, unit_costs + fixed
        discount, charges = step.discounts[np.uint32(passed + 1)], weight * (fund_charge + fixed)
        all_gains, all_risks = all_gains + weight * gain, all_risks + weight * risk
        all_charges, charges_worth = all_charges + charges, charges_worth + charges * discount
        lives, lives_worth = lives + weight, lives_worth + weight * discount

        dying = assumed_q
        if rates.extra_mortality:
            extra, first = rates.extra_mortality, step.assumed_from
            dying = with_extra_mortality(assumed_q, extra, first, month, month + 1)
        if step.expecting:
            dead = weight * dying
            benefit = dead * (value + sum_at_risk(death_share, value, least))
            if arrears:
                met = min(dead * arrears, benefit)
                benefit, set_off = benefit - met, set_off + met
            released, death_benefits = released + dead * value, death_benefits + benefit
            weight, deaths_worth = weight - dead, deaths_worth + benefit * discount
        elif len(step.keys) and draw(step.keys[row], month, Cause.DEATH.value) < dying:
            state = State.DYING.value
        month += 1

    for fund in range(c.funds):
        holdings[fund].value = value if is_sole else holdings[fund].value * kept
    if row < len(step.flows):
        flows = step.flows[row]
        flows.reserve_start = flows.reserve_start if flows.months else c.value
        flows.months += month - c.month
        flows.premium += instalments * c.instalment
        flows.collection_cost += instalments * collection
        flows.acquisition_cost += instalments * acquisition
        flows.fund_charge += fund_charges
        flows.unit_cost += unit_costs
        flows.risk_premium += risks
        flows.interest += gains

    totals, values, per_policy = step.totals[c.group], step.values[c.slot], rates.cost_per_policy
    calculated = payers * (collection + acquisition) + all_charges
    actual = calculated * rates.cost_factor + lives * per_policy / YEAR
    count(totals, c, Move.DEATHS.value, weight - c.weight)
    totals[Total.PREMIUMS.value] += payers * c.instalment
    totals[Total.ROLL_PREMIUMS.value] += payers * c.instalment
    totals[Total.COSTS.value] += actual
    totals[Total.COST_SURPLUS.value] += calculated - actual
    totals[Total.ROLL_COSTS.value] -= calculated
    totals[Total.ROLL_INTEREST.value] += all_gains
    totals[Total.ROLL_RISK.value] -= all_risks
    totals[Total.DEATH_BENEFITS.value] += death_benefits
    totals[Total.ROLL_DEATHS.value] -= released
    totals[Total.RISK_SURPLUS.value] += all_risks - (death_benefits + set_off - released)
    totals[Total.OTHER_FROM_CHANGES.value] += set_off
    costs_worth = (payers_worth * (collection + acquisition) + charges_worth) * rates.cost_factor
    values[Value.PREMIUMS.value] += payers_worth * c.instalment
    values[Value.BENEFITS.value] += deaths_worth
    values[Value.COSTS.value] += costs_worth + lives_worth * per_policy / YEAR

    c.month, c.value, c.paid, c.weight = month, value, paid, weight
    c.received += instalments * c.instalment
    return state
