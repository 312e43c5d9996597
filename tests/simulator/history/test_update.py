from dataclasses import replace

import pandas as pd
import pytest

from support.command import zillmer
from support.histories import (
    Book,
    assert_as_one_run,
    assert_same_state,
    contents,
    events,
    health,
    life,
    on_each_database_and_level,
    state,
)
from zillmer.contracts import InputError
from zillmer.simulator import apply, bookings, journal, ledger, run, update, verify
from zillmer.simulator.history import open_history, replay_blocks
from zillmer.simulator.history.booking import replay

DAY = "2027-01-15"


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


def news(updated):
    return updated.changes.groupby("what")["count"].sum().to_dict()


@on_each_database_and_level
@pytest.mark.sampled
def test_a_year_of_everything(book, store, level):
    book.until = "2026-12-31"
    before = state(book.stored(store, level))
    book.contracts += [life("N", "2027-03-01"), life("T", in_force_on="2027-01-01", reserve=19e3)]
    book.contracts[1]["street"] = "Am Markt 1"
    book.events = [("L", "2026-08-10", "surrender"), ("N", "2027-05-05", "death")]
    book.declared[2027], book.earned[2027] = 0.025, 0.035
    book.adjustments, book.until = {"2027-07-01": 1.2}, "2027-12-31"
    book.run = 'insurer = "Beispiel AG"'

    untouched = contents(store)
    tried = update(store, book.file, booked=DAY, dry_run=True)
    assert contents(store) == untouched
    updated = update(store, book.file, booked=DAY)
    pd.testing.assert_frame_equal(tried.differences, updated.differences)
    once = ("declaration", "adjustment", "until", "setting", "new business", "takeover")
    assert news(updated) == {
        **dict.fromkeys((*once, "name or address"), 1),
        "event": 2,
        "earned interest": 3,
    }
    assert_as_one_run(store, book)
    assert_same_state(state(store, "2027-01-14"), before)
    with open_history(store) as now, open_history(store, "2027-01-14") as then:
        assert (now.info.insurer, then.info.insurer) == ("Beispiel AG", "")
        assert now.contracts(["M"])["street"].tolist() == ["Am Markt 1"]
        assert "street" not in then.contracts(["M"]) and then.find(["N"]).empty
    booked = contents(store)
    assert update(store, book.file, booked=DAY).booking is None
    assert contents(store) == booked


def test_what_the_scenario_lacks_stays(book):
    book.adjustments, book.declared = {"2027-01-01": 1.2}, {2020: 0.02, 2026: 0.03}
    book.contracts[0]["city"] = "Köln"
    store = book.stored()
    apply(store, events(death := ("M", "2026-05-05", "death")), booked="2026-06-01")
    short = Book(book.folder, [], [("L", "2027-02-01", "paid_up")], {2028: 0.015})
    short.adjustments = {"2029-01-01": 1.15}
    assert news(update(store, short.file, booked=DAY)) == dict.fromkeys(
        ("event", "declaration", "adjustment"), 1
    )
    assert update(store, Book(book.folder, until="2030-01-01").file, booked=DAY).booking is None
    book.events = [death, *short.events]
    book.declared, book.adjustments = (
        book.declared | short.declared,
        book.adjustments | short.adjustments,
    )
    assert_as_one_run(store, book)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"interest": 0.005}, "tariffs.KLV.interest: The history has 0.01, and this is 0.005"),
        ({"declared": {2020: 0.02, 2024: 0.03}}, "0.02, already credited for 2024 to 2026"),
        ({"earned": {2026: 0.04}}, "earned_interest (PKV): The history has 0.03, already"),
        ({"adjustments": {"2027-01-01": 1.3}}, "claims_factor: The history has 1.2, and"),
        ({"timing": "anniversary"}, "run.timing"),
        (
            {"contracts": [life("L"), life("M", "2020-05-01"), health("H")]},
            'row 3, start: Contract "M": The history has 2020-04-01, and this is 2020-05-01',
        ),
        (
            {"contracts": [life("L"), life("M", "2020-04-15"), health("H")]},
            'row 3, start: Contract "M": The history has 2020-04-01, and this is 2020-04-15',
        ),
        (
            {"events": [("L", "2026-04-01", "top_up", {"amount": 900})]},
            'row 2: Contract "L": The history has this top_up of 2026-04-01 with other values',
        ),
    ],
)
@pytest.mark.sampled(3)
def test_altering_the_past_needs_correct(book, edit, words):
    book.adjustments = {"2027-01-01": 1.2}
    book.events = [("L", "2026-04-01", "top_up", {"amount": 500})]
    before, edited = contents(store := book.stored()), replace(book, **edit)
    outcome = zillmer("update", store, edited.file, "--booked", DAY)
    assert (outcome.code, words in outcome.err, "--correct" in outcome.err) == (2, True, True)
    assert contents(store) == before
    assert zillmer("update", store, edited.file, "--booked", DAY, "--correct").code == 0
    assert_as_one_run(store, edited)
    assert update(store, edited.file, booked=DAY).booking is None


