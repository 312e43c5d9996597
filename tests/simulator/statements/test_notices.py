"""Notices of an adjustment: to persons, ahead of time, and with no reason that is not proved."""

import json
from datetime import date

import pytest

from support.command import zillmer
from support.letters import history_of, letter, prose
from zillmer.contracts import InputError
from zillmer.simulator import explain, journal, statement


def bases(factor=1.0, ages=range(21, 101), deaths=0.002):
    return "age,q,w,K\n" + "".join(f"{x},{deaths},0.01,{factor * (1000 + 50 * x)}\n" for x in ages)


def tariff(name, file="full.csv", **keys):
    lines = "".join(f"{key} = {value!r}\n" for key, value in keys.items())
    return (
        f'[tariffs.{name}]\nline = "health"\ninterest = 0.025\nproportional_loading = 0.06\n'
        f'bases = {{ file = "{file}" }}\n{lines}\n'
    )


def adjusted(name, keys, day="2027-01-01"):
    return f'[[adjustments]]\ntariff = "{name}"\ndate = {day}\n{keys}\n\n'


FILES = {
    "full": bases(),
    "lean": bases(0.7),
    "dear": bases(1.5),
    "small": bases(0.1),
    "short": bases(0.1, range(21, 66)),
    "lives": bases(deaths=0.001),
    "young": bases().replace("\n25,0.002,0.01,2250", "\n25,0.002,0.01,2900"),
}
TARIFFS = "".join(
    [
        '[run]\ntiming = "monthly"\n\n[assumptions]\nearned_interest = 0.035\n\n',
        *(tariff(name) for name in ("A", "RATE", "LIVES", "YOUNG", "BRIEF", "LATE")),
        tariff("LEAN", "lean.csv"),
        tariff("DEAR", "dear.csv"),
        tariff("DENT", "small.csv", cover="supplementary"),
        tariff("KT", "short.csv", cover="daily_allowance"),
        adjusted("A", "claims_factor = 1.2\ntrigger = { claims = 1.14 }"),
        adjusted("DENT", "claims_factor = 1.3"),
        adjusted("RATE", "interest = 0.02\nclaims_factor = 0.99"),
        adjusted("LIVES", 'bases = { file = "lives.csv" }\ntrigger = { mortality = 1.06 }'),
        adjusted("YOUNG", 'bases = { file = "young.csv" }'),
        adjusted("BRIEF", "claims_factor = 1.2\nlimit = { absolute = 10, years = 3 }"),
        adjusted("LATE", "claims_factor = 1.2", "2027-07-01"),
        "[[person_limits]]\ndate = 2027-01-01\nabsolute = 60\n\n",
    ]
)
USUAL = {"start": "2020-01-01", "entry_age": 40, "term": None, "sum_insured": None}
OLD = {**USUAL, "entry_age": 55, "person": "P1", "name": "Ida Alt"}
CONTRACTS = [
    {**OLD, "id": "full", "tariff": "A"},
    *({**USUAL, "id": name.lower(), "tariff": name} for name in ("RATE", "LIVES", "YOUNG", "LATE")),
    {**OLD, "id": "dent", "tariff": "DENT"},
    {**USUAL, "id": "brief", "tariff": "BRIEF"},
    {**USUAL, "id": "rests", "tariff": "BRIEF"},
    {**USUAL, "id": "moves", "tariff": "A", "start": "2026-04-01"},
    {**USUAL, "id": "P1", "tariff": "LEAN"},
    {**USUAL, "id": "own", "tariff": "LEAN", "person": "P2"},
    {**USUAL, "id": "firm", "tariff": "DENT", "person": "P2", "policyholder": "Werk GmbH"},
    {**OLD, "id": "kt", "tariff": "KT"},
    {**USUAL, "id": "stays", "tariff": "A", "entry_age": 59, "person": "P3", "city": "Ulm"},
    {**USUAL, "id": "expires", "tariff": "KT", "entry_age": 59, "person": "P3"},
]
EVENTS = [
    ("dent", "2033-03-09", "death"),
    ("rests", "2026-01-01", "dormancy", {"type": "large", "years": 2}),
    ("moves", "2027-07-01", "tariff_change", {"tariff": "LEAN"}),
]
DAY, NOVEMBER = "2027-01-01", date(2026, 11, 16)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notices")
    for name, rows in FILES.items():
        (folder / f"{name}.csv").write_text(rows, encoding="utf-8")
    return history_of(folder, TARIFFS, CONTRACTS, *EVENTS)


