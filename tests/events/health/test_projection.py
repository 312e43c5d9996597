"""Expected and stochastic modes, the yearly review, the RfB and the `limitation` command."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support.command import zillmer
from support.health import EXAMPLES, START, contracts_of, new_year, random_tariff
from support.health_by_hand import cents, years_of
from support.scenario_files import ENDOWMENT, write
from zillmer.contracts import InputError
from zillmer.contracts.bases import published
from zillmer.contracts.bases.mortality import Mortality, Table
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import Caps, Revision
from zillmer.contracts.steps import Steps
from zillmer.events.inputs import request_frame
from zillmer.events.plan import Assumptions, MassLapse, Plan
from zillmer.scenarios import load_scenario
from zillmer.simulator import dormancy, journal, limitation, run, verify
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.engine.revisions import plan_with_revisions
from zillmer.simulator.projection.totals import Projection

TARIFF = random_tariff(np.random.default_rng(5), interest=0.02, statutory_surcharge=True)
REVISION = Revision(
    new_year(START + 6), with_claims_factor(TARIFF, 1.2), limit=(Caps(Steps.of(20)),)
)
ASSUMED = Assumptions(
    mortality_factor=0.8,
    lapse=Steps.of({1: 0.05, 4: 0.02}),
    mass_lapse=MassLapse(date(START + 8, 3, 1), 0.2),
    earned_interest=Steps.of(0.03),
    cost_factor=0.9,
    claims_factor=1.05,
)
PLAN = Plan((TARIFF,), (REVISION,), (ASSUMED,), "expected", new_year(START), spot_rates=(0.03,))


def project(plan, contracts, paths=1):
    result = run_block(plan, contracts, request_frame(), paths=range(paths))
    projection = Projection(plan.tariff_names, paths)
    projection.add(result, range(paths))
    return projection, result.values


def expected_by_hand(entry_age):
    rows, weight = [], 1.0
    for year, (c, funded) in enumerate(
        years_of(TARIFF, entry_age, {7: (REVISION.tariff, 20, 1e9)}, earned=0.03), 1
    ):
        if rows:
            rows[-1] |= {
                "reserve": weight * max(0.0, c.reserve),
                "limitation_cost": weight * cents(funded),
                "old_age_fund": weight * c.fund,
            }
        last, claims, basis = c.age == c.basis.last_age, c.basis.K[c.age], c.basis
        q = 1.0 if last else 0.8 * basis.q[c.age]
        lapses = (1 - q) * (1 - (0.95 if year < 4 else 0.98) * (0.8 if year == 9 else 1))
        held = c.reserve + c.net - claims + c.fund + c.surcharge
        # From 80 nobody is calculated to inherit the fund, so every exit leaves it as surplus.
        uninherited = c.fund * (c.age >= 80)
        left = 0.0 if last else (held - uninherited) / basis.endowment(c.age, c.age + 1)
        credit = c.excess_interest
        freed = credit + 1.02 * uninherited
        costs = c.premium - c.net - c.reserve * (year == 1)
        figures = {
            "deaths": q,
            "lapses": lapses,
            "premiums": c.due,
            "claims": 1.05 * claims,
            "costs": 0.9 * costs,
            "cost_surplus": 0.1 * costs,
            "interest_surplus": 0.01 * held,
            "risk_surplus": -0.05 * claims + (q - basis.q[c.age]) * left + q * freed,
            "lapse_surplus": (lapses - basis.w[c.age]) * left + lapses * freed,
            "participation_credited": credit,
        }
        rows.append({name: weight * value for name, value in figures.items()})
        weight *= 1 - q - lapses
    return pd.DataFrame(rows).fillna(0.0)


@pytest.mark.parametrize("entry_age", [25, 58])
def test_expected_mode_agrees_with_the_second_opinion(entry_age):
    projection, values = project(PLAN, contracts_of(entry_age, count=10.0))
    expected = 10 * expected_by_hand(entry_age)
    assert_allclose(projection.frame()[expected.columns], expected, atol=1e-5)
    discount = 1.03 ** -np.arange(len(expected))
    assert values[0] == approx(discount @ expected[["premiums", "claims", "costs"]].to_numpy())


def test_the_stochastic_mean_agrees_with_expected_mode_within_its_error():
    contracts = contracts_of(np.arange(25, 75))
    expected = project(PLAN, contracts)[0].frame().set_index("year")
    drawn = project(replace(PLAN, mode="stochastic"), contracts, paths=200)[0].tables()["quantiles"]
    for name in ("deaths", "lapses", "premiums", "reserve"):
        spread = drawn.query("measure == @name and year < 2066").set_index("year")
        errors = (spread["mean"] - expected[name]) / spread["standard_error"].clip(lower=1e-6)
        assert errors.abs().max() < 4


def test_an_assumed_table_replaces_the_tariffs_mortality_and_leaves_its_lapses():
    table = published("DAV1994T")
    plan = Plan(
        (TARIFF,), assumptions=(Assumptions(mortality=table, lapse_factor=2),), mode="expected"
    )
    first = project(plan, contracts_of([40, 40], sex=[0, 1]))[0].frame().iloc[0]
    assert first["deaths"] == approx(table.rates(0)[40] + table.rates(1)[40])
    assert first["lapses"] == approx(2 * 2 * TARIFF.male.lapses[40 - 21])


@pytest.mark.parametrize(
    ("last_age", "until", "warned"), [(69, 2070, 1), (69, 2050, 0), (110, 2110, 0)]
)
def test_an_assumed_table_that_ends_early_is_warned_of(last_age, until, warned):
    table = Table(0, (0.004,) * (last_age + 1))
    assumed = Assumptions(mortality=Mortality("short", table, table))
    plan = Plan((TARIFF,), assumptions=(assumed,), mode="expected", until=date(until, 12, 31))
    warnings = run_block(plan, contracts_of(40), request_frame()).warnings
    assert ["age 70" in warning.remedy for warning in warnings] == [True] * warned


SCENARIO = f"""
[run]
from = 2026-01-01
portfolio = "contracts.csv"