def test_one_rate_for_all_years_is_no_new_declaration(book):
    file = book.file
    file.write_text(text := file.read_text().replace("{ 2026 = 0.03 }", "0.03"))
    run(file, book.folder / "out")
    file.write_text(text.replace("earned_interest = 0.03", "earned_interest = 0.04"))
    with pytest.raises(InputError, match="already credited for 2026"):
        update(book.folder / "out", file, booked=DAY)


def test_the_future_and_an_unused_tariff_may_change(book):
    book.contracts, book.adjustments = [health("H")], {"2028-01-01": 1.2}
    store = book.stored()
    book.interest, book.adjustments["2028-01-01"] = 0.005, 1.15
    assert news(update(store, book.file, booked=DAY)) == {"tariff": 1, "adjustment": 1}
    assert_as_one_run(store, book)


def only_news(book, text):
    (file := book.folder / "news.toml").write_text(text)
    return file


DEATH = '[[events]]\ncontract = "L"\ndate = 2026-08-10\nkind = "death"\n'


def test_tariffs_timing_and_end_that_the_news_leave_out_are_the_historys(book):
    book.until, book.adjustments = "2029-12-31", {"2026-01-01": 1.15}
    store = book.stored()
    adjustment = '[[adjustments]]\ntariff = "PKV"\ndate = 2028-07-01\nclaims_factor = 1.2\n'
    contract = '[[contracts]]\nid = "N"\ntariff = "PKV"\nstart = 2027-03-01\nentry_age = 70\n'
    earned = "[assumptions]\nearned_interest = { 2027 = 0.035 }\n"
    text = f'{DEATH}{adjustment}limit = {{ absolute = 40 }}\n{contract}sex = "m"\n{earned}'
    update(store, only_news(book, text), booked=DAY)
    assert update(store, only_news(book, text), booked=DAY).booking is None
    book.events, book.earned[2027] = [("L", "2026-08-10", "death")], 0.035
    book.adjustments["2028-07-01"] = 1.2
    book.contracts.append(health("N", "2027-03-01"))
    assert_as_one_run(store, book)


def test_the_one_tariff_of_the_news_is_that_of_their_contracts(book):
    tariff = '[tariffs.NEU]\nline = "life"\nproduct = "term"\nmortality = "DAV1994T"\n'
    contract = '[[contracts]]\nid = "N"\nstart = 2027-03-01\nentry_age = 30\nsex = "m"\n'
    text = f"{tariff}interest = 0.01\n{contract}term = 10\nsum_insured = 1000\n"
    updated = update(store := book.stored(), only_news(book, text), booked=DAY)
    assert news(updated) == {"tariff": 1, "new business": 1}
    assert set(journal(store, "N")["tariff"]) == {"NEU"}


def test_one_slip_in_the_news_is_one_fault(book):
    store = book.stored()
    for slip in ('[run]\ntiming = "Monthly"\n', '[tariffs.KLV]\nline = "live"\n'):
        with pytest.raises(InputError) as caught:
            update(store, only_news(book, slip + DEATH), booked=DAY)
        assert len(caught.value.faults) == 1


def test_a_death_after_the_day_of_booking_brings_a_warning(book):
    store = book.stored()
    (warning,) = update(store, only_news(book, DEATH), booked="2026-08-09", dry_run=True).warnings
    assert "a death cannot be known in advance" in warning.problem
    assert update(store, only_news(book, DEATH), booked="2026-08-10").warnings == ()
    (warning,) = apply(store, events(("M", "2030-03-04", "death")), booked=DAY).warnings
    assert ("in advance" in warning.problem, warning.field) == (True, "date")


def test_an_adjustment_that_others_build_on_needs_them_listed(book):
    book.adjustments = {"2030-01-01": 1.2}
    store, book.adjustments = book.stored(), {"2029-01-01": 1.15}
    with pytest.raises(InputError, match="PKV on 2030-01-01 builds on"):
        update(store, book.file, booked=DAY)


def test_only_what_is_new_is_replayed(book, monkeypatch):
    store, replayed, run_block = book.stored(), set(), replay.run_block

    def noting(plan, contracts, *more):
        replayed.update(contracts["id"])
        return run_block(plan, contracts, *more)

    monkeypatch.setattr(replay, "run_block", noting)
    book.contracts.insert(0, life("N", "2027-02-01"))
    book.contracts[1]["name"] = "Erika Beispiel"
    update(store, book.file, booked=DAY)
    assert replayed == {"N"}
    book.adjustments = {"2028-01-01": 1.2}
    update(store, book.file, booked=DAY)
    assert replayed == {"N", "H"}


