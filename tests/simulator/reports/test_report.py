import hashlib
from importlib.metadata import version

import pandas as pd
import pytest

from support.histories import SCENARIO
from support.pages import AWKWARD, EXAMPLES, Page, figure
from zillmer.simulator import generate, run
from zillmer.simulator.translation import Wording


def report(folder):
    return Page(folder / "report.html")


def test_expected_mode_shows_the_known_lifetime_totals(example):
    page = report(example("life/expected"))
    totals = page.column("Totals", "All years")
    assert totals["Death benefits"] == -491.15
    assert totals["Maturities and annuities"] == -2758.22
    assert totals["Surrender benefits"] == -1542.30
    # 4,195.42 with the technical premium; the customer pays it rounded to cents.
    paid = pd.read_csv(example("life/expected") / "projection.csv")["premiums"]
    technical = page.column("Roll-forward", "All years")["Technical premiums"]
    assert (technical, totals["Premiums"]) == (4195.42, round(paid.sum(), 2))
    assert page.headlines["Benefits"] == "4,791.67"


def test_a_plain_contract_year_by_year(plain_run):
    page = report(plain_run(("A", "T", 1000)))
    assert page.sections == [
        *("Contracts", "Cash flows", "Reserves", "Movements", "Tables", "About this run")
    ]
    reserves = page.chart("Balance-sheet reserve")
    assert [reserves[str(2030 + n)]["T"] for n in range(9)] == [f"{n}00.00" for n in range(1, 10)]
    assert page.chart("Money in and out")["2039"] == {
        "Premiums": "100.00",
        "Maturities and annuities": "−1,000.00",
        "Net cash flow": "−900.00",
    }


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
def test_the_accounts_add_up_as_printed(tmp_path, mode):
    run(SCENARIO, tmp_path, mode=mode, history="none")
    page = report(tmp_path)
    accounts = [(title, "All years") for title in ("Totals", "Roll-forward")]
    accounts += [(f"Movement account by {it}", "Paying") for it in ("number", "sum")]
    accounts += [("By tariff", "Net cash flow"), ("Surplus in total", "All years")]
    for title, column in accounts:
        figures = page.column(title, column)
        figures.pop("Credited to policyholders", None)
        *steps, total = figures.values()
        assert any(steps), title
        assert sum(steps) == pytest.approx(total, abs=0.005 * len(figures)), title


def test_without_discounting_the_net_cash_flow_is_its_present_value(tmp_path):
    for file in SCENARIO.parent.glob("*.csv"):
        (tmp_path / file.name).write_bytes(file.read_bytes())
    text = SCENARIO.read_text("utf-8").replace("[assumptions]", "[assumptions]\ndiscount = 0")
    (tmp_path / "s.toml").write_text(text, "utf-8")
    run(tmp_path / "s.toml", tmp_path / "out", mode="expected", history="none")
    page = report(tmp_path / "out")
    discounted = page.column("Present values", "Net cash flow")
    assert len(discounted) == 5
    assert page.column("By tariff", "Net cash flow") == pytest.approx(discounted, abs=0.011)


def test_health_shows_the_worked_limitation(example):
    """2.35 would rise to 3.10, by 31.9 %; the cap makes it 2.85, or 21.3 %, and costs 6.62."""
    page = report(example("health/limitation"))
    paths = page.chart("Premium paths in PKV")
    assert [paths[f"Age {age}"]["Entry at 0–9"] for age in (2, 3)] == ["2.35", "2.85"]
    highest = page.chart("The highest increase")["2028"]
    assert highest == {"Before limitation": "32", "After limitation": "22"}
    assert page.chart("Increases in 2028")["Increase in per cent 22"] == {
        "Before limitation": "0",
        "After limitation": "1",
    }
    assert page.chart("The RfB")["2027"] == {
        "Allocation": "1.00",
        "Used for limitation": "−6.62",
        "Closing balance": "0.38",
    }


