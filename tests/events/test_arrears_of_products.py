"""Missed premiums of disability cover, riders and funds."""

import pytest

from support.disability import LIFE, Book, event
from zillmer import simulator
from zillmer.simulator.projection.ties import ties

OFFSET = {"participation": {"premium_share": 0.4}, "frequency_loading": {"4": 0, "12": 0}}
# Of 1,200 a year, 180 are billed a quarter. The premium is too low, so there is a reserve.
COVER = {"term": 12, "premium": 1200, "sum_insured": 60_000, "frequency": 4}
FUND = {"id": "F", "tariff": "FLV", "term": 3, "premium": 1200, "frequency": 12, "funds": "W"}
FUND |= {"sum_insured": None}
FREE = {"line": "life", "product": "unit_linked", "mortality": LIFE["mortality"]}
TARIFFS = {"FLV": FREE, "FRV": FREE | {"payout_tariff": "RENTE"}}
TARIFFS["RENTE"] = LIFE | {"product": "annuity", "annuity": {"frequency": 12}}
TABLES = {"tariffs": TARIFFS, "funds": {"W": {"growth": 0}}, "run": {"business_year": True}}


def missed(contract, *days):
    return [(contract, day, "missed_premium") for day in days]


def is_sound(book):
    return ties(book.result.projection)["holds"].all() and simulator.verify(book.store).empty


def test_disability_cover_sets_its_arrears_off_against_refunds_and_values(tmp_path):
    events = [it for name in "ABC" for it in missed(name, "2026-02-10", "2026-04-01")]
    events += [("A", "2026-04-20", "disability"), ("A", "2026-09-09", "arrears_payment")]
    events += [(name, "2026-05-01", "surrender") for name in "BD"]
    events += [("C", "2026-05-05", "death")]
    rows, keys = [COVER | {"id": it} for it in "ABCD"], OFFSET | {"guaranteed_values": "surrender"}
    book = Book(tmp_path, *rows, events=events, keys=keys, run=TABLES["run"]).stored()
    assert book.kinds("A")[1:3] == [("2026-01", "missed_premium"), ("2026-04", "missed_premium")]
    onset, paid = book.entry("A", "disability"), book.entry("A", "arrears_payment")
    assert (onset.refund, onset.arrears, paid.paid_in) == (0, -120, 240)  # May and June are waived
    assert book.ledger["survival_benefit"]["A", 2] == pytest.approx(8 * 5000)
    owing, usual = (book.entry(it, "surrender") for it in "BD")
    assert (usual.refund, owing.refund, owing.arrears) == (120, 0, -360)
    assert owing.paid_out == pytest.approx(usual.paid_out - 240)
    assert book.entry("C", "death").arrears == -360
    stock = simulator.stock(book.store, "2026-04-30").set_index("contract")
    assert stock["arrears"].to_dict() == {"A": 240, "C": 360}
    letter = simulator.statement(book.store, "A", "2026-06-30", lang="en")
    assert (letter["figures"]["arrears"], letter["figures"]["premiums_paid"]) == (240, 720)
    assert "Premiums of €240.00 are outstanding." in str(letter["sections"])
    assert is_sound(book)


def test_an_instalment_can_be_missed_only_where_it_was_billed(tmp_path):
    events = [("A", "2026-02-10", "disability"), ("A", "2026-07-31", "recovery")]
    events += missed("A", "2026-09-15")
    book = Book(tmp_path, COVER, events=events, keys=OFFSET).stored()
    entry = book.entry("A", "missed_premium")
    assert (str(entry.effective.date()), entry.arrears) == ("2026-08-01", 120)
    (fault,) = Book(tmp_path, COVER, events=events + missed("A", "2026-04-01")).faults()["problem"]
    assert "nothing of this instalment" in fault


