"""Closing a year. K is the endowment of 100,000 whose figures were worked out independently."""

import shutil
import tomllib
from datetime import date

import pandas as pd
import pytest

from support.closings import K, assert_goes_on, assert_stock_ties, closed, figures, projected
from support.command import zillmer
from support.figures import assert_same
from support.histories import (
    SAMPLE,
    Book,
    contents,
    events,
    health,
    life,
    of_format_1,
    sql,
    unpacked,
)
from zillmer.contracts import InputError
from zillmer.simulator import (
    apply,
    bookings,
    close,
    explain,
    revoke,
    run,
    stock,
    update,
    verify,
)
from zillmer.simulator.projection import closing
from zillmer.tables import writers

DEATH = events(("K", "2025-11-10", "death"))
ROLL = ["roll_start", "roll_premiums", "roll_costs", "roll_interest", "roll_risk", "roll_end"]


def history_of_k(folder, store=None, run_keys='timing = "monthly"', more="", **options):
    (folder / "k.toml").write_text(f"[run]\n{run_keys}\n{K}{more}", encoding="utf-8")
    store = str(store or folder / "history.db")
    run(folder / "k.toml", db=store, **options)
    return store


@pytest.fixture
def restated(tmp_path):
    """Closed for 2025 in January, before the death of November is booked in March."""
    store = history_of_k(tmp_path)
    closed(store, 2025)
    apply(store, DEATH, booked="2026-03-15")
    return store


def test_a_closed_year_stays_and_the_next_has_the_late_death(store, tmp_path):
    signed = closed(history_of_k(tmp_path, store), 2025)
    assert figures(signed, *ROLL) == [33_626.15, 4_183.69, -225.51, 375.84, -400.37, 37_559.80]
    apply(store, DEATH, booked="2026-03-15")
    again = close(store, 2025, booked="2026-04-01")
    assert (again.already_stored, again.booking, again.booked) == (True, 1, date(2026, 1, 31))
    pd.testing.assert_frame_equal(again.rows, signed, check_exact=True)

    following = closed(store, 2026)
    names = "roll_start", "deaths", "death_benefits", "roll_deaths", "roll_interest", "reserve"
    assert figures(following, *names) == [37_559.80, 1, 100_000, -37_231.01, -32.95, 0]
    assert_goes_on(signed, following)
    assert list(bookings(store)["source"][1:]) == ["2025", "events", "2026"]
    assert list(bookings(store, known_at="2026-01-30")["command"]) == ["run"]
    assert verify(store).to_dict("records") == []
    query = "SELECT year, amount FROM closing WHERE figure = 'deaths' ORDER BY year"
    assert sql(store, query) == [(2025, 0), (2026, 1)]


def test_a_death_before_the_runs_first_day_lands_in_the_next_closing(tmp_path):
    store = history_of_k(tmp_path, run_keys='timing = "monthly"\nfrom = 2026-01-01')
    signed = closed(store, 2026)
    assert figures(signed, "roll_start", "new") == [37_559.80, 0]
    apply(store, DEATH, booked="2027-03-15")
    following = closed(store, 2027)
    assert figures(following, "deaths", "death_benefits", "premiums") == [1, 100_000, -4_183.69]
    assert_goes_on(signed, following)


def test_a_first_year_that_begins_in_july_is_the_runs(tmp_path):
    keys = 'timing = "monthly"\nbusiness_year = true\nfrom = 2025-07-01'
    store = history_of_k(tmp_path, run_keys=keys)
    years = run(tmp_path / "k.toml").projection
    for year in (2025, 2026):
        assert_same(closed(store, year), years[years["year"] == year])


