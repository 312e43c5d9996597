import hashlib
from dataclasses import fields
from datetime import date

import pytest

from support.scenario_files import ENDOWMENT, faults_of, the_fault, write
from zillmer.contracts.life import tariff as life
from zillmer.events.plan import Assumptions
from zillmer.scenarios import load_scenario
from zillmer.scenarios.model import assumptions as assumptions_model
from zillmer.scenarios.model import life as life_model

CONTRACT = """
[[contracts]]
id = "{}"
tariff = "KLV"
start = {}
entry_age = 30
term = 30
sum_insured = 10000
"""


def plan_of(folder, text, **options):
    return load_scenario(write(folder, text), **options).plan


@pytest.mark.parametrize(
    ("model", "target"),
    [
        (life_model.LifeTariffModel, life.LifeTariff),
        (life_model.DeductionModel, life.Deduction),
        (life_model.SpectraModel, life.Spectra),
        (life_model.DynamicModel, life.Dynamic),
        (life_model.ParticipationModel, life.Participation),
        (assumptions_model.TariffAssumptionsModel, Assumptions),
    ],
)
def test_every_field_has_a_key(model, target):
    keyless = {"name", "earlier_shares"}  # the table's name, and what a history brings along
    keyless |= {"lapse_at_once", "early_disability_factor"}  # from `mass_lapse` and `scale`
    keyless |= {"risk_free_funds"}  # a key for all tariffs only
    assert set(model.model_fields) - {"scale"} == {f.name for f in fields(target)} - keyless


def test_keys_arrive_in_the_tariff(tmp_path):
    text = """
alpha = "40 ‰"
beta = "2,5 %"
unit_cost = "1.234,50 €"
sum_rebate = { 50000 = "0,5 ‰", 100000 = 0.001 }
frequency_loading = { 12 = "4 %" }
deduction = { of_reserve = 0.05, max = 500, on_paid_up = false }
dynamic = { rate = "3 %", method = 4 }
participation = { declared_rate = { 2000 = 0.05, 2010 = 0.03 }, use = "bonus" }
"""
    (tariff,) = plan_of(tmp_path, ENDOWMENT + text).tariffs
    assert (tariff.alpha, tariff.beta, tariff.unit_cost) == (0.04, 0.025, 1234.5)
    assert tariff.sum_rebate.at([49_999, 50_000, 100_000]).tolist() == [0, 0.0005, 0.001]
    assert tariff.frequency_loading == (0.02, 0.03, 0.04)
    assert tariff.deduction == life.Deduction(of_reserve=0.05, max=500, on_paid_up=False)
    assert tariff.dynamic == life.Dynamic(rate=0.03, method=4)
    assert tariff.participation.declared_rate.at([2009, 2010]).tolist() == [0.05, 0.03]


@pytest.mark.parametrize(("written", "value"), [("0", 0), ("-0.005", -0.005), ('"-0,5 %"', -0.005)])
def test_zero_and_negative_interest_are_fine(tmp_path, written, value):
    assert plan_of(tmp_path, ENDOWMENT.replace("0.0025", written)).tariffs[0].interest == value


@pytest.mark.parametrize(
    ("written", "remedy"), [("2.75", '0.0275 or "2.75 %"'), ("0.9", "0.009"), ('"2,75"', "0.0275")]
)
def test_interest_in_per_cent_is_refused_with_the_fraction(tmp_path, written, remedy):
    fault = the_fault(write(tmp_path, ENDOWMENT.replace("0.0025", written)))
    assert (fault.field, fault.row) == ("tariffs.KLV.interest", 6)
    assert remedy in fault.remedy


@pytest.mark.parametrize(
    ("line", "key", "words"),
    [
        ("alpha = 40", "alpha", '0.04 or "40 ‰"'),
        ("alpha = nan", "alpha", "finite"),
        ("alpha = true", "alpha", "must be a number"),
        ("alpha = [0.04]", "alpha", "must be a number"),
        ("gamma = 2", "gamma", "‰"),
        ("minimum_sum = 1.000", "minimum_sum", "Write 1000 or 1"),
        ("unit_cost = -1", "unit_cost", "between 0"),
        ("alhpa = 0.04", "alhpa", 'Did you mean "alpha"?'),
        ("deduction = { of_reserv = 0.05 }", "deduction.of_reserv", '"of_reserve"'),
        ("deduction = 0.05", "deduction", "a table"),
        ("deduction = { min = 9, max = 5 }", "deduction", "min is above max"),
        ('five_year_floor = "anuity"', "five_year_floor", 'Did you mean "annuity"?'),
        ("mid_year_deaths = 1", "mid_year_deaths", "true or false"),
        ("guarantee_years = 5", "guarantee_years", "annuity only"),
        ("dynamic = { method = true }", "dynamic.method", "1, 4"),
        ("frequency_loading = { 3 = 0.02 }", "frequency_loading", "2, 4 and 12"),
        ("participation = { risk_share = { 5 = 0.2 } }", "participation.risk_share", "step"),
        ("participation = { risk_share = { 2020 = 25 } }", "participation.risk_share", "0.25"),
    ],
)
def test_a_bad_tariff_key_is_named_with_its_line(tmp_path, line, key, words):
    path = write(tmp_path, ENDOWMENT + line)
    fault = the_fault(path)
    assert (fault.file, fault.row, fault.field) == (str(path), 7, f"tariffs.KLV.{key}")
    assert words in str(fault)