def test_premiums_that_are_billed_as_ever_are_not_to_be_settled(book):
    book.until = "2026-03-31"
    store, book.until = book.stored(), "2027-03-31"
    book.contracts.append(life("N", "2026-06-01"))
    money = update(store, book.file, booked=DAY).differences.set_index("contract")
    assert money["due_to_customer"].tolist() == [0, 0, 0, 0]
    assert money["premiums"]["N"] == pytest.approx(ledger(store, "N")["premium_due"].sum())


@pytest.mark.sampled
def test_a_person_limit_is_named_once(book, store):
    book.contracts = [health("A", person="P")]
    book.stored(store, "events")
    book.adjustments = {"2028-01-01": 1.2}
    book.more = "[[person_limits]]\ndate = 2028-01-01\nabsolute = 50\n"
    changes = update(store, book.file, booked=DAY).changes.set_index("what")
    assert changes.loc["person limit", "detail"] == "on 2028-01-01"
    assert update(store, book.file, booked=DAY).booking is None


@pytest.mark.sampled
def test_a_persons_contracts_are_replayed_together(book, store, monkeypatch):
    monkeypatch.setattr(replay_blocks, "_BLOCK_SIZE", 1)
    book.contracts = [health("A", person="P"), life("L"), health("B", person="Q")]
    book.adjustments = {"2028-01-01": 1.2}
    book.more = "[[person_limits]]\ndate = 2028-01-01\nabsolute = 50\n"
    book.stored(store, "events")
    book.contracts.append(health("C", "2027-01-01", person="P", entry_age=75))
    assert set(update(store, book.file, booked=DAY).differences["contract"]) == {"A", "C"}
    assert "person" in set(journal(store, "A")["cap"])
    assert_as_one_run(store, book)
    whole = ledger(store)
    pd.testing.assert_frame_equal(ledger(store, "A"), whole[whole["contract"] == "A"])
    book.contracts[0]["person"] = "Q"
    update(store, book.file, booked=DAY, correct=True)
    assert_as_one_run(store, book)
    with open_history(store) as history:
        assert [it["id"].tolist() for it in history.blocks(1)] == [["A", "B"], ["L"], ["C"]]


def test_faults_and_warnings_name_their_row(book):
    book.timing = "anniversary"
    before = contents(store := book.stored())
    book.contracts.append(life("N", entry_age=119))
    book.events = [
        ("M", "2026-08-10", "surrender"),
        ("L", "2026-04-01", "withdrawal", {"amount": 1e6}),
    ]
    with pytest.raises(InputError) as caught:
        update(store, book.file, booked=DAY)
    places = {(it.file.rpartition("/")[2][-10:], it.row) for it in caught.value.faults}
    assert (places, contents(store)) == ({("events.csv", 3), ("tfolio.csv", 5)}, before)
    book.contracts.pop(), book.events.pop()
    (put_off,) = [
        it for it in update(store, book.file, booked=DAY).warnings if "put off" in str(it)
    ]
    assert (put_off.row, 'Contract "M"' in put_off.problem) == (2, True)


def test_the_command_prints_what_it_books(book):
    store = book.stored()
    book.events = [("L", "2026-08-10", "death"), ("M", "2026-08-10", "paid_up")]
    outcome = zillmer("update", store, book.file, "--booked", DAY, "--dry-run")
    assert ("paid_up" in outcome.out, "all 2" in outcome.out, "dry run" in outcome.err) == (
        True,
    ) * 3
    rows = zillmer("update", store, book.file, "--booked", DAY, "--format", "json").rows
    listed = zillmer("bookings", store, "--format", "json").rows[1]
    assert (listed["booked"], listed["source"], listed["events"]) == (DAY, "scenario.toml", 2)
    assert listed["due_to_customer"] == pytest.approx(sum(it["due_to_customer"] for it in rows))
    assert len(bookings(store, known_at="2027-01-14")) == 1


def test_verify_notices_a_contract_that_an_update_passed_over(book, monkeypatch):
    store, book.declared[2028] = book.stored(), 0.03
    monkeypatch.setattr("zillmer.simulator.history.booking.update.affected_by", lambda *_: [0])
    update(store, book.file, booked=DAY)
    assert set(verify(store)["contract"]) == {"M"}


def test_a_search_finds_ids_names_and_persons_in_any_case(book, store):
    book.contracts = [life("K-10", name="Jörg Müller"), life("K-1", name="100% [a]*")]
    book.contracts.append(health("H", person="P7"))
    book.stored(store)
    book.contracts[2]["name"] = "Ännchen Müller"
    update(store, book.file, booked=DAY)
    with open_history(store) as history:
        for text, ids in {
            "MÜLLER": ["K-10", "H"],
            "müller änn": ["H"],
            "p7": ["H"],
            "K-1": ["K-1", "K-10"],
            "% [a]*": ["K-1"],
            "_": [],
            " ": [],
        }.items():
            assert history.search(text)["id"].tolist() == ids
