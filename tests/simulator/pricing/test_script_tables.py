"""The lecture scripts' tables: the tariff book, listed dormancies and claims per head."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.command import zillmer
from support.five_ages import PRINTED, adjustment, contract, event, scenario, tariff
from zillmer.contracts import InputError
from zillmer.simulator import dormancy, quote, triggers, what_if

LARGE = 'type = "large"'
NORMALISED = ["normalised_net_premium", "normalised_zillmer_premium", "normalised_premium"]


def test_the_books_zillmer_factor_and_normalised_premiums(tmp_path):
    in_euros = tariff("EUROS").replace('"five.csv", base_claim = 10', '"bases.csv"')
    path = scenario(tmp_path, tariff(), in_euros, adjustment("claims_factor = 1.2", tariff="EUROS"))
    book = quote(path, "PKV", 1).loc[0, ["zillmer_factor", *NORMALISED]]
    assert book.tolist() == approx([1.0517, 1.8482, 1.9720, 2.8166], abs=PRINTED)
    assert quote(path, "EUROS", 30, start="2030-01-01")[NORMALISED].isna().all(axis=None)
    assert "1.0517" in zillmer("quote", path, "--tariff", "PKV", "--entry-age", 1).out


def test_listed_dormancies_are_priced_with_their_own_lengths(tmp_path):
    terms = "dormancy = { large_share = 0.9, small_share = 0.9, health_surcharge = 0.1 }"
    parts = [tariff(keys=terms), contract("three", keys="count = 3")]
    parts += [contract(name) for name in ("resumed", "never", "small", "awake")]
    parts += [event("three", "2027-01-01", "dormancy", f"{LARGE}\nyears = 2")]
    parts += [event(name, "2027-01-01", "dormancy", LARGE) for name in ("resumed", "never")]
    parts += [event("small", "2027-01-01", "dormancy", 'type = "small"')]
    parts += [
        event("resumed", "2028-01-01", "resumption"),
        event("small", "2029-01-01", "resumption"),
    ]
    outcome = zillmer("dormancy", scenario(tmp_path, *parts), "--listed", "--format", "json")
    large, small = outcome.rows
    assert (large["contracts"], large["mean_share"]) == (4, approx(0.2832, abs=PRINTED))
    assert small["dormant_premium"] == approx(0.8181, abs=PRINTED)
    assert 'Contract "never": a dormancy that never ends' in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"listed": True}, "lists no large or small"),
        ({"listed": True, "years": 2}, "years: Listed dormancies have"),
        ({"date": "2027-01-01"}, "years: This is missing"),
    ],
)
def test_dormancy_needs_either_a_span_or_listed_ones(tmp_path, arguments, words):
    with pytest.raises(InputError, match=words):
        dormancy(scenario(tmp_path, tariff(), contract("A")), **arguments)


def observed(*ages):
    """The last year as given, and 80 % and 90 % of it before, which projects 120 %."""
    rows = [
        (2023 + n, age, heads, (0.8 + n / 10) * paid) for n in range(3) for age, heads, paid in ages
    ]
    return pd.DataFrame(rows, columns=["year", "age", "insured", "claims"])


def test_claims_per_head_are_smoothed_and_projected(tmp_path):
    path, claims = scenario(tmp_path, tariff()), observed((3, 10, 150), (4, 20, 600), (5, 10, 500))
    claims.to_csv(file := tmp_path / "claims.csv", index=False)
    page, asked = tmp_path / "page.html", ["triggers", path, "--observed", file, "--by-age"]
    rows = pd.DataFrame(zillmer(*asked, "--smoothing", 10, "--format", "json", "--out", page).rows)
    assert " ".join(rows) == "tariff unit age insured observed smoothed projected calculated"
    expected = [
        [3, 4, 5],
        [10, 20, 10],
        [15, 30, 50],
        [14, 31, 49],
        [16.8, 37.2, 58.8],
        [15, 25, 50],
    ]
    assert approx(np.array(expected)) == rows.iloc[:, 2:].to_numpy().T
    assert all(words in page.read_text() for words in ("Claims per head by age", "Smoothed"))
    assert triggers(path, claims, by_age=True)["smoothed"].tolist() == [15, 30, 50]


def test_an_age_without_insured_is_filled_by_smoothing_alone(tmp_path):
    path = scenario(tmp_path, tariff(keys="age_groups = [3]"))
    claims = observed((1, 10, 120), (3, 10, 200), (5, 30, 1500))
    plain = triggers(path, claims, by_age=True, out=tmp_path / "page.html", lang="de")
    assert plain["unit"].tolist() == ["adults"] * 3 + ["children"]
    assert plain["smoothed"].tolist() == approx([20, np.nan, 50, 12], nan_ok=True)
    assert plain["calculated"].tolist() == approx([15, 25, 50, 10])
    smoothed = triggers(path, claims, by_age=True, smoothing=5)["smoothed"]
    assert smoothed.tolist() == approx([20, 35, 50, 12])


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({"smoothing": 1}, "smoothing"),
        ({"by_age": True, "smoothing": -1}, "smoothing"),
        ({"by_age": True, "smoothing": np.nan}, "smoothing"),
        ({"by_age": True, "observed": None, "mortality": "DAV1994T"}, "by_age"),
    ],
)
def test_what_by_age_refuses(tmp_path, arguments, field):
    with pytest.raises(InputError) as caught:
        triggers(scenario(tmp_path, tariff()), **{"observed": observed((3, 1, 9))} | arguments)
    assert [(it.field, bool(it.remedy)) for it in caught.value.faults] == [(field, True)]


def test_a_book_for_some_units_is_in_proportion(tmp_path):
    arguments = "--tariff", "PKV", "--entry-age", 1, "--units", "2.5", "--format", "json"
    (row,) = zillmer("quote", scenario(tmp_path, tariff()), *arguments).rows
    # The script's P, Z and B for one unit are 18.482, 19.720 and 28.166.
    amounts = [row[it] for it in ("net_premium", "zillmer_premium", "premium", *NORMALISED)]
    assert amounts == approx([46.205, 49.3, 70.415, 1.8482, 1.9720, 2.8166], abs=25 * PRINTED)
    assert (row["instalment"], row["premium_due"]) == approx((5.87, 12 * 5.87))


@pytest.mark.parametrize(
    ("listed", "day", "asked", "yearly"),
    [
        ("", 2027, ["--kind", "Anwartschaft", "--type", "large"], 8.4498),
        ('type = "small"', 2029, ["--kind", "resumption"], 39.0040),
        ('type = "small"\nyears = 2', 2029, ["--kind", "resumption"], 39.0040),  # ends by itself
        (LARGE, 2029, ["--kind", "resumption"], 26.8684),
    ],
)
def test_what_if_prices_a_dormancy_and_the_return(tmp_path, listed, day, asked, yearly):
    shares = tariff(keys="dormancy = { large_share = 0.3, small_share = 0.1 }")
    rests = event("A", "2027-01-01", "dormancy", listed) if listed else ""
    path = scenario(tmp_path, shares, contract("A"), rests)
    arguments = "--contract", "A", "--date", f"{day}-01-01", "--format", "json"
    (row,) = zillmer("what-if", path, *arguments, *asked).rows
    assert row["instalment_due"] == round(yearly / 12, 2)
    with pytest.raises(InputError, match="Price its return" if listed else "not dormant"):
        what_if(path, "A", "2028-01-01", **{"units": 2} if listed else {"kind": "resumption"})
