"""Expected and stochastic mode for life contracts."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.life_portfolios import (
    LECTURE,
    project,
    random_contracts,
    random_tariffs,
)
from support.scalar_life import Contract, expected_flows
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Assumptions, MassLapse, Plan
from zillmer.simulator.engine.block import run_block

RATES = {"lapse": 0.01, "paid_up": 0.02, "surrender": 0.03}
ASSUMED = Assumptions(mortality_factor=0.7, **{k: Steps.of(v) for k, v in RATES.items()})
PLAIN = replace(LECTURE, whole_lives=None)
SURPLUS = ["risk_surplus", "interest_surplus", "cost_surplus", "lapse_surplus"]


def plan_of(tariffs, mode="expected", assumed=ASSUMED, **options):
    return Plan(tuple(tariffs), assumptions=(assumed,) * len(tariffs), mode=mode, **options)


def alike(count=1, **fields):
    usual = {"tariff": "KLV", "start": "2005-01-01", "entry_age": 30, "sex": 0, "term": 30}
    ids = [f"C{number}" for number in range(count)]
    return contract_frame({"id": ids, **usual, "sum_insured": 10_000, **fields})


def test_expected_mode_agrees_with_following_every_conversion_on_its_own():
    rng = np.random.default_rng(7)
    tariffs = [replace(t, mid_year_deaths=False) for t in random_tariffs(rng, rounds=2)]
    contracts = random_contracts(rng, tariffs, len(tariffs), edges=False, longest=16)
    contracts = contracts.assign(
        entry_age=70, term=contracts["term"].clip(lower=9), premium_term=8.0
    )
    # Cash is capped at the death benefit, which is not linear; the manual has the bound.
    tariffs = [replace(t, premium_refund=False) for t in tariffs if t.product != "custom"]
    contracts = contracts[contracts["tariff"].isin([t.name for t in tariffs])]
    totals = project(plan_of(tariffs), contracts).frame().groupby("tariff").sum()
    for tariff, row in zip(tariffs, contracts.itertuples(), strict=True):
        c = Contract(tariff, 70, row.term, 8, row.sum_insured, row.sex, row.start.year)
        for name, wanted in expected_flows(c, 0.7, **RATES).items():
            assert totals.loc[tariff.name, name] == pytest.approx(wanted, rel=1e-9, abs=1e-7), (
                tariff.name,
                name,
            )


@pytest.mark.parametrize("product", ["annuity", "pure_endowment"])
def test_pooling_is_close_where_a_refund_caps_the_surrender_value(product):
    tariff = replace(PLAIN, product=product, premium_refund=True)
    totals = project(plan_of([tariff]), alike(entry_age=50, term=20)).frame().sum()
    exact = expected_flows(Contract(tariff, 50, 20, np.nan, 1e4, 0, 2005), 0.7, **RATES)
    benefits = ["death_benefits", "survival_benefits", "surrender_benefits"]
    errors = [abs(totals[name] - exact[name]) for name in benefits]
    assert max(errors) < 0.001 * sum(exact[name] for name in benefits)


def test_the_sources_of_surplus_add_up_to_what_the_cash_flows_leave():
    assumed = replace(ASSUMED, earned_interest=Steps.of(0.04), cost_factor=0.8)
    frame = project(plan_of([PLAIN], assumed=assumed), alike()).frame()
    in_advance = frame["premiums"] - frame["costs"]
    benefits = frame[["death_benefits", "survival_benefits", "surrender_benefits"]].sum(axis=1)
    interest = 0.04 * (frame["roll_start"] + frame["roll_premiums"] + frame["roll_costs"])
    left = frame["roll_start"] + in_advance + interest - benefits - frame["roll_end"]
    assert frame[SURPLUS].sum(axis=1).tolist() == pytest.approx(left.tolist(), abs=1e-8)
    assert frame[SURPLUS[:3]].sum().gt(0).all()


def test_a_negative_reserve_is_a_receivable_and_never_netted():
    contracts = pd.concat([alike(start="2005-07-01"), alike(start="1990-07-01").assign(number=1)])
    c = Contract(PLAIN, 30, 30, np.nan, 10_000)
    young, old = (sum(c.value(m + k, c.spectra(c.premium)) for k in (0, 1)) / 2 for m in (0, 15))
    row = project(Plan((PLAIN,)), contracts).frame().set_index("year").loc[2005]
    assert young < 0
    assert (row["reserve"], row["zillmer_receivable"]) == pytest.approx((old, -young))
    assert row["unearned_premium"] == pytest.approx(round(c.premium + 20, 2))


def test_the_balance_sheet_holds_at_least_the_surrender_value():
    c = Contract(PLAIN, 30, 30, np.nan, 10_000, start_year=2010)
    frame = project(Plan((PLAIN,)), alike(start="2010-01-01")).frame()
    assert frame["reserve"][0] == pytest.approx(c.value(1, c.spectra(c.premium)) + c.floor(1))


def test_contracts_begun_earlier_are_in_force_when_the_run_begins():
    frame = project(plan_of([PLAIN], start=date(2020, 1, 1)), alike(count=3)).frame()
    q = Contract(PLAIN, 30, 30, np.nan, 1).q[15]
    first = frame.iloc[0]
    assert (first["year"], first["in_force_start"], first["new"]) == (2020, 3, 0)
    assert first["deaths"] == pytest.approx(3 * 0.7 * q)


def test_a_mass_lapse_strikes_once_at_the_next_anniversary():
    assumed = Assumptions(mortality_factor=0, mass_lapse=MassLapse(date(2020, 3, 15), 0.4))
    frame = project(plan_of([PLAIN], assumed=assumed), alike(start="2005-03-01")).frame()
    assert frame.query("surrenders > 0")[["year", "surrenders"]].values.tolist() == [[2021, 0.4]]


def test_those_who_converted_before_a_listed_change_keep_the_old_term():
    assumed = Assumptions(mortality_factor=0, paid_up=Steps.of(0.1))
    change = {"contract": [0], "date": pd.Timestamp("2010-01-01"), "kind": "change", "term": 35}
    frame = project(
        plan_of([replace(PLAIN, alpha=0)], assumed=assumed), alike(), request_frame(change)
    ).frame()
    maturities = frame.set_index("year")["maturities"]
    assert maturities[maturities > 0].to_dict() == pytest.approx({2034: 1 - 0.9**5, 2039: 0.9**5})


def test_present_values_on_the_tariffs_bases_balance():
    plan = plan_of([replace(PLAIN, unit_cost=0)], assumed=Assumptions(), start=date(2005, 1, 1))
    result = run_block(replace(plan, spot_rates=(0.0275,)), alike(), request_frame())
    c = Contract(PLAIN, 30, 30, np.nan, 10_000)
    premiums, benefits, costs = result.values[0]
    assert premiums == pytest.approx(round(c.premium, 2) * c.value(0, [(0, 1, 0, 0)] * 30))
    assert premiums == pytest.approx(benefits + costs)


def test_a_curve_discounts_each_payment_at_its_own_term():
    plan = Plan((PLAIN,), start=date(2030, 1, 1), spot_rates=(0.01, 0.02, 0.03))
    premiums, benefits, _ = run_block(plan, alike(), request_frame()).values[0]
    due = round(Contract(PLAIN, 30, 30, np.nan, 10_000).premium + 20, 2)
    assert premiums == pytest.approx(due * (1 + 1.01**-1 + 1.02**-2 + 1.03**-3 + 1.03**-4))
    assert benefits == pytest.approx(10_000 * 1.03**-5)


def test_a_fate_depends_on_seed_and_id_alone():
    def fates(contracts, seed=1):
        plan = plan_of([PLAIN], "stochastic", seed=seed)
        journal = run_block(plan, contracts, request_frame(), Keep.JOURNAL).journal
        ids = journal["contract"].map(contracts.set_index("number")["id"])
        return {
            id: rows[["kind", "effective"]].values.tolist() for id, rows in journal.groupby(ids)
        }

    contracts = alike(200)
    some = contracts[::-3].assign(number=range(67))
    assert fates(some).items() <= fates(contracts).items()
    assert fates(some, seed=2) != fates(some)


def test_drawn_deaths_fit_the_table():
    plan = plan_of([PLAIN], "stochastic", Assumptions())
    frame = project(plan, alike(50_000, entry_age=50, term=40)).frame()
    exposed, q = (
        frame["in_force_start"] + frame["new"],
        np.array(Contract(PLAIN, 50, 40, np.nan, 1).q[:40]),
    )
    chi_square = ((frame["deaths"] - exposed * q) ** 2 / (exposed * q * (1 - q))).sum()
    assert 17.9 < chi_square < 73.4  # its 0.1 % and 99.9 % points with 40 degrees of freedom


def test_what_is_dated_on_the_first_day_is_part_of_the_projection():
    start = date(2020, 1, 1)
    assumed = Assumptions(mortality_factor=0, mass_lapse=MassLapse(start, 0.4))
    surrender = request_frame({"contract": [0], "date": pd.Timestamp(start), "kind": "surrender"})
    frame = project(plan_of([LECTURE], assumed=assumed, start=start), alike(2), surrender).frame()
    first = frame.iloc[0]
    assert (first["year"], first["in_force_start"], first["surrenders"]) == (2020, 2, 1.4)
    assert first["roll_start"] == pytest.approx(2 * 3835.23, abs=0.01)
