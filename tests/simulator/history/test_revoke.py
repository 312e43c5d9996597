from copy import deepcopy

import pandas as pd
import pytest

from support.command import zillmer
from support.histories import (
    Book,
    assert_as_one_run,
    assert_same_state,
    contents,
    events,
    life,
    on_each_database_and_level,
    run_into,
    state,
)
from zillmer.contracts import InputError
from zillmer.simulator import apply, bookings, journal, ledger, revoke, update, verify

DEATH = ("L", "2026-05-17", "death")
MAY, JUNE = "2026-05-30", "2026-06-30"


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


@pytest.fixture(scope="module")
def with_a_death(tmp_path_factory):
    apply(store := Book(tmp_path_factory.mktemp("death")).stored(), events(DEATH), booked=MAY)
    return store


@on_each_database_and_level
@pytest.mark.sampled
def test_a_death_on_the_wrong_contract(book, store, level):
    book.stored(store, level)
    applied = apply(store, events(DEATH), booked=JUNE).differences
    dead = state(store)
    options = ("--contract", "L", "--date", "17.05.2026", "--kind", "Tod", "--booked", JUNE)
    (row,) = zillmer("revoke", store, *options, "--format", "json").rows
    assert row["due_to_customer"] == -applied["due_to_customer"][0] < -50_000
    assert (
        " ".join(journal(store, "L")["kind"]) == "issue maturity reversal death reversal maturity"
    )
    assert_as_one_run(store, book)
    before, again = contents(store), zillmer("revoke", store, *options)
    assert (again.code, "Nothing was booked" in again.err, contents(store)) == (0, True, before)
    revoke(store, booking=2, booked="2026-07-01")
    assert_same_state(state(store), dead)
    assert ledger(store, "L", known_at=JUNE)["year"].max() == 15


def test_an_event_is_taken_back_by_the_word_that_booked_it(book):
    book.events = [("L", "2026-02-01", "increase", {"increase": 1000})]
    book.events += [("M", "2026-03-01", "Kündigung"), ("H", "2026-04-01", "cancellation")]
    store = book.stored()
    for event in book.events:
        revoke(store, *event[:3], booked=MAY)
    book.events = []
    assert_as_one_run(store, book)


def test_only_another_file_brings_a_revoked_event_back(book):
    book.events = [DEATH]
    store, first, second = book.stored(), book.folder / "a.csv", book.folder / "b.csv"
    revoke(store, *DEATH, booked=MAY)
    updated = update(store, book.file, booked=MAY, correct=True)
    assert (updated.booking, "revoked" in str(updated.warnings[-1])) == (None, True)
    for file in (first, second):
        events(DEATH).to_csv(file, index=False)
        assert len(apply(store, file, booked=MAY).differences) == 1
        revoke(store, *DEATH, booked=MAY)
        assert apply(store, file, booked=MAY).differences.empty


@on_each_database_and_level
@pytest.mark.sampled
def test_a_whole_update_is_taken_back(book, store, level):
    book.until = "2026-12-31"
    book.stored(store, level)
    later = deepcopy(book)
    later.contracts = [life("L", term=20, city="Ulm"), life("N", "2026-03-01"), *book.contracts[1:]]
    later.events, later.until, later.adjustments = [DEATH], "2028-12-31", {"2027-01-01": 1.2}
    update(store, later.file, booked=MAY, correct=True)
    updated = state(store)
    assert revoke(store, booking=1, booked=JUNE).booking == 2
    assert_as_one_run(store, book)
    assert_same_state(state(store, MAY), updated)
    assert list(journal(store, "N")["kind"]) == ["issue", "reversal"]
    assert revoke(store, booking=1, booked=JUNE).booking is None
    assert bookings(store)["revoked_by"].fillna(0).tolist() == [0, 2, 0]
    update(store, later.file, booked=JUNE, correct=True)
    later.events = []
    assert_as_one_run(store, later)


def test_a_booking_that_others_build_on_stays(book):
    store = book.stored()
    book.contracts.append(life("N"))
    update(store, book.file, booked=MAY)
    apply(store, events(("N", "2026-05-01", "paid_up")), booked=MAY)
    for year in (2027, 2028):
        book.declared[year] = 0.03
        update(store, book.file, booked=MAY)
    for number, words in {1: 'event for its contract "N"', 3: "changed tariffs"}.items():
        with pytest.raises(InputError, match=words):
            revoke(store, booking=number, booked=MAY)
    for number in (4, 3, 2, 1):
        revoke(store, booking=number, booked=MAY)
    assert_as_one_run(store, Book(book.folder))


def test_a_drawn_event_can_be_revoked(tmp_path):
    file = run_into(tmp_path / "history.db", mode="stochastic")
    died = journal(file, "R")["effective"].iloc[-1]
    revoke(file, "R", died - pd.Timedelta(days=1), "death")
    assert (journal(file, "R")["effective"].iloc[-1] > died, verify(file).empty) == (True, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--contract L --date 2026-06-01 --kind death", "It has: death of 2026-05-17"),
        ("--contract X --date 2026-06-01 --kind death", "no such contract"),
        ("--contract L --kind death", "--date"),
        ("--contract L --date 2026-05-17 --kind death --booking 1", "only --booking"),
        ("", "only --booking"),
        ("--booking 0", "The run cannot"),
        ("--booking 2", "no such booking"),
        ("--booking 1 --booked 2026-05-01", "already has a booking"),
    ],
)
def test_what_cannot_be_revoked(with_a_death, options, words):
    before, outcome = contents(with_a_death), zillmer("revoke", with_a_death, *options.split())
    assert (outcome.code, words in outcome.err, contents(with_a_death)) == (2, True, before)