def test_a_custom_product_needs_spectra(tmp_path):
    custom = ENDOWMENT.replace("endowment", "custom")
    assert the_fault(write(tmp_path, custom)).field == "tariffs.KLV.spectra"
    (tariff,) = plan_of(tmp_path, custom + "spectra = { death = [1, 0.5] }").tariffs
    assert tariff.spectra == life.Spectra(death=(1, 0.5))


def test_faults_of_all_parts_come_in_one_error(tmp_path):
    text = f"""colour = 1
[run]
sead = 2
portfolio = "contracts.csv"
{ENDOWMENT.replace("0.0025", "2.75").replace('"DAV1994T"', '{ file = "gone.csv" }')}
[assumptions]
lapse = 3
"""
    portfolio = "id,tariff,start,entry_age\nA,KLV,2005-01-01,30\nB,KVL,2005-01-01,30\n"
    faults = faults_of(write(tmp_path, text, contracts_csv=portfolio))
    assert {fault.field for fault in faults} == {
        *("colour", "run.sead", "tariffs.KLV.interest", "tariffs.KLV.mortality"),
        *("assumptions.lapse", "tariff"),
    }


@pytest.mark.parametrize(
    "text", ["", "run = 1", "tariffs = 3", "[tariffs]\nA = 1", "[contracts]\nid = 1", "[[tariffs]]"]
)
def test_a_file_of_the_wrong_shape_is_a_plain_error(tmp_path, text):
    assert all(fault.field for fault in faults_of(write(tmp_path, text)))


@pytest.mark.parametrize("name", ["", " KLV", "a\\tb"])
def test_a_tariffs_name_must_fit_a_cell(tmp_path, name):
    assert "could name" in the_fault(write(tmp_path, ENDOWMENT.replace("KLV", f'"{name}"'))).problem


def test_too_many_tariffs_are_refused_at_once(tmp_path):
    text = "".join(f"[tariffs.T{number}]\n" for number in range(10_001))
    assert "limit of 10,000" in the_fault(write(tmp_path, text)).problem


def test_a_factor_may_have_three_decimals(tmp_path):
    plan = plan_of(tmp_path, ENDOWMENT + "[assumptions]\nmortality_factor = 1.150")
    assert plan.assumptions[0].mortality_factor == 1.15


def test_a_toml_error_names_its_line(tmp_path):
    fault = the_fault(write(tmp_path, ENDOWMENT + "beta = 0,02\n"))
    assert (fault.row, fault.value) == (7, "beta = 0,02")


def test_a_scenario_from_windows_loads(tmp_path):
    (tmp_path / "Daten").mkdir()
    (tmp_path / "Daten" / "Zinsen ä.csv").write_text("Laufzeit;Zins\n1;2,5 %\n", encoding="cp1252")
    text = ENDOWMENT + "alpha = '40 ‰'\n[assumptions]\ndiscount = 'Daten\\Zinsen ä.csv'"
    (tmp_path / "s.toml").write_text(text, encoding="cp1252", newline="\r\n")
    plan = load_scenario(tmp_path / "s.toml").plan
    assert (plan.tariffs[0].alpha, plan.spot_rates) == (0.04, (0.025,))


def test_the_mode_follows_the_assumptions_unless_it_is_given(tmp_path):
    assert plan_of(tmp_path, ENDOWMENT).mode == "scripted"
    assert plan_of(tmp_path, ENDOWMENT + "[assumptions]").mode == "expected"
    assert plan_of(tmp_path, ENDOWMENT + '[run]\nmode = "stochastic"').mode == "stochastic"
    assert plan_of(tmp_path, ENDOWMENT + "[assumptions]", mode="scripted").mode == "scripted"


def test_paths_need_the_stochastic_mode(tmp_path):
    path = write(tmp_path, ENDOWMENT + '[run]\nmode = "stochastic"\npaths = 50')
    assert load_scenario(path).paths == 50
    assert load_scenario(path, mode="expected").paths == 1
    assert "stochastic" in the_fault(path, mode="expected", paths=5).remedy
    assert the_fault(path, paths=0).field == "paths"


def test_from_moves_to_the_first_of_its_month(tmp_path):
    scenario = load_scenario(write(tmp_path, ENDOWMENT + '[run]\nfrom = "15.03.2026"'))
    assert scenario.plan.start == date(2026, 3, 1)
    assert [warning.field for warning in scenario.findings.warnings] == ["run.from"]


def test_until_must_not_be_before_from(tmp_path):
    path = write(tmp_path, ENDOWMENT + "[run]\nfrom = 2026-01-01\nuntil = 2025-12-31")
    assert the_fault(path).field == "run.until"


@pytest.mark.parametrize(
    ("assumption", "start"),
    [
        ("lapse = 0.01", None),
        ("discount = 0", date(2003, 5, 1)),
        ("claims_inflation = 0.03", date(2003, 5, 1)),
        ("mass_lapse = { date = 2020-01-01, share = 0.4 }", date(2003, 5, 1)),
    ],
)
def test_without_from_the_earliest_contract_is_the_anchor(tmp_path, assumption, start):
    contracts = CONTRACT.format("A", "2010-01-01") + CONTRACT.format("B", "2003-05-17")
    assert plan_of(tmp_path, f"{ENDOWMENT}{contracts}[assumptions]\n{assumption}").start == start


def test_inputs_are_the_digests_of_all_files(tmp_path):
    path = write(tmp_path, ENDOWMENT + '[run]\nportfolio = "contracts.csv"', contracts_csv="abc")
    assert load_scenario(path).inputs == {
        "scenario.toml": hashlib.sha256(path.read_bytes()).hexdigest(),
        "contracts.csv": hashlib.sha256(b"abc").hexdigest(),
    }
