"""What takes effect after a letter's date is told as to come."""

import json
from datetime import date

import pytest

from support.letters import history_of, letter, prose
from zillmer.simulator import all_statements, statement
from zillmer.simulator.statements.sentences import wording

LIFE = 'line = "life"\nmortality = "DAV1994T"\ninterest = 0.01\n'
TARIFFS = f"""
[run]
timing = "monthly"

[tariffs.KLV]
{LIFE}product = "endowment"

[tariffs.GROWING]
like = "KLV"
dynamic = {{ rate = 0.1, of = "sum_insured" }}

[tariffs.PENSION]
{LIFE}product = "annuity"
annuity = {{ frequency = 12 }}

[tariffs.OFFSET]
{LIFE}product = "term"
participation = {{ risk_share = 0.3, use = "offset" }}

[tariffs.PKV]
line = "health"
interest = 0.025
bases = {{ file = "bases.csv" }}

[tariffs.LEAN]
like = "PKV"
proportional_loading = 0.02

[tariffs.DEARER]
like = "PKV"

[[adjustments]]
tariff = "DEARER"
date = 2031-01-01
claims_factor = 1.2
"""
USUAL = {"start": "2020-01-01", "term": 20, "sum_insured": 60_000}
HEALTH = {"start": "2020-01-01", "tariff": "PKV", "term": None, "sum_insured": None}
CONTRACTS = [
    {**USUAL, "id": "changed"},
    {**USUAL, "id": "matures", "term": 11},
    {**USUAL, "id": "cancelled", "start": "2020-04-01", "frequency": 2},
    {**USUAL, "id": "converted"},
    {**USUAL, "id": "dies"},
    {**USUAL, "id": "gone"},
    {**USUAL, "id": "free", "premium_term": 11},
    {**USUAL, "id": "grows", "tariff": "GROWING", "start": "2030-01-01"},
    {**USUAL, "id": "retires", "tariff": "PENSION", "term": 11},
    {**USUAL, "id": "offset", "tariff": "OFFSET"},
    {**USUAL, "id": "taken", "in_force_on": "2031-01-01", "status": "paid_up"},
    {**HEALTH, "id": "leaves"},
    {**HEALTH, "id": "rests"},
    {**HEALTH, "id": "moves"},
    {**HEALTH, "id": "adjusted", "tariff": "DEARER", "person": "P"},
    {**HEALTH, "id": "dropped", "person": "P"},
]
EVENTS = [
    ("changed", "2031-01-01", "change", {"sum_insured": 90_000}),
    ("cancelled", "2030-12-10", "surrender"),
    ("converted", "2031-01-01", "paid_up"),
    ("dies", "2030-12-10", "death"),
    ("gone", "2030-12-01", "surrender"),
    ("leaves", "2031-01-01", "lapse"),
    ("rests", "2031-01-01", "dormancy", {"type": "large", "years": 3}),
    ("moves", "2031-01-01", "tariff_change", {"tariff": "LEAN"}),
    ("dropped", "2031-01-01", "lapse"),
]
EVE = date(2030, 12, 31)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tense")
    rows = "".join(f"{age},0.002,0.01,{1000 + 50 * age}\n" for age in range(21, 101))
    (folder / "bases.csv").write_text("age,q,w,K\n" + rows)
    return history_of(folder, TARIFFS, CONTRACTS, *EVENTS)


def posted(store, folder, **options):
    all_statements(store, EVE, folder, format="json", lang="en", **options)
    return {file.stem: json.loads(file.read_text("utf-8")) for file in folder.iterdir()}


@pytest.fixture(scope="module")
def on_the_eve(store, tmp_path_factory):
    return posted(store, tmp_path_factory.mktemp("eve"))


@pytest.fixture(scope="module")
def in_january(store, tmp_path_factory):
    return posted(store, tmp_path_factory.mktemp("january"), dated=date(2031, 1, 15))


def test_all_who_are_in_force_on_the_day_get_a_letter(on_the_eve):
    written = {it["contract"] for made in on_the_eve.values() for it in made["contracts"]}
    assert written == {it["id"] for it in CONTRACTS} - {"gone"}


@pytest.mark.parametrize(
    ("name", "to_come", "past"),
    [
        ("changed", "sum insured will rise from €60,000.00 to €90,000.00", "sum insured rose"),
        ("changed", "already include what takes effect by 1 Jan 2031", "The last policy year"),
        ("matures", "We will pay out €60,000.00", "We paid out €60,000.00"),
        ("matures", "will end on 1 Jan 2031", "came to its end on 1 Jan 2031"),
        ("matures", "Ends on 1 Jan 2031", "Ended on 1 Jan 2031"),
        ("cancelled", "We will refund", "We refunded"),
        ("cancelled", "premiums for this contract will come to", "in all were paid"),
        ("converted", "will become paid-up on 1 Jan 2031", "has been made paid-up"),
        ("dies", "person died. We will pay out €60,000.00", "person died. We paid out"),
        ("free", "premium term will end on 1 Jan 2031", "premium term is over"),
        ("grows", "will have its yearly increase", "had its yearly increase"),
        ("retires", "for the first time on 1 Jan 2031", "in this policy year each payment is"),
        ("offset", "In the policy year from 1 Jan 2031", "In the current policy year"),
        ("taken", "Changes from 1 Jan 2031", "has not changed since that day"),
        ("leaves", "will end on 1 Jan 2031", "came to its end"),
        ("rests", "From 1 Jan 2031 your contract will be dormant", "Your contract is dormant"),
        ("moves", "monthly premium from 1 Jan 2031 is made up", "How your monthly premium is made"),
        ("P", "Your contract will end on 1 Jan 2031", "Your contract came to its end"),
        ("P", "tariff PKV ends on 1 Jan 2031", "tariff PKV ended on 1 Jan 2031"),
        ("P", "monthly premium for the following tariffs together falls", "together fell"),
    ],
)
def test_the_letters_date_decides_the_tense(on_the_eve, in_january, name, to_come, past):
    early, late = prose(on_the_eve[name]), prose(in_january[name])
    assert to_come in early and past not in early
    assert past in late and to_come not in late
    assert on_the_eve[name]["figures"] == in_january[name]["figures"]


def test_a_status_that_was_taken_over_does_not_begin_with_the_takeover(on_the_eve):
    assert "has been made paid-up" in prose(on_the_eve["taken"])


def test_the_german_letter_looks_ahead_too(store):
    text = prose(letter(store, "matures", "2030-12-31"))
    assert "Der Vertrag läuft ab. Wir werden 60.000,00 € auszahlen." in text


def test_a_letter_dated_months_ahead_does_not_call_later_premiums_paid(store):
    made = statement(store, "cancelled", date(2030, 11, 1), dated=date(2030, 9, 15), lang="en")
    assert "you will have paid premiums" in prose(made)


def test_every_event_but_a_death_can_be_told_as_to_come():
    past, coming = wording("de").sentences, wording("de", True).sentences
    events = [key for key in past if key.startswith("events.") and not key.endswith("_coming")]
    assert [key for key in events if past[key] == coming[key]] == [
        "events.death",
        "events.death_first",
    ]
