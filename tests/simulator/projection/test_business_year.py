"""The business year's moment of closing, its health figures, and the checks that it ties."""

import shutil
from dataclasses import replace
from html import unescape

import pytest
from pytest import approx

from support.figures import assert_same
from support.pages import EXAMPLES, Page
from support.scenario_files import ENDOWMENT, HEALTH, the_fault, write
from zillmer.simulator import journal, ledger, run
from zillmer.simulator.projection.columns import BALANCES, SOURCES, flows_among
from zillmer.simulator.projection.ties import ties
from zillmer.simulator.reports.run_report import report_page, write_report
from zillmer.simulator.translation import Wording

MONTHLY = '[run]\ntiming = "monthly"\n'
KEY = MONTHLY + "business_year = true\n"
Q, W = 0.002, 0.01  # of HEALTH, at every age
ADJUSTMENT = """
[[adjustments]]
tariff = "PKV"
date = 2027-01-01
claims_factor = 1.2
limit = { percent = 0.05 }
"""


def contract(name="A", start="2015-01-01", age=30, more=""):
    head = f'[[contracts]]\nid = "{name}"\ntariff = "PKV"\n'
    return head + f"start = {start}\nentry_age = {age}\n{more}\n"


def years(folder, text, **options):
    folder.mkdir(exist_ok=True)
    result = run(write(folder, text), folder / "out", replace=True, **options)
    if "result" in result.projection:
        assert ties(result.projection)["holds"].all()
    return result.projection.set_index("year")


def test_it_needs_monthly_timing(tmp_path):
    fault = the_fault(write(tmp_path, "[run]\nbusiness_year = true\n" + HEALTH + contract()))
    assert (fault.field, fault.row) == ("run.business_year", 2)
    assert 'timing = "monthly"' in fault.remedy


def test_an_adjustment_of_1_january_falls_in_its_own_year(tmp_path):
    shutil.copy(EXAMPLES / "health" / "five_ages.csv", tmp_path)
    example = (EXAMPLES / "health" / "limitation.toml").read_text(encoding="utf-8")
    result = run(write(tmp_path, KEY + example))
    rows, rfb = result.projection.set_index("year"), result.tables["rfb"].set_index("year")
    assert round(rows.at[2027, "reserve"], 2) == round(rows.at[2028, "roll_start"], 2) == 17.71
    assert rfb.loc[2026:2028, "use"].tolist() == [0, 0, 6.62]
    assert result.info.warnings == ()  # 2027's allocation has come by then


def test_every_column_is_a_flow_or_a_balance_that_is_carried_over(tmp_path):
    rows = years(tmp_path, KEY + HEALTH + contract(age=70) + ADJUSTMENT)
    plain = years(tmp_path / "plain", MONTHLY + HEALTH + contract(age=70) + ADJUSTMENT)
    assert [name for name in rows if name in plain] == list(plain)
    for closing, opening in BALANCES.items():
        assert rows[opening].tolist() == [0, *rows[closing][:-1]], closing
    flows = rows[flows_among(rows)].sum()
    assert flows[plain.columns.intersection(flows.index)].to_dict() == approx(
        plain[flows_among(plain)].sum().to_dict(), abs=1e-6
    )


@pytest.mark.parametrize("until", ["2026-12-31", "2027-05-31"])
@pytest.mark.sampled
def test_it_changes_no_present_value_ledger_or_journal(tmp_path, until):
    next_day = {"2026-12-31": "2027-01-01", "2027-05-31": "2027-06-01"}[until]
    text = f"from = 2025-03-01\nuntil = {until}\n[assumptions]\ndiscount = 0.02\n" + ADJUSTMENT
    text += HEALTH + 'cover = "full"\n' + contract() + contract("B")
    text += f'[[events]]\ncontract = "B"\nkind = "transfer"\ndate = {next_day}\n'
    plain, keyed = years(tmp_path / "a", MONTHLY + text), years(tmp_path / "b", KEY + text)
    assert plain["surrender_benefits"].sum() > 0 == keyed["surrender_benefits"].sum()
    first, second = (tmp_path / name / "out" for name in "ab")
    for file in ("present_values.csv", "contract_values.csv"):
        assert (first / file).read_text() == (second / file).read_text()
    assert_same(ledger(second), ledger(first))
    assert_same(*(journal(it).drop(columns="booked") for it in (second, first)))


