"""The JSON Schema, as an editor uses it."""

import json
import tomllib
from importlib.resources import files
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from support.command import zillmer
from zillmer.scenarios.examples import copy_examples
from zillmer.simulator import schema

EXAMPLES = Path(str(files("zillmer.scenarios.examples")))
LIFE = """
[tariffs.K]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = "2,5 %"
"""
HEALTH = '[tariffs.P]\nline = "health"\ninterest = 0.02\nbases = "men.csv"\n'


@pytest.fixture(scope="module")
def validator():
    Draft7Validator.check_schema(schema())
    return Draft7Validator(schema())


def faults(validator, text):
    """An editor gives the validator a TOML date as text."""
    content = json.loads(json.dumps(tomllib.loads(text), default=str))
    return [fault.message for fault in validator.iter_errors(content)]


def test_the_command_prints_what_the_call_returns():
    assert zillmer("schema").rows == schema()


def test_each_copied_example_points_to_the_schema_and_meets_it(validator, tmp_path):
    copy_examples(tmp_path)
    scenarios = list(tmp_path.rglob("*.toml"))
    assert len(scenarios) >= len(list(EXAMPLES.rglob("*.toml"))) > 10
    for scenario in scenarios:
        text = scenario.read_text(encoding="utf-8")
        directive, path = text.splitlines()[0].split()
        assert directive == "#:schema"
        assert json.loads((scenario.parent / path).read_text(encoding="utf-8")) == schema()
        assert faults(validator, text) == [], scenario.name


@pytest.mark.parametrize(
    "text",
    [
        LIFE + 'alpha = "25 ‰"\nunit_cost = "1.234,50 €"\nsum_rebate = { 50000 = "2 ‰" }',
        LIFE + 'frequency_loading = { 12 = "4 %" }\ndeduction = { of_reserve = { 1 = 0.04 } }',
        LIFE + '[tariffs.R]\nlike = "K"\nmortality = { table = "DAV1994T", factor = 1.6 }',
        HEALTH + "unit_cost = { administration = { 0 = 30, 65 = 20 } }\nlimit = [{ absolute = 5 }]",
        '[run]\nfrom = 2026-01-01\nuntil = "31.12.2030"\nportfolio = ["a.csv", { file = "b.csv" }]',
        '[run.events]\nfile = "a.csv"\nonly = { ART = "T" }\ncolumns = { kind = ["A", "B"] }',
        '[assumptions]\ndiscount = "curve.xlsx"\nlapse = { file = "exits.csv", rate = "D" }',
        '[[events]]\ncontract = "A"\ndate = 2026-01-01\nkind = "Rückkauf"',
    ],
)
def test_what_users_write_is_accepted(validator, text):
    assert faults(validator, text) == []


@pytest.mark.parametrize(
    "text",
    [
        LIFE + "alhpa = 0.025",
        LIFE + "deduction = { of_reserv = 0.02 }",
        LIFE + "alpha = 25",
        LIFE + "zillmer_months = 2",
        LIFE + "sum_rebate = { many = 0.01 }",
        LIFE.replace("endowment", "endowmnet"),
        LIFE.replace('interest = "2,5 %"', ""),
        LIFE + '[tariffs.R]\nlike = "K"\nintrest = 0.01',
        HEALTH + "unit_cost = { admin = 30 }",
        "[asumptions]",
        "[variants.up.tariffs.K]\nmortality_facter = 1.1",
        '[run]\nportfolio = [{ file = "a.csv", shet = "A" }]',
        '[[contracts]]\nid = "A"\nstart = 2026-01-01\nsum_insure = 1',
    ],
)
def test_a_slip_is_marked(validator, text):
    assert faults(validator, text)
