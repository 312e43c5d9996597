"""Health tariffs as a scenario states them: bases, costs, faults and warnings."""

import pytest
from pytest import approx

from support.scenario_files import write
from zillmer.contracts import InputError
from zillmer.contracts.bases import published
from zillmer.scenarios import load_scenario
from zillmer.simulator import check, quote, run
from zillmer.simulator.engine.revisions import plan_with_revisions

BASES = "age,q,w,K\n30,0.01,0.1,100\n31,0.02,0.1,200\n32,1,0,300\n"
MEN = "Alter;qx;wx;Kopfschaden;Versicherte\n30;0,01;0,1;100;30\n31;0,02;0,1;200;10\n32;1;0;300;10\n"
WOMEN = (
    "age,q,w,K,insured,maternity\n30,0.02,0.2,140,10,80\n31,0.04,0.2,240,30,40\n32,1,0,340,10,\n"
)
BY_SEX = 'bases = {{ male = "men.csv", female = "women.csv"{} }}'
DEFAULTS = {"bases": 'bases = "bases.csv"', "proportional_loading": "proportional_loading = 0.06"}


def scenario(folder, text="", bases=BASES):
    own = text.split("[[")[0]
    defaults = "".join(f"{line}\n" for key, line in DEFAULTS.items() if f"{key} =" not in own)
    head = f'[tariffs.T]\nline = "health"\ninterest = 0.02\n{defaults}'
    return write(folder, head + text, bases_csv=bases, men_csv=MEN, women_csv=WOMEN)


def claims(folder, text, sex="m", bases=BASES):
    return quote(scenario(folder, text, bases), "T", range(30, 33), sex=sex)["claims"].tolist()


def adjustment(keys, year=2030):
    return f'[[adjustments]]\ntariff = "T"\ndate = {year}-01-01\n{keys}\n'


@pytest.mark.parametrize(
    ("sharing", "shared"),
    [
        ('"age"', [20, 30, 0]),
        ("{ groups = [30, 31] }", [20, 20, 20]),
        ("{ evenly = [30, 31] }", [25, 25, 0]),
    ],
)
def test_both_sexes_share_maternity_costs(tmp_path, sharing, shared):
    text = BY_SEX.format(f", share_maternity = {sharing}")
    assert claims(tmp_path, text) == approx([100 + shared[0], 200 + shared[1], 300 + shared[2]])
    assert claims(tmp_path, text, "f") == approx(
        [140 + shared[0], 240 + shared[1], 340 + shared[2]]
    )


def test_unisex_bases_blend_the_sexes_and_insure_everyone(tmp_path):
    text = BY_SEX.format(', share_maternity = "age", share_of_men = { 0 = 0.75, 32 = 0.5 }')
    assert claims(tmp_path, text, "d") == approx([130, 240, 320])
    bases = load_scenario(scenario(tmp_path, text)).plan.tariffs[0].female
    assert (bases.deaths[0], bases.lapses[0]) == approx((0.0125, 0.125))


@pytest.mark.parametrize(
    "text", ["base_claim = 50", 'bases = { file = "bases.csv", base_claim = 50 }']
)
def test_a_profile_is_multiplied_by_the_base_claim(tmp_path, text):
    assert claims(tmp_path, text, bases=BASES.replace("K", "k")) == [5000, 10000, 15000]


def test_loadings_by_component_add_up(tmp_path):
    text = (
        'proportional_loading = { safety = "5 %", basis_tariff = { 0 = 0.01, 31 = 0.02 } }\n'
        "unit_cost = { acquisition = { 30 = 7, 32 = 0 }, claims_handling = 2, premium_refund = 1 }"
    )
    tariff = load_scenario(scenario(tmp_path, text)).plan.tariffs[0]
    assert tariff.proportional_loading.at([30, 31]).tolist() == [0.06, 0.07]
    assert tariff.unit_cost.at([31, 32]).tolist() == [10, 3]


def test_an_adjustment_changes_only_what_it_states(tmp_path):
    text = (
        adjustment("claims_factor = 1.5")
        + adjustment('mortality = "DAV1994T"', 2031)
        + adjustment("base_claim = 2\nunit_cost = 9", 2032)
    )
    text = 'base_claim = 1\nmortality = { table = "DAV1994T", factor = 2 }\n' + text
    revisions = plan_with_revisions(
        load_scenario(scenario(tmp_path, text, BASES.replace("K", "k")))
    ).revisions
    assert [r.tariff.male.base_claim for r in revisions] == [1.5, 1.5, 2]
    assert [r.claims_factor for r in revisions] == approx([1.5, 1, 2 / 1.5])
    assert [r.changed for r in revisions] == [(), ("bases",), ("unit_cost",)]
    q = published("DAV1994T").rates(1)[30]
    assert [r.tariff.female.deaths[0] for r in revisions] == approx([2 * q, q, q])


def test_the_pkv_mortality_table_serves_as_published(tmp_path, shared_data):
    text = f"mortality = {{ file = '{shared_data / 'tables' / 'pkv_sterbetafel_2026.csv'}' }}"
    tariff = load_scenario(
        scenario(tmp_path, text, "age,w,K\n1,0,10\n2,0,10\n3,0,10\n")
    ).plan.tariffs[0]
    assert (tariff.male.deaths[1], tariff.female.deaths[1]) == (0.000175, 0.000141)


