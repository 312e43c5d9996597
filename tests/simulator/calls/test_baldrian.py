"""Another system's delivery, as it is, through the command. The figures are that system's."""

import json

import pandas as pd
import pytest

from support import baldrian
from support.command import zillmer

WITH_EVENTS = {"7000060", "7000068", "7000149", "7000248"}


def succeeds(*arguments):
    outcome = zillmer(*arguments)
    assert (outcome.code, "arning" in outcome.err) == (0, False), outcome.err
    return outcome


def table(*arguments):
    return pd.DataFrame(zillmer(*arguments, "--format", "json").rows)


@pytest.fixture(scope="module")
def book(shared_data, tmp_path_factory):
    """Taken over first; the year's transactions are booked afterwards."""
    folder = tmp_path_factory.mktemp("baldrian")
    (folder / "s.toml").write_text(baldrian.scenario(shared_data), encoding="utf-8")
    (folder / "2026.toml").write_text(baldrian.transactions(shared_data), encoding="utf-8")
    succeeds("run", folder / "s.toml", "--out", folder / "book")
    succeeds("apply", folder / "book", folder / "2026.toml")
    return folder / "book"


@pytest.fixture(scope="module")
def later(shared_data):
    return shared_data / "baldrian" / "bestand_2027-01-01.csv"


def test_our_own_reserves_meet_half_of_the_delivered_ones(book):
    differences = pd.read_csv(book / "takeover.csv", index_col="contract")["difference"].abs()
    assert (len(differences), (differences <= 0.05).sum()) == (25, 13)
    assert (differences.idxmax(), differences.max()) == (7000047, 251.49)


def test_a_year_later_the_stock_meets_the_next_extract(book, later):
    arguments = "stock", book, "--as-of", "2026-12-31", "--against", later, "--tolerance", "0.02"
    outcome = zillmer(*arguments, "--format", "json")
    found = pd.DataFrame(json.loads(outcome.out))
    quiet = found[~found["contract"].isin(WITH_EVENTS)]
    assert outcome.code == 1
    assert quiet[["contract", "field", "difference"]].to_numpy().tolist() == [
        ["7000007", "reserve", 6.72],
        ["7000047", "reserve", -4.45],
    ]
    # That system charges no gamma on an increase.
    premiums = found[found["field"] == "premium"].set_index("contract")["difference"]
    assert (list(premiums.index), (premiums < 0).all()) == (["7000060", "7000068"], True)


def test_the_transactions_give_that_systems_amounts(book):
    journal = table("journal", book)
    exits = journal[journal["kind"].isin(["surrender", "death"])].set_index("contract")
    assert exits["paid_out"].to_dict() == {"7000014": 43936.59, "7000028": 57750, "7000038": 79800}
    sums = table("stock", book, "--as-of", "2027-01-01").set_index("contract")["sum_insured"]
    expected = {"7000060": 60900, "7000068": 38850, "7000149": 27106.34, "7000248": 17589.09}
    assert sums[list(expected)].to_dict() == pytest.approx(expected, abs=0.03)
    assert len(sums) == 22


def test_the_history_verifies(book):
    assert "sound" in succeeds("verify", book).err


def test_late_transactions_end_as_timely_ones_do(book, shared_data, tmp_path):
    text = baldrian.scenario(shared_data) + baldrian.transactions(shared_data)
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    succeeds("run", tmp_path / "s.toml", "--out", tmp_path)
    timely, late = (table("stock", it, "--as-of", "2027-01-01") for it in (tmp_path, book))
    pd.testing.assert_frame_equal(timely, late)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
@pytest.mark.sampled
def test_the_stock_is_taken_over_without_a_warning(book, shared_data, tmp_path, suffix):
    succeeds("stock", book, "--as-of", "2027-01-31", "--out", tmp_path / f"stock{suffix}")
    text = baldrian.scenario(shared_data)
    run = f'[run]\ntiming = "monthly"\nportfolio = "stock{suffix}"\n'
    (tmp_path / "s.toml").write_text(run + text[text.index("[tariffs") :], encoding="utf-8")
    succeeds("run", tmp_path / "s.toml", "--out", tmp_path)
    again, first = (table("stock", it, "--as-of", "2030-03-31") for it in (tmp_path, book))
    shown = ["contract", "status", "sum_insured", "premium", "reserve", "surrender_value"]
    pd.testing.assert_frame_equal(again[shown], first[shown], rtol=0, atol=0.011)


def test_a_letter_states_the_value_of_the_next_extract(book, tmp_path):
    letter = tmp_path / "letter.html"
    succeeds("statement", book, "--contract", "7000004", "--as-of", "2027-01-01", "--out", letter)
    text = letter.read_text(encoding="utf-8")
    assert "19.117,85" in text
    assert "17.412,49" in text
    assert "vor dem 01.01.2026 gezahlten Beiträge liegt uns für diese Mitteilung nicht vor" in text
