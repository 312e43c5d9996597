"""Warnings and refusals that need a run: assumed and reserving tables, and changes."""

import pytest

from support.products_scenarios import UNISEX, rates_file, scenario
from zillmer.contracts import InputError
from zillmer.simulator import run

ASSUMING = '[assumptions]\nmortality = { file = "q.csv" }\n'
FROM_50 = "[run]\nfrom = 2022-01-01\n"


def ran(folder, ages=(0,), **given):
    return run(scenario(folder, files={"q_csv": rates_file(ages)}, **given))


def change(**keys):
    lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return f'[[events]]\ncontract = "A"\ndate = 2026-01-01\n{lines}'


def test_the_end_of_an_assumed_table_is_told(tmp_path):
    (warning,) = ran(tmp_path, range(40, 50), more=ASSUMING).info.warnings
    assert "assumed mortality" in warning and "age 50" in warning and "98.0 %" in warning
    assert not ran(tmp_path, range(40, 70), more=ASSUMING).info.warnings


def test_an_assumed_table_needs_only_the_ages_of_the_projection(tmp_path):
    deaths = ran(tmp_path, range(50, 70), more=FROM_50 + ASSUMING).projection["deaths"].sum()
    assert deaths == pytest.approx(1 - 0.998**20)
    with pytest.raises(InputError, match="no rate for this life at age 50"):
        ran(tmp_path, range(51, 70), more=FROM_50 + ASSUMING)


@pytest.mark.parametrize(("ages", "lacking"), [(range(45, 90), 40), (range(60), 69)])
def test_a_reserving_table_must_reach_over_the_term(tmp_path, ages, lacking):
    with pytest.raises(InputError, match=f"reserving table has no rate .* age {lacking}"):
        ran(tmp_path, ages, reserving='{ mortality = { file = "q.csv" } }')


def test_a_change_into_a_tariff_is_held_against_the_law_of_its_day(tmp_path):
    more = '[tariffs.OLD]\nlike = "T"\ninterest = 0.0175\n'
    more += change(kind='"tariff_change"', tariff='"OLD"')
    (warning,) = ran(tmp_path, mortality=UNISEX, more=more).info.warnings
    assert "into OLD" in warning and "1.75 % is above the legal maximum" in warning


def test_a_change_cannot_reach_a_free_policy(tmp_path):
    more = change(kind='"change"', sum_insured=300_000, method=2)
    with pytest.raises(InputError, match="takes all of the premium"):
        ran(tmp_path, sum_rebate="{ 300000 = 0.05 }", more=more)


def test_a_second_life_without_an_age_is_told(tmp_path):
    (warning,) = ran(tmp_path, contract={"second_name": '"Eva"'}).info.warnings
    assert "priced on one life" in warning


def test_those_who_outlive_the_tariffs_table_are_told(tmp_path):
    files = {"q_csv": rates_file(range(95, 121), 0.3)}
    contract = {"entry_age": 95, "term": 0, "sum_insured": 1000}
    path = scenario(tmp_path, contract, ASSUMING, files, product='"annuity"')
    (warning,) = run(path).info.warnings
    assert f"before age 102, where the assumed table has {0.7**7 * 100:.1f} %" in warning
    assert not run(path, mode="scripted").info.warnings


@pytest.mark.parametrize("mode", ["expected", "stochastic"])
def test_assumed_conversions_that_forfeit_the_reserve_are_told(tmp_path, mode):
    given = {
        "product": '"term"',
        "more": f'[run]\nmode = "{mode}"\n[assumptions]\npaid_up = 0.03\n',
    }
    (warning,) = ran(tmp_path, **given).info.warnings
    assert "VVG § 165" in warning and "guaranteed_values" in warning
    assert not ran(tmp_path, **given, guaranteed_values='"paid_up"').info.warnings
    assert not ran(tmp_path, **given, contract={"premium_term": 1}).info.warnings


def test_a_contract_counts_once_in_a_warning_that_comes_every_year(tmp_path):
    keys = {"sum_rebate": "{ 260000 = 0.05 }", "dynamic": "{ rate = 0.05 }"}
    (warning,) = ran(tmp_path, **keys).info.warnings
    assert "whose rebate takes all" in warning and "also for" not in warning
