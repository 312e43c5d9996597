"""Life contracts in calendar years that tie from one balance sheet to the next."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from support.life_books import eventful_book
from support.life_portfolios import K_TARIFF, annuity, project, years_of
from zillmer.contracts.life.tariff import Falling, Participation
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.plan import Assumptions
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.projection.columns import SOURCES
from zillmer.simulator.projection.ties import ties

A_CENT = 0.0051


def business_years(*events, tariff=K_TARIFF, plan=None, **keys):
    plan = {"business_year": True, "start": date(2025, 1, 1)} | (plan or {})
    return years_of(tariff, *events, plan=plan, **keys)


def assuming(mode="scripted", **keys):
    return {"mode": mode, "assumptions": (Assumptions(**keys),)}


def assert_figures(year, **wanted):
    __tracebackhide__ = True
    assert year[list(wanted)].to_dict() == pytest.approx(wanted, abs=A_CENT)


def assert_ties(rows):
    __tracebackhide__ = True
    found = ties(rows.reset_index())
    assert found[~found["holds"]].to_dict("records") == []


def test_a_year_rolls_from_balance_sheet_to_balance_sheet():
    year = business_years(plan=assuming(earned_interest=Steps.of(0.03))).loc[2025]
    assert_figures(year, roll_start=33_626.15, roll_premiums=4183.69, roll_costs=-225.51)
    assert_figures(year, roll_interest=375.84, roll_risk=-400.37, roll_end=37_559.80)
    assert_figures(year, investment_income=1127.53, interest_surplus=751.69, risk_surplus=400.37)
    assert_figures(year, costs=225.51, accrued_deaths=0, roll_floor=0, other_surplus=0)


def test_each_month_earns_the_interest_of_its_calendar_year():
    earned = assuming(earned_interest=Steps.of({2025: 0.03, 2026: 0.01, 2027: 0.05}))
    years = business_years(start="2015-02-01", plan=earned)
    wanted = [784.37, 0, 1885.20]
    assert years["interest_surplus"][:3].tolist() == pytest.approx(wanted, abs=A_CENT)
    # An exit on 1 January counts in the new year, and has earned nothing in it.
    left = business_years(("2027-01-01", "surrender"), start="2015-02-01", plan=earned)
    assert_figures(left.loc[2027], surrenders=1, investment_income=0, risk_surplus=0, costs=0)


def test_a_death_in_november_takes_a_month_off_the_year():
    lived, died = (business_years(*it).loc[2025] for it in ([], [("2025-11-10", "death")]))
    difference = died.drop("tariff") - lived.drop("tariff")
    assert_figures(difference, roll_deaths=-37_231.01, roll_interest=-32.95, roll_end=-37_559.80)
    assert_figures(difference, deaths=1, death_benefits=100_000, other_surplus=0)


def test_assumed_deaths_accrue_for_the_months_at_risk():
    """At 50, DAV 1994 T has 6.751 ‰. The reserve is 39,532.51 when that year ends."""
    plan = assuming("expected", mortality_factor=0.5) | {"start": date(2025, 10, 1)}
    year = business_years(plan=plan).loc[2025]
    quarter = 0.006751 * (100_000 - 39_532.51) / 4
    assert_figures(year, deaths=0, accrued_deaths=quarter / 2, risk_surplus=quarter / 2)


@pytest.mark.parametrize("business_year", [True, False])
@pytest.mark.parametrize("age", [60, 95])
def test_an_annuitant_shows_no_surplus_from_any_month(business_year, age):
    """From 95 he is at the table's last age when the projection begins."""
    plan = {"mode": "expected", "start": date(2025, 10, 1), "business_year": business_year}
    keys = {"start": "2020-03-01", "entry_age": age, "term": 0, "sum_insured": 12_000}
    years = business_years(tariff=annuity(frequency=12), plan=plan, **keys)
    assert years["deaths"].sum() == pytest.approx(1)
    assert years.filter(regex="_surplus$").abs().max(axis=None) < 0.06


