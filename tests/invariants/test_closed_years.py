"""The past stays, lateness and the seam, for a history whose years are closed."""

from datetime import date

import pandas as pd
import pytest

from support.closings import assert_goes_on, assert_stock_ties, closed
from support.figures import assert_same, eventful_years
from support.generator import possible
from zillmer import simulator
from zillmer.contracts import InputError


def test_a_closed_year_stays_and_late_news_is_counted_once(case):
    year = max(case.day.year, case.calendar.start.year)
    book = case.facts.running(until=date(year + 1, 12, 31))
    if date(year + 1, 12, 31) > case.calendar.until:  # nothing has judged the later events yet
        book = possible(book, case.folder / "longer run")
    late = case.other("closed", book.but(events=[]))
    if case.calendar.timing != "monthly":
        with pytest.raises(InputError, match="anniversary timing"):
            closed(late.store, year)
        return
    signed = closed(late.store, year)
    simulator.apply(late.store, book.events, booked=date(year + 1, 6, 1))
    outlook = book.but(document={"run": {}}, contracts=[], events=[]).running(
        history=late.store, start=date(year + 1, 1, 1), until=date(year + 1, 12, 31)
    )
    projected = simulator.run(outlook.write(case.folder / "after closing")).projection
    following = closed(late.store, year + 1)

    pd.testing.assert_frame_equal(closed(late.store, year), signed, check_exact=True)
    assert_goes_on(signed, following)
    assert_stock_ties(late.store, *case.turn((year, signed), (year + 1, following)))
    # The outlook has none of the history's factors on costs and claims.
    facts = following.filter(regex="year|tariff|^roll_|_start$|_end$|benefits|^premiums").columns
    assert_same(*(eventful_years(it[facts]) for it in (projected, following)), "seam", 1e-5)
    timely = simulator.run(book.running(business_year=True).write(case.folder / "timely"))
    ends = ["year", "tariff", *following.filter(regex="^(?!opening).*(_end|reserve)$")]
    wanted = timely.projection[timely.projection["year"] == year + 1]
    assert_same(*(eventful_years(it[ends]) for it in (following, wanted)), "balances", 1e-5)


def test_a_first_closing_is_the_runs_business_year(case):
    if case.calendar.timing == "monthly":
        year = case.calendar.start.year + case.turn(0, 1)
        rows = simulator.close(case.store, year, booked=date(year + 1, 1, 31), dry_run=True).rows
        whole = simulator.run(case.facts.running(business_year=True).write(case.folder / "years"))
        wanted = whole.projection[whole.projection["year"] == year]
        assert_same(eventful_years(rows), eventful_years(wanted), str(year), 1e-5)


def test_a_years_stock_taken_over_goes_on_as_the_unbroken_run(case):
    day, file = date(case.day.year + 1, 1, 1), case.folder / "december.parquet"
    listed = set(simulator.stock(case.store, year=case.day.year, out=file)["contract"])
    coming = {name for name, begins in case.begins.items() if begins >= day} - listed
    to_come = case.events_after_closing(day)
    book = case.book.running(portfolio=[{"file": str(file)}]).but(
        contracts=[it for it in case.book.contracts if it["id"] in coming],
        events=[it for it in to_come if it["contract"] in listed | coming],
    )
    taken, end = case.other("from december", book), case.calendar.until
    assert_same(taken.stock(end), case.stock(end), "stock")