def test_fans_show_the_quantiles(example):
    folder = example("variants", mode="stochastic", paths=20, variants=False)
    quantiles = pd.read_csv(folder / "quantiles.csv").set_index(["measure", "year"])
    row, shown = quantiles.loc["reserve", 2035], report(folder).chart("Reserve")["2035"]
    assert shown["90 %"] == f"{row['p5']:,.0f} … {row['p95']:,.0f}"
    assert shown["Mean"] == f"{row['mean']:,.0f}"
    assert "Spread" not in report(example("variants")).sections


def test_it_names_what_made_it(example):
    page = report(example("life/expected", seed=4711))
    digest = hashlib.sha256((EXAMPLES / "life" / "expected.toml").read_bytes()).hexdigest()
    assert page.rows("Inputs") == [["expected.toml", digest]]
    facts = dict(page.rows("The run"))
    assert (facts["Seed"], facts["Zillmer version"]) == ("4711", version("zillmer"))


def test_it_shows_the_warnings(plain_run):
    page = report(plain_run(("A", "T", 1000), start="2030-01-15"))
    assert any("first of" in warning for warning in page.warnings)


def test_an_empty_projection_says_so(plain_run):
    page = report(plain_run(("A", "T", 1000), head="[run]\nfrom = 2050-01-01\n"))
    assert "No contract is in force" in page.html
    assert page.sections == ["About this run"]


def test_of_forty_tariffs_the_largest_are_drawn_and_all_are_listed(plain_run):
    page = report(plain_run(*((f"C{n}", f"T{n}", 1000 * n) for n in range(1, 41))))
    shown = {name: figure(it) for name, it in page.chart("Balance-sheet res")["2030"].items()}
    largest = {f"T{n}": 100 * n for n in range(35, 41)}
    assert shown == {**largest, "34 other tariffs": 100 * sum(range(35))}
    assert len(page.rows("By tariff")) == 41


def test_names_stay_text(awkward):
    page = report(awkward)
    assert set(AWKWARD) < set(page.column("By tariff", "Premiums"))
    assert set(AWKWARD) < set(page.chart("In force")["2030"])
    assert "<b>" not in page.html


def test_its_size_does_not_grow_with_the_portfolio(tmp_path):
    scenario, sizes = EXAMPLES / "life" / "expected.toml", []
    text = scenario.read_text("utf-8").partition("[[contracts]]")[0]
    (tmp_path / "s.toml").write_text(
        "[run]\nfrom = 2026-01-01\nuntil = 2045-12-31\n" + text, "utf-8"
    )
    for count in (200, 20_000):
        portfolio = generate(tmp_path / "s.toml", count, 1)
        run(tmp_path / "s.toml", tmp_path / "out", portfolio=portfolio, history="none")
        sizes.append(len(report(tmp_path / "out").html))
    assert sizes[1] < 1.1 * sizes[0]


def test_broken_years_are_given_with_their_days(plain_run):
    head = "[run]\nfrom = 2031-05-01\nuntil = 2033-06-15\n[assumptions]\ndiscount = 0\n"
    page = report(plain_run(("A", "T", 1000), head=head))
    assert list(page.column("Movement account by number", "Total")) == ["2031-05-01", "2033-06-30"]
    assert ">From<" in page.html
    assert "Start of" not in page.html and "at the end of 2033" not in page.html
    for english, german in {
        "in force on 2031-05-01": "im Bestand am 01.05.2031",
        "from 2031-05-01": "ab 01.05.2031",
        "reached on 2033-06-30": "erreicht am 30.06.2033",
        "The last year ends on 2033-06-30.": "Das letzte Jahr endet am 30.06.2033.",
        "premiums less benefits and costs, valued on 2031-05-01": (
            "Beiträge abzüglich Leistungen und Kosten, bewertet zum 01.05.2031"
        ),
    }.items():
        assert english in page.html and Wording("de").ready_made(english) == german