def test_a_person_gets_one_notice_whose_increases_add_up_to_the_cap(store):
    made = statement(store, as_of=DAY, person="P1", dated=NOVEMBER)
    figures, text = made["figures"], prose(made)
    assert [it["contract"] for it in made["contracts"]] == ["full", "dent", "kt"]
    assert round(figures["premium_after"] - figures["premium_before"], 2) == 60
    assert [bool(it["figures"]["adjustment"]) for it in made["contracts"]] == [True, True, False]
    assert text.count("zusammen steigen") == 2 and text.count("§ 205 Abs. 4 VVG") == 1
    assert "um 14 % über" in text and "um 30 % über" in text and "um 20 %" not in text
    assert made["warnings"] == []


def test_a_letter_of_november_announces_january(store):
    booked = journal(store, "full").set_index("kind").loc["premium_adjustment"]
    made = letter(store, "full", "2026-11-16")
    assert made["figures"]["premium"]["total"] == round(booked["premium_due_before"] / 12, 2)
    assert made["figures"]["adjustment"]["new"]["total"] == round(
        booked["premium_due_after"] / 12, 2
    )
    assert "zum 01.01.2027 steigt Ihr Monatsbeitrag" in prose(made)
    assert letter(store, "full", "2026-10-31")["figures"]["adjustment"] is None
    assert "zum 01.01.2027 ist Ihr Monatsbeitrag" in prose(letter(store, "full", "2027-06-01"))
    (warning,) = letter(store, "full", DAY, dated=date(2026, 12, 1))["warnings"]
    assert "too late" in warning


def test_a_notice_says_which_cover_ends_on_its_day(store):
    (opening,) = statement(store, as_of=NOVEMBER, person="P3")["opening"]
    assert opening.endswith("Der Versicherungsschutz im Tarif KT endet zum 01.01.2027.")


def test_from_60_the_notice_lists_what_is_cheaper(store):
    figures = letter(store, "full", DAY)["figures"]
    cheaper = {it["tariff"]: it["total"] for it in figures["cheaper_tariffs"]}
    assert "LEAN" in cheaper and not {"DEAR", "DENT", "KT"} & set(cheaper)
    assert max(cheaper.values()) < figures["premium"]["total"]
    assert letter(store, "brief", DAY)["figures"]["cheaper_tariffs"] == []


def test_without_a_trigger_the_notice_claims_none(store):
    made = letter(store, "rate", DAY)
    text = prose(made)
    assert made["figures"]["adjustment"]["cause"]["triggers"] == []
    assert "steigt Ihr Monatsbeitrag" in text and "von 2,5 % auf 2 %" in text
    assert not any(words in text for words in ("1 % unter", "Schwellenwert", "§ 203"))


def test_mortality_is_named_where_it_was_the_trigger(store):
    text = prose(letter(store, "lives", DAY))
    assert "Sterbewahrscheinlichkeiten, die den Schwellenwert von 5 %" in text
    assert "um 6 % über" in text and "Versicherungsleistungen" not in text


def test_nobody_gets_a_notice_whose_bases_did_not_change(store):
    made = letter(store, "young", DAY)
    assert made["figures"]["adjustment"] is None and "Beitragsanpassung" not in prose(made)


def test_a_temporary_rebate_is_told_with_its_end(store):
    rebate = letter(store, "brief", DAY)["figures"]["adjustment"]["rebate"]
    assert "befristet und entfällt zum 01.01.2030" in prose(letter(store, "brief", DAY))
    last, ended = (letter(store, "brief", f"{year}-02-01") for year in (2029, 2030))
    assert last["figures"]["temporary_rebate"] == {"amount": rebate, "ends": date(2030, 1, 1)}
    totals = [it["figures"]["premium"]["total"] for it in (last, ended)]
    assert round(totals[1] - totals[0], 2) == rebate
    assert "Zum 01.01.2030 ist ein befristeter Nachlass" in prose(ended)


def test_a_dormant_customer_reads_the_premium_that_will_resume(store):
    paying, resting = (letter(store, it, DAY)["figures"]["adjustment"] for it in ("brief", "rests"))
    assert resting["premium_resumed"] == paying["premium_after"]
    assert resting["rebate_resumed"] == paying["rebate"]
    assert resting["premium_unlimited"] > resting["premium_after"] and resting["funded"] > 0
    assert "wenn der Schutz wieder auflebt" in prose(letter(store, "rests", DAY))


