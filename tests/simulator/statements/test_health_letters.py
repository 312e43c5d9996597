import shutil
from pathlib import Path

import pytest

from support.letters import history_of, letter, prose, text_of
from support.scenario_files import HEALTH
from zillmer.scenarios import examples
from zillmer.simulator import journal

FIVE_AGES = """
line = "health"
interest = 0.025
bases = { file = "five_ages.csv" }
proportional_loading = 0.106
unit_cost = { 0 = 5.46, 4 = 4.30 }
zillmer_months = { 0 = 2, 4 = 1, 5 = 0 }
"""
TARIFFS = f"""
[tariffs.FIVE]{FIVE_AGES}
[tariffs.PKV]
line = "health"
interest = 0.025
proportional_loading = 0.06
bases = {{ file = "bases.csv" }}
statutory_surcharge = true

[[adjustments]]
tariff = "FIVE"
date = 2028-01-01
claims_factor = 1.3
limit = {{ absolute = 0.50 }}

[[adjustments]]
tariff = "PKV"
date = 2040-01-01
claims_factor = 1.05
interest = 0.02
"""
ADJUSTMENT = """
[[adjustments]]
tariff = "PKV"
date = 2028-01-01
claims_factor = 1.3
limit = { absolute = 20 }
"""
NO_LIFE = {"tariff": "PKV", "start": "2026-01-01", "term": None, "sum_insured": None}
CONTRACTS = [
    {**NO_LIFE, "id": "capped", "tariff": "FIVE", "entry_age": 1},
    {**NO_LIFE, "id": "old", "entry_age": 55, "surcharge_of_premium": 0.2},
    {**NO_LIFE, "id": "leaves"},
    {**NO_LIFE, "id": "rests"},
    {**NO_LIFE, "id": "early", "start": "2008-01-01"},
]
EVENTS = [
    ("leaves", "2036-01-01", "transfer"),
    ("rests", "2030-01-01", "dormancy", {"type": "large", "years": 3}),
]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("health")
    shutil.copy(Path(examples.__file__).with_name("health") / "five_ages.csv", folder)
    return history_of(folder, TARIFFS, CONTRACTS, *EVENTS)


@pytest.mark.parametrize("suffix", ["pdf", "html"])
def test_the_notice_has_the_scripts_figures(store, tmp_path, suffix):
    out = tmp_path / f"notice.{suffix}"
    letter(store, "capped", "2028-01-01", out=out)
    text = text_of(out)
    for words in [
        "Beitragsanpassung in Ihrer Krankenversicherung zum 01.01.2028",
        "steigt Ihr Monatsbeitrag von 2,35 € auf 2,85 €",
        "liegen um 30 % über den bisher kalkulierten",
        "ohne Begrenzung 3,10 €",
        "Nachlass durch die Begrenzung −0,25 €",
        "einmalig 6,62 €",
        "Kalkulierte Leistungen in Ihrem Alter 1,63 €",  # 1.3 times 15, a month
        "Alterungsrückstellung am 01.01.2028 24,33 €",  # 17.7124 and what the insurer funded
        "§ 204 VVG",
        "§ 205 Abs. 4 VVG",
    ]:
        assert words in text


def test_the_day_before_knows_nothing_of_the_adjustment(store):
    made = letter(store, "capped", "2027-12-31")
    figures = made["figures"]
    assert (figures["adjustment"], figures["premium"]["total"]) == (None, 2.35)
    assert (figures["ageing_reserve"], figures["transfer_value"] > 17.71) == (5.66, True)
    assert "Beitragsanpassung" not in prose(made)


def test_the_premium_is_made_up_of_its_parts_and_surcharges(store):
    figures = letter(store, "old", "2030-05-01")["figures"]
    premium, parts = figures["premium"], figures["make_up"]
    assert parts["claims"] == round((1000 + 50 * 59) / 12, 2)
    assert parts["costs"] == pytest.approx(0.06 * premium["tariff_premium"], abs=0.006)
    assert premium["statutory_surcharge"] == pytest.approx(
        premium["tariff_premium"] / 10, abs=0.005
    )
    assert premium["total"] == pytest.approx(1.3 * premium["tariff_premium"], abs=0.01)


