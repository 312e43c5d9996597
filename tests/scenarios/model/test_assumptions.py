from datetime import date

import pytest

from support.scenario_files import ENDOWMENT, the_fault, write
from zillmer.events.plan import MassLapse
from zillmer.scenarios import load_scenario

TARIFFS = ENDOWMENT + ENDOWMENT.replace("KLV", "ALT")
BASE = """
[run]
seed = 7
[assumptions]
mortality_factor = 0.7
surrender = { 1 = 0.05, 4 = 0.03 }
discount = 0.02
[assumptions.tariffs.ALT]
mortality_factor = 0.9
"""


def variant(folder, text):
    return load_scenario(write(folder, TARIFFS + BASE + text), variant="v").plan


def test_a_tariff_overrides_only_what_it_names(tmp_path):
    klv, alt = load_scenario(write(tmp_path, TARIFFS + BASE)).plan.assumptions
    assert (klv.mortality_factor, alt.mortality_factor) == (0.7, 0.9)
    assert alt.surrender.at([1, 3, 4]).tolist() == [0.05, 0.05, 0.03]
    assert klv.lapse is None


def test_a_variant_scales_each_tariffs_own_assumption(tmp_path):
    plan = variant(tmp_path, "[variants.v]\nscale = { mortality = 1.15, lapse = 2 }")
    assert [each.mortality_factor for each in plan.assumptions] == pytest.approx([0.805, 1.035])
    assert [each.lapse_factor for each in plan.assumptions] == [2, 2]
    assert (plan.seed, plan.spot_rates) == (7, (0.02,))


def test_a_variant_replaces_values_in_general_and_by_tariff(tmp_path):
    plan = variant(
        tmp_path,
        """[variants.v]
mortality_factor = 1.15
discount = "0 %"
tariffs.ALT.mass_lapse = { date = 2027-01-01, share = "40 %" }""",
    )
    assert [each.mortality_factor for each in plan.assumptions] == [1.15, 1.15]
    assert [e.mass_lapse for e in plan.assumptions] == [None, MassLapse(date(2027, 1, 1), 0.4)]
    assert plan.spot_rates == (0,)


def test_a_variant_leaves_the_base_alone(tmp_path):
    scenario = load_scenario(write(tmp_path, TARIFFS + BASE + "[variants.v]\nlapse_factor = 2"))
    assert (scenario.variants, scenario.variant) == (("v",), "")
    assert scenario.plan.assumptions[0].lapse_factor == 1


def test_an_unknown_variant_gets_a_suggestion(tmp_path):
    path = write(tmp_path, TARIFFS + "[variants.stress]")
    assert the_fault(path, variant="stres").remedy == 'Did you mean "stress"?'


@pytest.mark.parametrize("name", ["../up", "a/b", "", "NUL", "base", "a b", "a.", "-x", "a\\n"])
def test_a_variants_name_must_do_for_a_folder(tmp_path, name):
    assert "folder" in the_fault(write(tmp_path, TARIFFS + f'[variants."{name}"]')).problem


def test_variants_must_differ_by_more_than_case(tmp_path):
    path = write(tmp_path, TARIFFS + "[variants.up]\n[variants.UP]")
    assert the_fault(path).field == "variants.UP"


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("lapse = 0.5\nsurrender = { 3 = 0.6 }", "assumptions", "110 % in policy year 3"),
        ("lapse = 0.6\n[variants.v]\nscale.lapse = 2", "variants.v", "120 %"),
        ("tariffs.KVL.lapse = 0.1", "assumptions.tariffs.KVL", '"KLV"'),
        ("tariffs.KLV.discount = 0.02", "assumptions.tariffs.KLV.discount", "no such key"),
        ("tariffs.KLV.claims_factor = 2", "assumptions.tariffs.KLV.claims_factor", "health"),
        ("mortality_factor = 70", "assumptions.mortality_factor", "0.7"),
        ("discount = 2.5", "assumptions.discount", "0.025"),
        ('discount = "gone.csv"', "assumptions.discount", "no file"),
        ('discount = { fil = "c.csv", file = "c.csv" }', "assumptions.discount.fil", '"file"'),
    ],
)
def test_bad_assumptions_are_named(tmp_path, text, key, words):
    fault = the_fault(write(tmp_path, f"{ENDOWMENT}[assumptions]\n{text}"))
    assert fault.field == key
    assert words in str(fault)


def test_a_mass_lapse_before_the_run_is_warned_of(tmp_path):
    text = "[assumptions]\nmass_lapse = { date = 2025-01-01, share = 0.4 }\n[run]\nfrom = "
    for start, warnings in (("2025-01-01", 0), ("2026-01-01", 1)):
        scenario = load_scenario(write(tmp_path, ENDOWMENT + text + start))
        assert len(scenario.findings.warnings) == warnings


def test_a_value_in_place_of_a_table_is_shown_the_keys(tmp_path):
    fault = the_fault(write(tmp_path, ENDOWMENT + "[assumptions]\nmass_lapse = 0.4"))
    assert (fault.field, fault.remedy) == (
        "assumptions.mass_lapse",
        "Write it like { share = ... }",
    )


def test_earned_interest_reaches_back_before_its_first_year(tmp_path):
    path = write(tmp_path, ENDOWMENT + "[assumptions]\nearned_interest = { 2026 = 0.03, 2030 = 0 }")
    earned = load_scenario(path).plan.assumptions[0].earned_interest
    assert earned.at([2020, 2026, 2030]).tolist() == [0.03, 0.03, 0]


def test_gaps_in_a_curve_are_interpolated(tmp_path):
    text = ENDOWMENT + '[assumptions]\ndiscount = "curve.csv"'
    path = write(tmp_path, text, curve_csv="Laufzeit;Zins\n2;-0,5 %\n6;1,5 %\n")
    assert load_scenario(path).plan.spot_rates == pytest.approx(
        [-5e-3, -5e-3, 0, 5e-3, 0.01, 0.015]
    )


@pytest.mark.parametrize("rows", ["1,0.01\n1,0.02\n", "1,0.01\n2,2.5\n"])
def test_a_bad_curve_names_its_row(tmp_path, rows):
    text = ENDOWMENT + '[assumptions]\ndiscount = "curve.csv"'
    assert the_fault(write(tmp_path, text, curve_csv="term,rate\n" + rows)).row == 3
