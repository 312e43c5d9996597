"""Eventful life books, and what must hold of any of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from support.life_portfolios import random_contracts, random_requests, random_tariffs
from support.products_mixed import in_all_forms
from zillmer.contracts.steps import Steps
from zillmer.events.inputs import request_frame
from zillmer.events.plan import Assumptions, Plan
from zillmer.simulator.history import identities

ASSUMED = Assumptions(
    mortality_factor=0.7,
    lapse=Steps.of(0.01),
    paid_up=Steps.of({1: 0.04, 4: 0.02}),
    surrender=Steps.of(0.03),
    dynamic_acceptance=0.6,
    earned_interest=Steps.of(0.03),
    cost_factor=0.9,
    capital_option=0.3,
)


def eventful_book(seed, count=126, each=4, timing="monthly", mode="scripted"):
    """Every product with dynamics and surplus, begun in three different months, with requests."""
    rng = np.random.default_rng(seed)
    notices = ("month", "month", "instalment", "anniversary")
    tariffs = tuple(
        replace(t, notice=rng.choice(notices), changes="monthly" if place % 4 else "anniversary")
        for place, t in enumerate(random_tariffs(rng, extras=True))
    )
    contracts = random_contracts(rng, tariffs, count)
    contracts.loc[::3, "start"] += pd.DateOffset(months=4)
    tariffs, contracts = in_all_forms(rng, tariffs, contracts)
    contracts["count"] = rng.integers(1, 4, len(contracts)) * 1.0
    plan = Plan(tariffs, assumptions=(ASSUMED,) * len(tariffs), timing=timing, mode=mode)
    requests = random_requests(rng, contracts, tariffs, each)
    savers = contracts[contracts["tariff"].str.startswith("annuity") & (contracts["term"] > 0)][::2]
    options = {"contract": savers["number"], "date": savers["start"] + pd.Timedelta(days=400)}
    options |= {"kind": "capital_option", "share": rng.choice([np.nan, 0.3], len(savers))}
    further = pd.DataFrame(_transactions(rng, contracts))
    requests = pd.concat([requests, *map(request_frame, (options, further))]).drop(columns="number")
    return replace(plan, reference_rate=Steps.of(0.015)), contracts, request_frame(requests)


def _transactions(rng, contracts):
    """For each contract a moved end or an everyday transaction, and a change soon after it."""
    for it in contracts.itertuples():
        term, born = int(np.nan_to_num(it.term, nan=9)), it.start.year - it.entry_age
        sooner, some_year = int(rng.integers(1, max(term, 2))), int(rng.integers(0, 9))
        choices = [
            (max(term - 1, 0), "change", {"term": term + 3, "method": rng.choice([2, 4, 4])}),
            (sooner - 1, "change", {"term": sooner}),
            (some_year, "change", {"frequency": rng.choice([1, 4, 12]), "dynamic": 0.03}),
            (some_year, "change", {"surcharge_of_sum": 0.001, "surcharge_of_premium": 0.2}),
            (some_year, "change", {"birth_date": pd.Timestamp(born - 2, 5, 6), "keep": "premium"}),
            (some_year, "surrender", {"share": 0.3}),
            (some_year, "paid_up", {}),
            (0, "rescission", {}),
        ]
        year, kind, keys = choices[rng.integers(len(choices) - (it.number % 3 > 0))]
        day = it.start + pd.DateOffset(years=year, days=int(rng.integers(1, 364)))
        yield {"contract": it.number, "date": day, "kind": kind, **keys}
        then = {"kind": "reinstatement"} if kind == "paid_up" else {"kind": "top_up", "amount": 900}
        yield {"contract": it.number, "date": day + pd.Timedelta(days=70), **then}


def broken_identities(result):
    """The failures of every identity that journal and ledger must meet."""
    journal, ledger = result.journal, result.ledger
    checks = (
        identities.entry_balance(journal),
        *identities.year_balances(ledger),
        identities.continuity(journal, ledger),
        identities.prospective_view(ledger, ledger),
    )
    return [row for check in checks for row in check.failures().to_dict("records")]
