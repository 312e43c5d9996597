"""Lateness: late bookings end as timely ones. The past stays: news changes no earlier payment."""

from datetime import date
from functools import cache

import pandas as pd
import pytest

from support.case import example
from support.figures import assert_same, of_contracts, of_letters
from support.generator.dice import DAY
from zillmer import simulator
from zillmer.contracts import InputError

# A booking leaves a contract alone whose figures would move by less than this many euros.
UNNOTICED = 1e-5


def assert_ends_as(late, timely):
    __tracebackhide__ = True
    assert_same(late.journal, timely.journal, f"journal in {late.folder}", UNNOTICED)
    assert_same(late.ledger, timely.ledger, f"ledger in {late.folder}", UNNOTICED)


def test_what_is_booked_late_ends_as_if_known_from_the_start(case):
    late, _ = updated(case)
    assert_ends_as(late, case)
    ways = applied_in_any_order, revoked_and_booked_again, updated_twice
    if len(case.book.events) < 2:
        return
    late = case.turn(*ways)(case)
    assert_ends_as(late, case)
    # Reversals keep the plain sums over the journal right.
    money = ["paid_in", "paid_out", "funded", "charges", "refund", "surplus"]
    ids = pd.Index([it["id"] for it in case.book.contracts], name="contract")
    sums = (
        it.groupby("contract")[money].sum().reindex(ids, fill_value=0.0).reset_index()
        for it in (late.entries, case.entries)
    )
    assert_same(*sums, "sums", UNNOTICED)
    if case.turn(True, False, False, False, False):
        assert simulator.verify(late.store).to_dict("records") == []


def updated_twice(case):
    late, _ = updated(case)
    again = simulator.update(late.store, case.scenario, booked=case.today)
    assert (again.booking, len(again.changes)) == (None, 0)
    return late


def applied_in_any_order(case):
    late, dice, booked = case.other("late", case.book.but(events=[])), case.dice("late"), case.later
    # A contract's events of one date are carried out in the order in which they were booked.
    alone = [it for it in case.book.events if _is_alone(it, case)]
    first = dice.sample(alone, len(alone) // 2)
    try:
        simulator.apply(late.store, pd.DataFrame(first), booked=booked)
    except InputError as error:
        # These are impossible without an earlier event, such as a reinstatement.
        refused = {fault.row for fault in error.faults}
        first = [it for row, it in enumerate(first, 1) if row not in refused]
        assert len(simulator.bookings(late.store)) == 1
        simulator.apply(late.store, pd.DataFrame(first), booked=booked)
    second = simulator.apply(late.store, case.book.events, booked=booked)
    assert second.already_stored == len(first)
    return late


def _is_alone(event, case):
    key = event["contract"], event["date"]
    return [(it["contract"], it["date"]) for it in case.book.events].count(key) == 1


def revoked_and_booked_again(case):
    late, booked = case.copy("revoked"), case.later
    event = case.dice("revoke").choice([it for it in case.book.events if _is_alone(it, case)])
    back = simulator.revoke(
        late.store, event["contract"], event["date"], event["kind"], booked=booked
    )
    if case.dice("restore").chance(0.5):
        forth = simulator.apply(late.store, [event], booked=booked)
    else:
        forth = simulator.revoke(late.store, booking=1, booked=booked)
    both = pd.concat([back.differences, forth.differences])
    money = both.drop(columns=["events", "reversed", "entered"]).groupby("contract").sum()
    assert money.to_numpy() == pytest.approx(0, abs=1e-6)
    return late


@cache
def updated(case):
    """The history of `today`, once all the news has been booked."""
    late = case.known.copy("updated")
    return late, simulator.update(late.store, case.scenario, booked=case.today)


def _backdated(case):
    """The contracts with news that takes effect before its date, as a missed premium does."""
    news = [(it, day) for it, day in case.timed_events if it not in case.known.book.events]
    backdated = [it for it, day in news if day <= case.day]
    rescinded = {it["contract"] for it in backdated if it["kind"] == "rescission"}
    riders = {it["id"] for it in case.book.contracts if it.get("rider_of") in rescinded}
    return {it["contract"] for it in backdated} | riders


def test_news_changes_no_payment_before_its_day(case):
    (late, booking), day = updated(case), pd.Timestamp(case.day)
    ids = {it["id"] for it in case.known.book.contracts}
    ids -= _backdated(case)

    def past(it):
        entries, years = (of_contracts(rows, ids) for rows in (it.journal, it.ledger))
        ends = years["date"].dt.to_period("M") + years["months"]
        return entries[entries["effective"] <= day], years[ends.dt.start_time <= day]

    for title, after, before in zip(
        ("journal", "ledger"), past(late), past(case.known), strict=True
    ):
        assert_same(after, before, title, UNNOTICED)
    owed = of_contracts(booking.differences, ids).set_index("contract")["due_to_customer"]
    assert owed[owed != 0].to_dict() == {}
    if case.turn(False, True, False, False, False):
        assert_letters_know_no_news(case)
    if case.turn(False, False, False, True, False):
        as_known = simulator.stock(late.store, case.today, known_at=case.today - DAY)
        assert_same(as_known, case.known.stock(case.today), "the stock as it was known")


def test_a_declaration_leaves_last_octobers_surrender_alone(tmp_path):
    declared = {"declared_rate": {2020: 0.03, 2027: 0.02}}
    surrender = [(date(2026, 10, 1), "surrender")]
    test_news_changes_no_payment_before_its_day(
        example(tmp_path, events=surrender, participation=declared)
    )


def assert_letters_know_no_news(case):
    after, before = case.letters(case.today), case.known.letters(case.today)
    rescinded = set(case.journal.query("kind == 'rescission'")["contract"])
    before = {contract: it for contract, it in before.items() if contract not in rescinded}
    assert after.keys() == before.keys()
    assert_same(of_letters(after), of_letters(before), "letters")