def test_a_rider_misses_its_premium_with_its_host_and_pays_with_it(tmp_path):
    rider = {"rider_of": "F", "term": None, "premium": 240, "frequency": 12}
    book = Book(tmp_path, FUND, rider, keys=OFFSET, **TABLES).stored()
    late = [event(*it) for it in missed("F", "2025-03-01", "2025-04-01")]
    late.append(event("F", "2025-05-01", "missed_premium", {"amount": 30}))
    booking = simulator.apply(book.store, late, booked="2025-05-20")
    assert booking.differences["due_to_customer"].tolist() == [0, 0]
    paying = [event("F", "2025-07-10", "arrears_payment")]
    booking = simulator.apply(book.store, paying, booked="2025-07-10")
    assert booking.differences["paid_in"].tolist() == [230, 24]
    for day, owed in (("2025-05-31", [230, 24]), ("2025-07-31", [0, 0])):
        assert simulator.stock(book.store, day)["arrears"].tolist() == owed
    assert simulator.statement(book.store, "A", "2025-05-31")["figures"]["premiums_paid"] == 36
    assert simulator.verify(book.store).empty


def test_a_fund_buys_its_units_and_takes_the_arrears_from_what_it_pays(tmp_path):
    """Without costs and growth, its value is its premiums."""
    rows = [FUND | {"id": it} for it in "ABCD"] + [FUND | {"id": "E", "tariff": "FRV"}]
    events = [it for name in "ABCDE" for it in missed(name, "2025-03-15", "2025-04-01")]
    events += [("A", "2025-10-20", "death"), ("B", "2025-11-01", "surrender")]
    events += [("C", "2025-11-01", "lapse")]
    book = Book(tmp_path, *rows, events=events, **TABLES).stored()
    ends = {"A": "death", "B": "surrender", "C": "maturity", "D": "maturity"}
    assert [book.entry(*it).paid_out for it in ends.items()] == [800, 800, 800, 3400]
    assert book.entry("E", "tariff_change").reserve_before == pytest.approx(3400)
    assert book.journal.groupby("contract")["arrears"].sum().tolist() == [0] * 5
    figures = simulator.statement(book.store, "D", "2025-12-31")["figures"]
    assert (figures["arrears"], figures["premiums_paid"], figures["paid_in"]) == (200, 1000, 0)
    assert (figures["fund"]["value"], figures["benefits"]["surrender"]["total"]) == (1200, 1000)
    told = str(simulator.statement(book.store, "E", "2028-03-31", lang="en")["sections"])
    assert "Outstanding premiums set off" in told and "ounding" not in told
    assert is_sound(book)


def test_expected_exits_meet_the_arrears_that_were_taken_over(tmp_path):
    taken = {"in_force_on": "2026-01-01", "arrears": 100}
    rows = FUND | taken | {"reserve": 1200}, COVER | taken
    assumed = {"surrender": 0.2, "paid_up": 0.2, "disability_factor": 0, "discount": 0.0}
    keys = {"guaranteed_values": "surrender"}
    owing, usual = (
        Book(tmp_path, *own, keys=keys, assumptions=assumed, **TABLES).run()
        for own in (rows, [it | {"arrears": None} for it in rows])
    )
    assert ties(owing.projection)["holds"].all()
    less = usual.contract_values["benefits"] - owing.contract_values["benefits"]
    assert less[0] == pytest.approx(100, abs=0.01)  # however a fund ends, it pays enough
    met = [it.projection.query("tariff == 'BU'")["other_from_changes"] for it in (owing, usual)]
    assert (met[0] - met[1]).iloc[0] == pytest.approx(0.4 * 100, rel=0.01)


def test_a_claim_leaves_its_hosts_funds_to_the_customer(tmp_path):
    events = [("A", "2025-03-14", "disability"), ("F", "2025-06-01", "switch", {"funds": "W"})]
    events += [("F", "2025-07-01", kind, {"amount": 50}) for kind in ("top_up", "withdrawal")]
    events += [("F", "2025-09-01", "paid_up")]
    book = Book(tmp_path, FUND, {"rider_of": "F", "term": None}, events=events, **TABLES)
    assert book.faults()["row"].tolist() == [6]