@pytest.mark.parametrize("history", [MONTHLY, KEY], ids=["plain", "key"])
@pytest.mark.parametrize("key", ["", "business_year = true", "business_year = false"])
@pytest.mark.sampled(3)
def test_a_projection_opens_where_its_history_closed(tmp_path, history, key):
    book = years(tmp_path, history + "until = 2027-12-31\n" + HEALTH + contract() + ADJUSTMENT)
    text = f'[run]\nhistory = "../out"\nfrom = 2027-01-01\nuntil = 2027-12-31\n{key}'
    next_year = years(tmp_path / "next", text, history="none").loc[2027]
    assert next_year["roll_start"] == approx(book.at[2026, "reserve"])
    assert next_year["limitation_cost"] == book.at[2027, "limitation_cost"]
    assert (next_year["limitation_cost"] > 0) == (history == KEY)
    assert ("result" in next_year) == (key.endswith("true") or (not key and history == KEY))


@pytest.mark.parametrize("timing", ["anniversary", "monthly"])
def test_only_the_months_left_of_the_first_year_are_at_risk(tmp_path, timing):
    text = f'[run]\ntiming = "{timing}"\nfrom = 2026-10-01\nuntil = 2027-12-31\n'
    text += HEALTH + contract()
    rows = years(tmp_path, text, mode="expected")
    assert rows.loc[2026, ["deaths", "lapses"]].tolist() == approx([Q / 4, W / 4])
    assert rows.at[2027, "lapses"] == approx(W * (1 - (Q + W) / 4))
    assert rows[list(SOURCES)].to_numpy() == approx(0, abs=1e-8)
    text += "[assumptions]\nlapse = 0.8\n"
    drawn = years(tmp_path, text, mode="stochastic", paths=1000)
    assert drawn.at[2026, "lapses"] == approx(0.2, abs=0.04)


def test_a_mass_lapse_and_the_closing_rate_stay_whole(tmp_path):
    (tmp_path / "short.csv").write_text("age,q\n" + "".join(f"{x},0\n" for x in range(70)) + "70,1")
    text = MONTHLY + "from = 2026-10-01\nuntil = 2026-12-31\n" + HEALTH
    text += contract() + contract("old", age=59)
    text += '[assumptions]\nmortality = { file = "short.csv" }\nlapse = 0\n'
    row = years(tmp_path, text + "mass_lapse = { date = 2026-10-01, share = 0.4 }\n").loc[2026]
    assert (row["deaths"], row["lapses"]) == approx((1, 0.4))


def test_a_run_that_ends_in_mid_year_accrues_its_exits(tmp_path):
    text = KEY + "from = 2026-03-01\nuntil = 2026-08-31\n" + HEALTH + contract()
    at_the_end = years(tmp_path / "whole", text.replace("08-31", "12-31")).at[2026, "reserve"]
    row = years(tmp_path, text, mode="expected").loc[2026]
    assert row["accrued_deaths"] == approx(-(Q + W) * at_the_end * 6 / 12)
    assert row[list(SOURCES)].tolist() == approx([0] * len(SOURCES), abs=1e-8)
    assert years(tmp_path, text).at[2026, "accrued_deaths"] == 0


