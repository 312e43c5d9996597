"""Surplus by source, the MindZV's minimum allocation, and the course of a life RfB."""

import pandas as pd
import pytest
from pytest import approx

from support.command import zillmer
from support.figures import assert_same
from support.pages import Page, figure
from support.scenario_files import HEALTH, the_fault, write
from support.valuation import ASSUMED, COSTS, book
from zillmer.contracts import InputError
from zillmer.contracts.law.minimum_allocation import minimum_allocation
from zillmer.simulator import compare, export, run

DECLARED = 'participation = { declared_rate = { 2026 = "2,5 %" } }'
EARNED = ASSUMED + COSTS + 'earned_interest = "3 %"\n'
RFB = "[life_rfb.new]\nopening_balance = 5000\n"
EXAMPLE = book("KLV", tariff=DECLARED) + EARNED + RFB
MONTHLY = 'timing = "monthly"'
BUSINESS_YEAR = f"{MONTHLY}\nbusiness_year = true"
SINCE_ISSUE = "participation = { declared_rate = 0.025 }"


def account(folder, text):
    return run(write(folder, text)).tables["life_rfb"].set_index("year")


@pytest.mark.parametrize("kind_of_year", ["", BUSINESS_YEAR])
def test_the_example(tmp_path, kind_of_year):
    rows = account(tmp_path, book("KLV", run=kind_of_year, tariff=DECLARED) + EARNED + RFB)
    expected = {
        **{"investment_income": 1_708.86, "guaranteed_interest": 519.62, "risk_result": 96.89},
        **{"other_result": -50, "gross_surplus": 1_236.13, "direct_credit": 0, "use": 774.63},
        **{"minimum_allocation": 1_105.56, "allocation": 1_105.56},
        **{"opening_balance": 5_000, "closing_balance": 5_330.92},
    }
    assert dict(rows.loc[2026]) == approx({"book": "new", **expected}, abs=0.0051)
    assert rows["opening_balance"][1:].tolist() == rows["closing_balance"][:-1].tolist()
    assert rows.index[-1] == 2035


def test_two_insurers_disclosures(shared_data):
    rows = pd.read_csv(shared_data / "valuation" / "mindzv_published.csv")
    for _, it in rows.iterrows():
        found = minimum_allocation(*it["investment_income":"direct_credit"])
        assert found == approx(it["minimum_allocation"], abs=0.005)
        assert 0.92 < found / it["published_allocation"] < 0.96


def test_an_interest_result_below_a_tenth_of_the_income_is_kept():
    assert minimum_allocation(100, 95, 10, -7, 0) == approx(9)
    assert minimum_allocation(100, 130, 10, 10, 0) == 0


@pytest.mark.parametrize(
    ("keys", "allocation", "use"),
    [
        ("direct_credit = 0.5", 1_105.56 - 774.63 / 2, 774.63 / 2),
        ("reduction = { 2026 = 300, 2027 = 0 }", 805.56, 774.63),
        ("reduction = 300\nallocation = 900", 900, 774.63),
        ('minimum_share = "95 %"\ndirect_credit = 1', 0.95 * 1_236.13 - 774.63, 0),
    ],
)
def test_the_allocation_is_the_largest_of_three(tmp_path, keys, allocation, use):
    first = account(tmp_path, EXAMPLE + keys).loc[2026]
    assert (first["allocation"], first["use"]) == approx((allocation, use), abs=0.01)


@pytest.mark.parametrize(
    ("reserving", "column", "sign"),
    [
        ("interest = 0.005", "guaranteed_interest", -1),
        ('mortality = { table = "DAV1994T", factor = 0.5 }', "risk_result", 1),
    ],
)
def test_an_additional_reserve_earns_interest_and_goes_to_its_source(
    tmp_path, reserving, column, sign
):
    plain = account(tmp_path, book("RENTE", tariff=DECLARED) + EARNED + RFB).loc[2026]
    text = book("RENTE", tariff=f"{DECLARED}\nreserving = {{ {reserving} }}") + EARNED + RFB
    result = run(write(tmp_path, text))
    year, first = result.projection.iloc[0], result.tables["life_rfb"].iloc[0]
    released = year["additional_reserve_surplus"]
    assert first[column] - plain[column] == approx(sign * released) and released > 100
    opening = year["additional_reserve"] + released
    assert first["investment_income"] - plain["investment_income"] == approx(0.03 * opening)


