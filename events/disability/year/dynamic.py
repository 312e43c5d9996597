"""Yearly increases (Dynamik). Each is new business at the attained age; they rest in a claim."""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.disability.pricing import Past, Price, price
from ....contracts.months import month_of
from ...books import Books
from ...dynamics import shares_taken
from ...records import Kind
from ..recording.journal import Alteration
from ..state.columns import State
from ..state.policies import Policies
from .repricing import reprice


def rates_of(policies: Policies, contracts: Ints) -> Floats:
    own, tariffs = policies.agreed["dynamic"][contracts], policies.agreed["tariff"][contracts]
    rates = np.where(np.isnan(own), policies.bases.terms["dynamic"][tariffs], own)
    return rates * ~policies.rows["is_rider"][contracts]


def increase(policies: Policies, books: Books) -> None:
    answers, policies.answers = policies.answers, {}
    last_day, c, agreed = books.plan.dynamics_until, policies.rows, policies.agreed
    if not policies.has_dynamics or (last_day is not None and books.now > month_of(last_day)):
        return
    rules = np.zeros((len(books.plan.tariffs), 4))
    for index, tariff in policies.bases.tariffs.items():
        own, acceptance = tariff.dynamic, books.plan.assumptions_for(index).dynamic_acceptance
        rules[index] = own.until_age, own.of == "premium", own.method, acceptance
    until_age, of_premium, method, acceptance = rules.T

    rows = policies.live[policies.live >= policies.size]
    rows = np.append(policies.contracts_in_force(), rows[c["weight"][rows] > 0])
    rows = rows[(c["state"][rows] == State.ACTIVE) & ~c["paid_up"][rows]]
    owners, tariffs = c["owner"][rows], policies.of_year("tariff", rows)
    offered = policies.of_year("pays", rows) & (policies.of_year("age", rows) <= until_age[tariffs])
    offered &= (rates_of(policies, owners) > 0) & (agreed["increased_until"][owners] < books.now)
    rows, owners, tariffs = rows[offered], owners[offered], tariffs[offered]

    shares = acceptance[agreed["tariff"]]
    own = rows[rows < policies.size]
    shares[own] = shares_taken(
        own, policies.numbers[own], shares[own], answers, lambda: policies.fate_keys, books
    )
    rates, count = rates_of(policies, owners) * shares[owners], len(rows)
    unknown = np.full(count, np.nan)
    unit = price(policies.bases, policies.places(rows), 0, False, Past(), np.ones(count), unknown)
    with np.errstate(divide="ignore", invalid="ignore"):
        base = np.where(
            of_premium[tariffs], c["premium"][rows] / unit.premium, c["sum_insured"][rows]
        )
        more = rates * base
        # Close to the end, costs can take all of an increase. Then none is made.
        made = (more > 0) & np.isfinite(more * unit.premium)
    if made.any():
        rows, more, unit = rows[made], more[made], Price._make(it[made] for it in unit)
        sums, premiums = c["sum_insured"][rows] + more, c["premium"][rows] + more * unit.premium
        found = Price(sums, premiums, more * unit.acquisition_cost, unit.premium_annuity)
        change = Alteration(policies, rows, books)
        reprice(policies, change, found, Kind.DYNAMIC, books, method=method[tariffs[made]])