def test_all_ties_hold_whatever_is_booked_between_two_closings(tmp_path):
    book = Book(tmp_path, events=[("M", "2026-05-17", "death")], adjustments={"2027-01-01": 1.2})
    book.contracts.append(life("W"))
    store = book.stored(level="events")
    years = [closed(store, 2026)]

    def close_next():
        years.append(closed(store, year := 2026 + len(years)))
        assert_goes_on(*years[-2:])
        assert_stock_ties(store, year, years[-1])

    revoke(store, "M", "2026-05-17", "death", booked="2027-02-01")
    book.contracts += [life("N", "2025-03-01", tariff="NEW"), health("J", "2026-06-01")]
    book.more = '[tariffs.NEW]\nlike = "KLV"\ninterest = 0.0025\n'
    new_business = update(store, book.file, booked="2027-03-01").booking
    close_next()
    assert figures(years[-1], "deaths", "new") == [-1, 2]
    revoke(store, booking=new_business, booked="2028-02-01")
    book.contracts, book.more, book.interest = book.contracts[:-2], "", 0.0125
    update(store, book.file, booked="2028-03-01", correct=True)
    close_next()
    assert figures(years[-1], "new", "in_force_end") == [-2, 4]

    book.events, book.run = [], "business_year = true"
    whole = run(book.file).projection.query("year <= 2028")
    balances = ["reserve", "participation_reserve", "old_age_fund"]
    assert figures(years[-1], *balances) == figures(whole.query("year == 2028"), *balances)
    assert_stock_ties(store, 2026, years[0])
    assert verify(store).to_dict("records") == []


@pytest.mark.parametrize(
    ("keys", "year", "booked", "reason", "remedy"),
    [
        ("", 2025, "2025-12-31", "2025 is not over on 2025-12-31", "on 2026-01-01 or later"),
        ("until = 2025-11-30", 2025, "2026-01-31", "ends on 2025-11-30", "a later `until`"),
        ("from = 2026-01-01", 2025, "2026-01-31", "begins on 2026-01-01", "closed is 2026"),
        ("", 2014, "2026-01-31", "no contract in force in 2014", "closed is 2015"),
        ("", 2050, "2051-01-31", "no contract in force in 2050", "Check the year"),
        ("", 25, "2026-01-31", "This is no year", "four digits"),
        ('mode = "stochastic"', 2025, "2026-01-31", "drawn or assumed events", "--mode scripted"),
        (None, 2025, "2026-01-31", "anniversary timing", "update --correct"),
    ],
)
def test_a_year_that_cannot_be_closed_is_refused(tmp_path, keys, year, booked, reason, remedy):
    more = "[assumptions]\nsurrender = 0.9\n" * ("stochastic" in str(keys))
    keys = "" if keys is None else f'timing = "monthly"\n{keys}'
    before = contents(store := history_of_k(tmp_path, run_keys=keys, more=more))
    outcome = zillmer("close", store, "--year", year, "--booked", booked)
    assert (outcome.code, outcome.out, contents(store)) == (2, "", before)
    assert reason in outcome.err and remedy in outcome.err


def test_years_are_closed_in_order_and_after_the_last_booking(restated, tmp_path):
    apply(restated, events(("K", "2020-02-01", "missed_premium")), booked="2027-06-01")
    before = contents(restated)
    for year, booked, words in (
        (2027, "2028-01-31", "2025 is closed, and 2026 is not. .* The next is 2026"),
        (2024, "2028-01-31", "2025 is closed, and 2024 lies before it"),
        (2026, "2027-01-31", "already has a booking of 2027-06-01"),
    ):
        with pytest.raises(InputError, match=words):
            close(restated, year, booked=booked)
    (tmp_path / "yearly.toml").write_text('[run]\ntiming = "anniversary"\n')
    with pytest.raises(InputError, match="must keep monthly timing"):
        update(restated, tmp_path / "yearly.toml", booked="2028-01-31", correct=True)
    assert contents(restated) == before


def test_a_dry_run_and_a_failure_store_nothing(store, tmp_path, monkeypatch):
    before = contents(history_of_k(tmp_path, store))
    shown = zillmer("close", store, "--year", 2025, "--booked", "2026-01-31", "--dry-run")
    assert "37,559.80" in shown.out and "dry run" in shown.err
    assert ["in_force_end", "1"] in [line.split() for line in shown.out.splitlines()]
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(writers.BookingWriter, "seal", lambda *_, **__: 1 / 0)
        closed(store, 2025)
    assert contents(store) == before
    (row,) = zillmer("close", store, "--year", 2025, "--format", "json").rows
    assert (row["year"], row["tariff"], round(row["reserve"], 2)) == (2025, "K", 37_559.80)