def test_the_movement_account_measures_sums_and_premiums():
    monthly = business_years(frequency=12, premium_term=11).loc[2025:2026]
    assert monthly["premium_free_end"].tolist() == [0, 1]
    instalments = monthly.loc[2025, "premiums"]
    assert_figures(monthly.loc[2026], paying_premium_start=instalments, paying_premium_end=0)
    assert_figures(monthly.loc[2026], paying_premium_maturities=instalments, maturities=0)
    assert_figures(business_years(frequency=12).loc[2025], paying_premium_end=4392.84)

    keys = {"start": "2025-07-01", "entry_age": 65, "term": 0, "sum_insured": 12_000}
    rising = business_years(tariff=annuity(increase=0.02), **keys)
    assert_figures(rising.loc[2025], paying_sum_new=144_000, paying_premium_new=0)
    assert_figures(rising.loc[2025], paying_sum_end=144_000, premium_free_end=1)
    assert_figures(rising.loc[2026], paying_sum_changes=2880, paying_sum_end=146_880)

    cover = replace(K_TARIFF, product="term", falling=Falling())
    keys = {"start": "2010-07-01", "term": 20, "premium_term": 10, "sum_insured": 200_000}
    falling = business_years(("2026-02-10", "death"), tariff=cover, **keys)
    assert_figures(falling.loc[2025], paying_sum_maturities=10_000, paying_sum_end=50_000)
    assert_figures(falling.loc[2026], paying_sum_deaths=50_000, death_benefits=50_000)


def test_what_is_credited_is_what_the_account_gains():
    declared = Participation(declared_rate=Steps.of({2015: 0.03, 2026: 0.02, 2028: 0.04}))
    events = ("2026-10-01", "paid_up"), ("2028-03-01", "surrender")
    years = business_years(*events, tariff=replace(K_TARIFF, participation=declared))
    gained = years.eval(
        "participation_reserve - opening_participation_reserve + participation_paid"
    )
    assert gained.tolist() == pytest.approx(years["participation_credited"].tolist(), abs=A_CENT)
    assert len(years) == 4 and gained.min() > 100


@pytest.mark.parametrize("day", ["2025-04-01", "2025-07-01", "2026-01-01"])
def test_a_later_takeover_earns_only_its_months(day):
    """Together, the contract up to the day and the one taken over make the unbroken one."""
    keys = {"frequency": 4, "plan": assuming(earned_interest=Steps.of(0.03), cost_factor=0.9)}
    whole, taken = business_years(**keys), business_years(in_force_on=pd.Timestamp(day), **keys)
    keys["plan"] |= {"until": (pd.Timestamp(day) - pd.Timedelta(days=1)).date()}
    flows = ["premiums", "costs", "roll_interest", "result", "other_surplus", *SOURCES]
    both = taken[flows].add(business_years(**keys)[flows], fill_value=0.0)
    assert both.to_numpy() == pytest.approx(whole[flows].to_numpy(), abs=1e-6)
    assert_ties(taken)


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
@pytest.mark.sampled
def test_every_product_and_event_ties_and_keeps_its_present_value(mode):
    plan, contracts, requests = eventful_book(5, mode=mode)
    earned = Steps.of({2000: 0.04, 2013: 0.02, 2016: 0.05})
    plan = replace(
        plan,
        start=date(2011, 3, 1),
        spot_rates=(0.02,),
        assumptions=tuple(replace(it, earned_interest=earned) for it in plan.assumptions),
    )
    closed = replace(plan, business_year=True)
    assert_ties(project(closed, contracts, requests).frame())
    ours, theirs = (run_block(it, contracts, requests, Keep.TOTALS) for it in (closed, plan))
    assert ours.values == pytest.approx(theirs.values, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("mode", ["scripted", "expected"])
@pytest.mark.sampled
def test_running_on_dying_and_surrendering_change_nothing_else(mode):
    plan, contracts, requests = eventful_book(6, mode=mode)
    exits = requests[requests["kind"].isin(["death", "surrender", "paid_up", "lapse"])]
    years = project(replace(plan, business_year=True), contracts, exits).frame()
    assert_ties(years)
    assert years["other_from_changes"].abs().max() < 1e-6 < years["surrenders"].sum()