def test_cover_without_a_transfer_value_promises_none_and_an_expiry_is_no_death(store):
    for contract in ("dent", "kt"):
        made = letter(store, contract, DAY)
        assert made["figures"]["transfer_value"] is None
        assert "Übertragungswert" not in prose(made) and "Basistarif" not in prose(made)
    assert made["figures"]["cover_ends"] == date(2031, 1, 1)
    ended = letter(store, "kt", "2031-01-01")
    assert ended["addressee"] == "Ida Alt" and "Tod" not in prose(ended)
    assert "zum 01.01.2031 abgelaufen" in prose(ended)


def test_a_death_reported_on_one_contract_closes_all_of_the_person(store):
    reported = letter(store, "full", "2033-03-20")
    assert "Tod der versicherten Person gemeldet" in prose(reported) and "§ 204" not in prose(
        reported
    )
    closing = statement(store, as_of="2033-04-01", person="P1")
    assert (closing["status"], closing["addressee"]) == ("ended", "")
    assert prose(closing).count("nach dem Tod der versicherten Person zum 01.04.2033") == 2


def test_starts_changes_and_adjustments_in_mid_year(store):
    made = letter(store, "moves", "2027-08-15")
    history = [(str(it["date"]), *it["reasons"]) for it in made["figures"]["premium_history"]]
    days = "2026-04-01", "2027-01-01", "2027-07-01"
    assert history == list(zip(days, ("issue", "premium_adjustment", "tariff_change"), strict=True))
    assert made["figures"]["adjustment"] is None
    assert made["figures"]["make_up"]["claims"] == round(0.7 * (1000 + 50 * 41) / 12, 2)
    assert "zum 01.07.2027 steigt" in prose(letter(store, "late", "2027-05-20"))


@pytest.mark.parametrize("contract", ["moves", "late", "brief", "rests", "full"])
@pytest.mark.sampled(2)
def test_both_views_agree_in_any_month_with_the_letter(store, contract):
    for day in ("2026-06-10", "2027-07-01", "2027-09-30", "2028-03-15"):
        explanation = explain(store, contract, day)
        reserve = letter(store, contract, day)["figures"]["ageing_reserve"]
        assert explanation.agrees and explanation.reserve() == pytest.approx(reserve, abs=0.0051)


def test_explain_splits_off_the_reserve_for_the_discount(store):
    """Without Zillmering a newcomer has no reserve, so all of it buys the discount."""
    rows = explain(store, "rate", "2026-01-01").view("split").set_index("item")["amount"]
    assert rows["book_reserve"] == pytest.approx(0, abs=1e-6) and rows["discount_reserve"] > 1000


def test_all_writes_a_letter_for_each_person_and_policyholder(store, tmp_path):
    options = "--as-of", DAY, "--dated", NOVEMBER, "--format", "json"
    done = zillmer("statement", store, "--all", *options, "--out", tmp_path)
    assert done.code == 0 and 'cannot be posted: 11, the first to "P1"' in done.err
    letters = {it.stem: json.loads(it.read_text(encoding="utf-8")) for it in tmp_path.iterdir()}
    held = {stem: [it["contract"] for it in made["contracts"]] for stem, made in letters.items()}
    assert sum(map(len, held.values())) == len(CONTRACTS) - 1  # one has expired
    assert (held["P1+1"], held["P1+10"]) == (["full", "dent", "kt"], ["P1"])
    assert (held["P2+11"], letters["P2+12"]["addressee"]) == (["own"], "Werk GmbH")
    with pytest.raises(InputError, match="different policyholders"):
        statement(store, as_of=DAY, person="P2")
    done = zillmer(
        "statement", store, "--person", "P9", "--as-of", DAY, "--out", tmp_path / "a.pdf"
    )
    assert done.code == 2 and "no such person" in done.err


def test_a_transfer_is_promised_as_it_is_paid_on_the_day_the_basistarif_is_adjusted(tmp_path):
    for name in ("full", "lean"):
        (tmp_path / f"{name}.csv").write_text(FILES[name])
    tariffs = '[run]\ntiming = "monthly"\n\n' + tariff("A", basis_tariff="BASIS")
    tariffs += tariff("BASIS", "lean.csv")
    tariffs += adjusted("BASIS", "claims_factor = 1.4\ninterest = 0.01", "2027-05-01")
    usual = {"tariff": "A", "start": "2015-01-01", "term": None, "sum_insured": None}
    contracts = [{**usual, "id": "stays"}, {**usual, "id": "leaves"}]
    store = history_of(tmp_path, tariffs, contracts, ("leaves", "2027-05-01", "transfer"))
    promised = letter(store, "stays", "2027-04-30")["figures"]["transfer_value"]
    assert promised == journal(store, "leaves")["paid_out"].iloc[-1] > 0
