"""Seeded life tariffs, contracts and requests of every kind, for property tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

from support.scalar_life import second_opinion
from zillmer.contracts.bases import published
from zillmer.contracts.life.tariff import (
    Annuity,
    Deduction,
    Dynamic,
    LifeTariff,
    Participation,
    Spectra,
)
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Plan
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.engine.execution import carry_out, cut
from zillmer.simulator.projection.totals import Projection

PRODUCTS = ("endowment", "term", "whole_life", "pure_endowment", "terme_fixe", "annuity", "custom")
LAST_AGE = 101  # DAV 1994 T, closed

LECTURE = LifeTariff(
    "KLV",
    "endowment",
    published("DAV1994T"),
    0.0275,
    whole_lives=100_000,
    alpha=0.04,
    beta=0.02,
    gamma=0.002,
    unit_cost=20,
)


def random_tariffs(rng, rounds=3, extras=False):
    """Each product at ordinary, zero and negative interest. `extras` adds dynamics and surplus."""
    tariffs = []
    for turn in range(rounds):
        for product in PRODUCTS:
            tariff = LifeTariff(
                f"{product}-{turn}",
                product,
                published("DAV1994T"),
                (0.0275, 0.0, -0.005)[turn % 3],
                mid_year_deaths=turn == 1,
                alpha=rng.uniform(0, 0.04),
                beta=rng.uniform(0, 0.05),
                gamma=rng.uniform(0, 0.003),
                alpha_gamma=rng.choice([0, 0.001]),
                gamma_premium_free=rng.choice([None, 0.001]),
                gamma_paid_up=rng.choice([None, 0.0025]),
                gamma_base=rng.choice(["sum_insured", "sum_insured", "premium_sum"]),
                unit_cost=rng.choice([0, 24.0]),
                five_year_floor=rng.choice([None, "none", "annuity", "linear"]),
                deduction=Deduction(of_reserve=rng.choice([0, 0.05])),
                guarantee_years=int(product == "annuity") * (0, 10, 5)[turn % 3],
                premium_refund=product in ("annuity", "pure_endowment") and turn != 1,
                spectra=_spectra(rng) if product == "custom" else Spectra(),
            )
            tariffs.append(_with_extras(tariff, rng) if extras else tariff)
    return tuple(tariffs)


def _spectra(rng):
    def spectrum(least, most):
        return tuple(rng.uniform(least, most, 110).tolist())

    return Spectra(spectrum(0.5, 2), spectrum(0, 0.02), spectrum(0.5, 1.5), spectrum(0, 0.001))


def _with_extras(tariff, rng):
    rates = (Steps.of({1990: 0.05, 2020: 0.02}), Steps.of(0.3), Steps.of(0.1), Steps.of(0.02))
    return replace(
        tariff,
        minimum_sum=rng.choice([0, 2000.0]),
        dynamic=Dynamic(
            rng.choice([0, 0.05]),
            rng.choice(["premium", "sum_insured"]),
            60,
            int(rng.choice([1, 4])),
        ),
        participation=Participation(*rates, rng.choice(["accumulate", "bonus", "offset"])),
    )


def random_contracts(rng, tariffs, count, edges=True, longest=45):
    """With `edges`: entry at 0 and at the table's end, terms of one year and to the last age."""
    chosen = [tariffs[index % len(tariffs)] for index in range(count)]
    product = np.array([tariff.product for tariff in chosen])
    age, term = rng.integers(18, 56, count), rng.integers(5, longest, count).astype(float)
    annuity = product == "annuity"
    if edges:
        edge = rng.integers(0, 10, count)
        age = np.select([edge == 0, edge == 1], [0, LAST_AGE - 1], age)
        term = np.select([edge == 1, edge == 2, edge == 3], [1, 1, LAST_AGE - age], term)
        pays_on_death = np.isin(product, ["endowment", "term", "whole_life", "terme_fixe"])
        age += (edge == 1) & pays_on_death
        term += (edge == 3) & pays_on_death
    term[annuity & (rng.random(count) < 0.3)] = 0
    term = np.where(product == "whole_life", LAST_AGE + 1 - age, term)
    shortened = np.ceil(rng.random(count) * np.clip(term, 1, 40))
    premium_term = np.choose(rng.integers(0, 4, count), [1, shortened, *[np.clip(term, 1, 40)] * 2])
    months = rng.integers(2000 * 12, 2020 * 12, count) - 1970 * 12
    months -= months % 6  # two cohorts are enough, and quicker than twelve
    contracts = contract_frame(
        {
            "id": [f"C{number}" for number in range(count)],
            "tariff": [tariff.name for tariff in chosen],
            "start": months.astype("datetime64[M]"),
            "entry_age": age,
            "sex": rng.integers(0, 2, count),
            "term": np.where(product == "whole_life", np.nan, term),
            "premium_term": premium_term,
            "sum_insured": rng.integers(50, 2000, count) * np.where(annuity, 10.0, 100.0),
            "frequency": rng.choice([1, 2, 4, 12], count),
        }
    )
    # Refunding gross premiums on a death that is all but certain has no price.
    priceable = [second_opinion(tariffs, row).premium > 0 for row in contracts.itertuples()]
    return contract_frame(contracts[priceable].drop(columns="number"))


