"""What the law asks of health tariffs and adjustments, and what a notice may name as the cause."""

import pytest
from pytest import approx

from support.scenario_files import faults_of, read, write
from zillmer.contracts.health.triggers import causes, changed_bases
from zillmer.contracts.sexes import FEMALE, MALE
from zillmer.scenarios import load_scenario
from zillmer.simulator import run
from zillmer.simulator.engine.revisions import plan_with_revisions
from zillmer.simulator.pricing.trials import load_tariffs

BY_SEX = 'bases = { male = "b.csv", female = "young.csv" }\n'
CONTRACT = '[[contracts]]\nid = "a"\ntariff = "T"\nstart = 2010-01-01\nentry_age = {}\nsex = "m"\n'


def rows(deaths=1.0, young=1.0, last=100, prefix=""):
    return "".join(
        f"{prefix}{x},{min(deaths * 1e-5 * 1.11**x, 0.9):.8f},0.01,"
        f"{(300 + x**2 / 2) * (young if x < 40 else 1):.3f}\n"
        for x in range(last + 1)
    )


def scenario(folder, keys="", entry_age=50, surcharge="statutory_surcharge = false\n"):
    own = keys.split("[[")[0]
    defaults = {"interest": 0.02, "bases": '"b.csv"', "proportional_loading": 0.06}
    head = "".join(f"{key} = {value}\n" for key, value in defaults.items() if f"{key} =" not in own)
    files = {"b": rows(), "young": rows(young=1.15), "short": rows(last=66), "q": rows(deaths=0.8)}
    files |= {"near": rows(deaths=0.99, young=1.05)}
    return write(
        folder,
        f'[tariffs.T]\nline = "health"\n{head}{surcharge}{keys}\n{CONTRACT.format(entry_age)}',
        long_csv="sex,age,q,w,K\n" + rows(prefix="m,") + rows(young=1.15, prefix="w,"),
        **{f"{name}_csv": "age,q,w,K\n" + text for name, text in files.items()},
    )


def adjustment(keys):
    return f'[[adjustments]]\ntariff = "T"\ndate = 2030-01-01\n{keys}\n'


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ("claims_factor = 1.12", [("claims", 1.12)]),
        ("claims_factor = 0.88\ninterest = 0.01", [("claims", 0.88)]),
        ("claims_factor = 1.10", []),
        ("claims_factor = 1.08\nthreshold = 0.05", []),  # the threshold was still 10 %
        ("interest = 0.01", []),
        ("unit_cost = 99", []),
        ("claims_factor = 1.05\ntrigger = { claims = 1.14 }", [("claims", 1.14)]),
        ("claims_factor = 1.2\ntrigger = { claims = 1.04 }", []),
        ("interest = 0.01\ntrigger = { mortality = 1.06, claims = 1.02 }", [("mortality", 1.06)]),
        ('bases = "young.csv"', [("claims", None)]),
        ('bases = "q.csv"', [("mortality", None)]),
        ('bases = "near.csv"', []),
    ],
)
def test_a_notice_names_only_what_can_have_started_the_adjustment(tmp_path, keys, named):
    loaded = load_scenario(scenario(tmp_path, adjustment(keys)))
    plan = plan_with_revisions(loaded)
    assert [cause[:2] for cause in causes(plan.tariffs[0], plan.revisions[0], MALE)] == named
    assert any("No trigger factor" in it.problem for it in loaded.findings.warnings) == (not named)


def test_whose_bases_changed(tmp_path):
    text = BY_SEX + adjustment('sex = "m"\nbases = "young.csv"')
    plan = plan_with_revisions(load_scenario(scenario(tmp_path, text)))
    versions = plan.tariffs[0], plan.revisions[0].tariff
    found = [changed_bases(*versions, *who) for who in ((MALE, 39), (MALE, 40), (FEMALE, 39))]
    assert found == [("claims",), (), ()]


