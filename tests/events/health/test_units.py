"""Each observation unit has its own version of a tariff."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from support.five_ages import PRINTED, adjustment, contract, event, scenario, tariff
from support.scenario_files import read, the_fault
from zillmer.contracts import InputError
from zillmer.scenarios import load_scenario
from zillmer.simulator import (
    close,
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
@pytest.mark.sampled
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


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Units, rebates, a Basistarif and dormancies without an end meet on the days of the stocks."""
    rows = "".join(f"{x},{2e-5 * 1.1**x:.7f},0.01,{900 + x**2}\n" for x in range(101))
    shared = 'line = "health"\ninterest = 0.02\nproportional_loading = 0.06\nyouths_apart = true\n'
    shared += "unit_cost = { 0 = 100, 21 = 400, 65 = 300 }\nstatutory_surcharge = true\n"
    shared += "dormancy = { large_share = { 0 = 0.3, 64 = 0.2 }, small_share = 0.05 }\n"
    terms = "".join(
        f'[tariffs.{name}]\n{shared}bases = {{ file = "b.csv", k = "K", base_claim = {claims} }}\n'
        'basis_tariff = "BASIS"\n'
        for name, claims in (("PKV", 1), ("PLUS", 1.4), ("BASIS", 0.8))
    )
    caps = "claims_factor = 1.3\nlimit = { absolute = 5, years = 3 }\n"
    for day, unit, name in [
        ("2027-01-01", "adults", "PKV"),
        ("2027-05-01", "youths", "PKV"),
        ("2027-07-01", "adults", "PLUS"),
        ("2028-01-01", "children", "PKV"),
        ("2028-01-01", "adults", "BASIS"),
        ("2029-01-01", "adults", "PKV"),
    ]:
        terms += adjustment(f'unit = "{unit}"\n{caps}interest = 0.01\nunit_cost = 350', day, name)
    book = "".join(contract(f"age{age}", age, "2026-03-01") for age in (5, 14, 19, 40))
    for name, age, day, keys in [
        ("large", 63, "2026-09-01", 'type = "large"'),
        ("rebated", 40, "2027-03-01", 'type = "large"'),
        ("small", 63, "2026-03-01", 'type = "small"'),
        ("partial", 63, "2026-03-01", 'type = "partial"\ntariff = "PLUS"'),
    ]:
        book += contract(name, age, "2026-03-01") + event(name, day, "dormancy", keys)
    ends = "".join(event(it, "2030-06-01", "resumption") for it in ("large", "small", "partial"))
    run_keys = '[run]\ntiming = "monthly"\nbusiness_year = true\nuntil = 2031-12-31\n'
    folder, bases = tmp_path_factory.mktemp("crowded"), "age,q,w,K\n" + rows
    run(scenario(folder, run_keys, terms, book, ends, b_csv=bases), folder / "out")
    close(folder / "out", 2027, booked="2028-01-02")
    return folder / "out", f'{run_keys}portfolio = "stock.csv"\n{terms}{ends}', bases


@pytest.mark.parametrize("day", [{"year": 2027}, {"as_of": "2028-01-01"}, {"as_of": "2027-07-01"}])
@pytest.mark.sampled
def test_any_stock_goes_on_as_the_unbroken_run(crowded, tmp_path, day):
    store, text, bases = crowded
    stock(store, out=tmp_path / "stock.csv", **day)
    run(scenario(tmp_path, text, b_csv=bases), tmp_path / "out")
    columns = ["premium", "premium_due", "reserve_end", "old_age_fund", "transfer_value"]
    went_on, unbroken = (
        ledger(it).query("date >= '2028-01-01'")[columns] for it in (tmp_path / "out", store)
    )
    assert len(went_on) == 8 * 4 and went_on.to_numpy() == approx(unbroken.to_numpy(), abs=1e-5)


def test_all_of_it_verifies_and_resumes_at_the_book_premium(crowded):
    store = crowded[0]
    assert verify(store).empty
    (resumed,) = journal(store, "partial").query("kind == 'resumption'").itertuples()
    book = quote(store.parent / "scenario.toml", "PLUS", 63, start="2030-06-01")
    assert (resumed.tariff, resumed.premium_after) == ("PLUS", approx(book["premium"][0]))
    letter = statement(store, "large", "2027-01-01")["figures"]
    assert letter["premium"]["total"] == approx(0.3 * letter["premium_resumed"], abs=0.01)


def test_a_budget_invents_no_cap_for_a_unit_beside_a_capped_one(tmp_path):
    both = adjustment('unit = "adults"\nclaims_factor = 1.5\nlimit = { absolute = 0.5 }')
    both += adjustment('unit = "children"\nclaims_factor = 1.5')
    book = tariff(keys="age_groups = [3]") + contract("adult", 4) + contract("child", 1)
    result = limitation(scenario(tmp_path, head(), book, both), "2027-01-01", budget=10)
    assert result.caps["unit"].tolist() == ["adults"]
    # The child's yearly premium goes from (10 + 5.46)/0.894 to (15 + 5.46)/0.894.
    assert result.contracts["increase"].iloc[1] == approx(1.91 - 1.44)
