"""A contract's page shows what is booked and agreed, and a forecast only on request."""

import re

import pytest

from support.command import zillmer
from support.pages import comparison, headlines
from support.plain_book import IMMORTAL
from support.scenario_files import write
from support.served import served
from zillmer.simulator import run

# The surrender of A is certain to be drawn, and the claims of H call for adjustments.
SCENARIO = """
contracts = [
  { id = "A", tariff = "K", start = 2025-01-01, entry_age = 30, term = 10, sum_insured = 12000 },
  { id = "H", tariff = "PKV", start = 2026-01-01, entry_age = 30 },
  { id = "F", tariff = "F", start = 2016-01-01, entry_age = 30, term = 20, sum_insured = 200000 },
]
run = { mode = "stochastic", timing = "monthly", from = 2026-01-01 }
tariffs.PKV = { line = "health", interest = 0, bases = { file = "bases.csv" } }
tariffs.K = { line = "life", product = "endowment", interest = 0, mortality.file = "immortal.csv" }
tariffs.F = { like = "K", product = "term", falling = "linear", mortality.file = "rare.csv" }
assumptions.tariffs = { K.surrender = 1, PKV.claims_inflation = 0.12 }
"""
BASES = "age,q,w,K\n" + "".join(f"{age},{int(age == 35)},0,1200\n" for age in range(30, 36))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forecast")
    tables = {"immortal_csv": IMMORTAL, "rare_csv": IMMORTAL.replace(",0\n", ",0.001\n")}
    run(write(folder, SCENARIO, bases_csv=BASES, **tables), folder / "out")
    with served(folder / "out") as site:
        yield site


def test_a_drawn_exit_is_no_fact(site, set_today):
    set_today("2028-01-01")
    page = site.get("/contracts/A").text
    assert headlines(page)["Payout on cancellation"] == "3,600.00"
    assert "<b>Surrender" not in page and "Show the forecast" in page
    assert 'class="status paying"' in site.get("/search?q=A").text
    preview = site.get("/preview/A?kind=paid_up&date=2028-01-01").text
    assert comparison(preview)["Maturity benefit"] == ("12,000.00", "3,600.00")
    forecast = site.get("/contracts/A?forecast=1").text
    assert 'class="status ended"' in forecast and "this page shows a forecast" in forecast


def test_assumed_adjustments_come_on_request_and_are_marked(site):
    page = site.get("/contracts/H?as_of=2030-06-01").text
    assert (headlines(page)["Premium due"], "Premium adjustment" in page) == ("100.00", False)
    forecast = site.get("/contracts/H?as_of=2026-06-01&forecast=1").text
    in_timeline = re.findall(r"<b>Premium adjustment.*?</li>", forecast, re.S)
    booked = re.findall(r'<td class="t">([^<]*)</td><td class="t">Premium adjustment', forecast)
    assert booked == ["a forecast of the run"] * len(in_timeline) != []
    assert all("a forecast of the run" in it for it in in_timeline)


def test_falling_cover_is_shown_as_it_stands(site):
    page = headlines(site.get("/contracts/F?as_of=2031-02-01").text)
    assert (page["Death benefit"], "200,000.00" in page.values()) == ("50,000.00", False)


def test_a_history_with_a_forecast_is_none_to_book_in(site):
    outcome = zillmer("serve", site.store, "--allow-booking", "--no-browser")
    assert (outcome.code, "a forecast, not facts" in outcome.err) == (2, True)
