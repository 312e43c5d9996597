"""A letter states the premiums that were paid, and guarantees only surplus that is allotted."""

import pytest

from support.letters import guaranteed, history_of, letter, prose
from support.scenario_files import write
from zillmer.simulator import journal, run, stock

BASES = 'line = "life"\nmortality = { table = "DAV1994T", share_of_men = 1 }\ninterest = 0.01\n'
TARIFFS = f"""
[tariffs.KLV]
{BASES}product = "endowment"
alpha = 0.025
beta = 0.03
gamma = 0.001

[tariffs.UNIT]
like = "KLV"
unit_cost = 24

[tariffs.SHARE]
like = "KLV"
participation = {{ declared_rate = 0.025 }}

[tariffs.DECLARED]
like = "KLV"
participation = {{ declared_rate = {{ 2015 = 0.03, 2027 = 0.02 }}, terminal_bonus = {{ 2015 = 0.04, 2027 = 0.01 }} }}

[tariffs.OFFSET]
{BASES}product = "term"
guaranteed_values = "paid_up"
participation = {{ risk_share = 0.3, use = "offset" }}

[tariffs.REFUND]
{BASES}product = "pure_endowment"
premium_refund = true
participation = {{ declared_rate = 0.01, terminal_bonus = 0.05 }}
"""  # noqa: E501
MONTHLY = '[run]\ntiming = "monthly"\n' + TARIFFS
USUAL = {"start": "2015-07-01", "entry_age": 40, "term": 25, "sum_insured": 100_000}
SINGLE = {**USUAL, "start": "2025-03-01", "premium_term": 1}
TAKEN = {**USUAL, "tariff": "UNIT", "frequency": 12, "in_force_on": "2026-01-01"}
CONTRACTS = [
    {**USUAL, "id": "monthly", "tariff": "UNIT", "frequency": 12},
    {**USUAL, "id": "share", "tariff": "SHARE"},
    {**USUAL, "id": "declared", "tariff": "DECLARED"},
    {**USUAL, "id": "offset", "tariff": "OFFSET"},
    {**USUAL, "id": "capped", "tariff": "REFUND", "start": "2005-01-01"},
    {**SINGLE, "id": "single"},
    {**SINGLE, "id": "unstated", "in_force_on": "2025-10-01"},
    {**SINGLE, "id": "stated", "in_force_on": "2025-10-01", "premium": 86_000},
    {**TAKEN, "id": "technical", "premiums_paid": 43_928.78},
]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    conversion = ("offset", "2025-09-10", "paid_up")
    return history_of(tmp_path_factory.mktemp("own"), MONTHLY, CONTRACTS, conversion)