[tariffs.PKV]
line = "health"
interest = 0.025
bases = {{ file = '{EXAMPLES / "invented_men.csv"}', base_claim = 1500 }}
proportional_loading = 0.06
unit_cost = 400
statutory_surcharge = false
zillmer_months = {{ 0 = 3, 61 = 0 }}
"""
CONTRACTS = "id,tariff,start,entry_age,count\n" + "".join(
    f"H{n},PKV,{1996 + n}-01-01,{21 + 7 * n % 35},{1 + n % 3}\n" for n in range(30)
)
ADJUSTMENT = """
[[adjustments]]
tariff = "PKV"
date = 2028-01-01
claims_factor = 1.15
limit = {{ absolute = {absolute}, percent = {{ 0 = {young}, 65 = {old} }} }}
"""
LIMITED = SCENARIO + ADJUSTMENT.format(absolute=60, young=0.2, old=0.1)
INFLATION = "limit = { percent = 0.1 }\n[assumptions]\nclaims_inflation = 0.03\n"


def scenario(folder, text):
    return write(folder, text, contracts_csv=CONTRACTS)


def test_the_review_adjusts_when_the_trend_passes_the_threshold(tmp_path):
    path = scenario(tmp_path, SCENARIO + INFLATION)
    first, second, *_, last = plan_with_revisions(load_scenario(path)).revisions
    trend = 1.5 * (1.03**2 - 1) + (1 + 1.03 + 1.03**2) / 3
    assert (first.date.year, first.version, first.cause) == (2030, 2, "review")
    assert (second.date.year, second.version) == (2034, 3)
    assert first.tariff.male.base_claim == approx(1500 * trend)
    assert second.claims_factor == approx(1.03**4) and second.limit == (
        Caps(percent=Steps.of(0.1)),
    )
    years = run(path).projection.set_index("year")
    assert last.date.year > years.index.max() - 4
    # The claims follow inflation whatever the calculation says, so a review ends the risk loss.
    loss = -years["risk_surplus"] / years["claims"]
    assert loss[[2026, 2029, 2030]].tolist() == approx(
        [0, 1 - 1.03**-3, 1 - trend / 1.03**4], abs=1e-9
    )


def test_a_scheduled_adjustment_replaces_that_years_review_and_counts_towards_the_next(tmp_path):
    scheduled = (
        '[[adjustments]]\ntariff = "PKV"\ndate = 2029-07-01\nclaims_factor = 1.2\ninterest = 0.02\n'
    )
    loaded = load_scenario(
        scenario(tmp_path, SCENARIO + "threshold = 0.1\n" + INFLATION + scheduled)
    )
    first, second, *_ = plan_with_revisions(loaded).revisions
    assert (first.date.year, first.cause, first.changed) == (2030, "scheduled", ("interest",))
    assert "takes effect on 2030-01-01" in str(loaded.findings.warnings[0])
    # 1.2 · 1.1 = 1.32 is first passed by the trend for 2036.
    assert (second.date.year, second.tariff.interest, first.limit) == (2036, 0.02, second.limit)


def test_the_rfb_warns_of_the_year_in_which_it_runs_out(tmp_path):
    result = run(
        scenario(tmp_path, LIMITED + "[rfb]\nopening_balance = 1000\nallocation = { 2027 = 500 }\n")
    )
    account = result.tables["rfb"].set_index("year")
    assert account.loc[2027].tolist() == approx(
        [1000, 500, account["use"].sum(), 1500 - account["use"].sum()]
    )
    assert ["runs out in 2027" in warning for warning in result.info.warnings] == [True]


def test_limitation_shows_what_the_run_books(tmp_path):
    path = scenario(tmp_path, LIMITED)
    cost = run(path, tmp_path / "out").projection["limitation_cost"].sum()
    booked = journal(tmp_path / "out").query("kind == 'premium_adjustment'").reset_index()
    shown = limitation(path, date(2028, 1, 1))
    assert shown.cost == approx(cost) == shown.by_age["cost"].sum()
    assert shown.contracts["funded"].tolist() == booked["funded"].tolist()
    assert shown.contracts["cap"].tolist() == approx(booked["cap"].tolist(), nan_ok=True)
    assert set(booked["cap"].dropna()) == {"absolute", "percent"}
    assert (12 * shown.contracts["premium_after"]).tolist() == approx(
        booked["premium_due_after"].tolist()
    )
    assert shown.by_age.query("age >= 70")["limited_highest"].max() == approx(10, abs=0.01)
    (summary,) = zillmer("limitation", path, "--date", "2028-01-01", "--format", "json").rows
    assert (summary["contracts"], summary["cost"]) == (60, shown.cost)


@pytest.mark.parametrize("budget", [0, 20_000, 400_000])
@pytest.mark.sampled
def test_a_budget_buys_the_tightest_caps(tmp_path, budget):
    bought = limitation(scenario(tmp_path, LIMITED), date(2028, 1, 1), budget=budget)
    absolute, (young, old) = bought.caps["absolute"][0], bought.caps["percent"]

    def cost(absolute, young, old):
        text = SCENARIO + ADJUSTMENT.format(absolute=absolute, young=young, old=old)
        return run(scenario(tmp_path, text)).projection["limitation_cost"].sum()

    assert cost(absolute, young, old) == approx(bought.cost) and bought.cost <= budget
    assert cost(absolute - 0.01, young - 0.0001, old - 0.0001) > budget
    assert young == approx(2 * old, abs=0.0002)


def test_limitation_names_the_dates_it_knows(tmp_path):
    with pytest.raises(InputError, match="such as 2028-01-01"):
        limitation(scenario(tmp_path, LIMITED), date(2030, 1, 1))
    outcome = zillmer(
        "limitation", tmp_path / "scenario.toml", "--date", "2028-01-01", "--budget", "20000"
    )
    assert (
        outcome.code == 0
        and "tightest caps for 20,000.00" in outcome.err
        and "capped" in outcome.out
    )


def test_flat_shares_follow_from_the_exact_premiums():
    shares = dormancy(EXAMPLES / "limitation.toml", date(2027, 1, 1), 1).set_index("type")
    assert shares["mean_share"]["large"] == approx((19.7203 - 10) / 28.1659, abs=1e-5)
    rows = zillmer(
        "dormancy",
        EXAMPLES / "five_ages.toml",
        "--date",
        "2027-01-01",
        "--years",
        2,
        "--format",
        "json",
    ).rows
    assert [row["dormant_premium"] for row in rows] == approx([7.3964, 0.8181], abs=0.00005)
    assert [row["contracts"] for row in rows] == [3, 3], "two are dormant already"


def test_life_and_health_run_together_and_verify(tmp_path):
    life = '[[contracts]]\nid = "L"\ntariff = "KLV"\nstart = 2024-07-01\nentry_age = 30\n'
    life += 'sex = "f"\nterm = 20\nsum_insured = 10000\n'
    text = SCENARIO + INFLATION
    together = run(
        scenario(tmp_path, text + ENDOWMENT + life), tmp_path / "out", mode="stochastic"
    ).projection
    alone = run(scenario(tmp_path, text), mode="stochastic", block_size=7).projection
    assert verify(tmp_path / "out").empty
    assert together.query("tariff == 'KLV'")["premiums"].sum() > 0
    pd.testing.assert_frame_equal(
        together.query("tariff == 'PKV'").reset_index(drop=True), alone, atol=1e-6
    )
