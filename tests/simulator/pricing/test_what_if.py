"""`what-if` for a life contract that was taken over."""

import pandas as pd
from pytest import approx

from support.command import zillmer
from support.plain_book import plain_book
from support.scenario_files import ENDOWMENT, write
from zillmer.simulator import apply, journal, run, what_if

TAKEN_OVER = """
[[contracts]]
id = "x"
tariff = "KLV"
start = 2010-04-01
in_force_on = 2026-01-01
entry_age = 30
sex = "m"
term = 30
sum_insured = 50000
premium = 1800
reserve = 24000
"""


def test_a_german_kind_is_quoted_as_apply_books_it(tmp_path):
    path = write(tmp_path, '[run]\ntiming = "monthly"\n' + ENDOWMENT + TAKEN_OVER)
    run(path, store := tmp_path / "out")
    asked = "--contract", "x", "--date", "01.07.2026", "--kind", "Änderung", "--increase", "10000"
    rows, stored = (zillmer("what-if", it, *asked, "--format", "json").rows for it in (path, store))
    assert rows == stored and [row["method"] for row in rows] == [1, 2, 3, 4]
    event = {"contract": ["x"], "date": "2026-07-01", "kind": "change", "method": 4}
    apply(store, pd.DataFrame(event | {"sum_insured": 60_000}))
    booked = journal(store).query("kind == 'change'").iloc[0]
    assert (rows[3]["effective"], rows[3]["sum_insured_after"]) == ("2027-04-01", 60_000)
    assert rows[3]["premium_after"] == approx(booked["premium_after"], abs=0.005)


def test_an_offer_names_the_later_event_that_it_makes_void(tmp_path):
    path = plain_book(tmp_path)
    # By 2029 the premiums come to 14,400.
    warnings = what_if(path, "LATER", "2027-03-01", "withdrawal", amount=10_000).warnings
    void = [str(it) for it in warnings if "withdrawal of 2029-03-01 would become void" in str(it)]
    assert any("4:" in it and "surrender value of 4,400.00" in it for it in void)
    assert what_if(path, "LATER", "2027-03-01", "withdrawal", amount=1000).warnings == ()


def test_an_instalment_is_billed_as_it_was_asked_for(tmp_path):
    methods = what_if(plain_book(tmp_path), "B", "2027-03-01", instalment=210).methods
    assert methods["premium_due_after"].tolist() == approx([12 * 210] * 4)
    assert methods["premium_after"].tolist() == approx([12 * 210 / 1.05 - 12] * 4, abs=0.06)
