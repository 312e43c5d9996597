"""Assumed rates of lapse, conversion and surrender from files."""

import hashlib

import pandas as pd
import pytest

from support.scenario_files import ENDOWMENT, HEALTH, the_fault, write
from zillmer.scenarios import load_scenario
from zillmer.simulator import run

ALL_THREE = "Versicherungsjahr;Storno;Beitragsfreistellung;Rückkauf\n1;1 %;2 %;5 %\n4;0;1 %;3 %\n"
CONTRACTS = """
[[contracts]]
id = "L"
tariff = "KLV"
start = 2010-01-01
entry_age = 30
sex = "m"
term = 10
sum_insured = 10000
[[contracts]]
id = "H"
tariff = "PKV"
start = 2010-01-01
entry_age = 80
"""


def test_a_file_gives_what_the_step_tables_give_and_is_on_record(tmp_path):
    def projected(lapse, paid_up, surrender):
        assumed = f"[assumptions]\nlapse = {lapse}\ntariffs.KLV.paid_up = {paid_up}\n"
        variant = f"[variants.v.tariffs.KLV]\nsurrender = {surrender}"
        text = ENDOWMENT + HEALTH + CONTRACTS + assumed + variant
        return run(write(tmp_path, text, r_csv=ALL_THREE), variant="v")

    from_file = projected("'r.csv'", "{ file = 'r.csv' }", "{ file = 'r.csv', rate = 'D' }")
    inline = projected("{ 1 = 0.01, 4 = 0 }", "{ 1 = 0.02, 4 = 0.01 }", "{ 1 = 0.05, 4 = 0.03 }")
    pd.testing.assert_frame_equal(from_file.projection, inline.projection)
    assert from_file.projection["surrenders"].sum() > 0.2
    assert from_file.info.warnings == inline.info.warnings
    digest = hashlib.sha256((tmp_path / "r.csv").read_bytes()).hexdigest()
    assert from_file.info.inputs["r.csv"] == digest


def assuming(folder, settings, rows):
    text = f"{ENDOWMENT}[assumptions]\nsurrender = {{ file = 'r.csv'{settings} }}"
    return write(folder, text, r_csv=rows)


@pytest.mark.parametrize(
    ("settings", "rows"),
    [
        ("", "duration,rate\n1,0.05\n2,0.05\n3+,0.02\n"),
        ("", "Quelle: erfunden\nJahr;Rückkauf in ‰\n3. Jahr;20\n1. Jahr;50\n"),
        (", unit = '%', duration = 'n', rate = 'B'", "n,s\n1,5\n3,2\n"),
        (", counts_from = 0", "Dauer,Quote\n0,0.05\n2,0.02\n"),
        (", factor = 0.5", "year,surrender\n1,0.1\n3,0.04\n"),
    ],
)
def test_forms_of_the_file(tmp_path, settings, rows):
    loaded = load_scenario(assuming(tmp_path, settings, rows))
    assert (
        loaded.plan.assumptions[0].surrender.at([1, 2, 3, 40]).tolist() == [0.05] * 2 + [0.02] * 2
    )
    assert not loaded.findings.warnings


@pytest.mark.parametrize(
    ("settings", "rows", "words"),
    [
        ("", "Dauer,Quote\n0,0.05\n1,0.02\n", ['row 2, Dauer = "0"', "counts_from = 0"]),
        ("", "year,rate\n1,5\n2,3\n", ["row 2", 'unit = "%"']),
        ("", "year,rate\n1,0.1\n1,0.2\n", ["row 3", "same duration"]),
        ("", "year,rate\n1,0.1\n2,\n3,0.1\n", ["row 3", "empty"]),
        ("", "year,Storno\n1,0.1\n", ["no column", "set rate ="]),
        (", duration = 'Monat'", "Monat,rate\n1,0.1\n", ["cannot be given in"]),
        (", factor = 20", "year,rate\n1,0.1\n", ["200 %"]),
        (", rat = 'B'", "", ["assumptions.surrender.rat", '"rate"']),
    ],
)
def test_faults_say_where_and_what_to_do(tmp_path, settings, rows, words):
    fault = str(the_fault(assuming(tmp_path, settings, rows)))
    assert [word for word in words if word not in fault] == []


def test_per_cent_without_its_sign_is_doubted(tmp_path):
    loaded = load_scenario(assuming(tmp_path, "", "year,rate\n1,0.9\n2,0.7\n3,0.5\n"))
    (warning,) = loaded.findings.warnings
    assert "70%" in warning.problem and warning.field == "assumptions.surrender"
