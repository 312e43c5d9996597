"""The best estimate, the stresses, their aggregation and the risk margin."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.command import zillmer
from support.figures import assert_same
from support.pages import EXAMPLES, Page, figure
from support.scenario_files import HEALTH, write
from support.valuation import ASSUMED, COSTS, best_estimate, book
from zillmer.contracts import InputError
from zillmer.contracts.law.solvency import MARGIN_OF_2016, MARGIN_OF_2027, RISKS
from zillmer.events.assumed import exit_rates
from zillmer.events.plan import Assumptions, Steps
from zillmer.scenarios import load_scenario
from zillmer.simulator import run, solvency, stock
from zillmer.simulator.reports.solvency_page import solvency_page
from zillmer.simulator.translation import Wording
from zillmer.simulator.valuation.capital import Years, aggregated, run_off
from zillmer.simulator.valuation.stresses import LOSSES, STRESSES

EXAMPLE = book() + ASSUMED + COSTS
FIGURES = {
    "best_estimate": 74_317.97,
    "mortality": 1_736.29,
    "longevity": 2_456.95,
    "expense": 165.26,
    "lapse_up": 884.33,
    "lapse_down": 210.98,
    "lapse_mass": 4_091.01,
    "catastrophe": 373.60,
    "lapse": 4_091.01,
    "underwriting_scr": 5_566.80,
    "risk_margin": 1_588.09,
    "risk_margin_2027": 1_128.06,
    "disability": 0,
}
MONTHLY = 'timing = "monthly"'


def summary(folder, text, **options):
    return solvency(write(folder, text), **options).summary.iloc[0]


def test_the_example(tmp_path):
    path = write(tmp_path, EXAMPLE)
    (row,) = zillmer("solvency", path, "--format", "json").rows
    assert list(row)[: len(FIGURES)] == list(FIGURES)
    assert {name: row[name] for name in FIGURES} == approx(FIGURES, abs=0.005)
    for part, key in (("contracts", "contract"), ("tariffs", "tariff")):
        rows = pd.DataFrame(zillmer("solvency", path, "--part", part, "--format", "json").rows)
        assert rows[key].str.lower().tolist() == ["term", "klv", "rente"]
        assert rows["best_estimate"].round(2).tolist() == [320.12, 36_982.05, 37_015.80]
        assert rows[list(LOSSES)].sum().tolist() == approx([row[name] for name in LOSSES])
    years = zillmer("solvency", path, "--part", "years", "--format", "json").rows
    assert years[0] == {"year": 2026, "underwriting_scr": row["underwriting_scr"]}
    assert years[-1]["year"] == 2035


def test_table_and_page_say_that_it_is_not_the_scr(tmp_path):
    said = zillmer("solvency", write(tmp_path, EXAMPLE), "--out", tmp_path / "a.html").out
    page = Page(tmp_path / "a.html")
    assert "5,566.80" in said and "not the company's SCR" in said and "reinsurance" in said
    assert "forward rates" not in said  # it has no funds
    assert said.index("catastrophe") < said.index("disability") < said.index("underwriting_scr")
    assert "not the company&#39;s SCR" in page.html
    assert (page.headlines["Underwriting SCR"], page.headlines["Risk margin"]) == (
        "5,566.80",
        "1,588.09",
    )
    losses = page.column("The stresses", "Loss in EUR")
    assert losses["Added up"] + losses["Diversification"] == approx(5_566.80, abs=0.011)
    assert figure(page.chart("The loss in each stress")["Mass lapse"]["Counts"]) == 4_091.01
    assert figure(page.chart("The losses at the start")["2026"]["Underwriting SCR"]) == 5_566.80
    assert "Money in and out" in page.blocks
    assert sorted(file.name for file in tmp_path.iterdir()) == [
        "a.html",
        "bases.csv",
        "scenario.toml",
    ]


def test_the_shipped_example_runs_without_a_warning_and_has_its_german(tmp_path):
    path, say = EXAMPLES / "solvency.toml", Wording("de")
    result = solvency(path, variant="low_interest", out=tmp_path / "a.html", lang="de")
    say.page(solvency_page(result, load_scenario(path, variant="low_interest")))
    assert (result.warnings, say.lacking, run(path).variants["low_interest"].info.warnings) == (
        (),
        [],
        (),
    )
    assert "Risikomarge" in Page(tmp_path / "a.html").headlines


def test_progress_counts_the_contracts(tmp_path):
    seen = []
    solvency(write(tmp_path, EXAMPLE), block_size=1, progress=lambda *it: seen.append(it))
    assert seen == [(1, 3), (2, 3), (3, 3)]


def test_a_contract_that_has_ended_is_neither_counted_nor_listed(tmp_path):
    death = '[[events]]\ncontract = "term"\nkind = "death"\ndate = 2020-03-01\n'
    result = solvency(write(tmp_path, EXAMPLE + death), block_size=1)
    assert result.summary["contracts_valued"].item() == 2
    assert result.contracts["contract"].tolist() == ["klv", "rente"]
    assert result.tariffs["tariff"].tolist() == ["KLV", "RENTE"]


def test_a_business_year_changes_no_figure(tmp_path):
    plain, by_months = (
        summary(tmp_path, book(run=run, began="2016-07-01") + ASSUMED + COSTS)
        for run in (MONTHLY, f"{MONTHLY}\nbusiness_year = true")
    )
    assert dict(by_months) == approx(dict(plain), abs=1e-5)


def test_a_folder_of_results_is_refused_with_the_way_to_value_it(tmp_path):
    with pytest.raises(InputError, match="as `history` under"):
        solvency(tmp_path)


def test_a_variant_is_stressed_on_top(tmp_path):
    text = book() + ASSUMED.replace("0.7", "2") + COSTS + "[variants.v]\nmortality_factor = 0.7"
    assert round(summary(tmp_path, text, variant="v")["underwriting_scr"], 2) == 5_566.80


def test_exit_rates_rise_to_100_per_cent_and_fall_by_20_points_at_most():
    assumed = Assumptions(surrender=Steps.of({1: 0.3, 3: 0.05}), paid_up=Steps.of(0.1))
    up, down = (exit_rates(STRESSES[it](assumed.scaled(lapse=2))) for it in LOSSES[3:5])
    assert up[:, [1, 3]] == approx(np.array([[0, 0], [0.25, 0.3], [0.75, 0.15]]))
    assert down[:, [1, 3]] == approx(np.array([[0, 0], [0.1, 0.1], [0.4, 0.05]]))


def test_the_disability_stress_is_that_of_article_139():
    it = STRESSES["disability"](Assumptions(disability_factor=0.8, recovery_factor=1.1))
    early = it.disability_factor * it.early_disability_factor
    assert (early, it.disability_factor, it.recovery_factor) == approx((1.08, 1.0, 0.88))


def test_disability_is_aggregated_and_runs_off_with_its_benefits():
    others = {"mortality": 0.25, "longevity": 0, "expense": 0.5, "lapse": 0, "catastrophe": 0.25}
    for risk, correlation in others.items():
        losses = pd.DataFrame([dict.fromkeys(RISKS, 0) | {"disability": 3, risk: 4}])
        assert aggregated(losses) == approx([(9 + 16 + 24 * correlation) ** 0.5])
    columns = dict.fromkeys(("new", "death_benefits", "survival_benefits", "costs"), 0.0)
    columns |= {"year": [2026, 2027], "in_force_start": 1.0, "disability_benefits": [10.0, 33.0]}
    years = Years.of(date(2026, 1, 1), 2, (0.1,))
    losses = pd.DataFrame(80.0, ["BU"], list(LOSSES))
    found = run_off(losses, pd.DataFrame(columns | {"tariff": "BU"}), years)
    assert found["disability"].tolist() == approx([80, 80 * 33 / 40])
    assert found["mortality"].tolist() == approx([80, 80 / (1 + 1 / 1.1)])


@pytest.mark.parametrize("assumed", [0, 0.25])
def test_the_mass_lapse_converts_where_that_loses_more(tmp_path, assumed):
    text = book("KLV", tariff="deduction = { of_reserve = 0.3, on_paid_up = false }") + ASSUMED
    converted = '[[events]]\ncontract = "klv"\nkind = "paid_up"\ndate = 2026-01-01'
    rise = best_estimate(tmp_path, text + converted) - best_estimate(tmp_path, text)
    found = summary(tmp_path, text + f"mass_lapse = {{ share = {assumed} }}")["lapse_mass"]
    assert found == approx(0.4 * (1 - assumed) * rise) and found > 100


def test_a_contract_of_the_day_itself_is_valued_and_later_or_health_ones_are_counted(tmp_path):
    text = book("TERM", began="2026-01-01") + HEALTH + ASSUMED
    later = 'tariff = "TERM"\nstart = 2026-02-01\nsex = "f"\nterm = 5\nsum_insured = 1000'
    others = [later, 'tariff = "PKV"\nstart = 2015-01-01', 'tariff = "PKV"\nstart = 2016-01-01']
    more = "".join(
        f'[[contracts]]\nid = "{n}"\nentry_age = 30\n{it}\n' for n, it in enumerate(others)
    )
    result = solvency(path := write(tmp_path, text + more))
    row = result.summary.iloc[0]
    assert row[["contracts_valued", "left_out_health", "left_out_later"]].tolist() == [1, 2, 1]
    said = zillmer("solvency", path).out
    assert "Health contracts left out: 2." in said and "begin later: 1." in said
    assert row["best_estimate"] == approx(best_estimate(tmp_path, text))
    # Those who leave before their first premium take nothing, and their profit is lost.
    assert row["lapse_mass"] == approx(-0.4 * row["best_estimate"])
    assert result.run_off["lapse_mass"].is_monotonic_decreasing


def test_a_broken_first_year_counts_by_its_months_and_2027_brings_the_new_rule(tmp_path):
    result = solvency(write(tmp_path, book(start="2027-04-01", run=MONTHLY) + ASSUMED + COSTS))
    capital, row = result.years["underwriting_scr"].to_numpy(), result.summary.iloc[0]
    ends = 0.75 + np.arange(len(capital))
    lengths = np.minimum(ends, 1)
    expected = 0.0475 * sum(capital * lengths * 0.96 ** (ends - lengths) / 1.03**ends)
    assert row["risk_margin"] == row["risk_margin_2027"] == approx(expected)
    january = summary(tmp_path, book(start="2027-01-01") + ASSUMED)
    assert january["risk_margin"] > 1.26 * january["risk_margin_2027"]


def test_the_weights_of_2027_end_at_one_half():
    capital = np.eye(30)[29] * 1000
    assert Years.of(date(2026, 1, 1), 30, (0,)).risk_margin(capital, MARGIN_OF_2027) == approx(
        23.75
    )


def test_lifelibs_aggregation_and_risk_margin(shared_data):
    rows = pd.read_csv(shared_data / "valuation" / "lifelib_life_scr.csv")
    for _, own in rows.assign(disability=0.0, catastrophe=0.0).groupby("policy"):
        capital = aggregated(own)
        assert capital == approx(own["life_scr"].to_numpy(), abs=0.01)
        years = Years.of(date(2026, 1, 1), len(own), (own["one_year_rate"].iloc[0],))
        margin = years.risk_margin(capital, MARGIN_OF_2016)
        assert margin == approx(own["risk_margin"].iloc[0], abs=0.01)


def test_the_risk_margin_never_has_the_volatility_adjustment(tmp_path, shared_data):
    file = shared_data / "eiopa" / "EIOPA_RFR_20251231_Term_Structures.xlsx"
    text = book() + ASSUMED.replace('"3 %"', f"{{ file = '{file}', sheet = 'RFR_spot_with_VA' }}")
    result = solvency(write(tmp_path, text))
    basic = pd.read_excel(file, "RFR_spot_no_VA", header=None, engine="calamine")
    rates = basic.iloc[10:20, 2].to_numpy(float)
    assert rates[9] == 0.02863
    expected = 0.06 * result.years["underwriting_scr"] @ (1 + rates) ** -np.arange(1.0, 11)
    assert result.summary["risk_margin"].item() == approx(expected)
    assert result.summary["best_estimate"].item() == approx(best_estimate(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "field", "remedy"),
    [
        (book() + "[assumptions]", "assumptions.discount", "Give `discount`"),
        (book(run="until = 2035-11-30") + ASSUMED, "run.until", "Leave it out"),
        (book(start="2015-01-01") + ASSUMED, "run.from", "Check `from`"),
        (book(start="2040-01-01") + ASSUMED, "run.from", "Check `from`"),
        (book(contract="premium_term = 30") + ASSUMED, "premium_term", ""),
    ],
)
def test_what_cannot_be_valued_is_refused_with_the_remedy(tmp_path, text, field, remedy):
    with pytest.raises(InputError) as caught:
        solvency(write(tmp_path, text))
    assert field in caught.value.faults[0].field and remedy in caught.value.faults[0].remedy


@pytest.mark.parametrize("year", ["", f"{MONTHLY}\nbusiness_year = true"])
def test_an_until_after_the_last_contract_does_no_harm(tmp_path, year):
    row = summary(tmp_path, book(run=f"until = 2035-12-31\n{year}") + ASSUMED + COSTS)
    assert round(row["underwriting_scr"], 2) == 5_566.80


def test_a_history_a_stock_and_small_blocks_give_the_same(tmp_path):
    tariff = "gamma = 0.002\nalpha = 0.025\nparticipation = { declared_rate = 0.025 }"
    text = book(start="2026-04-01", run=MONTHLY, tariff=tariff)
    wanted = solvency(write(tmp_path, text + ASSUMED + COSTS))
    found = [solvency(tmp_path / "scenario.toml", block_size=1, workers=2)]
    past = write(tmp_path, book(start="2016-01-01", run=MONTHLY, tariff=tariff))
    run(past, db=(store := str(tmp_path / "history.db")))
    stock(store, "2026-04-01", out=tmp_path / "stock.csv")
    write(tmp_path, text + ASSUMED + COSTS)
    found.append(solvency(tmp_path / "scenario.toml", portfolio=tmp_path / "stock.csv"))
    going_on = '[run]\nhistory = "history.db"\nfrom = 2026-04-01\n'
    found.append(solvency(write(tmp_path, going_on + ASSUMED + COSTS)))
    for it in found:
        assert it.summary.to_numpy() == approx(wanted.summary.to_numpy(), abs=0.02)
        assert_same(it.contracts.round(), wanted.contracts.round(), "contracts")
    assert solvency(tmp_path / "scenario.toml", by_contract=False).contracts is None
