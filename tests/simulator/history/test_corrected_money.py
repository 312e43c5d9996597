"""The money that moves when today's rules replace older ones."""

import numpy as np
import pytest

from support.command import zillmer
from support.histories import Book, life, sql
from zillmer.simulator import bookings, ledger, update, verify
from zillmer.simulator.engine import carrying
from zillmer.tables import writers

DAY = "2026-06-15"


def older_history(book, level, monkeypatch, **as_seen):
    """Booked by an edition whose rules saw these values in place of the contracts' own."""
    cohorts_of = carrying.cohorts_of
    with monkeypatch.context() as patch:
        patch.setattr(writers, "EDITION", writers.EDITION - 1)
        patch.setattr(
            carrying,
            "cohorts_of",
            lambda plan, rows, *it: cohorts_of(plan, rows.assign(**as_seen), *it),
        )
        return book.stored(level=level)


@pytest.mark.parametrize("level", ["full", "events"])
@pytest.mark.parametrize(
    ("timing", "terms", "years_billed", "years"),
    [
        ("anniversary", {"premium_term": 1}, 1, 1),
        ("anniversary", {}, 7, 15),
        ("monthly", {}, 6 + 3 / 12, 15),  # April 2020 to June 2026
    ],
)
@pytest.mark.sampled(2)
def test_a_loading_is_owed_back(tmp_path, monkeypatch, level, timing, terms, years_billed, years):
    book = Book(tmp_path, [life("L", **terms)], timing=timing)
    too_high = ledger(older_history(book, "full", monkeypatch, surcharge_of_premium=0.05))
    store = older_history(book, level, monkeypatch, surcharge_of_premium=0.05)
    (money,) = update(store, book.file, booked=DAY).differences.itertuples()
    excess = too_high["premium_due"][0] - ledger(store)["premium_due"][0]
    assert excess > 100
    assert money.premiums == pytest.approx(-years * excess, abs=0.005)
    assert money.due_to_customer == pytest.approx(years_billed * excess, abs=0.011)
    assert verify(store).empty


@pytest.mark.parametrize(("premium_term", "is_known"), [(3, False), (15, True)])
def test_what_the_journal_cannot_tell_is_unknown(tmp_path, monkeypatch, premium_term, is_known):
    """The older rules went on for another premium term, or for a year more after the booking."""
    book = Book(tmp_path, [life("L", premium_term=15)])
    as_seen = {"term": 16.0, "premium_term": float(premium_term)}
    store = older_history(book, "events", monkeypatch, **as_seen)
    outcome = zillmer("update", store, book.file, "--booked", DAY, "--format", "json")
    (row,) = outcome.rows
    assert (row["premiums"], row["due_to_customer"] is not None) == (None, is_known)
    assert "are unknown" in outcome.err
    assert np.isnan(bookings(store)["due_to_customer"][1]) != is_known
    assert "premiums" in sql(store, "SELECT unknown FROM settlement")[0][0]