def test_only_the_latest_booking_can_reopen_a_year(restated):
    with pytest.raises(InputError, match="closed the year 2025, and is no longer the latest"):
        revoke(restated, booking=1, booked="2026-04-01")
    assert figures(closed(restated, 2026), "deaths") == [1]
    assert revoke(restated, booking=3, booked="2027-01-31").booking == 4
    with pytest.raises(InputError, match="close --year 2026"):
        revoke(restated, booking=4, booked="2027-01-31")
    revoke(restated, booking=2, booked="2027-01-31")
    assert figures(closed(restated, 2026), "deaths", "in_force_end") == [0, 1]
    assert len(stock(restated, year=2026)) == 1
    assert verify(restated).to_dict("records") == []


@pytest.mark.sampled
def test_verify_names_an_altered_figure_and_nothing_builds_on_it(store, tmp_path):
    closed(history_of_k(tmp_path, store), 2025)
    sql(store, "UPDATE closing SET amount = amount + 0.01 WHERE figure = 'reserve'")
    seal, figure = verify(store).to_dict("records")
    assert seal["check"] == "the table closing has a value that is not the one written"
    assert (figure["check"], figure["year"]) == (
        "closing: reserve of K differs from the replay",
        2025,
    )
    assert figure["stored"] - figure["expected"] == pytest.approx(0.01)
    for year in (2025, 2026):
        with pytest.raises(InputError, match="damaged: the table `closing`"):
            closed(store, year)


@pytest.mark.parametrize("edition", [writers.EDITION, writers.EDITION - 1])
def test_verify_needs_no_broken_seal_to_find_a_wrong_closing(tmp_path, monkeypatch, edition):
    store, right = history_of_k(tmp_path), closing.rows_of
    with monkeypatch.context() as patch:
        patch.setattr(closing, "rows_of", lambda *given: right(*given).assign(costs=1.0))
        patch.setattr(writers, "EDITION", edition)
        closed(store, 2025)
    found = verify(store)
    if edition == writers.EDITION:
        assert list(found["check"]) == ["closing: costs of K differs from the replay"]
    else:
        assert found.empty and "closed by an older edition" in str(found.attrs["warnings"][0])


def test_reading_an_altered_year_brings_a_warning(restated, tmp_path):
    now = stock(restated, "2025-12-31")
    (warning,) = now.attrs["warnings"]
    assert now.empty and "closed on 2026-01-31" in warning and "stock --year 2025" in warning
    for options in ({"year": 2025}, {"as_of": "2025-12-31", "known_at": "2026-01-31"}):
        listed = stock(restated, **options)
        assert (figures(listed, "balance_sheet_reserve"), listed.attrs["warnings"]) == (
            [37_559.80],
            (),
        )
    assert stock(restated, "2024-12-31").attrs["warnings"] == ()
    assert "--known-at 2026-01-31" in str(explain(restated, "K", "2025-06-30").warnings[0])

    as_now = projected(restated, tmp_path, "2025-01-01")
    assert figures(as_now.projection, "deaths") == [1]
    assert "known_at = 2026-01-31" in as_now.info.warnings[0]
    as_closed = projected(restated, tmp_path, "2025-01-01", "known_at = 2026-01-31")
    assert as_closed.info.warnings == ()
    assert_same(as_closed.projection.query("year == 2025"), close(restated, 2025).rows)


def test_news_of_the_next_year_brings_no_warning(tmp_path):
    closed(store := history_of_k(tmp_path), 2025)
    apply(store, events(("K", "2026-01-01", "surrender")), booked="2026-02-02")
    assert stock(store, "2025-12-31").attrs["warnings"] == ()
    assert explain(store, "K", "2025-06-30").warnings == ()
    result = projected(store, tmp_path, "2026-01-01")
    assert figures(result.projection, "roll_start", "surrenders") == [37_559.80, 1]
    assert result.info.warnings == ()


def test_a_projection_opens_where_the_year_was_closed(restated, tmp_path):
    result = projected(restated, tmp_path, "2026-01-01")
    assert figures(result.projection, "roll_start", "death_benefits") == [37_559.80, 100_000]
    assert "2026 opens as that year was closed" in result.info.warnings[0]
    assert_same(result.projection, closed(restated, 2026))
    plain = projected(restated, tmp_path, "2026-01-01", "business_year = false")
    assert plain.projection.empty and "later bookings have altered it" in plain.info.warnings[0]


