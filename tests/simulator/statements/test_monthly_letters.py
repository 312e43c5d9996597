"""Life letters and explanations between anniversaries, and of contracts that were taken over."""

from datetime import date

import pytest

from support import baldrian
from support.letters import ENDOWMENTS, guaranteed, history_of, letter, prose
from support.scenario_files import write
from zillmer.simulator import explain, journal, ledger, run

TARIFFS = """
[run]
timing = "monthly"

[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.01
alpha = 0.025
beta = 0.03
gamma = 0.001

[tariffs.LESS]
like = "KLV"
deduction = { fixed = 150 }

[tariffs.SHARES]
like = "KLV"
participation = { declared_rate = { 2015 = 0.02, 2026 = 0.04 }, terminal_bonus = 0.02 }

[tariffs.WAITS]
like = "KLV"
notice = "anniversary"
"""
# The design's endowment: 4,183.69 a year, V(10) = 35,587.09 and V(11) = 39,532.51.
USUAL = {
    "start": "2015-01-01",
    "entry_age": 40,
    "term": 25,
    "sum_insured": 100_000,
    "frequency": 12,
}
TAKEN = {**USUAL, "in_force_on": "2025-05-01", "premium": 4183.69}
CONTRACTS = [
    {**USUAL, "id": "plain"},
    {**USUAL, "id": "less", "tariff": "LESS"},
    {**USUAL, "id": "waits", "tariff": "WAITS"},
    {**USUAL, "id": "leaves", "frequency": 1},
    {**USUAL, "id": "half"},
    {**USUAL, "id": "dies"},
    {**USUAL, "id": "shares", "tariff": "SHARES", "start": "2015-04-01"},
    {**TAKEN, "id": "taken", "reserve": 37_000},
    {**TAKEN, "id": "counted", "premiums_received": 43_000},
]
EVENTS = [
    ("shares", "2025-08-10", "surrender"),
    ("leaves", "2025-04-10", "surrender"),
    ("half", "2025-05-01", "paid_up", {"share": 0.5}),
    ("dies", "2025-07-15", "death"),
]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return history_of(tmp_path_factory.mktemp("monthly"), TARIFFS, CONTRACTS, *EVENTS)


def amounts(explanation, view):
    rows = explanation.view(view)
    return dict(zip(rows["item"], rows["amount"].round(2), strict=True))


@pytest.mark.parametrize("day", ["2025-04-30", "2025-05-01", "2025-05-30"])
def test_the_value_is_that_of_the_whole_months_passed(store, day):
    explanation = explain(store, "plain", day)
    assert explanation.agrees and round(explanation.reserve(), 2) == 36_902.23
    assert (explanation.valued_on, explanation.anniversary) == (date(2025, 5, 1), date(2025, 1, 1))
    assert letter(store, "plain", day)["figures"]["value"]["reserve"] == 36_902.23


def test_a_letter_gives_the_surrender_and_conversion_of_its_month(store):
    made = letter(store, "plain", "2025-05-01")
    assert (guaranteed(made)["surrender"], guaranteed(made)["paid_up"]) == (36_902.23, 41_626.91)
    assert made["figures"]["premiums_paid"] == round(124 * 366.07, 2)
    assert letter(store, "plain", "2025-05-02")["figures"]["premiums_paid"] == round(
        125 * 366.07, 2
    )
    lines = made["figures"]["account"]["lines"]
    assert (lines["premiums"], "carried_premiums" in lines) == (round(12 * 366.07, 2), False)
    assert "zum Ersten eines Monats wirksam" in prose(made)


def test_the_deduction_and_the_tariffs_notice_are_named(store):
    text = prose(letter(store, "less", "2025-05-01"))
    assert "vom Rückkaufswert von 36.902,23 € einen Stornoabzug von 150,00 €" in text
    made = letter(store, "waits", "2025-05-01")
    assert made["figures"]["exit_date"] == date(2026, 1, 1)
    assert guaranteed(made)["surrender"] == 39_532.51
    assert "zum Ende eines Versicherungsjahres wirksam" in prose(made)


def test_a_surrender_in_mid_year_is_announced_then_settled_with_its_refund(store):
    assert "Kündigung ist zum 01.05.2025 vorgemerkt" in prose(letter(store, "leaves", "2025-04-10"))
    made, refund = letter(store, "leaves", "2025-06-01"), round(4183.69 * 8 / 12, 2)
    lines = made["figures"]["account"]["lines"]
    assert (lines["paid_out"], lines["refunds"]) == (-36_902.23, -refund)
    assert lines["running_costs"] == pytest.approx(-(0.03 * 4183.69 + 100) / 3, abs=0.011)
    assert made["figures"]["premiums_paid"] == round(11 * 4183.69 - refund, 2)
    assert amounts(explain(store, "leaves", "2025-06-01"), "customer")["refunds"] == refund