def test_a_broken_year_earns_for_its_months_and_the_opening_account_is_no_use(tmp_path):
    text = book("KLV", start="2026-10-01", run=BUSINESS_YEAR, tariff=SINCE_ISSUE) + EARNED + RFB
    result = run(write(tmp_path, text))
    year, first = result.projection.iloc[0], result.tables["life_rfb"].iloc[0]
    further = 0.03 / 4 * (5_000 + year["opening_participation_reserve"])
    assert first["investment_income"] == approx(year["investment_income"] + further)
    assert first["use"] == approx(year["participation_credited"], abs=0.01)


@pytest.mark.parametrize("kind_of_year", ["", BUSINESS_YEAR])
@pytest.mark.parametrize("use", ["accumulate", "offset"])
def test_all_that_is_credited_is_used_but_not_an_account_that_is_taken_over(
    tmp_path, kind_of_year, use
):
    later = "in_force_on = 2028-01-01\nsurplus_account = 4000"
    tariff = SINCE_ISSUE.replace(" }", f', use = "{use}" }}')
    text = book("KLV", run=kind_of_year, tariff=tariff, contract=later) + EARNED + RFB
    result = run(write(tmp_path, text))
    credited = result.projection["participation_credited"].sum()
    assert result.tables["life_rfb"]["use"].sum() == approx(credited, abs=0.05)


@pytest.mark.parametrize("kind_of_year", [MONTHLY, BUSINESS_YEAR])
def test_it_goes_on_from_a_history(tmp_path, kind_of_year):
    wanted = account(tmp_path, book("KLV", run=kind_of_year, tariff=SINCE_ISSUE) + EARNED + RFB)
    past = book("KLV", start="2016-01-01", run=kind_of_year, tariff=SINCE_ISSUE)
    run(write(tmp_path, past), db=str(tmp_path / "history.db"))
    going_on = '[run]\nhistory = "history.db"\nfrom = 2026-01-01\n'
    assert_same(account(tmp_path, going_on + EARNED + RFB), wanted, "life RfB")


def test_it_goes_by_business_years_though_the_projection_does_not(tmp_path):
    keys = {"began": "2016-02-01", "start": "2026-10-01", "tariff": SINCE_ISSUE}
    wanted = account(tmp_path, book("KLV", run=BUSINESS_YEAR, **keys) + EARNED + RFB)
    text = book("KLV", run=MONTHLY, **keys) + EARNED
    found, without = run(write(tmp_path, text + RFB)), run(write(tmp_path, text))
    assert_same(found.tables["life_rfb"].set_index("year"), wanted, "life RfB")
    assert found.projection.equals(without.projection)
    assert found.info.warnings == without.info.warnings


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"began": "2016-02-01"}, "all begin in January"),
        ({"start": "2026-10-01"}, "whole calendar years"),
        ({"run": "until = 2027-06-30"}, "whole calendar years"),
    ],
)
def test_anniversary_timing_is_refused_off_the_calendar(tmp_path, keys, words):
    with pytest.raises(InputError, match=f'life_rfb: .*{words}. Set timing = "monthly"'):
        run(write(tmp_path, book("KLV", tariff=DECLARED, **keys) + EARNED + RFB))


def test_a_tariff_change_takes_its_account_along_without_either_rfb(tmp_path):
    text = book("KLV", run=BUSINESS_YEAR, tariff=f'{SINCE_ISSUE}\nchanges = "monthly"') + EARNED
    text += '[tariffs.NEW]\nlike = "KLV"\n[life_rfb.old]\ntariffs = ["KLV"]\n'
    text += '[[events]]\ncontract = "klv"\ndate = 2026-05-01\nkind = "tariff_change"\n'
    text += 'tariff = "NEW"\n'
    warnings = run(write(tmp_path, text)).info.warnings
    assert any('"NEW" has participation, but is in no book' in it for it in warnings)
    result = run(write(tmp_path, f'{text}{RFB}tariffs = ["NEW"]'))
    used = result.tables["life_rfb"].query("year == 2026")["use"].tolist()
    credited = result.projection.query("year == 2026")["participation_credited"].tolist()
    assert used == approx(credited, abs=0.01) and min(used) > 250