def test_known_at_needs_a_history(tmp_path):
    with pytest.raises(InputError, match=r"run\.known_at.*Give `history` too"):
        history_of_k(tmp_path, run_keys="known_at = 2026-01-31")


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
@pytest.mark.sampled
def test_a_years_stock_comes_before_januarys_adjustment_and_a_takeover_makes_it(tmp_path, timing):
    book = Book(tmp_path, [health("H")], adjustments={"2027-01-01": 1.2}, timing=timing)
    store, file = book.stored(), tmp_path / "december.csv"
    december, january = stock(store, year=2026, out=file), stock(store, "2026-12-31")
    assert december["premium"][0] == stock(store, "2026-12-01")["premium"][0]
    assert january["premium"][0] == pytest.approx(december["premium"][0] + 12 * 40, abs=0.12)
    assert stock(store, year=2026, against=file).empty
    assert "premium" in set(stock(store, "2026-12-31", against=file)["field"])
    run(book.file, db=str(taken := tmp_path / "taken.db"), portfolio=file)
    assert_same(stock(taken, "2028-06-30"), stock(store, "2028-06-30"))


def test_a_stock_needs_either_a_day_or_a_year(restated):
    assert "as closed on 2026-01-31" in zillmer("stock", restated, "--year", 2025).err
    for options in ((), ("--year", 2025, "--as-of", "2025-12-31")):
        outcome = zillmer("stock", restated, *options)
        assert outcome.code == 2 and "either --as-of" in outcome.err


def test_a_stock_tells_what_is_owed_for_the_dead_that_it_lists(tmp_path):
    death = '[[events]]\ncontract = "K"\ndate = 2025-09-10\nkind = "death"\n'
    store = history_of_k(tmp_path, run_keys="", more=death)
    (warning,) = stock(store, "2025-12-31").attrs["warnings"]
    assert '"K": the insured has died' in warning and "100,000.00 is owed" in warning
    for day in ("2025-09-09", "2026-06-30"):
        assert stock(store, day).attrs["warnings"] == ()


def test_a_replaced_history_is_closed_again_from_its_saved_bookings(restated, tmp_path):
    signed = [close(restated, 2025).rows, closed(restated, 2026)]
    history_of_k(tmp_path, replace=True)
    first, death, second = sorted(tmp_path.glob("saved-bookings/*/*"))
    saved = tomllib.loads(first.read_text("utf-8"))["saved_booking"]
    assert (saved["closes"], round(saved["figures"]["K"]["reserve"], 2)) == (2025, 37_559.80)
    assert update(restated, first, booked="2026-01-31").warnings == ()
    lacking = update(restated, second, booked="2027-01-31", dry_run=True)
    assert "differ from those that were signed" in str(lacking.warnings[0])
    apply(restated, death, booked="2026-03-15")
    assert update(restated, second, booked="2027-01-31").booking == 3
    assert_same(pd.concat(close(restated, it).rows for it in (2025, 2026)), pd.concat(signed))


def test_a_history_of_format_2_migrates_when_it_is_closed(tmp_path):
    file = unpacked(SAMPLE.with_name("format_2"), tmp_path)
    assert len(stock(file, year=2026))
    assert_stock_ties(file, 2026, closed(file, 2026))
    assert verify(file).to_dict("records") == []


@pytest.mark.sampled
def test_a_history_of_format_1_can_be_closed_once_it_has_monthly_timing(store, tmp_path):
    with pytest.raises(InputError, match="anniversary timing"):
        closed(of_format_1(store), 2026)
    scenario = shutil.copytree(SAMPLE, tmp_path / "sample") / "scenario.toml"
    scenario.write_text(
        scenario.read_text("utf-8").replace("[run]", '[run]\ntiming = "monthly"'), "utf-8"
    )
    update(store, scenario, booked="2027-01-31", correct=True)
    assert_stock_ties(store, 2026, closed(store, 2026))
    assert verify(store).to_dict("records") == []