def test_an_exit_in_mid_year_is_promised_and_told_with_that_years_surplus(store):
    """Its policy year ends in 2026, so it has that year's rate."""
    paid = journal(store, "shares")["paid_out"].iloc[-1]
    promised = letter(store, "shares", "2025-08-05")["figures"]["benefits"]["surrender"]
    allotted = letter(store, "shares", "2025-04-01")["figures"]["value"]["surplus"]
    assert promised["total"] == paid
    assert promised["allotted_surplus"] == pytest.approx(allotted, abs=0.011)
    assert f"We paid out €{paid:,.2f}" in prose(letter(store, "shares", "2025-12-31", lang="en"))


def test_a_partial_conversion_is_told_as_one(store):
    made = letter(store, "half", "2025-08-15")
    assert made["figures"]["sum_insured"] == pytest.approx(50_000 + 41_626.91 / 2, abs=0.01)
    assert "Ein Teil des Vertrags wurde beitragsfrei gestellt" in prose(made)
    assert all(explain(store, "half", f"{day}-15").agrees for day in ("2025-08", "2026-02"))


def test_a_death_is_settled_at_the_end_of_its_month(store):
    made = letter(store, "dies", "2025-07-20")
    assert "Wir rechnen den Vertrag zum 01.08.2025 ab" in prose(made)
    assert guaranteed(made)["death"] == 100_000
    assert letter(store, "dies", "2025-08-01")["figures"]["premiums_paid"] == round(127 * 366.07, 2)


def test_the_retrospective_view_starts_at_the_takeover_and_shows_the_spread(store):
    first = explain(store, "taken", "2025-05-01")
    difference = amounts(first, "takeover")["difference"]
    assert difference == pytest.approx(37_000 - 36_902.23, abs=0.06)  # the premium is rounded
    assert amounts(first, "prospective")["future_spread"] == difference
    later = explain(store, "taken", "2031-09-15", lang="de")
    past = amounts(later, "retrospective")
    assert later.agrees and past["takeover"] == 37_000 and "acquisition_costs" not in past
    assert 0 < amounts(later, "prospective")["future_spread"] < difference and past["spread"] < 0
    assert "Beiträge für 6 Jahre und 4 Monate" in set(later.rows["text"])


def test_a_letter_claims_nothing_about_the_time_before_the_takeover(store):
    made = letter(store, "taken", "2025-12-31")
    figures, text = made["figures"], prose(made)
    assert (figures["premiums_paid"], figures["premiums_paid_since_takeover"]) == (None, 2928.56)
    assert figures["account"]["opening"] == {
        "date": date(2025, 5, 1),
        "reserve": 37_000,
        "surplus": 0,
        "total": 37_000,
    }
    assert "vor dem 01.05.2025 gezahlten Beiträge liegt uns für diese Mitteilung nicht vor" in text
    assert "Vertragsbeginn" not in text and "seit seinem Beginn" not in text
    assert letter(store, "counted", "2025-12-31")["figures"]["premiums_paid"] == 45_928.56
    assert letter(store, "taken", "2025-04-30")["figures"]["value"]["total"] == 37_000


def test_the_letters_of_a_real_delivery_meet_the_old_systems_figures(shared_data, tmp_path):
    text = baldrian.scenario(shared_data) + baldrian.transactions(shared_data)
    run(write(tmp_path, text), tmp_path / "out")
    store = tmp_path / "out"
    assert guaranteed(letter(store, "7000014", "2026-03-31")) == dict.fromkeys(
        ("death", "maturity", "paid_up", "surrender")
    )
    assert "Wir haben 43.936,59 € ausgezahlt" in prose(letter(store, "7000014", "2026-12-31"))
    promised = guaranteed(letter(store, "7000014", "2026-03-15"))["surrender"]
    assert promised == journal(store, "7000014")["paid_out"].iloc[-1]
    for contract, reserve in (("7000004", 17_412.49), ("7000179", 24_849.82)):
        value = letter(store, contract, "2026-12-31")["figures"]["value"]
        assert value["reserve"] == pytest.approx(reserve, abs=0.021)
        assert explain(store, contract, "2026-12-31").agrees


def test_premiums_that_follow_a_single_one_are_told_as_the_yearly_ones_they_are(tmp_path):
    longer = ("A", "2010-01-01", "change", {"premium_term": 20, "sum_insured": 20_000})
    store = history_of(
        tmp_path, ENDOWMENTS, [{"id": "A", "premium_term": 1, "frequency": 12}], longer
    )
    figures = letter(store, "A", "2011-06-30")["figures"]
    billed = ledger(store, "A").set_index("year")["premium_due"][7]
    assert (figures["frequency"], figures["instalment"]) == (1, billed)