def test_the_old_age_fund_absorbs_an_increase(store):
    made = letter(store, "old", "2040-01-01", lang="en")
    history = made["figures"]["premium_history"]
    reasons = [(row["date"].year, *row["reasons"]) for row in history]
    assert reasons == [(2026, "issue"), (2032, "surcharge_ends"), (2040, "premium_adjustment")]
    assert made["figures"]["adjustment"]["from_old_age_fund"] > 0
    for words in ("from your old-age fund", "changes from 2.5% to 2%", "Basistarif"):
        assert words in prose(made)


def test_the_transfer_value_is_what_a_transfer_then_pays(store):
    paid = journal(store, "leaves")["paid_out"].iloc[-1]
    assert letter(store, "leaves", "2035-07-01")["figures"]["transfer_value"] == paid > 0
    assert f"transfer value of €{paid:,.2f}" in prose(
        letter(store, "leaves", "2037-01-01", lang="en")
    )
    early = letter(store, "early", "2030-01-01")
    assert early["figures"]["transfer_value"] is None
    assert "vor 2009" in prose(early)


def test_dormant_cover_has_no_claims(store):
    made = letter(store, "rests", "2031-02-01")
    assert made["figures"]["make_up"]["claims"] == 0
    assert "Der Versicherungsschutz ruht" in prose(made)


def test_a_notice_shows_each_step_of_its_day(tmp_path):
    # The unit cost falls by 141 a year at 65: 141 / (1 - 0.06) / 12 = 12.50 a month.
    tariffs = HEALTH + "unit_cost = { 0 = 800, 65 = 659 }\n" + ADJUSTMENT
    store = history_of(tmp_path, tariffs, [{**NO_LIFE, "id": "A", "entry_age": 63}])
    made = letter(store, "A", "2028-01-01")
    steps = made["figures"]["adjustment"]["steps"]
    assert [(it["reason"], it["amount"]) for it in steps] == [
        ("cost_step", -12.5),
        ("premium_adjustment", 20),
    ]
    assert "ab diesem Alter −12,50 € Beitragsanpassung 20,00 €" in prose(made)


def test_a_child_who_moves_up_is_told_why_and_of_the_right_to_cancel(tmp_path):
    bases = "".join(f"{age},0.002,0.01,{1128 if age < 16 else 2256}\n" for age in range(91))
    (tmp_path / "young.csv").write_text("age,q,w,K\n" + bases, encoding="utf-8")
    tariffs = HEALTH.replace("bases.csv", "young.csv") + ADJUSTMENT
    store = history_of(tmp_path, tariffs, [{**NO_LIFE, "id": "A", "entry_age": 14}])
    text = prose(letter(store, "A", "2028-01-01"))
    for words in ("von 100,00 € auf 260,00 €", "um 30 % über", "§ 205 Abs. 3"):
        assert words in text


def test_an_adjustment_that_finds_every_contract_dormant(tmp_path):
    resting = ("A", "2027-01-01", "dormancy", {"type": "large", "years": 5})
    store = history_of(tmp_path, HEALTH + ADJUSTMENT, [{**NO_LIFE, "id": "A"}], resting)
    assert letter(store, "A", "2028-01-01")["status"] == "dormant"


def test_letters_say_that_the_fund_meets_the_end_of_a_rebate(tmp_path):
    tariffs = HEALTH.replace("= false", "= true") + ADJUSTMENT.replace("20 }", "20, years = 3 }")
    ages = {"old": 45, "young": 30}
    contracts = [
        {**NO_LIFE, "id": name, "start": "2009-01-01", "entry_age": age}
        for name, age in ages.items()
    ]
    store = history_of(tmp_path, tariffs, contracts)
    (used,) = journal(store, "old").query("note == 'rebate_ended'")["surplus"]
    for name in ages:
        notice, later = (
            prose(letter(store, name, f"{year}-01-01", lang="en")) for year in (2028, 2031)
        )
        assert ("we will use it to absorb that increase" in notice) == (name == "old")
        assert "rebate on your tariff premium ended" in later
        assert ("from your old-age fund to absorb" in later) == (name == "old")
        assert (f"{used:,.2f}" in later) == (name == "old")
