"""Only what was previewed is booked, and only once."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from support.command import zillmer
from support.histories import contents
from support.pages import comparison, headlines
from support.plain_book import plain_book
from support.served import served
from zillmer.simulator import apply, bookings, run, verify
from zillmer.simulator.web.outcome import _recent_letters
from zillmer.tables import database
from zillmer.tables.location import locate
from zillmer.tables.locking import sole_writer

PAID_UP = "/preview/A?kind=paid_up&date=2027-03-01"
DUE = "Due to the customer"


@pytest.fixture
def on_each_database(store, tmp_path, set_today):
    run(plain_book(tmp_path), db=store)
    with served(store, allow_booking=True, clerk="Kim") as site:
        yield site


@pytest.mark.sampled
def test_an_event_is_previewed_booked_once_revoked_and_booked_again(on_each_database, set_today):
    site = on_each_database
    preview = site.get(PAID_UP)
    # Half of the premiums are paid, and those of March and April are given back.
    assert headlines(preview.text) == {"Day of effect": "2027-03-01", DUE: "200.00"}
    figures = comparison(preview.text)
    assert figures["Instalment"] == ("100.00", "0.00")
    assert figures["Death benefit"] == figures["Maturity benefit"] == ("24,000.00", "12,000.00")
    assert figures["Payout on cancellation"] == ("12,000.00", "12,000.00")

    with ThreadPoolExecutor(2) as clicks:
        answers = list(clicks.map(lambda _: site.post(*preview.button), range(2)))
    booked, again = sorted(answers, key=lambda it: it.status)
    assert (booked.status, booked.headers["location"]) == (303, "/bookings/1")
    assert (again.status, again.button, 'href="/bookings/1"' in again.text) == (409, None, True)
    _recent_letters.clear()  # so that the receipt is made from what is stored
    receipt = site.get("/bookings/1").text
    assert (comparison(receipt), headlines(receipt)) == (figures, headlines(preview.text))
    assert "Booked on 2027-04-15 by Kim." in receipt

    set_today("2027-04-20")
    revocation = site.get(f"{PAID_UP}&revoke=1")
    assert headlines(revocation.text)[DUE] == "−200.00"
    assert comparison(revocation.text)["Instalment"] == ("0.00", "100.00")
    assert [site.post(*revocation.button).status for _ in range(2)] == [303, 409]
    assert "Booking 2 has taken this back" in site.get("/bookings/1").text
    assert site.post(*site.get(PAID_UP).button).headers["location"] == "/bookings/3"
    rows = bookings(site.store)[1:]
    assert rows["source"].tolist() == ["web 1: Kim", "web 2: Kim", "web 3: Kim"]
    assert rows["due_to_customer"].tolist() == [200, -200, 200]
    assert verify(site.store).empty


def test_a_busy_history_keeps_what_was_typed(on_each_database, monkeypatch):
    site = on_each_database
    address, fields = site.get("/preview/A?kind=top_up&date=2028-03-01&amount=1,500").button
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.1)
    with sole_writer(locate(site.store)):
        busy = site.post(address, fields)
    assert (busy.status, busy.button[1], len(bookings(site.store))) == (503, fields, 1)
    assert site.post(address, busy.button[1]).status == 303


def test_what_was_not_previewed_here_is_not_booked(desk):
    before, (address, fields) = contents(desk.store), desk.get(PAID_UP).button
    altered = [{"date": "2027-04-01"}, {"date": "x"}, {"kind": "death"}, {"share": "0.5"}]
    altered += [{"after": "1"}, {"check": ""}, {"check": "ä"}, {"check": "x" + fields["check"][1:]}]
    answers = [desk.post(address, fields | it) for it in altered]
    answers += [desk.post(other, fields) for other in ("/book/B", "/revoke/A")]
    origins = ("null", f"http://127.0.0.1:{desk.port + 1}", f"https://127.0.0.1:{desk.port}")
    answers += [desk.post(address, fields, Origin=it) for it in origins]
    answers.append(desk.post(address, fields, Cookie=""))
    with served(desk.store, allow_booking=True, clerk="Kim") as restarted:
        answers.append(restarted.post(address, fields))
    assert [it.status for it in answers] == [403] * len(answers)
    assert (desk.get(address).status, contents(desk.store)) == (405, before)
    assert desk.get("/").headers["referrer-policy"] == "same-origin"
    assert desk.get(f"{PAID_UP}&known_at=2027-01-01").button is None


def test_a_preview_ends_with_its_day_and_with_its_history(desk, set_today, tmp_path):
    preview = desk.get(PAID_UP)
    set_today("2027-05-01")
    fresh = desk.post(*preview.button)
    assert (fresh.status, headlines(fresh.text)[DUE]) == (409, "300.00")
    path = plain_book(tmp_path)
    path.write_text(path.read_text("utf-8").replace("24000", "48000"), "utf-8")
    run(path, db=desk.store, replace=True)
    fresh = desk.post(*fresh.button)
    assert (fresh.status, headlines(fresh.text)[DUE]) == (409, "600.00")


def test_a_preview_names_what_becomes_void_and_that_can_be_revoked(desk):
    preview = desk.get("/preview/LATER?kind=withdrawal&date=2027-03-01&amount=10000")
    assert "withdrawal of 2029-03-01 is now void" in preview.text
    assert desk.post(*preview.button).status == 303
    page = desk.get("/contracts/LATER").text
    assert "without effect" in page
    assert "/preview/LATER?revoke=1&amp;kind=withdrawal&amp;date=2029-03-01" in page
    assert "revoke=1" not in desk.get("/contracts/LATER?known_at=2028-01-01").text


def test_a_refusal_keeps_what_was_typed_in_either_language(desk):
    refused = desk.get("/preview/A?kind=withdrawal&date=2027-03-01&amount=13.000,50&typed=de")
    assert (refused.status, refused.button) == (400, None)
    assert 'value="13,000.50"' in refused.text
    assert "surrender value of 12,000.00" in refused.text


def test_a_receipt_lists_the_events_of_a_file(desk):
    events = [{"contract": it, "date": "2027-03-01", "kind": "paid_up"} for it in ("A", "B")]
    apply(desk.store, events, booked="2027-03-15")
    receipt = desk.get("/bookings/1").text
    assert receipt.count("Make paid-up, dated 2027-03-01") == 2
    assert headlines(receipt) == {DUE: "206.05"}  # 100, and (1,200 + 12) · 1.05 / 12


def test_a_clerk_needs_a_name(desk):
    outcome = zillmer("serve", desk.store, "--allow-booking", "--clerk", " ", "--no-browser")
    assert (outcome.code, "must name its clerk" in outcome.err) == (2, True)
