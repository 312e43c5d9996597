"""A new premium on an anniversary: by a dynamic increase, or by a change."""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.months import month_of
from ....contracts.unit_linked.charges import acquisition_costs
from ...dynamics import shares_taken
from ...records import Kind
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.policies import Policies


def rates_of(policies: Policies, rows: Ints) -> Floats:
    own = policies.dynamic_rates[rows]
    return np.where(np.isnan(own), policies.terms["dynamic"][policies.tariff_of[rows]], own)


def increase(policies: Policies) -> None:
    books, plan, c = policies.books, policies.plan, policies.rows
    answers, policies.answers = policies.answers, {}
    if plan.dynamics_until and books.now > month_of(plan.dynamics_until):
        return
    if not (policies.terms["dynamic"].any() or (policies.dynamic_rates > 0).any()):
        return
    rows = policies.live(pools_too=False)
    rows = rows[(rates_of(policies, rows) > 0) & (policies.increased_until[rows] < books.now)]
    ages = c["entry_age"][rows] + policies.years_completed(rows)
    is_young = ages <= policies.terms["dynamic_until"][policies.tariff_of[rows]]
    if not len(rows := rows[is_young & (c["counted_premium"][rows] > 0) & ~policies.held[rows]]):
        return
    accepting = [plan.assumptions_for(n).dynamic_acceptance for n in range(len(plan.tariffs))]
    acceptance, numbers = np.array(accepting)[policies.tariff_of[rows]], policies.numbers[rows]
    shares = shares_taken(rows, numbers, acceptance, answers, lambda: policies.fate_keys, books)
    rows, rates = rows[shares > 0], (rates_of(policies, rows) * shares)[shares > 0]
    change = Alteration(policies, rows)
    change_premium(policies, rows, change.before["premium"] * (1 + rates))
    change.done(Move.CHANGES, Total.ROLL_CHANGES)
    change.record(Kind.DYNAMIC)


def change_premium(policies: Policies, rows: Ints, premium: Floats) -> None:
    """An increase spreads its own α. A reduction drops its share of what is left."""
    c = policies.rows
    old, years = c["premium"][rows], c["premium_term"][rows] - policies.years_completed(rows)
    alpha, more = policies.terms["alpha"][policies.tariff_of[rows]], np.maximum(premium - old, 0.0)
    left = c["acquisition"][rows] * np.minimum(premium / old, 1.0)[:, None]
    c["acquisition"][rows] = left + acquisition_costs(alpha, more, years)
    policies.set_premium(rows, premium)