def test_income_and_premiums_include_the_old_age_fund_and_its_surcharge(tmp_path):
    text = KEY + "from = 2026-01-01\nuntil = 2027-12-31\n[assumptions]\nearned_interest = 0.04\n"
    text += HEALTH.replace("surcharge = false", "surcharge = true") + contract(age=49)
    rows = years(tmp_path, text, mode="scripted")
    before, last, first_without = ledger(tmp_path / "out").set_index("age").loc[59:61].itertuples()
    surcharge = 12 * round(0.1 * round(last.premium / 12, 2), 2)
    invested = last.reserve_start + last.savings_premium + before.old_age_fund + surcharge
    assert rows.at[2026, "investment_income"] == approx(0.04 * invested)
    assert rows.at[2026, "from_participation"] == approx(last.excess_interest)
    assert rows["paying_premium_end"].tolist() == [last.premium_due, first_without.premium_due]
    assert rows["paying_premium_changes"].tolist() == approx([0, -surcharge])
    assert rows["other_surplus"].abs().max() <= 0.06


@pytest.mark.parametrize("day", ["2026-05-01", "2027-01-01"])
def test_what_a_later_takeover_brings_stays_out_of_the_result(tmp_path, day):
    late = contract("B", more=f"in_force_on = {day}\npremium = 3600\nold_age_fund = 500")
    text = KEY + "from = 2026-01-01\nuntil = 2027-12-31\n" + HEALTH + contract() + late
    rows = years(tmp_path, text, mode="expected")
    (reserve,) = journal(tmp_path / "out", "B")["reserve_after"]
    assert rows["taken_over"].tolist() == approx([reserve + 500, 0])
    assert rows["result"].abs().max() <= 0.12


def test_negative_reserves_that_are_not_shown_are_other_surplus(tmp_path):
    text = (
        KEY
        + "from = 2027-01-01\nuntil = 2030-12-31\n"
        + HEALTH
        + "zillmer_months = { 0 = 12, 50 = 0 }\n"
    )
    rows = years(tmp_path, text + contract(start="2026-01-01"), mode="expected")
    technical = ledger(tmp_path / "out")["reserve_end"]
    assert technical[0] < 0 < technical.iloc[-1] and rows.at[2027, "roll_start"] == 0
    assert rows["roll_floor"].sum() == approx(technical[0])
    assert rows["other_from_floor"].sum() == approx(-technical[0])


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    text = KEY + "from = 2026-01-01\nuntil = 2028-12-31\n" + HEALTH + ENDOWMENT + ADJUSTMENT
    text += contract() + contract("B", "2027-04-01") + "[assumptions]\nclaims_factor = 0.97\n"
    return run(write(tmp_path_factory.mktemp("year"), text))


def test_the_report_works_the_result_out_from_both_sides(result, tmp_path):
    write_report(result, tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    for title in ("Result from cash flows", "Result by source"):
        *lines, total = page.column(title, "All years").values()
        assert total == round(result.projection["result"].sum(), 2) == approx(sum(lines), abs=0.04)
    assert page.column(title, "2026")["Risk"] == round(0.03 * (1000 + 50 * 41), 2)
    assert "tie in every year and tariff" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("column", "amount", "tie"),
    [
        ("roll_interest", 0.01, "reserve"),
        ("paying_premium_new", 0.01, "paying_premium"),
        ("paying_count_deaths", 0.001, "paying_count"),
        ("claims", 1.0, "result"),
        ("old_age_fund", 1.0, "result"),
    ],
)
def test_a_wrong_figure_breaks_its_tie(result, tmp_path, column, amount, tie):
    wrong = result.projection.copy()
    wrong.loc[wrong["year"] == 2027, column] += amount
    assert ties(wrong).query("not holds")[["year", "tie"]].to_numpy().tolist() == [[2027, tie]]
    write_report(replace(result, projection=wrong), tmp_path / "report.html")
    assert "fails in 2027 for PKV" in unescape((tmp_path / "report.html").read_text("utf-8"))


def test_its_words_have_their_german(result):
    say = Wording("de")
    for section in report_page(result).sections:
        if section.title in ("Business year", "Movements"):
            texts = [section.title, section.lead]
            for table in section.blocks:
                texts += [table.title, table.note, *(row[0] for row in table.rows)]
            assert [it for it in texts if it and say.ready_made(it) == it] == []
