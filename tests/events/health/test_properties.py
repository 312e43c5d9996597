"""Identities of single rules over random tariffs, and the second opinion."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support import health_by_hand as by_hand
from support.health import (
    START,
    caps,
    contracts_of,
    entries,
    live,
    new_year,
    projected,
    random_tariff,
    revisions_of,
)
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import Revision
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.plan import Plan

SEEDS = range(3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_second_opinion_agrees_through_adjustments_and_a_change(seed):
    random = np.random.default_rng(seed)
    first = random_tariff(random, statutory_surcharge=True, conversion_months=seed % 3)
    second = random_tariff(random, "B", statutory_surcharge=True)
    revisions = revisions_of(random, first, range(START + 2, START + 60, 4), caps(45, 0.12))
    ages, changes_in = [21, 34, 47, 63], [70, 3, 21, 30]
    events = [
        (i, START + year - 1, "tariff_change", {"tariff": "B", "conversion_months": 2})
        for i, year in enumerate(changes_in)
    ]
    result = live(Plan((first, second), revisions), contracts_of(ages), *events)
    for number, (age, changed) in enumerate(zip(ages, changes_in, strict=True)):
        adjustments = {
            r.date.year - START + 1: (r.tariff, 45, 0.12)
            for r in revisions
            if r.date.year - START < changed
        }
        years = by_hand.years_of(first, age, adjustments, {changed: (second, 2)})
        *expected, funded = np.array(
            [(c.premium, c.due, c.reserve, by_hand.cents(paid)) for c, paid in years]
        ).T
        ledger = result.ledger[result.ledger["contract"] == number]
        assert_allclose(ledger[["premium", "premium_due", "reserve_start"]].T, expected, atol=1e-5)
        assert result.journal.query("contract == @number")["funded"].sum() == approx(funded.sum())
    assert result.journal["funded"].sum() > 0 and result.journal["surplus"].max() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_without_cost_keeps_the_reserve_unless_a_bound_holds(seed):
    random = np.random.default_rng(seed)
    tariffs = random_tariff(random), random_tariff(random, "B", zillmer_months=Steps())
    years = random.integers(1, 25, 200)
    events = [(i, START + year, "tariff_change", {"tariff": "B"}) for i, year in enumerate(years)]
    result = live(Plan(tariffs), contracts_of(random.integers(21, 70, 200)), *events)
    changes = entries(result, "tariff_change")
    free = changes["note"].isna()
    assert free.sum() > 100
    assert_allclose(changes["reserve_after"][free], changes["reserve_before"][free], atol=1e-9)
    new_business = changes.merge(
        result.ledger, left_on=["contract", "effective"], right_on=["contract", "date"]
    )
    assert (new_business["premium_after"] <= new_business["new_business_premium"]).all()
    # B charges no Zillmer cost, so its book premium is the cap exactly for a negative reserve.
    assert ((changes["note"] == "new_business_cap") == (changes["reserve_before"] < 0)).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled
def test_an_adjustment_to_the_same_bases_changes_nothing(seed):
    random = np.random.default_rng(seed)
    terms = {
        "conversion_months": 2,
        "entry_age_floor": True,
        "statutory_surcharge": True,
        "zillmer_months": Steps.of(1),
    }
    tariff = random_tariff(random, first_age=0, age_groups=(16, 21), **terms)
    real = Revision(new_year(START + 3), with_claims_factor(tariff, 1.4), limit=caps(5, 1))
    same = [
        Revision(new_year(year), real.tariff, limit=caps(0, 0))
        for year in range(START + 4, START + 90)
    ]
    contracts = contracts_of(np.arange(0, 60, 3))
    plain, adjusted = (live(Plan((tariff,), (real, *more)), contracts) for more in ((), same))
    pd.testing.assert_frame_equal(plain.ledger, adjusted.ledger, atol=1e-5, rtol=0)
    assert adjusted.journal["funded"].sum() == plain.journal["funded"].sum() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_no_limited_increase_exceeds_a_cap_and_the_rfb_pays_what_the_reserves_gain(seed):
    random = np.random.default_rng(seed)
    tariff, absolute, percent = random_tariff(random), round(random.uniform(30, 50), 2), 0.11
    revisions = revisions_of(
        random, tariff, range(START + 2, START + 40, 3), caps(absolute, percent)
    )
    result = live(
        Plan((tariff,), revisions), contracts_of(random.integers(21, 70, 100)), keep=Keep.JOURNAL
    )
    adjusted = entries(result, "premium_adjustment")
    old, new = adjusted["premium_due_before"] / 12, adjusted["premium_due_after"] / 12
    cap, capped = np.minimum(absolute, percent * old), adjusted["cap"].notna()
    assert capped.sum() > 100
    assert (new - old <= cap + 0.005 + 1e-9).all()
    assert_allclose((new - old)[capped], cap[capped], atol=0.005 + 1e-9)
    assert ((adjusted["cap"] == "absolute") == (cap == absolute))[capped].all()
    free = adjusted[adjusted["note"].isna()]
    assert_allclose(
        free["reserve_after"] - free["reserve_before"], free["funded"], atol=0.005 + 1e-9
    )
    assert projected(result, ["A"])["limitation_cost"].sum() == approx(adjusted["funded"].sum())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled
def test_after_a_large_dormancy_a_contract_is_as_if_uninterrupted(seed):
    random = np.random.default_rng(seed)
    tariff = random_tariff(random, conversion_months=1)
    plan = Plan(
        (tariff,), revisions_of(random, tariff, range(START + 2, START + 40, 3), caps(30, 0.1))
    )
    contracts = contracts_of(random.integers(21, 72, 60))
    begins, lengths = START + random.integers(1, 20, 60), random.integers(2, 12, 60)
    events = [(i, begins[i], "dormancy", {"type": "large", "years": lengths[i]}) for i in range(60)]
    early = [(i, begins[i] + 1, "resumption") for i in range(10)]
    rested, plain = live(plan, contracts, *events, *early), live(plan, contracts)
    paying = rested.ledger["status"] == "paying"
    assert (~paying).sum() == lengths[10:].sum() + 10
    columns = ["premium", "premium_due", "reserve_start", "reserve_end"]
    assert_allclose(rested.ledger[paying][columns], plain.ledger[paying][columns], atol=1e-5)
    # On its date, the dormancy's own premiums have built the whole reserve. It holds more only
    # where a rebate would have been paid out as a credit.
    left = entries(rested, "resumption").query("contract >= 10").set_index("contract")["collective"]
    floored = left.index.isin(
        rested.journal.query("premium_after <= 0 and status == 'dormant'")["contract"]
    )
    assert (left < 1e-6).all() and not floored.all()
    assert_allclose(left[~floored], 0, atol=1e-6)
