"""Where the old-age money, the calendar year and the reserve meet, worked out by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support.health import (
    START,
    caps,
    contracts_of,
    entries,
    live,
    new_year,
    projected,
    random_tariff,
)
from support.health_by_hand import Basis, Contract, cents, years_of
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import Dormancy, Revision
from zillmer.contracts.steps import Steps
from zillmer.events.plan import Assumptions, Plan

TARIFF = random_tariff(
    np.random.default_rng(1), interest=0.025, statutory_surcharge=True, dormancy=Dormancy()
)
BASIS = Basis(TARIFF)
EARNING = (Assumptions(earned_interest=Steps.of(0.04)),)
CREDITED = 0.9 * (0.04 - 0.025)
DEARER = with_claims_factor(TARIFF, 1.3)


def test_from_80_the_fund_earns_but_leaves_to_nobody():
    rich = contracts_of(50, start=START - 30, premium=4000, old_age_fund=1e6)
    plan = Plan((TARIFF,), assumptions=EARNING, start=new_year(START), mode="expected")
    result = live(plan, rich)
    years = result.ledger.iloc[:-1]
    funds, reserves = years["old_age_fund"].to_numpy(), years["reserve_start"].to_numpy()
    assert_allclose(funds[1:], funds[:-1] * (1.025 + CREDITED) + CREDITED * reserves[1:])
    # What is not carried into the next year is surplus, in the last year too.
    totals = projected(result, ["A"])
    held = totals["old_age_fund"].to_numpy()
    left = 1.025 * held[:-1] + totals["participation_credited"][1:] - held[1:]
    assert held[-1] == 0 and left.min() > 0
    assert_allclose((totals["risk_surplus"] + totals["lapse_surplus"])[1:], left, rtol=1e-6)


def test_the_surcharge_keeps_its_excess_interest_up_to_65():
    ledger = live(Plan((TARIFF,), assumptions=EARNING), contracts_of(55)).ledger
    contract, own = Contract(TARIFF, 55), 0.0
    for stored in ledger["surcharge_fund"][:14]:
        credit = own * CREDITED * (contract.age <= 65)
        own = (own + contract.surcharge) / BASIS.endowment(contract.age, contract.age + 1) + credit
        assert stored == approx(own)
        contract.grow_older()


def test_the_surcharge_goes_by_the_year_of_birth():
    """Aged 21 at their last birthday, the first turns 22 in the year of the start."""
    births = pd.to_datetime([f"{START - 22}-09-15", None])
    ledger = live(Plan((TARIFF,)), contracts_of([21, 21], birth_date=births)).ledger
    billed = ledger.query("statutory_surcharge > 0").groupby("contract")["age"]
    assert billed.agg(["min", "max"]).to_numpy().tolist() == [[21, 59], [22, 60]]


@pytest.mark.parametrize(("entry_age", "uses_fund"), [(40, False), (45, True), (47, True)])
def test_from_65_the_fund_meets_the_end_of_a_rebate(entry_age, uses_fund):
    revision = Revision(new_year(START + 17), DEARER, limit=caps(5, 1, years=3))
    result = live(Plan((TARIFF,), (revision,)), contracts_of(entry_age))
    by_hand = years_of(TARIFF, entry_age, {18: (DEARER, 5, 1, 3)})
    expected = [(it.premium, it.reserve) for it, _ in by_hand]
    assert_allclose(result.ledger[["premium", "reserve_start"]], expected, atol=1e-5)
    (used,) = result.journal.query("note == 'rebate_ended'")["surplus"]
    assert (used > 1000) == uses_fund


@pytest.mark.parametrize("resumes", [date(START + 13, 1, 1), date(START + 12, 10, 1)])
def test_a_small_dormancy_carries_the_reserve_of_its_day(resumes):
    rests = 0, date(START + 10, 12, 1), "dormancy", {"type": "small", "years": 3}
    result = live(
        Plan((TARIFF,), timing="monthly"), contracts_of(30), rests, (0, resumes, "resumption")
    )
    net = Contract(TARIFF, 30).net
    on_day = (BASIS.reserve(40, net) + 11 * BASIS.reserve(41, net)) / 12
    growth = [1 / BASIS.endowment(age, age + 1) for age in (40, 41, 42)]
    carried = on_day * growth[0] / (1 + 11 / 12 * (growth[0] - 1)) * growth[1]
    carried *= 1 + (resumes.month - 1 or 12) / 12 * (growth[2] - 1)
    for kind, reserve in (("dormancy", on_day), ("resumption", carried)):
        (entry,) = entries(result, kind).itertuples()
        assert (entry.reserve_before, entry.reserve_after) == approx((reserve, reserve))
        assert entry.collective == approx(0, abs=1e-6)


@pytest.mark.parametrize("timing", ["anniversary", "monthly"])
def test_a_dormancy_asked_for_before_an_adjustment_costs_the_rfb_nothing(timing):
    revision = Revision(new_year(START + 10), DEARER, limit=caps(5, 1))
    rests = 0, date(START + 9, 7, 1), "dormancy", {"type": "small", "years": 3}
    journal = live(Plan((TARIFF,), (revision,), timing=timing), contracts_of(30), rests).journal
    assert journal["kind"][1:3].tolist() == ["dormancy", "premium_adjustment"]
    assert not journal["funded"].any()


@pytest.mark.parametrize(
    ("start", "brought", "warns"), [(12, 0, True), (1, 0, False), (6, 9000, False)]
)
def test_a_transfer_above_all_payments_brings_a_warning(start, brought, warns):
    contract = contracts_of(40, start=date(START, start, 1), transfer_in=brought)
    result = live(Plan((TARIFF,), timing="monthly"), contract, (0, START + 1, "transfer"))
    paid = brought + Contract(TARIFF, 40).due * (13 - start) / 12
    assert (entries(result, "transfer").at[0, "paid_out"] > paid) == warns
    assert any("more than all" in it.problem for it in result.warnings) == warns


@pytest.mark.parametrize(("cents_more", "has_reserve"), [(0, False), (1, True)])
def test_a_childs_premium_in_cents_is_the_book_premium(cents_more, has_reserve):
    tariff = random_tariff(np.random.default_rng(1), first_age=0, age_groups=(16, 21))
    claims = tariff.male.base_claim * np.mean(tariff.male.profile[:16])
    book = (claims + Basis(tariff).cost(8)) / (1 - Basis(tariff).loading(8))
    child = contracts_of(2, start=START - 6, premium=12 * (cents(book / 12) + cents_more / 100))
    plan = replace(Plan((tariff,)), start=new_year(START))
    assert (live(plan, child).journal.at[0, "reserve_after"] != 0) == has_reserve
