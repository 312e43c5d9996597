"""A contract from 15 March is booked from 1 March, but its stated start decides what is covered."""

import pandas as pd
import pytest

from support.command import zillmer
from support.products_scenarios import UNISEX, scenario
from zillmer.contracts import InputError
from zillmer.simulator import apply, journal, run, stock, verify

CONTRACT = {"start": "2025-03-15", "term": 10, "sum_insured": 100_000}
TIMINGS = pytest.mark.parametrize("timing", ["anniversary", "monthly"])


def ran(folder, day=None, kind="death", timing="monthly", contract=None, **tariff):
    more = f'[run]\ntiming = "{timing}"\n'
    if day:
        more += f'[[events]]\ncontract = "A"\ndate = {day}\nkind = "{kind}"\n'
    keys = {name: f'"{value}"' for name, value in tariff.items()}
    path = scenario(folder, CONTRACT | (contract or {}), more, mortality=UNISEX, **keys)
    return run(path, out=folder / "out")


def last_entry(folder):
    entry = journal(folder / "out").iloc[-1]
    return entry["kind"], str(entry["effective"])[:10], entry["paid_out"]


@TIMINGS
@pytest.mark.parametrize(
    ("product", "paid"),
    [("term", 100_000), ("endowment", 100_000), ("pure_endowment", 0), ("annuity", 0)],
)
@pytest.mark.sampled(4)
def test_a_death_in_the_last_days_falls_into_the_term(tmp_path, timing, product, paid):
    ran(tmp_path, "2035-03-14", timing=timing, product=product)
    assert last_entry(tmp_path) == ("death", "2035-03-01", paid)


@TIMINGS
def test_cover_is_over_on_the_real_anniversary(tmp_path, timing):
    result = ran(tmp_path, "2035-03-15", timing=timing, product="term")
    assert last_entry(tmp_path) == ("maturity", "2035-03-01", 0)
    assert any("has ended" in warning for warning in result.info.warnings)


@TIMINGS
def test_cover_begins_on_the_stated_day(tmp_path, timing):
    with pytest.raises(InputError, match="before the contract's start"):
        ran(tmp_path, "2025-03-14", timing=timing, product="term")
    ran(tmp_path, "2025-03-15", timing=timing, product="term")
    assert last_entry(tmp_path)[2] == 100_000


def test_an_exit_before_the_stated_start_is_told(tmp_path):
    result = ran(tmp_path, "2025-03-05", "surrender")
    assert any("before the contract's stated start" in it for it in result.info.warnings)


@pytest.mark.parametrize(("day", "paid"), [("2028-03-14", 80_000), ("2028-03-15", 70_000)])
def test_cover_falls_on_the_real_anniversary(tmp_path, day, paid):
    ran(tmp_path, day, product="term", falling="linear")
    assert last_entry(tmp_path)[2] == paid


def test_the_capital_can_be_chosen_up_to_the_real_end_of_the_deferral(tmp_path):
    with pytest.raises(InputError, match="that day has passed"):
        ran(tmp_path, "2035-03-16", "capital_option", product="annuity")
    ran(tmp_path, "2035-03-15", "capital_option", product="annuity")
    assert last_entry(tmp_path)[:2] == ("capital_option", "2035-03-01")


@TIMINGS
@pytest.mark.sampled
def test_a_late_notice_is_booked_verified_and_written_about(tmp_path, timing):
    ran(tmp_path, timing=timing, product="term", falling="linear")
    out, death = tmp_path / "out", {"contract": "A", "kind": "death"}
    days = ["2025-03-05", "2034-03-10"]
    for day in days:
        letter = zillmer(
            "statement", out, "--contract", "A", "--as-of", day, "--out", tmp_path / f"{day}.html"
        )
        assert letter.code == 0, letter.err
    with pytest.raises(InputError, match="before the contract's start"):
        apply(out, [death | {"date": days[0]}], booked="2034-04-01")
    apply(out, [death | {"date": days[1]}], booked="2034-04-01")
    assert last_entry(tmp_path) == ("death", "2034-03-01", 20_000)
    assert verify(out).empty
    letter = zillmer(
        "statement",
        out,
        "--contract",
        "A",
        "--as-of",
        "2034-03-05",
        "--out",
        tmp_path / "after.html",
    )
    assert letter.code == 0, letter.err


def test_a_stock_carries_the_stated_start_into_a_takeover(tmp_path):
    ran(tmp_path, product="term")
    listed = stock(tmp_path / "out", "2035-01-01")
    death = pd.DataFrame([{"contract": "A", "date": "2035-03-10", "kind": "death"}])
    run(tmp_path / "scenario.toml", portfolio=listed, events=death, out=tmp_path / "again" / "out")
    assert last_entry(tmp_path / "again") == ("death", "2035-03-01", 100_000)