@pytest.mark.parametrize(
    ("keys", "entry_age", "words"),
    [
        ("interest = 0.036", 50, "KVAV § 4"),
        (adjustment("interest = 0.04\nclaims_factor = 1.2"), 50, "KVAV § 4"),
        ("age_groups = [16, 45]", 50, "KVAV § 10 (3)"),
        ('bases = "short.csv"', 50, "end_age = 67"),
        ("zillmer_months = { 0 = 24, 75 = 0 }", 70, "new business of 2010 negative"),
        ("zillmer_months = 6\nend_age = 67", 50, "allows half"),
    ],
)
def test_departures_from_the_law_are_named(tmp_path, keys, entry_age, words):
    assert any(words in str(it) for it in read(scenario(tmp_path, keys, entry_age))[2])


def test_a_lawful_tariff_has_no_warning(tmp_path):
    keys = "interest = 0.035\nzillmer_months = { 0 = 3, 60 = 0 }\n"
    assert read(scenario(tmp_path, keys + adjustment("claims_factor = 1.11"), 21))[2] == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("end_age = 102", "needs bases up to age 101"),
        ('cover = "dental"', "supplementary"),
        (adjustment('sex = "m"\nclaims_factor = 1.2'), "unisex tariff stays"),
        (BY_SEX + adjustment('sex = "m"\ninterest = 0.01'), "Both sexes have the same interest"),
        (BY_SEX + adjustment('sex = "m"') + adjustment(""), "another adjustment"),
        (adjustment("trigger = {}"), "names no factor"),
        ("limit = [{ absolute = 5, years = 3 }, { percent = 0.1 }]", "the same years"),
        ("limit = { years = 3 }", "Without a cap"),
        ("[[person_limits]]\ndate = 2030-01-01", "has no cap"),
        ("acquisition_loading = { share = 0.95, years = 5 }", "no premium can cover"),
    ],
)
def test_keys_that_cannot_be_met(tmp_path, keys, words):
    assert any(words in str(fault) for fault in faults_of(scenario(tmp_path, keys)))


def test_cover_ends_on_reaching_the_end_age(tmp_path):
    (tariff,) = load_scenario(scenario(tmp_path, "end_age = 65")).plan.tariffs
    assert tariff.male.ages[-1] == 64 and tariff.expires(MALE)


def test_one_file_may_hold_both_sexes(tmp_path):
    long, apart = (
        load_scenario(scenario(tmp_path, keys)).plan for keys in ('bases = "long.csv"', BY_SEX)
    )
    assert long.tariffs == apart.tariffs and long.tariffs[0].needs_sex


@pytest.mark.parametrize(
    "keys", ['mortality = { file = "q.csv", male = "q", female = "q" }', 'bases = "q.csv"']
)
def test_a_stored_tariff_takes_new_mortality(tmp_path, keys):
    run(scenario(tmp_path), tmp_path / "out", history="events")
    path = write(tmp_path, '[run]\nfrom = 2026-01-01\nhistory = "out"\n' + adjustment(keys))
    (revision,) = plan_with_revisions(load_tariffs(path)).revisions
    assert revision.tariff.male.deaths[70] == approx(0.8e-5 * 1.11**70, abs=1e-8)


@pytest.mark.parametrize(
    ("keys", "fields"),
    [
        ("", ["statutory_surcharge"]),
        ("statutory_surcharge = false", []),
        ("statutory_surcharge = true", []),
        ("end_age = 65", []),
        ("end_age = 66", ["statutory_surcharge"]),
        ('cover = "care"', []),
        (adjustment("statutory_surcharge = true"), []),
        ("statutory_surcharge = true\nend_age = 65", ["statutory_surcharge"]),
        ('statutory_surcharge = true\ncover = "supplementary"', ["statutory_surcharge"]),
        ('cover = "care"\n' + adjustment("statutory_surcharge = true"), ["statutory_surcharge"]),
        ('cover = "care"\nexcess_interest_share = 0.75', ["excess_interest_share"]),
        ('cover = "care"\n[assumptions]\nexcess_interest_share = 0.5', ["excess_interest_share"]),
        ('cover = "daily_allowance"\nexcess_interest_share = 0.75', []),
    ],
)
def test_the_surcharge_and_the_excess_interest_are_checked(tmp_path, keys, fields):
    *_, warnings = read(scenario(tmp_path, keys, surcharge=""))
    assert [warning.field.rpartition(".")[2] for warning in warnings] == fields