def random_request(rng, contract, tariff_names):
    """The keys of one event, as an event file would give them. It may well be impossible."""
    method = {"method": int(rng.integers(1, 5))}
    keep = {"keep": "premium"} if rng.random() < 0.5 else {}
    birth_year = contract.start.year - contract.entry_age + int(rng.integers(-2, 3))
    choices = [
        ("change", {**method, "sum_insured": round(contract.sum_insured * rng.uniform(0.6, 2))}),
        ("change", {**method, "premium": round(contract.sum_insured * rng.uniform(0.01, 0.1))}),
        ("change", {**method, **keep, "term": int(rng.integers(10, 45))}),
        ("change", {**method, **keep, "premium_term": int(rng.integers(5, 30))}),
        ("change", {**method, **keep, "birth_date": pd.Timestamp(birth_year, 3, 4)}),
        ("tariff_change", {**method, **keep, "tariff": str(rng.choice(tariff_names))}),
        ("top_up", {**method, "amount": round(rng.uniform(100, 9000), 2)}),
        ("withdrawal", {**method, "amount": round(rng.uniform(100, 3000), 2)}),
        *[("reinstatement", method)] * 2,
        *[(kind, {}) for kind in ("paid_up", "lapse", "missed_premium", "arrears_payment")],
        (rng.choice(["death", "surrender", "missed_premium"]), {}),
        ("paid_up", {"share": round(rng.uniform(0.1, 0.9), 2)}),
    ]
    kind, keys = choices[rng.integers(len(choices))]
    day = contract.start + pd.Timedelta(days=int(rng.integers(0, 18 * 365)))
    return {"date": day, "kind": str(kind), **keys}


def random_requests(rng, contracts, tariffs, each):
    names = [tariff.name for tariff in tariffs]
    rows = [
        {"contract": contract.number, **random_request(rng, contract, names)}
        for contract in contracts.itertuples()
        for _ in range(each)
    ]
    return request_frame(pd.DataFrame(rows))


BARE_K = LifeTariff("K", "endowment", published("DAV1994T"), 0.01)
K_TARIFF = replace(BARE_K, alpha=0.025, beta=0.03, gamma=0.001)


def annuity(**form):
    return replace(BARE_K, product="annuity", annuity=Annuity(**form))


def live_through(tariff, *events, keep=Keep.DETAIL, others=(), plan=None, **contract):
    """One contract, by default the lecture script's, with events given as (date, kind, keys)."""
    return run_block(Plan((tariff, *others), **(plan or {})), *_one(tariff, events, contract), keep)


def years_of(tariff, *events, plan, **contract):
    """The projection of one contract, by default 100,000 at 40 for 25 years from July 2015."""
    usual = {"start": "2015-07-01", "entry_age": 40, "term": 25, "sum_insured": 100_000}
    plan = Plan((tariff,), **({"timing": "monthly"} | plan))
    return project(plan, *_one(tariff, events, usual | contract)).frame().set_index("year")


def _one(tariff, events, contract):
    fields = {"entry_age": 30, "sex": 0, "term": 30, "sum_insured": 10_000, "start": "2005-01-01"}
    contracts = contract_frame({"id": ["A"], "tariff": tariff.name, **fields, **contract})
    rows = [
        {"contract": 0, "date": pd.Timestamp(day), "kind": kind, **dict(*keys)}
        for day, kind, *keys in events
    ]
    return contracts, request_frame(pd.DataFrame(rows))


def project(plan, contracts, requests=None, paths=1, **cutting):
    projection, workers = (
        Projection(plan.tariff_names, paths, plan.business_year),
        cutting.pop("workers", 1),
    )
    requests = request_frame() if requests is None else requests
    for block, result in carry_out(
        plan, cut(plan, contracts, requests, paths=paths, **cutting), workers
    ):
        projection.add(result, block.paths)
    return projection
