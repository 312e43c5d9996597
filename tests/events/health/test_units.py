"""Each observation unit has its own version of a tariff."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from support.five_ages import PRINTED, adjustment, contract, scenario, tariff
from support.scenario_files import read, the_fault
from zillmer.contracts import InputError
from zillmer.scenarios import load_scenario
from zillmer.simulator import (
    journal,
    ledger,
    limitation,
    quote,
    revoke,
    run,
    statement,
    stock,
    triggers,
    update,
    verify,
)
from zillmer.simulator.engine.revisions import plan_with_revisions

GROUPED = tariff(keys="age_groups = [2, 3]")
APART = tariff(keys="age_groups = [2, 3]\nyouths_apart = true")
BY_SEX = GROUPED.replace(
    '{ file = "five.csv", base_claim = 10 }',
    '{ male = { file = "five.csv", base_claim = 10 }, '
    'female = { file = "five.csv", base_claim = 12 } }',
)
RISE = "claims_factor = 1.2\ninterest = 0.02\ntrigger = { claims = 1.22 }\n"
ADULTS = adjustment(f'unit = "adults"\n{RISE}')
BOOK = contract("adult", 3) + contract("child") + contract("new", 3, "2027-01-01")
REVIEWED = "[assumptions]\nclaims_factor = 1.2\nreview = true\n"


def head(timing="anniversary", more=""):
    return f'[run]\nfrom = 2026-01-01\ntiming = "{timing}"\n{more}\n'


def premiums(store, name):
    return ledger(store, name)["premium"].tolist()


def quoted(store, name, day="2027-01-01"):
    """The triggers of a contract's notice, or None if it gets none."""
    notice = statement(store, name, day)["figures"]["adjustment"]
    return notice and [(it["basis"], it["factor"]) for it in notice["cause"]["triggers"]]


