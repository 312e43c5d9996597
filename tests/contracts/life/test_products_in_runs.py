"""Every form of product through the engine, against payments listed one by one."""

from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.life_books import broken_identities
from support.life_portfolios import project
from support.products_by_hand import TABLE, ByHand, frame_of, random_products
from zillmer.contracts.life.tariff import Annuity, Deduction, Falling, LifeTariff
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import request_frame
from zillmer.events.plan import Assumptions, Plan
from zillmer.simulator.engine.block import run_block

MONTHLY = LifeTariff("R", "annuity", TABLE, 0.01, annuity=Annuity(12))
ENDOWMENT = LifeTariff("KLV", "endowment", TABLE, 0.0275, alpha=0.04)
TIMINGS = ["anniversary", "monthly"]


def plan_of(products, **options):
    return Plan(tuple(each.tariff for each in products), **options)


def event(day, kind, **keys):
    return request_frame(pd.DataFrame([{"date": pd.Timestamp(day), "kind": kind, **keys}]))


def history(contract, requests=None):
    requests = request_frame() if requests is None else requests
    return run_block(plan_of([contract]), frame_of([contract]), requests, Keep.DETAIL)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.sampled
def test_the_recursion_gives_the_reserve_of_the_listed_payments(timing):
    products = random_products(5)
    result = run_block(
        plan_of(products, timing=timing), frame_of(products), request_frame(), Keep.DETAIL
    )
    assert broken_identities(result) == []
    for each, (_, ledger) in zip(products, result.ledger.groupby("contract"), strict=True):
        years = range(0, each.years, 4)
        found = ledger["reserve_start"].iloc[years].tolist()
        assert found == pytest.approx([*map(each.reserve, years)], abs=1e-5), each


@pytest.mark.parametrize("timing", TIMINGS)
def test_on_their_own_bases_the_products_leave_no_surplus(timing):
    products = random_products(6)
    plan = plan_of(products, mode="expected", timing=timing)
    frame = project(plan, frame_of(products, "2005-04-01")).frame()
    sources = ["risk_surplus", "interest_surplus", "cost_surplus", "lapse_surplus"]
    assert frame.groupby("tariff")[sources].sum().abs().max(axis=None) < 1e-5


def test_the_mean_of_many_paths_meets_expected_mode():
    products, paths = random_products(7, 6), 1000
    assumed = (Assumptions(mortality_factor=3, capital_option=0.3),) * len(products)
    plan, contracts = plan_of(products, assumptions=assumed, timing="monthly"), frame_of(products)
    expected = project(replace(plan, mode="expected"), contracts).frame()
    drawn = project(replace(plan, mode="stochastic"), contracts, paths=paths)
    spread = drawn.tables()["quantiles"].set_index(["year", "measure"])
    wanted = expected.drop(columns="tariff").groupby("year").sum().stack().reindex(spread.index)
    usable = spread["standard_error"].between(1e-6, 0.1 * spread["mean"])
    z = ((spread["mean"] - wanted) / spread["standard_error"])[usable]
    assert len(z) > 100 and z.abs().max() < 4.5


def test_monthly_timing_counts_each_instalment_in_its_calendar_year():
    products = [each for each in random_products(8) if each.tariff.annuity.years]
    plan = plan_of(products, timing="monthly", until=date(2025, 12, 31))
    frame = project(plan, frame_of(products, "2005-10-01")).frame().set_index(["tariff", "year"])
    for each in products:
        due, on_the_eve = Counter(), each.tariff.annuity.due == "arrears"
        for month, amount, _ in each.instalments():
            due[2005 + (month + 9 - on_the_eve) // 12] += amount * each.sum_insured
        paid = frame.loc[each.tariff.name, "survival_benefits"]
        assert paid.tolist() == pytest.approx([due[year] for year in paid.index], abs=0.07), each


@pytest.mark.parametrize(
    ("keys", "day", "instalments"),
    [
        ({}, "2007-03-15", 27),
        ({}, "2007-03-01", 27),
        ({}, "2006-12-31", 24),
        ({"guarantee_years": 5}, "2007-03-15", 60),
    ],
)
def test_instalments_end_with_the_month_of_a_death(keys, day, instalments):
    pensioner = [ByHand(replace(MONTHLY, **keys), 65, 0, 1, 12_000.0)]
    plan = plan_of(pensioner, timing="monthly")
    frame = project(plan, frame_of(pensioner), event(day, "death")).frame()
    paid = frame[["survival_benefits", "death_benefits"]].sum(axis=None)
    assert paid == pytest.approx(1000 * instalments)


def test_method_3_says_why_it_cannot_change_falling_cover():
    loan = ByHand(LifeTariff("T", "term", TABLE, 0.01, falling=Falling(0.04)), 40, 30, 20, 1e5)
    (refusal,) = history(loan, event("2010-01-01", "change", sum_insured=15e4, method=3)).refusals
    assert "the cover falls" in refusal.problem and refusal.remedy == "Use method 1 or 2 or 4"


def test_half_the_unzillmered_reserve_is_the_least_value():
    contract = ByHand(replace(ENDOWMENT, five_year_floor="half_net_reserve"), 30, 30, 30, 1e5)
    unzillmered = replace(contract, tariff=replace(ENDOWMENT, alpha=0))
    wanted = [max(contract.reserve(m), unzillmered.reserve(m) / 2) for m in range(1, 8)]
    assert history(contract).ledger["surrender_value"][:7].tolist() == pytest.approx(wanted)
    assert wanted[0] > contract.reserve(1) and wanted[-1] == contract.reserve(7)


def test_the_deduction_follows_the_policy_year():
    deduction = Deduction(of_reserve=Steps.of({1: 0.05, 11: 0.02}))
    contract = ByHand(replace(ENDOWMENT, deduction=deduction), 30, 30, 30, 1e5)
    values = history(contract).ledger["surrender_value"][[9, 10]]
    assert values.tolist() == pytest.approx(
        np.multiply([0.95, 0.98], [*map(contract.reserve, (10, 11))])
    )
