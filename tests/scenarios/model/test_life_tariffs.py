import pandas as pd
import pytest

from support.products_scenarios import scenario
from support.scenario_files import the_fault
from zillmer.contracts.life.tariff import Annuity, Falling
from zillmer.scenarios import load_scenario
from zillmer.tables.json_documents import plan_from, settings_of, tariff_versions

ANNUITY, TERM = {"product": '"annuity"'}, {"product": '"term"'}


@pytest.mark.parametrize(
    ("keys", "field", "words"),
    [
        (
            {"annuity": "{ frequency = 12 }"},
            "annuity",
            "annuity only, but the product is endowment",
        ),
        ({"falling": '"linear"'}, "falling", "term only"),
        ({**TERM, "falling": '"fast"'}, "falling", "loan_interest = 0.04"),
        ({**TERM, "falling": "true"}, "falling", '"linear"'),
        ({**TERM, "falling": "{ loan_interest = 4 }"}, "falling.loan_interest", "0.04"),
        ({**ANNUITY, "annuity": "{ frequency = 3 }"}, "annuity.frequency", "12"),
        ({**ANNUITY, "annuity": "{ years = 0 }"}, "annuity.years", "from 1"),
        ({**ANNUITY, "annuity": '{ due = "late" }'}, "annuity.due", "arrears"),
        (
            {**ANNUITY, "annuity": "{ increase = 0.02, increase_linear = 0.1 }"},
            "annuity",
            "one way",
        ),
        (
            {**ANNUITY, "annuity": "{ years = 5 }", "guarantee_years": 10},
            "guarantee_years",
            "5 years",
        ),
        ({"reserving": "{}"}, "reserving", "interest or mortality"),
        ({"reserving": '{ mortality = { file = "no.csv" } }'}, "reserving.mortality", "no.csv"),
        ({"deduction": "{ of_reserve = { 1 = 5 } }"}, "deduction.of_reserve", "At 1"),
    ],
)
def test_a_key_that_does_not_fit_is_named(tmp_path, keys, field, words):
    fault = the_fault(scenario(tmp_path, **keys))
    assert fault.field.startswith(f"tariffs.T.{field}")
    assert words in str(fault)


@pytest.mark.parametrize(
    ("keys", "name", "value"),
    [
        ({**TERM, "falling": '"linear"'}, "falling", Falling(0.0)),
        ({**TERM, "falling": '{ loan_interest = "4 %" }'}, "falling", Falling(0.04)),
        (
            {**ANNUITY, "annuity": '{ frequency = 4, due = "arrears" }'},
            "annuity",
            Annuity(4, "arrears"),
        ),
    ],
)
def test_a_tariff_comes_back_from_a_history_as_it_was_given(tmp_path, keys, name, value):
    deduction = "{ of_reserve = { 1 = 0.05, 11 = 0.02 }, of_sum_at_risk = 0.001 }"
    reserving = '{ interest = 0.005, mortality = "DAV1994T" }'
    plan = load_scenario(scenario(tmp_path, deduction=deduction, reserving=reserving, **keys)).plan
    (tariff,) = plan.tariffs
    assert getattr(tariff, name) == value
    assert tariff.deduction.of_reserve.at([10, 11]).tolist() == [0.05, 0.02]
    assert plan_from(settings_of(plan), pd.concat(tariff_versions(plan))).tariffs == plan.tariffs
