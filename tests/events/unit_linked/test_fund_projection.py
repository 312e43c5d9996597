"""Expected and drawn courses, the assumptions of a valuation, and the business year."""

import subprocess
import sys
from datetime import date
from statistics import NormalDist

import numpy as np
import pytest

from support.fund_books import CONTRACT, START, book, by_hand, q, stored
from support.scenario_files import ENDOWMENT, write
from zillmer import simulator
from zillmer.simulator.projection.ties import ties

TERM = {"term": 5, "sum_insured": 30_000}
FREE = dict.fromkeys(("alpha", "beta", "gamma", "unit_cost", "premium_refund"))


def five_years(month):
    return 200, 8 + 5


def test_the_expected_cash_flows_obey_the_assumptions(tmp_path):
    assumed = {"mortality_factor": 0.7, "extra_mortality": 0.0015, "cost_per_policy": 50}
    assumed |= {"cost_factor": 1.2, "cost_inflation": 0.02, "surrender": 0.04, "discount": 0.03}
    result, _ = stored(tmp_path, book(TERM, assumptions=assumed))
    alive, worth = 1.0, dict.fromkeys(("premiums", "costs", "benefits"), 0.0)
    for month, it in enumerate(by_hand(60, paid_in=five_years, sum_insured=30_000)):
        now, then, prices = (
            1.03 ** (-month / 12),
            1.03 ** (-(month + 1) / 12),
            1.02 ** (month // 12),
        )
        worth["premiums"] += alive * 200 * now
        costs = 1.2 * it["at_once"] * now + (1.2 * it["charge"] + 50 / 12) * then
        worth["costs"] += alive * prices * costs
        dead = alive * (0.7 * q(37 + month // 12) + 0.0015 * (month < 12)) / 12
        leaving = (alive - dead) * (1 if month == 59 else 0.04 * (month % 12 == 11))
        worth["benefits"] += (dead * it["death"] + leaving * it["value"]) * then
        alive -= dead + leaving
    assert result.contract_values.iloc[0][list(worth)].to_dict() == pytest.approx(worth)


def test_on_its_own_bases_the_risk_surplus_is_of_second_order(tmp_path):
    """The dying have paid their last month's charge too, which adds to what they cost."""
    years = simulator.run(book(TERM).write(tmp_path), mode="expected").projection
    first, alive, wanted = by_hand(12, paid_in=five_years, sum_insured=30_000), 1.0, 0.0
    for month in first:
        wanted, alive = wanted - alive * q(37) / 12 * month["risk"], alive * (1 - q(37) / 12)
    assert years["risk_surplus"][0] == pytest.approx(wanted)
    assert years["fund_value"].tolist() == years["reserve"].tolist()


def test_the_paid_up_go_on_in_a_pool(tmp_path):
    """Without a sum at risk and a fixed cost, the mean is that of each year's own course."""
    tariff = {"unit_cost": None, "premium_refund": None}
    assumed = {"paid_up": 0.1, "lapse": 0.05, "mortality_factor": 0}
    result, _ = stored(tmp_path, book({"term": 5}, tariff, assumptions=assumed))

    def at_maturity(years):
        terms = {"unit_cost": 0, "premium_refund": False}
        paid_in = {"paid_in": lambda it: (200, 13) if it < 12 * years else (0, 0)}
        return by_hand(60, **paid_in, **terms)[-1]["value"]

    wanted = sum(0.85 ** (n - 1) * (0.15 if n < 5 else 1) * at_maturity(n) for n in range(1, 6))
    assert result.projection["survival_benefits"].sum() == pytest.approx(wanted)


def test_drawn_prices_are_lognormal_and_shared(tmp_path):
    single = {"term": 4, "premium_term": 1, "premium": 1000}
    funds = {name: {"growth": 0.04, "volatility": 0.2} for name in ("WORLD", "OTHER")}
    sections = {"assumptions": {"mortality_factor": 0}, "run": {"from": START}}
    written = book(single, FREE, funds=funds, **sections)
    written.contracts.append(CONTRACT | single | {"id": "G", "funds": "OTHER"})
    result, store = stored(tmp_path, written, mode="stochastic", paths=4000)
    drawn = result.tables["quantiles"].query("year == 2028 and measure == 'survival_benefits'")
    drawn, spread = drawn.iloc[0], 0.2 * 4**0.5
    assert drawn["mean"] == pytest.approx(2000 * 1.04**4, abs=4 * drawn["standard_error"])
    deviation = 2000 * 1.04**4 * np.sqrt(np.expm1(spread**2))
    assert drawn["standard_error"] == pytest.approx(deviation / 4000**0.5, rel=0.1)
    tail = 2000 * 1.04**4 * np.exp(NormalDist(-(spread**2) / 2, spread).inv_cdf(0.05))
    assert drawn["p5"] == pytest.approx(tail, rel=0.06)
    paid = simulator.journal(store).query("kind == 'maturity'")["paid_out"].tolist()
    assert paid[0] == paid[1] != round(1000 * 1.04**4, 2)


def test_a_shock_moves_the_prices_from_the_first_day(tmp_path):
    single, run = {"term": 4, "premium_term": 1, "premium": 1000}, {"from": date(2026, 7, 1)}
    assumed = {"fund_shock": -0.3, "mortality_factor": 0}
    result, _ = stored(tmp_path, book(single, FREE, run=run, assumptions=assumed))
    assert result.projection["roll_start"][0] == pytest.approx(700 * 1.0455**1.5)
    assert result.projection["survival_benefits"].sum() == round(700 * 1.0455**4, 2)


def test_the_mass_lapse_loses_what_the_charges_would_have_earned(tmp_path):
    assumed = {"discount": 0.0455, "cost_factor": 0.5, "mortality_factor": 0.5}
    written = book(TERM, {"deduction": {"fixed": 20}}, run={"from": date(2027, 1, 1)})
    found = simulator.solvency(
        written.but(document=written.document | {"assumptions": assumed}).write(tmp_path)
    )
    (row,) = found.contracts.to_dict("records")
    cash = round(by_hand(24, paid_in=five_years, sum_insured=30_000)[-1]["value"] - 20, 2)
    assert (
        row["lapse_mass"] == pytest.approx(0.4 * (cash - row["best_estimate"]))
        and row["lapse_mass"] > 0
    )
    assert min(row["mortality"], row["expense"], row["catastrophe"]) > 0 == row["longevity"]


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
@pytest.mark.sampled
def test_the_business_year_ties_across_the_conversion(tmp_path, mode):
    assumed = {"paid_up": 0.1, "surrender": 0.05, "capital_option": 0.3, "cost_per_policy": 20}
    run = {"business_year": True, "until": date(2031, 12, 31)}
    terms = {"term": 3, "annuity_factor": 150, "entry_age": 62}
    written = book(terms, {"payout_tariff": "RENTE"}, run=run, assumptions=assumed)
    written.contracts += [
        CONTRACT | terms | {"id": "JULY", "start": date(2025, 7, 1)},
        CONTRACT | terms | {"id": "LAST", "term": 7},
    ]
    result, store = stored(tmp_path, written, mode=mode, paths=20 if mode == "stochastic" else None)
    years = result.projection
    assert ties(years)["holds"].all()
    assert years["new"].sum() == 3
    assert years.groupby("year")["taken_over"].sum().abs().max() < 1e-5
    assert years["tariff_changes"].sum() == pytest.approx(0)
    if mode == "scripted":
        borne = simulator.journal(store)["collective"].sum()
        assert years["other_from_changes"].sum() == pytest.approx(-borne, abs=0.02) and borne > 0
        closed = simulator.close(store, 2025, booked="2026-02-01")
        assert closed.rows["fund_value"].sum() == pytest.approx(years["fund_value"][0])


def test_a_book_without_it_loads_none_of_its_passes(tmp_path):
    contract = (
        'id = "A"\nstart = 2024-01-01\nentry_age = 30\nsex = "m"\nterm = 5\nsum_insured = 9000'
    )
    path = write(tmp_path, f"{ENDOWMENT}[[contracts]]\n{contract}")
    program = (
        "import sys; from zillmer import simulator; simulator.run(sys.argv[1]); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, path], text=True).split()
    assert "zillmer.events.life" in loaded
    assert not {"zillmer.events.unit_linked", "zillmer.contracts.unit_linked.charges"} & {*loaded}


def test_a_projection_from_a_drawn_history_opens_at_its_prices(tmp_path):
    funds = {"WORLD": {"growth": 0.04, "volatility": 0.2}}
    written = book(TERM, funds=funds, run={"from": START}, assumptions={"mortality_factor": 0})
    result, store = stored(tmp_path, written, mode="stochastic")
    onwards = write(tmp_path, f"[run]\nhistory = '{store}'\nfrom = 2027-01-01\n")
    first = simulator.run(onwards, mode="scripted").projection.iloc[0]
    assert first["roll_start"] == pytest.approx(result.projection["fund_value"][1])
    assert 0.04 < first["roll_interest"] / first["roll_start"] < 0.08  # even growth, with premiums


@pytest.mark.parametrize(("year", "tariff"), [(2026, "FRV"), (2028, "RENTE")])
def test_a_present_value_counts_under_the_tariff_of_its_day(tmp_path, year, tariff):
    run, assumed = {"from": date(year, 1, 1)}, {"discount": 0.0}
    written = book({"term": 2}, {"payout_tariff": "RENTE"}, run=run, assumptions=assumed)
    result = simulator.run(path := written.write(tmp_path))
    (values,) = result.tables["present_values"].itertuples()
    assert [values.tariff, *result.contract_values["tariff"]] == [tariff, tariff]
    assert values.benefits == pytest.approx(
        result.projection.filter(like="_benefits")
        .drop(columns="roll_survival_benefits")
        .sum(axis=None)
    )
    assert simulator.solvency(path).tariffs["tariff"].tolist() == [tariff]