@pytest.mark.parametrize(
    ("text", "bases", "file", "row", "words"),
    [
        ("", BASES.replace("31,0.02,0.1,200\n", ""), "bases.csv", 3, "no row for age 31"),
        ("", BASES.replace("0.02,0.1", "0.95,0.1"), "bases.csv", 3, "q + w is above 1"),
        ("", BASES.replace("1,0,300", "1,0,"), "bases.csv", 4, "empty"),
        ("", "age,l,K\n1,100,1\n2,101,1\n", "bases.csv", 3, "never rise"),
        ("", BASES.replace("K", "k"), "bases.csv", None, "needs its base claim"),
        ("", "age,w,K\n1,0,1\n2,0,1\n", "bases.csv", None, "column is missing"),
        ("proportional_loading = { 0 = 0.06, 31 = 1 }", BASES, "scenario.toml", 5, "At age 31"),
        ("proportional_loading = 1.2", BASES, "scenario.toml", 5, "120 %"),
        (
            "proportional_loading = { safety = 0.6, basis_tariff = 0.5 }",
            BASES,
            "scenario.toml",
            5,
            "whole premium",
        ),
        ("unit_cost = { administation = 3 }", BASES, "scenario.toml", 6, '"administration"'),
        ("zillmer_months = 12", BASES, "scenario.toml", 6, "At age 32 no premium"),
        ('basis_tariff = "BT"', BASES, "scenario.toml", 6, 'no health tariff "BT"'),
        (BY_SEX.format(""), BASES, "scenario.toml", 5, "share_maternity"),
        ("rounding = { discount = 4, each_step = 4 }", BASES, "scenario.toml", 6, "mixes two ways"),
        (adjustment("") + adjustment(""), BASES, "scenario.toml", 12, "another adjustment"),
        (adjustment("proportional_loading = 1"), BASES, "scenario.toml", 9, "whole premium"),
        (
            adjustment('bases = "men.csv"'),
            BASES.replace("30,0.01,0.1,100\n", ""),
            "scenario.toml",
            9,
            "other ages",
        ),
        (
            "options = ["
            + '{ tariff = "T", years = 1, health_surcharge = 1, probability = 0.6 },' * 2
            + "]",
            BASES,
            "scenario.toml",
            1,
            "sum to 1.2",
        ),
    ],
)
def test_faults_name_their_row(tmp_path, text, bases, file, row, words):
    with pytest.raises(InputError) as caught:
        load_scenario(scenario(tmp_path, text, bases))
    (fault,) = caught.value.faults
    assert fault.file.endswith(file) and fault.row == row and words in str(fault)


FLAT = "age,q,w,K\n" + "".join(f"{age},0.001,0,{1000 + age}\n" for age in range(21, 101))


@pytest.mark.parametrize(
    ("text", "bases", "words"),
    [
        ("proportional_loading = { 0 = 0.05, 32 = 0.049 }", BASES, "At age 32 the safety loading"),
        ("proportional_loading = { safety = 0.04, basis_tariff = 0.02 }", BASES, "KVAV § 7"),
        (adjustment("claims_factor = 0.12"), BASES, "write 1.12"),
        ("zillmer_months = 6\nstatutory_surcharge = true", FLAT, "KVAV § 8 (3)"),
        ("", "age,q,K\n1,0.1,1\n2,1,1\n", "nobody lapses"),
    ],
)
def test_warnings(tmp_path, text, bases, words):
    (warning,) = load_scenario(scenario(tmp_path, text, bases)).findings.warnings
    assert words in str(warning)


@pytest.mark.parametrize(
    ("keys", "field"),
    [
        ('entry_age = 29\nsex = "m"', "entry_age"),
        ("entry_age = 30", "sex"),
        ('entry_age = 30\nsex = "f"', "sex"),
        ('entry_age = 30\nsex = "m"\nterm = 10', "term"),
        ('entry_age = 30\nsex = "m"\nold_age_fund = 10', "old_age_fund"),
    ],
)
def test_a_contract_that_the_tariff_cannot_insure(tmp_path, keys, field):
    text = 'bases = { male = "men.csv" }\n[[contracts]]\nid = "A"\ntariff = "T"\n'
    text += f"start = 2010-01-01\n{keys}"
    (fault,) = check(scenario(tmp_path, text)).itertuples()
    assert fault.severity == "fault" and fault.field.endswith(field)


@pytest.mark.parametrize(("year", "warnings"), [(2012, 0), (2013, 1)])
def test_new_business_must_be_unisex(tmp_path, year, warnings):
    text = BY_SEX.format(', share_maternity = "age"') + '\n[[contracts]]\nid = "A"\ntariff = "T"\n'
    path = scenario(tmp_path, text + f'start = {year}-01-01\nentry_age = 30\nsex = "f"')
    assert ["unisex" in warning for warning in run(path).info.warnings] == [True] * warnings
