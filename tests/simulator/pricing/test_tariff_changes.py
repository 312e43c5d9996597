"""Tariff changes under VVG § 204, as `what-if` quotes them and a notice lists them."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from support.command import zillmer
from zillmer.contracts import InputError
from zillmer.simulator import apply, journal, run, what_if
from zillmer.simulator.pricing.tariff_changes import cheaper_tariffs
from zillmer.simulator.pricing.trials import case_in

BY_SEX = 'bases = { male = "b.csv", female = { file = "b.csv", radix = 5 } }'


def scenario(book, *more, keys="", **options):
    return book.scenario(
        book.tariff("A", keys='basis_tariff = "BASIS"'),
        book.tariff("LOW", 0.8),
        book.tariff("BASIS", 1.3),
        book.tariff("DENTAL", 0.1, 'cover = "supplementary"'),
        book.tariff("OLD", 0.5, BY_SEX),
        book.contract("x", "A", 50, 300, f'sex = "m"\n{keys}', entry_age=35),
        *more,
        **options,
    )


def test_all_open_tariffs_are_quoted_against_their_books(book):
    arguments = "--contract", "x", "--date", "2026-07-01", "--format", "json"
    rows = zillmer("what-if", scenario(book), *arguments, "--kind", "Tarifwechsel").rows
    assert [row["tariff"] for row in rows] == ["LOW", "BASIS"]
    for row, level in zip(rows, (0.8, 1.3), strict=True):
        new = book.monthly(51, level, book.reserve(51, 300))
        wanted = new, new - 300, new - book.monthly(35, level), book.monthly(51, level) - new
        assert [row[it] for it in ("instalment", "increase", "surcharge", "discount")] == approx(
            wanted
        )
        assert row["effective"] == "2027-01-01"


def test_monthly_timing_prices_a_takeover_at_the_years_age(book):
    path = scenario(book, keys="in_force_on = 2026-01-01", run='timing = "monthly"')
    (row,) = what_if(path, "x", "2026-06-15", tariff="LOW").tariffs.to_dict("records")
    assert row["effective"] == pd.Timestamp(2026, 7, 1)
    assert row["instalment"] == book.monthly(50, 0.8, book.reserve(50, 300))


def test_the_quote_includes_the_new_tariffs_adjustment_of_that_day(book):
    path = scenario(book, book.adjustment("LOW", "claims_factor = 1.125"))
    (instalment,) = what_if(path, "x", "2026-07-01", tariff="LOW").tariffs["instalment"]
    assert instalment == book.monthly(51, 0.9, book.reserve(51, 300))


def test_a_quote_from_a_history_is_what_apply_books_under_a_persons_cap(book):
    path = scenario(
        book,
        book.contract("y", "DENTAL", 50, 50, 'person = "P"\nsex = "m"'),
        *(book.adjustment(name, "claims_factor = 1.2") for name in ("A", "DENTAL")),
        "[[person_limits]]\ndate = 2027-01-01\nabsolute = 20\n",
        keys='person = "P"',
    )
    run(path, store := book.folder / "out")
    quoted = what_if(store, "x", "2028-01-01").tariffs.set_index("tariff").loc["LOW"]
    event = {"contract": ["x"], "date": "2028-01-01", "kind": "tariff_change", "tariff": "LOW"}
    apply(store, pd.DataFrame(event))
    booked = journal(store, "x").query("kind == 'tariff_change'").iloc[0]
    assert quoted["instalment_before"] < 320
    assert quoted["instalment"] == approx(booked["premium_after"] / 12, abs=0.005)


def test_the_tariff_held_is_that_of_the_day(book):
    earlier = (
        '[[events]]\ncontract = "x"\ndate = 2027-01-01\nkind = "tariff_change"\ntariff = "LOW"\n'
    )
    quotes = what_if(scenario(book, earlier), "x", "2029-01-01").tariffs
    assert quotes["tariff"].tolist() == ["A", "BASIS"]
    assert quotes["instalment_before"][0] == book.monthly(51, 0.8, book.reserve(51, 300))
    before_it = what_if(scenario(book, earlier), "x", "2026-03-01").tariffs
    assert before_it["tariff"].tolist() == ["LOW", "BASIS"]


def test_a_tariff_that_ends_sooner_is_quoted_only_by_name(book):
    ending = book.tariff("YOUNG", keys="end_age = 40"), book.tariff("WORK", keys="end_age = 67")
    path = scenario(book, *ending)
    assert what_if(path, "x", "2027-01-01").tariffs["tariff"].tolist() == ["LOW", "BASIS"]
    result = what_if(path, "x", "2027-01-01", tariff="WORK")
    assert any("WORK: Cover ends at age 67" in str(warning) for warning in result.warnings)
    with pytest.raises(InputError, match="Age 51"):
        what_if(path, "x", "2027-01-01", tariff="YOUNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"tariff": "A"}, "in this tariff already"),
        ({"tariff": "LOWW"}, "LOW"),
        ({"kind": "Zuzahlung"}, "no tariff change"),
        ({"premium": 100}, "does not take this"),
    ],
)
def test_what_cannot_be_quoted(book, arguments, words):
    with pytest.raises(InputError, match=words):
        what_if(scenario(book), "x", "2027-01-01", **arguments)


@pytest.mark.parametrize(("year", "listed"), [(2035, 0), (2036, 11)])
def test_a_notice_lists_ten_cheaper_tariffs_and_the_basistarif_from_60(book, year, listed):
    many = (book.tariff(f"T{n:02}", 0.85 + n / 100) for n in range(12))
    plan, _, contracts, requests, _ = case_in(scenario(book, *many), "x", day := date(year, 1, 1))
    found = cheaper_tariffs(plan, contracts, requests, day)
    assert found["tariff"].tolist() == ["LOW", *(f"T{n:02}" for n in range(9)), "BASIS"][:listed]


def test_a_day_before_the_takeover_is_refused_with_the_first_possible_one(book):
    contract = book.contract("x", "A", 50, 300, "in_force_on = 2026-07-01")
    path = book.scenario(book.tariff("A"), book.tariff("B"), contract, run='timing = "monthly"')
    with pytest.raises(InputError, match="Give a date from 2026-07-01 on"):
        what_if(path, "x", "2026-03-15")
