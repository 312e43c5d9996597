"""Where caps, arrears, the Notlagentarif and changes meet each other and the other events."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support.health import (
    caps,
    contracts_of,
    entries,
    live,
    new_year,
    projected,
    random_tariff,
    requests_of,
)
from support.scenario_files import HEALTH, write
from zillmer import simulator
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import Revision
from zillmer.contracts.law.maximum_premiums import SHIPPED, Maximum
from zillmer.contracts.steps import Steps
from zillmer.events.inputs import contract_frame
from zillmer.events.plan import Assumptions, Plan
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.projection.ties import ties
from zillmer.simulator.projection.totals import Projection

FULL = random_tariff(
    np.random.default_rng(3),
    first_age=0,
    interest=0.02,
    age_groups=(16, 21),
    statutory_surcharge=True,
    emergency_premium=Steps.of({2020: 120, 2029: 140}),
)
BASIS = replace(FULL, name="BASIS")
FULL = replace(FULL, basis_tariff="BASIS")
CARE = replace(BASIS, name="CARE", cover="care", statutory_surcharge=False)
MAXIMA = (Maximum(new_year(2020), "basis", 200.0), Maximum(new_year(2020), "care", 100.0))
PLAN = Plan(
    (FULL, BASIS, CARE),
    start=new_year(2026),
    until=date(2032, 12, 31),
    timing="monthly",
    maximum_premiums=(*MAXIMA, Maximum(date(2028, 7, 1), "basis", 210.0)),
)
RAISED = tuple(
    Revision(new_year(2028), with_claims_factor(it, 1.3), limit=caps(10, 1, years=2))
    for it in (FULL, BASIS)
)


def bills(result, contract=0):
    """The monthly bill after each entry."""
    own = result.journal[result.journal["contract"] == contract]
    return (own["premium_due_after"] / 12).round(2).tolist()


def test_the_shipped_maxima_are_the_published_ones():
    amounts = {(it.date.year, it.kind): it.amount for it in SHIPPED}
    found = [
        amounts[year, it] for it in ("basis", "standard", "care") for year in (2024, 2025, 2026)
    ]
    assert found == [843.52, 942.64, 1017.18, 755.56, 804.82, 848.62, 175.96, 198.45, 209.26]


@pytest.mark.parametrize("timing", ["anniversary", "monthly"])
def test_a_cap_lowers_the_bill_and_nothing_else(timing):
    """Beside an adjustment, its limitation, the statutory surcharge, and a dormancy."""
    plan = replace(PLAN, revisions=RAISED, mode="expected", timing=timing, spot_rates=(0.02,))
    contracts, rests = contracts_of([30, 58], "BASIS"), {"type": "large", "years": 2}
    capped, free = (
        live(replace(plan, maximum_premiums=maxima), contracts, (0, 2030, "dormancy", rests))
        for maxima in (plan.maximum_premiums, ())
    )
    assert capped.ledger["pool_subsidy"].notna().sum() > 10
    paid = capped.ledger["premium_due"] + capped.ledger.pop("pool_subsidy").fillna(0.0)
    same = capped.ledger.assign(premium_due=paid), free.ledger.drop(columns="pool_subsidy")
    pd.testing.assert_frame_equal(*same)
    years, others = (projected(it, plan.tariff_names) for it in (capped, free))
    years = years.assign(premiums=years["premiums"] + years["pool_subsidy"], pool_subsidy=0.0)
    pd.testing.assert_frame_equal(years, others, atol=1e-6)
    assert_allclose(capped.values, free.values)
    (day,) = entries(capped, "repricing").query("contract == 1 and note == 'maximum_premium'")[
        "effective"
    ]
    assert str(day.date()) == ("2028-07-01" if timing == "monthly" else "2029-01-01")


def test_care_is_capped_five_years_after_its_start_or_at_once_with_a_share():
    contracts = contracts_of([50] * 3, "CARE", "2026-04-01", cap_share=[np.nan, 0.75, 0])
    result = live(PLAN, contracts)
    assert entries(result, "repricing")["effective"].tolist() == [pd.Timestamp("2031-04-01")]
    assert bills(result)[0] > 100 and [bills(result, n)[-1] for n in range(3)] == [100, 75, 0]


def test_the_last_maximum_grows_with_the_claims_or_holds_on_with_a_warning():
    contracts, assumed = contracts_of(50, "BASIS"), (Assumptions(claims_inflation=0.1),) * 3
    held, grown = live(PLAN, contracts), live(replace(PLAN, assumptions=assumed), contracts)
    assert (bills(held), len(held.warnings)) == ([200, 210], 1)
    assert (bills(grown)[:6], grown.warnings) == ([200, 210, 231, 254.1, 279.51, 307.46], [])
    assert live(replace(PLAN, until=date(2028, 12, 31)), contracts).warnings == []


def test_a_risk_surcharge_rests_in_the_basistarif_and_returns():
    moves = [
        (0, year, "tariff_change", {"tariff": to}) for year, to in ((2027, "BASIS"), (2029, "A"))
    ]
    plan, raised = replace(PLAN, maximum_premiums=()), (0, 2028, "change", {"surcharge_amount": 40})
    years = live(plan, contracts_of(30, surcharge_amount=25.0), *moves, raised).ledger
    assert years["risk_surcharge"].tolist()[:4] == [300, 0, 0, 480]


def test_more_units_bear_the_conversion_cost_and_fewer_do_not():
    changes = [
        (n, 2031, "change", {"units": it, "conversion_months": 3}) for n, it in enumerate((2, 0.8))
    ]
    result = live(PLAN, contracts_of([30, 30, 30]), *changes)
    up, down = entries(result, "change").itertuples()
    assert up.charges == approx(3 * (up.premium_after - up.premium_before) / 12) and up.charges > 0
    assert (down.charges, down.reserve_after) == (0, approx(down.reserve_before))
    claims = result.ledger.groupby("contract")["claims"].last()
    assert (claims / claims[2]).tolist() == approx([2, 0.8, 1])


def test_a_payment_meets_the_late_charge_first_and_only_full_cover_bears_it():
    missed = [(n, day, "missed_premium") for n in (0, 1) for day in ("2026-11-01", "2026-12-15")]
    paid = [
        (0, "2027-01-10", "arrears_payment", {"amount": 50}),
        (0, "2027-03-31", "arrears_payment"),
    ]
    contracts = contracts_of([50, 50], ["BASIS", "CARE"], cap_share=1.0)
    result = live(PLAN, contracts, *missed, *paid, (1, "2027-03-31", "arrears_payment"))
    payments = entries(result, "arrears_payment")
    # 2 + 4 + 4 by January, so that 360 stay unpaid and bear 3.60 in February and in March.
    assert payments[["paid_in", "arrears"]].to_numpy().tolist() == [
        [50, -40],
        [367.2, -360],
        [200, -200],
    ]
    assert result.ledger["arrears"].dropna().tolist() == [400, 200]
    flows = projected(result, PLAN.tariff_names).groupby("year")["change_payments"].sum()
    assert flows.tolist()[:2] == approx([-600, 617.2])


def test_arrears_leave_the_transfer_value_alone_and_outlast_the_contract():
    contracts = contracts_of([40, 40], "BASIS", 2020)
    leaving = [(n, "2027-03-01", "transfer") for n in (0, 1)]
    late = (
        (0, "2028-06-10", "arrears_payment"),
        (0, "2028-06-20", "no_claims_refund", {"amount": 300}),
    )
    result = live(PLAN, contracts, (0, 2027, "missed_premium"), *leaving, *late)
    owing, other = entries(result, "transfer")["paid_out"]
    assert owing == other > 0
    assert entries(result, "arrears_payment")["paid_in"].tolist() == [204]  # January and February
    year = projected(result, PLAN.tariff_names).set_index("year").loc[2028]
    assert (year["change_payments"], year["participation_paid"], year["reserve"]) == (204, 300, 0)


@pytest.mark.parametrize("day", ["2029-01-01", "2029-05-01"])
def test_a_suspension_carries_the_reserve_of_its_day_and_returns_into_that_days_version(day):
    events = (0, "2027-09-01", "suspension"), (0, day, "resumption")
    contracts = contracts_of(35, start=2016, surcharge_amount=20.0)
    plain, raised = (live(replace(PLAN, revisions=it), contracts, *events) for it in ((), RAISED))
    turns = plain.journal.iloc[1:]
    assert_allclose(turns["reserve_after"], turns["reserve_before"])
    (adjusted,) = entries(raised, "premium_adjustment").itertuples()
    assert (adjusted.premium_due_before, adjusted.premium_due_after, adjusted.funded) == (
        1080,
        1080,
        0,
    )
    returns = [entries(it, "resumption").iloc[0] for it in (plain, raised)]
    assert returns[0]["reserve_before"] == approx(returns[1]["reserve_before"])
    assert (
        turns["premium_before"].iloc[0] < returns[0]["premium_after"] < returns[1]["premium_after"]
    )
    year, bases = plain.ledger[plain.ledger["date"] == "2028-01-01"].iloc[0], FULL.male
    staying = 1 - bases.deaths[47] - bases.lapses[47]
    assert year["reserve_end"] == approx((year["reserve_start"] - 360) * 1.02 / staying)
    assert year[["premium_due", "claims", "cost_premium"]].tolist() == approx([1080, 1440, 0])


def test_a_small_reserve_pays_what_it_has_and_a_negative_one_or_a_childs_nothing():
    state = {"status": "suspended", "in_force_on": pd.Timestamp("2026-01-01")}
    contracts = contracts_of([30, 30, 14], start=2022, reserve=[120, -500, 0], **state)
    result = live(PLAN, contracts, (2, 2031, "resumption"))
    due = result.ledger.groupby("contract")["premium_due"].apply(lambda it: (it[:4] / 12).tolist())
    assert due.tolist() == [[110, 120, 120, 140], [120, 120, 120, 140], [120, 120, 120, 140]]
    back = entries(result, "resumption").iloc[0]  # it has grown up meanwhile
    assert back["reserve_after"] == approx(0, abs=1e-6) and back["premium_after"] > 0


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
def test_a_business_year_ties_and_shows_no_surplus_from_a_suspension(mode):
    plan = replace(PLAN, mode=mode, business_year=True, revisions=RAISED)
    contracts = contracts_of([35, 45, 55, 65], ["A", "BASIS", "A", "A"], 2016, count=10.0)
    events = [(n, "2026-04-01", "suspension") for n in range(4)]
    events += [(1, "2026-02-01", "missed_premium"), (1, "2026-09-09", "arrears_payment")]
    events += [
        (1, "2026-11-01", "resumption"),
        (2, "2029-06-01", "transfer"),
        (3, "2029-06-09", "death"),
    ]
    result = run_block(plan, contracts, requests_of(*events))
    projection = Projection(plan.tariff_names, 1, business_year=True)
    projection.add(result, range(1))
    years = projection.frame()
    assert ties(years).query("not holds").empty
    assert years["cost_surplus"].abs().max() < 1e-6
    assert (
        mode != "expected" or years.query("2026 < year < 2029")["risk_surplus"].abs().max() < 1e-6
    )


@pytest.mark.parametrize("month", [1, 4, 7])
def test_a_stock_of_any_month_hands_over_exactly(month):
    contracts = contracts_of([35, 45, 50], ["A", "BASIS", "CARE"], "2023-10-01")
    early = [(0, "2027-03-01", "suspension"), (0, "2027-05-01", "missed_premium")]
    early += [(1, "2027-06-01", "change", {"units": 1.5, "cap_share": 0.5})]
    late = [(0, "2029-02-02", "arrears_payment"), (0, "2029-04-01", "resumption")]
    plan, day = replace(PLAN, revisions=RAISED), pd.Timestamp(2028, month, 1)
    whole = live(replace(plan, stock_months=(2028 * 12 + month - 1,)), contracts, *early, *late)
    taken = live(plan, contract_frame(whole.stock), *late)
    for table, column in (("journal", "effective"), ("ledger", "date")):
        ours, theirs = (getattr(it, table) for it in (taken, whole))
        ours, theirs = ours[ours[column] > day], theirs[theirs[column] > day]
        both = (
            it.drop(columns="request", errors="ignore").reset_index(drop=True)
            for it in (ours, theirs)
        )
        pd.testing.assert_frame_equal(*both, atol=1e-6)


@pytest.mark.parametrize(
    ("tariff", "events", "field", "words"),
    [
        ("A", [("change",)], "kind", "changes nothing"),
        ("A", [("suspension",), ("change", {"units": 2})], "units", "is suspended"),
        ("A", [("suspension",), ("tariff_change", {"tariff": "BASIS"})], "kind", "is suspended"),
        (
            "A",
            [("suspension",), ("dormancy", {"type": "large", "years": 2})],
            "date",
            "is suspended",
        ),
        ("A", [("suspension",), ("suspension",)], "date", "suspended already"),
        ("CARE", [("suspension",)], "kind", "Only full cover"),
        ("A", [("arrears_payment",)], "kind", "nothing in arrears"),
        ("BASIS", [("missed_premium", {"amount": 200.01})], "amount", "There is 200.00"),
        ("BASIS", [("missed_premium",), ("missed_premium",)], "kind", "nothing of this instalment"),
        ("A", [("lapse",), ("missed_premium",)], "date", "has ended"),
        ("A", [("lapse",), ("reinstatement",)], "kind", "`zillmer revoke`"),
    ],
)
def test_what_is_impossible_is_refused(tariff, events, field, words):
    requests = requests_of(*((0, 2027, *it) for it in events))
    (refusal,) = run_block(PLAN, contracts_of(50, tariff), requests).refusals
    assert (refusal.field, refusal.request) == (field, len(events) - 1)
    assert words in f"{refusal.problem} {refusal.remedy}" and refusal.remedy


def test_a_suspended_takeover_brings_its_rebate_for_the_fund(tmp_path):
    head = '[run]\ntiming = "monthly"\nuntil = 2027-12-31\nbusiness_year = true\n'
    row = 'id = "A"\ntariff = "PKV"\nstart = 2020-01-01\nentry_age = 30\nin_force_on = 2027-01-01\n'
    row += 'status = "suspended"\nreserve = 200\nrebate_1 = 15\nrebate_1_until = 38\n'
    text = f"{head}{HEALTH}emergency_premium = 100\n[[contracts]]\n{row}"
    result = simulator.run(write(tmp_path, text), db=(store := str(tmp_path / "history.db")))
    (entry,) = simulator.journal(store).itertuples()
    assert entry.surplus < 0 and entry.collective == approx(200 - entry.surplus)
    assert simulator.verify(store).empty and ties(result.projection)["holds"].all()