@pytest.fixture(scope="module")
def taken_over(store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("taken")
    stock(store, "2025-12-31", out=folder / "stock.csv")
    run(write(folder, MONTHLY), folder / "out", portfolio=folder / "stock.csv")
    return folder / "out"


def test_the_premiums_paid_survive_a_takeover(store, taken_over):
    for history in (store, taken_over):
        made = letter(history, "monthly", "2026-01-31", lang="en")
        assert made["figures"]["premiums_paid"] == 46_757.59  # 127 instalments of 368.17
        assert "€46,757.59" in prose(made)


def test_technical_premiums_are_called_so_and_not_added_to_billed_ones(store):
    made = letter(store, "technical", "2026-01-31", lang="en")
    assert made["figures"]["premiums_paid"] is None
    assert made["figures"]["technical_premiums_before_takeover"] == 43_928.78
    assert "only the technical premiums are on record: €43,928.78" in prose(made)
    assert "Since that day €368.17 has been paid." in prose(made)


def test_the_running_years_surplus_is_not_guaranteed_after_a_takeover_either(store, taken_over):
    for history in (store, taken_over):
        assert guaranteed(letter(history, "share", "2026-03-31"))["death"] == 102_900.09


def test_nor_is_it_guaranteed_in_the_calendar_year_of_the_last_anniversary(store):
    death = letter(store, "share", "2025-10-15")["figures"]["benefits"]["death"]
    assert death["guaranteed"] == 102_900.09 < death["total"]


def test_a_surrender_is_promised_at_the_rates_of_its_calendar_year(store):
    promised = letter(store, "declared", "2026-09-30")["figures"]["benefits"]["surrender"]
    assert promised["total"] == 47_219.99


def test_a_capped_surrender_is_promised_the_terminal_bonus_on_what_leaves(store):
    promised = letter(store, "capped", "2025-01-01")["figures"]["benefits"]["surrender"]
    assert (promised["guaranteed"], promised["not_guaranteed"]) == (68_726.07, 3436.30)


def test_the_offset_of_a_year_ends_with_its_premiums(store):
    made = letter(store, "offset", "2025-12-31", lang="en")
    assert made["figures"]["premium_offset"] == 42.66
    assert (
        "surplus of €42.66 off against your premiums. After the refund of €567.61, "
        "your premiums for this year come to €189.20"
    ) in prose(made)


@pytest.mark.parametrize(
    ("contract", "named"), [("single", "€86,287.41"), ("stated", "€86,000.00"), ("unstated", None)]
)
def test_a_single_premium_is_named_only_if_it_was_billed_or_stated(store, contract, named):
    made = letter(store, contract, "2025-12-31", lang="en")
    assert {it["label"]: it["value"] for it in made["facts"]}.get("Single premium") == named
    assert (made["status"], made["figures"]["instalment"]) == ("premium_free", 0)
    assert "No further premiums are due" in prose(made)


def test_no_instalment_counts_after_a_death(tmp_path):
    contract, death = {**USUAL, "id": "A", "frequency": 12}, ("A", "2025-09-10", "death")
    store = history_of(tmp_path, TARIFFS, [contract], death)
    assert journal(store)["paid_out"].iloc[-1] == 100_000
    pending, settled = (letter(store, "A", day)["figures"] for day in ("2025-12-31", "2026-07-01"))
    assert pending["premiums_paid"] == settled["premiums_paid"] == 45_026.61  # 123 of 366.07
    assert "Bei Tod am 10.09.2025" in prose(letter(store, "A", "2025-12-31"))
    lines = settled["account"]["lines"]
    assert (lines["premiums"], lines["premiums_after_death"]) == (1098.21, 3294.63)


def test_the_stock_has_the_cash_that_a_surrender_pays_with_arrears(tmp_path):
    """The half year that is refunded meets half of the missed premium of 4,183.69."""
    contracts = [{**USUAL, "id": name} for name in "AB"]
    store = history_of(tmp_path, MONTHLY, contracts, ("A", "2024-07-01", "missed_premium"))
    owing, paid_up_to_date = stock(store, "2026-01-01")["surrender_value"]
    assert paid_up_to_date - owing == pytest.approx(4183.69 / 2, abs=0.01)
    promised = letter(store, "A", "2026-01-01")["figures"]["benefits"]["surrender"]
    assert promised["total"] == pytest.approx(owing, abs=0.005)


def test_a_death_before_the_real_anniversary_is_not_guaranteed_the_terminal_bonus(tmp_path):
    loan = f'[tariffs.LOAN]\n{BASES}product = "term"\nfalling = {{ loan_interest = 0.04 }}\n'
    loan += "participation = { terminal_bonus = 0.05 }\n"
    contract = {**USUAL, "id": "A", "tariff": "LOAN", "start": "2015-07-15", "premium_term": 5}
    figures = letter(history_of(tmp_path, MONTHLY + loan, [contract]), "A", "2025-07-10")["figures"]
    death, reserve = figures["benefits"]["death"], figures["value"]["reserve"]
    assert (str(death["date"]), death["allotted_surplus"]) == ("2025-07-01", 0)
    assert death["not_guaranteed"] == pytest.approx(0.05 * reserve, abs=0.01) and reserve > 100


def test_the_stock_of_the_start_day_stands_before_a_single_premium(store, tmp_path):
    """Only the acquisition costs are booked: 25 ‰ of the premium of 86,287.41."""
    listed = stock(store, "2025-03-01").set_index("contract").loc["single"]
    assert (listed["status"], round(listed["reserve"], 2)) == ("paying", -2157.19)
    assert letter(store, "single", "2025-03-01")["figures"]["value"]["reserve"] == -2157.19
    given = {"before": listed["reserve"], "with": listed["reserve"] + 0.97 * listed["premium"]}
    taken = [
        {**SINGLE, "id": name, "in_force_on": "2025-03-01", "reserve": reserve}
        for name, reserve in given.items()
    ]
    later = stock(history_of(tmp_path, MONTHLY, taken), "2026-02-28")["reserve"]
    unbroken = stock(store, "2026-02-28").set_index("contract")["reserve"]["single"]
    assert list(later) == pytest.approx([unbroken, unbroken], abs=0.005)
