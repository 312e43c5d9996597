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
        replace(t, notice=rng.choice(notices)) for t in random_tariffs(rng, extras=True)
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
    requests = pd.concat([requests, request_frame(options)]).drop(columns="number")
    return replace(plan, reference_rate=Steps.of(0.015)), contracts, request_frame(requests)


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
