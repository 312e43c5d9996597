"""Letters of November 2027, in a book whose units are adjusted in different years."""

import json

import pytest

from support.five_ages import adjustment, contract, event, scenario, tariff
from support.scenario_files import ENDOWMENT
from zillmer.simulator import all_statements, run

TERMS = "age_groups = [3]\ndormancy = { large_share = 0.1 }"


def member(name, holder, age, start="2026-01-01", keys="", tariff="PKV"):
    home = f'name = "{name}"\npolicyholder = "{holder}"\nstreet = "Weg 1"\ncity = "Stadt"\n'
    return contract(name, age, start, f'{home}postcode = "12345"\n{keys}', tariff)


def rise(unit, factor, day, tariff="PKV"):
    keys = f'unit = "{unit}"\nclaims_factor = 1.2\ntrigger = {{ claims = {factor} }}'
    return adjustment(keys, day, tariff)


@pytest.fixture(scope="module")
def letters(tmp_path_factory):
    folder = tmp_path_factory.mktemp("units")
    parts = [tariff(keys=TERMS), tariff("PLUS", TERMS, 13), ENDOWMENT]
    parts += [rise("adults", 1.21, "2027-01-01"), rise("children", 1.22, "2028-01-01")]
    parts += [rise("adults", 1.23, "2028-01-01", "PLUS")]
    parts += [member("A1", "A", 3), member("A2", "A", 1, "2027-01-01")]
    parts += [member("A3", "A", 3, "2027-01-01")]
    parts += [member("A4", "A", 30, keys='sex = "f"\nterm = 20\nsum_insured = 9000', tariff="KLV")]
    parts += [member("B1", "B", 3), member("B2", "B", 1)]
    parts += [
        contract("C", 3),
        event("C", "2026-01-01", "dormancy", 'type = "partial"\ntariff = "PLUS"'),
    ]
    parts += [contract("D", 3), event("D", "2026-01-01", "dormancy", 'type = "large"')]
    run(scenario(folder, *parts), folder / "out")
    options = {"format": "json", "lang": "en", "by_policyholder": True}
    all_statements(folder / "out", "2027-11-16", folder / "letters", warn=len, **options)
    return {it.stem: json.loads(it.read_text("utf-8")) for it in (folder / "letters").iterdir()}


def text(letter):
    return json.dumps(letter["sections"], ensure_ascii=False)


def test_a_coming_notice_names_its_unit_and_repeats_no_past_one(letters):
    assert "in tariff PKV for this age group are 22%" in text(letters["A1"])
    assert "21%" not in text(letters["A1"])


def test_a_change_without_a_notice_has_its_reason_and_a_note_its_contract(letters):
    overview, notes = letters["A1"]["sections"][0], letters["A1"]["sections"][-1]
    (reason,) = (it["text"] for it in overview["blocks"] if it["type"] == "note")
    assert reason.startswith("On contract A3: ") and "cost" in reason
    assert {it["text"].split(":")[0] for it in notes["blocks"]} == {"On contract A4"}


def test_a_coming_move_up_leads_instead_of_the_past_adjustment(letters):
    letter = letters["B1"]
    assert letter["title"].startswith("Change of premium") and "2028" in letter["title"]
    father, child = (it["figures"] for it in letter["contracts"])
    assert child["age_group"]["premium_after"] > 2 * child["premium"]["total"]
    after = father["premium"]["total"] + child["age_group"]["premium_after"]
    assert letter["figures"]["premium_after"] == pytest.approx(after)


def test_a_partial_dormancy_is_told_the_trigger_of_the_tariff_it_saves_for(letters):
    assert letters["C"]["figures"]["adjustment"]["cause"] is None
    assert "in tariff PLUS for adults are 23%" in text(letters["C"])


def test_a_flat_premium_below_the_saving_shows_no_negative_costs(letters):
    assert letters["D"]["figures"]["make_up"]["costs"] < 0
    assert "Costs, less what the community" in text(letters["D"])