def test_each_book_has_its_own_tariffs(tmp_path):
    alone = account(tmp_path, EXAMPLE)
    books = f'{RFB}tariffs = ["KLV"]\n[life_rfb.old]\ntariffs = ["RENTE", "TERM"]'
    both = account(tmp_path, book(tariff=DECLARED) + EARNED + books)
    assert both.loc[2026, "book"].tolist() == ["new", "old"]
    assert_same(both[both["book"] == "new"], alone, "life RfB")


def test_it_is_written_reported_compared_and_exported(tmp_path):
    text = EXAMPLE.replace("life_rfb.new", "life_rfb.007") + "[variants.low]\nearned_interest = 0"
    result, out = run(write(tmp_path, text), tmp_path / "out"), tmp_path / "out"
    (warning,) = set(result.variants["low"].info.warnings) - set(result.info.warnings)
    assert "life_rfb.007" in warning and "runs out in 20" in warning
    low = pd.read_csv(out / "variants" / "low" / "life_rfb.csv")
    assert low["minimum_allocation"].max() == 0
    chart = Page(out / "report.html").chart("The RfB of the book 007")
    assert figure(chart["2026"]["Closing balance"]) == 5_330.92
    comparison = compare(out, out=tmp_path / "c.html")
    totals = comparison.totals.set_index(["scenario", "measure"])["value"]
    assert totals["low", "life_rfb_lowest_balance"] == approx(low["closing_balance"].min())
    assert totals["base", "life_rfb_use"] == approx(result.tables["life_rfb"]["use"].sum())
    assert figure(Page(tmp_path / "c.html").chart("The life RfB: diff")["2026"]["low"]) == -1_105.56
    assert "closing" in zillmer("compare", out, "--by-year").out
    for store in (out, out / "variants" / "low"):
        export(store, tmp_path / store.name / "tables", format="parquet", tables=["life_rfb"])
        rows = pd.read_parquet(tmp_path / store.name / "tables" / "life_rfb.parquet")
        assert (rows["book"][0], rows["use"][0]) == ("007", approx(774.63, abs=0.005))


@pytest.mark.parametrize(
    ("text", "field", "words"),
    [
        (book("KLV", tariff=DECLARED) + ASSUMED + RFB, "life_rfb", "earned_interest"),
        (book("KLV") + EARNED + RFB, "life_rfb.new", "No life tariff has participation"),
        (EXAMPLE + 'tariffs = ["KVL"]', "life_rfb.new.tariffs", 'Did you mean "KLV"'),
        (f'{EXAMPLE}tariffs = ["PKV"]\n{HEALTH}', "life_rfb.new.tariffs", "RfB in [rfb]"),
        (EXAMPLE + "tariffs = []", "life_rfb.new.tariffs", "list is empty"),
        (EXAMPLE + "[life_rfb.old]", "life_rfb.old", "Without `tariffs`"),
        (EXAMPLE + "reduction = { 2026 = 10.000 }", "life_rfb.new.reduction", "Write 10000"),
        (EXAMPLE.replace('inflation = "2 %"', "inflation = 2"), "assumptions.cost_infl", "200 %"),
        (EXAMPLE + '[life_rfb.old]\ntariffs = ["KLV"]', "life_rfb.old.tariffs", '"new" too'),
        (EXAMPLE.replace(".new", ""), "life_rfb.opening_balance", "[life_rfb.new]"),
        (EXAMPLE + "direct_credit = 40", "life_rfb.new.direct_credit", "0.4"),
    ],
)
def test_faults(tmp_path, text, field, words):
    fault = the_fault(write(tmp_path, text))
    assert fault.field.startswith(field) and words in str(fault)


def test_the_health_rfb_says_that_it_passes_over_life(tmp_path):
    text = book("KLV") + EARNED + "[rfb]\nopening_balance = 5000\nminimum_share = 0.9"
    result = run(write(tmp_path, text))
    (warning,) = (it for it in result.info.warnings if "rfb]" in it)
    assert "[rfb] is for health tariffs" in warning and "[life_rfb" in warning
    assert not result.tables["rfb"]["minimum_allocation"].any()
