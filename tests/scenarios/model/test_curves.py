"""Yield curves as they are published. All files but EIOPA's own are invented."""

import re

import openpyxl
import pytest

from support.reading import rewrite_part
from support.scenario_files import the_fault, write
from zillmer.scenarios import load_scenario
from zillmer.simulator import run

DUE_IN_2036 = """
[tariffs.PURE]
line = "life"
product = "pure_endowment"
mortality = { table = "DAV1994T", share_of_men = 0.5 }
interest = 0.01
[[contracts]]
id = "A"
start = 2016-01-01
entry_age = 40
term = 20
premium_term = 1
sum_insured = 100000
[assumptions]
mortality_factor = 0
"""


def scenario(folder, settings, start="2026-01-01", **files):
    text = f"[run]\nfrom = {start}\n{DUE_IN_2036}discount = {{ {settings} }}"
    return write(folder, text, **files)


@pytest.fixture
def eiopa(shared_data):
    return lambda year: f"file = '{shared_data}/eiopa/EIOPA_RFR_{year}1231_Term_Structures.xlsx'"


def test_the_euro_curve_of_2025_values_a_payment(tmp_path, eiopa):
    result = run(scenario(tmp_path, eiopa(2025)))
    assert round(result.tables["present_values"]["benefits"].item(), 2) == 75_406.39
    assert not result.info.warnings


def test_an_older_workbook_is_read_with_a_word_on_its_day(tmp_path, eiopa):
    loaded = load_scenario(scenario(tmp_path, eiopa(2024) + ", sheet = 'RFR_spot_with_VA'"))
    (warning,) = loaded.findings.warnings
    assert (len(loaded.plan.spot_rates), loaded.plan.spot_rates[9]) == (150, 0.02497)
    assert "2024-12-31" in warning.problem and warning.field == "assumptions.discount"
    assert warning.remedy == "Use the curve of 2025-12-31, or set from = 2025-01-01 under [run]"


@pytest.mark.parametrize(
    ("year", "sheet"), [(2025, "Spot_NO_VA_shock_UP"), (2024, "spot no va shock down")]
)
def test_stale_shocks_are_refused(tmp_path, eiopa, year, sheet):
    fault = the_fault(scenario(tmp_path, f"{eiopa(year)}, sheet = '{sheet}', rate = 'C'"))
    assert "recalculate it and save it" in fault.remedy


def book_with_formulas(path, first_sheet, recalculated=False):
    book = openpyxl.Workbook()
    book.active.title = first_sheet
    for sheet, rate in ((book.active, 0.02), (book.create_sheet("up"), "=0.03")):
        sheet.append([])
        sheet.append([None, "Main menu", "Euro", "Sweden"])
        sheet.append([None, None, "EUR_30_6_2025_SWP", "SE_30_6_2025_SWP"])
        sheet.append([None, "LLP", 20, 10])
        for term in (1, 2):
            sheet.append([None, term, rate, 0.01])
    book.save(path)
    with_value = b"</f><v>0.03</v></c>"
    rewrite_part(
        path,
        "xl/worksheets/sheet2.xml",
        lambda xml: re.sub(rb"</f><v ?(/>|></v>)</c>", with_value, xml),
    )
    if recalculated:
        rewrite_part(path, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))


def test_the_shocks_of_a_recalculated_workbook_are_read(tmp_path):
    book_with_formulas(tmp_path / "c.xlsx", "RFR_spot_no_VA", recalculated=True)
    loaded = load_scenario(scenario(tmp_path, "file = 'c.xlsx', sheet = 'up'", "2025-07-01"))
    assert (loaded.plan.spot_rates, loaded.findings.warnings) == ((0.03, 0.03), [])


@pytest.mark.parametrize(("column", "warnings"), [("Euro", 1), ("Sweden", 0)])
def test_formulas_of_another_stale_workbook_bring_one_warning(tmp_path, column, warnings):
    book_with_formulas(tmp_path / "c.xlsx", "own")
    path = scenario(tmp_path, f"file = 'c.xlsx', sheet = 'up', term = 'B', rate = '{column}'")
    found = load_scenario(path).findings.warnings
    assert ["recalculated" in it.problem for it in found] == [True] * warnings


def test_the_day_is_compared_with_the_first_contract_where_from_is_left_out(tmp_path):
    book_with_formulas(tmp_path / "c.xlsx", "RFR_spot_no_VA")
    loaded = load_scenario(write(tmp_path, DUE_IN_2036 + "discount = 'c.xlsx'"))
    (warning,) = loaded.findings.warnings
    assert "2025-06-30" in warning.problem and "2016-01-01" in warning.problem


@pytest.mark.parametrize(
    ("settings", "top"),
    [
        ("term = 'A', rate = 'B'", "Country,Euro,Sweden"),
        ("rate = 'USD'", "term,USD,EUR"),
        ("sheet = ''", "Laufzeit,EUR,#"),
        ("sheet = ''", "Laufzeit,Zins (EUR),#"),
        ("term = 'A', rate = 'DE'", ",DE,SE\n,DE_1,SE_1\nCoupon_freq,1,1\nUFR,3.3,3.3\nVA,,"),
    ],
)
def test_currencies_and_parameters_above_a_curve(tmp_path, settings, top):
    path = scenario(tmp_path, f"file = 'c.csv', {settings}", c_csv=f"{top}\n1,0.02,0\n2Y,0.03,0\n")
    assert load_scenario(path).plan.spot_rates == (0.02, 0.03)


@pytest.mark.parametrize("rows", ["6M,0.01\n1,0.02", "l,0.01\n2,0.02", "1,0.01\nUFR,0.03\n2,0.02"])
def test_a_term_that_cannot_be_read_is_no_parameter(tmp_path, rows):
    path = scenario(tmp_path, "file = 'c.csv'", c_csv=f"term,rate\n{rows}\n")
    assert "not a number" in the_fault(path).problem


@pytest.mark.parametrize(
    "header", ["Monat", "month", "Monate", "Laufzeit (Monat)", "term_month", "Tag", "Quartal"]
)
@pytest.mark.parametrize("by_letter", [False, True])
def test_terms_in_parts_of_a_year_are_refused(tmp_path, header, by_letter):
    settings = f"file = 'c.csv', term = '{'A' if by_letter else header}'"
    path = scenario(tmp_path, settings, c_csv=f"{header};Zins\n12;0,01\n60;0,02\n")
    assert "term cannot be given in" in the_fault(path).problem