@pytest.fixture(scope="module", params=["anniversary", "monthly"])
def store(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("units")
    path = scenario(folder, head(request.param), GROUPED, ADULTS, BOOK)
    assert run(path, folder / "out").info.warnings == ()
    return folder / "out"


def test_only_the_unit_is_repriced(store):
    (entry,) = journal(store).query("kind == 'premium_adjustment'").itertuples()
    assert (entry.premium_before, entry.premium_after) == approx((37.8593, 45.7439), abs=PRINTED)
    assert premiums(store, "child")[:3] == approx([17.2931, 17.2931, 45.7251], abs=PRINTED)
    assert premiums(store, "new")[0] == approx(45.7251, abs=PRINTED)
    assert (quoted(store, "adult"), quoted(store, "child")) == ([("claims", 1.22)], None)
    assert verify(store).empty


def test_a_stock_marks_the_unit_and_goes_on_alike(store, tmp_path):
    stock(store, "2027-01-01", out=tmp_path / "stock.csv")
    rows = pd.read_csv(tmp_path / "stock.csv").set_index("contract")
    assert rows["adjusted"].to_dict() == {"adult": 1, "child": 0, "new": 1}
    run(scenario(tmp_path, '[run]\nportfolio = "stock.csv"\n', GROUPED, ADULTS), tmp_path / "out")
    for name in ("adult", "child"):
        assert premiums(tmp_path / "out", name) == approx(premiums(store, name)[1:])


def test_the_tariff_book_has_each_units_version(tmp_path):
    book = quote(scenario(tmp_path, GROUPED, ADULTS), "PKV", [3, 1], start="2027-06-01")
    assert book["premium"].tolist() == approx([45.7251, 17.2931], abs=PRINTED)
    assert book["normalised_premium"].tolist() == approx([45.7251 / 12, 1.72931], abs=PRINTED)


def test_a_later_adjustment_of_all_builds_on_each_units_version(tmp_path):
    later = adjustment("claims_factor = 1.5", "2028-01-01")
    book = contract("child", 1, "2028-01-01") + contract("adult", 5, "2028-01-01")
    run(scenario(tmp_path, GROUPED, ADULTS, later, book), tmp_path / "out")
    found = [premiums(tmp_path / "out", name)[0] for name in ("child", "adult")]
    assert found == approx([(15 + 5.46) / 0.894, (90 + 4.30) / 0.894])


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
def test_the_review_measures_each_unit_against_its_own_version(tmp_path, mode):
    path = scenario(tmp_path, head(more=f'mode = "{mode}"'), GROUPED, ADULTS, REVIEWED, BOOK)
    reviews = [
        it for it in plan_with_revisions(load_scenario(path)).revisions if it.cause == "review"
    ]
    assert [(it.date, it.units) for it in reviews] == [(date(2027, 1, 1), ("children",))]
    years = run(path, tmp_path / "out").projection.set_index("year")
    if mode != "stochastic":
        assert premiums(tmp_path / "out", "child")[1] == approx(19.5302, abs=PRINTED)
    if mode == "expected":  # the assumed claims are those that both units now calculate
        assert years["risk_surplus"].tolist()[:3] == approx([-0.2 * 25, 0, 0], abs=1e-9)
    assert verify(tmp_path / "out").empty


def test_a_booked_adjustment_leaves_the_review_of_other_units(tmp_path):
    run(scenario(tmp_path, head(), GROUPED, ADULTS, BOOK), tmp_path / "out")
    path = scenario(tmp_path, head(more='history = "out"'), REVIEWED)
    run(path, tmp_path / "ahead")
    assert premiums(tmp_path / "ahead", "child")[1] == approx(19.5302, abs=PRINTED)


def test_units_are_booked_and_revoked_one_by_one(tmp_path):
    run(scenario(tmp_path, head(), GROUPED, BOOK), out := tmp_path / "out")
    children = adjustment('unit = "children"\nclaims_factor = 1.2')
    update(out, scenario(tmp_path, ADULTS), booked="2026-10-01")
    booking = update(out, scenario(tmp_path, children), booked="2026-10-02").booking
    assert [premiums(out, it)[1] for it in ("adult", "child")] == approx(
        [45.7439, 19.5302], abs=PRINTED
    )
    assert update(out, scenario(tmp_path, ADULTS, children), booked="2027-02-01").booking is None
    with pytest.raises(InputError, match="units"):
        update(out, scenario(tmp_path, adjustment(RISE)), booked="2027-02-01")
    revoke(out, booking=booking, booked="2027-02-02")
    assert [premiums(out, it)[1] for it in ("adult", "child")] == approx(
        [45.7439, 17.2931], abs=PRINTED
    )
    assert verify(out).empty


def test_each_unit_has_its_own_caps(tmp_path):
    both = [
        adjustment(f'unit = "{unit}"\nclaims_factor = 1.5\nlimit = {{ absolute = {cap} }}')
        for unit, cap in (("adults", 0.5), ("children", 0.1))
    ]
    path = scenario(tmp_path, head(), GROUPED, *both, contract("adult", 4), contract("child", 1))
    path.write_text(path.read_text().replace("[2, 3]", "[3]"))
    result = limitation(path, "2027-01-01")
    assert result.contracts["increase"].tolist() == approx([0.5, 0.1])
    assert result.caps["unit"].tolist() == ["adults", "children"]
    run(path, tmp_path / "out")
    assert journal(tmp_path / "out")["funded"].sum() == approx(result.cost)


def test_one_sex_gets_new_interest_and_no_notice_quotes_what_did_not_change(tmp_path):
    book = "".join(contract(sex, 3, "2010-01-01", f'sex = "{sex}"') for sex in "mf")
    bases = BY_SEX[BY_SEX.index("bases") :].splitlines()[0].replace("= 10", "= 11.4")
    keys = f"interest = 0.02\n{bases}\ntrigger = {{ claims = 1.14 }}\n"
    for unit, hers in (('unit = "m"', None), ("", [])):
        out = tmp_path / f"out{len(unit)}"
        result = run(scenario(tmp_path, BY_SEX, adjustment(keys + unit, "2011-01-01"), book), out)
        assert [".unit" in it for it in result.info.warnings] == [True] * (not unit)
        assert quoted(out, "m", "2011-01-01") == [("claims", 1.14)]
        assert quoted(out, "f", "2011-01-01") == hers
    assert premiums(tmp_path / "out0", "m") == premiums(tmp_path / "out10", "m")


def test_triggers_compare_each_unit_with_its_own_version(tmp_path):
    rows = [(y, *it) for y in (2025, 2026, 2027) for it in ((1, 1000), (2, 1150), (3, 1710))]
    claims = pd.DataFrame(rows, columns=["year", "age", "claims"]).assign(insured=100)

    def factors(*parts):
        found = triggers(scenario(tmp_path, *parts), claims)
        return found.set_index("unit")["claims_factor"].to_dict()

    assert factors(APART) == approx({"adults": 1.14, "children": 1.0, "youths": 1.15})
    assert factors(GROUPED, ADULTS) == approx({"adults": 0.95, "children": 1.075})


def test_youths_move_alone(tmp_path):
    youths = adjustment('unit = "youths"\nclaims_factor = 1.2', "2026-01-01")
    run(scenario(tmp_path, APART, youths, contract("A")), tmp_path / "out")
    assert premiums(tmp_path / "out", "A")[:3] == approx([17.2931, 19.5302, 39.1569], abs=PRINTED)


@pytest.mark.parametrize(
    ("text", "field", "words"),
    [
        (GROUPED + adjustment('unit = "m"'), "unit", "adults, children"),
        (GROUPED + adjustment('unit = "youths"'), "unit", "youths_apart"),
        (tariff() + adjustment('unit = ["adults", "children"]'), "unit", "Use one of adults"),
        (GROUPED + adjustment('unit = "adult"'), "unit", 'Did you mean "adults"'),
        (GROUPED + adjustment("unit = []"), "unit", "Leave it out"),
        (BY_SEX + adjustment('unit = "adults"\nsex = "m"'), "sex", "Leave out sex"),
        (GROUPED + adjustment('unit = "adults"\nthreshold = 0.05'), "threshold", "without unit"),
        (BY_SEX + ADULTS + adjustment('unit = "f"'), "date", "Make them one"),
        (GROUPED + ADULTS + adjustment(""), "date", "Make them one"),
        (tariff(keys="youths_apart = true"), "youths_apart", "age_groups"),
    ],
)
def test_what_is_refused(tmp_path, text, field, words):
    fault = the_fault(scenario(tmp_path, text, contract("A", 3, keys='sex = "m"')))
    assert fault.field.endswith(f".{field}") and words in fault.remedy


@pytest.mark.parametrize(
    ("keys", "fields"),
    [
        (RISE, ["adjustments[1].unit"]),
        (f'unit = ["adults", "children"]\n{RISE}', []),
        ('unit = "children"\nclaims_factor = 1.02', ["adjustments[1]"]),
        (
            'unit = "adults"\ninterest = 0.02\ntrigger = { claims = 1.2 }',
            ["adjustments[1].trigger.claims"],
        ),
    ],
)
def test_what_is_warned_of(tmp_path, keys, fields):
    *_, warnings = read(scenario(tmp_path, GROUPED, adjustment(keys), contract("A")))
    assert [it.field for it in warnings] == fields
