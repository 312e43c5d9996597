"""Identities over random tariffs, contracts and events, and the second opinion."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support import health_by_hand as by_hand
from support.health import (
    LAST_AGE,
    START,
    caps,
    contracts_of,
    entries,
    eventful,
    live,
    new_year,
    projected,
    random_tariff,
    revisions_of,
)
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import Revision
from zillmer.contracts.months import first_day, month_of
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, with_persons
from zillmer.events.plan import Assumptions, Plan
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.history import identities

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
    # On its date, the dormancy's own premiums have built the whole reserve.
    assert_allclose(
        entries(rested, "resumption").query("contract >= 10")["collective"], 0, atol=1e-6
    )


TIMINGS = ["anniversary", "monthly"]
EARNING = Assumptions(
    mortality_factor=1.3, lapse=Steps.of(0.02), earned_interest=Steps.of({2000: 0.03})
)


@pytest.mark.parametrize("timing", TIMINGS)
def test_both_views_agree_and_every_row_balances_through_any_events(timing):
    result = run_block(*eventful(1, assumed=EARNING, timing=timing), Keep.DETAIL)
    ledger, journal = result.ledger, result.journal
    kinds = {"tariff_change", "dormancy", "resumption", "transfer", "lapse", "death"}
    assert kinds <= set(journal["kind"]) and "rebate_ended" in set(journal["note"])
    assert ledger["age"].max() == LAST_AGE
    for identity in (
        identities.entry_balance(journal),
        *identities.year_balances(ledger),
        identities.continuity(journal, ledger),
        identities.prospective_view(ledger, ledger),
    ):
        assert identity.failures().empty
    assert not ledger.duplicated(["contract", "year"]).any()
    assert (ledger["surcharge_fund"] >= -1e-6).all() and (ledger["transfer_value"] >= 0).all()
    assert (ledger["old_age_fund"] >= ledger["surcharge_fund"] - 1e-6).all()
    assert (journal.query("status == 'paying'")["premium_after"] >= 0).all()


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
def test_the_movement_account_and_the_roll_forward_close_every_year(mode, timing):
    plan, contracts, requests = eventful(7, mode, EARNING, timing, 30, date(2040, 8, 31))
    plan = replace(plan, start=date(START, 4, 1))
    years = projected(run_block(plan, contracts, requests), plan.tariff_names)
    moved = "in_force_start + new + tariff_changes - deaths - lapses - surrenders - maturities"
    assert_allclose(years["in_force_end"], years.eval(moved), atol=1e-8)
    steps = years.filter(like="roll_").drop(columns="roll_end").sum(axis=1)
    assert_allclose(years["roll_end"], steps, atol=1e-4)
    assert years["roll_changes"].abs().sum() > 0


def test_the_projection_counts_what_the_parts_of_the_ledger_show():
    plan, contracts, requests = eventful(3, "scripted", EARNING, "monthly", 30, date(2045, 12, 31))
    result = run_block(plan, contracts, requests, Keep.PARTS)
    parts = result.ledger[result.ledger["date"].dt.year >= START]
    assert (parts["months"] < 12).sum() > 50
    columns = {"premium_due": "premiums", "interest": "roll_interest"}
    columns |= {"excess_interest": "participation_credited"}
    counts = contracts["count"].to_numpy()[parts["contract"]]
    shown = parts[list(columns)].mul(counts, axis=0).groupby(parts["date"].dt.year).sum()
    years = projected(result, plan.tariff_names).groupby("year")[list(columns.values())].sum()
    assert_allclose(years, shown, atol=1e-5)


@pytest.mark.parametrize(
    ("timing", "days"),
    [("anniversary", ["2029-01", "2033-05"]), ("monthly", ["2027-01", "2030-02", "2037-11"])],
)
def test_a_contract_taken_over_from_the_stock_goes_on_as_the_original(timing, days):
    plan, contracts, requests = eventful(5, "scripted", EARNING, timing, 90, date(2046, 12, 31))
    months = [month_of(pd.Timestamp(day)) for day in days] + [month_of(plan.revisions[8].date)]
    original = run_block(replace(plan, stock_months=tuple(months)), contracts, requests, Keep.PARTS)
    for column in ("saves_for", "carried_reserve", "rebate_2", "locked_fund", "acquisition_cost"):
        assert original.stock[column].notna().any(), column
    for month, stock in original.stock.groupby("month"):
        day = pd.Timestamp(first_day(month))
        to_come = original.journal.query("effective > @day")["request"]
        later = requests[requests["number"].isin(to_come)]
        waiting = contracts[contracts["start"] > day]
        waiting = waiting[waiting["number"].isin(original.journal["contract"])]
        portfolio = contract_frame(pd.concat([stock, waiting]))
        taken = run_block(replace(plan, stock_months=tuple(months)), portfolio, later, Keep.PARTS)
        assert not taken.refusals
        assert_allclose(taken.takeovers["reserve_own"], taken.takeovers["reserve_given"], atol=1e-6)
        for name, since in (("ledger", "date >= @day"), ("journal", "effective > @day")):
            ours, theirs = (
                getattr(it, name).query(since, local_dict={"day": day}) for it in (taken, original)
            )
            pd.testing.assert_frame_equal(
                ours.reset_index(drop=True), theirs.reset_index(drop=True), rtol=1e-9, atol=1e-6
            )
        assert set(taken.journal.query("effective == @day")["kind"]) == {"takeover"}


@pytest.mark.parametrize("timing", TIMINGS)
def test_the_stock_adds_up_to_the_balance_sheet(timing):
    plan, contracts, requests = eventful(8, "scripted", EARNING, timing, 30, date(2034, 8, 31))
    tariffs = (replace(plan.tariffs[0], mean_reserve=True), *plan.tariffs[1:])
    plan = replace(plan, tariffs=tariffs, stock_months=(month_of(date(2034, 9, 1)),))
    result = run_block(plan, contracts, requests)
    listed = result.stock[["balance_sheet_reserve", "old_age_fund", "unearned_premium"]]
    last = projected(result, plan.tariff_names).query("year == 2034")
    totals = last[["reserve", "old_age_fund", "unearned_premium"]].sum()
    assert_allclose(result.stock["count"] @ listed, totals, atol=1e-5)


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_stochastic_run_replays_from_what_it_drew(timing):
    plan, contracts, requests = eventful(11, "stochastic", None, timing, 30, date(2060, 12, 31))
    first = run_block(plan, contracts, requests, Keep.LEDGER)
    assert set(first.drawn["kind"]) == {"death", "lapse"}
    replay = run_block(
        replace(plan, mode="scripted"), contracts, pd.concat([requests, first.drawn]), Keep.LEDGER
    )
    pd.testing.assert_frame_equal(first.journal, replay.journal, check_exact=True)
    pd.testing.assert_frame_equal(first.ledger, replay.ledger, check_exact=True)


def test_a_person_depends_neither_on_the_others_in_the_block_nor_on_the_order_of_rows():
    plan, contracts, requests = eventful(
        12, "stochastic", EARNING, "monthly", 40, date(2050, 12, 31)
    )
    some = with_persons(contracts, contracts["number"] % 7 == 0)[::-1]
    whole, part = (run_block(plan, it, requests, Keep.LEDGER) for it in (contracts, some))
    assert "person" in set(part.journal["cap"])
    pd.testing.assert_frame_equal(
        whole.ledger[whole.ledger["contract"].isin(some["number"])].reset_index(drop=True),
        part.ledger,
        check_exact=True,
    )


def test_on_the_tariffs_own_bases_there_is_no_surplus():
    plan, contracts, requests = eventful(13, "expected", count=30)
    changes = requests[~requests["kind"].isin(["death", "lapse", "transfer"])]
    plain = contracts[contracts["tariff"] != "D"]
    # What the exits leave of a fund that is not needed at 80 is surplus on any bases.
    unneeded = run_block(plan, plain, changes, Keep.LEDGER).ledger.query(
        "age >= 80 and old_age_fund > 0"
    )
    plain = plain[~plain["number"].isin(unneeded["contract"])]
    assert len(plain) > 15
    years = projected(run_block(plan, plain, changes), plan.tariff_names)
    sources = [f"{source}_surplus" for source in ("risk", "interest", "cost", "lapse")]
    assert_allclose(years[sources], 0, atol=1e-6)
