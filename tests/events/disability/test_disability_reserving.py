"""The Zinszusatzreserve of disability cover, against the manual's formulas."""

from functools import cache

import pytest

from support.disability import DEATH, DEATHS, INCIDENCE, RECOVERY, Book
from zillmer import simulator
from zillmer.simulator.projection.ties import ties

INTEREST, REFERENCE, ANNUITY, PREMIUM = 0.03, 0.015, 12_000, 900
KEYS = {"interest": INTEREST, "gamma": 0.01, "beta": 0.03}
ACTIVE = {"start": "2020-01-01", "in_force_on": "2026-01-01", "premium": PREMIUM}
CLAIM = ACTIVE | {"status": "disabled", "disabled_since": "2025-09-10"}
APRIL = {"start": "2020-04-01"}
ROWS = [ACTIVE, CLAIM | {"id": "B"}, ACTIVE | APRIL | {"id": "C"}, CLAIM | APRIL | {"id": "D"}]
VALUATION = {"reference_rate": {"2026": REFERENCE}}


def by_hand(rate, month, duration=None):
    """Of the usual contract in its eighth year, or with `month` in its seventh."""
    now = 6 if month else 7

    def v(year):
        near = min(max(now + month / 12 + 15 - year, 0), 1)
        return (1 + rate) ** -near * (1 + INTEREST) ** (near - 1)

    @cache
    def disabled(year, month, duration):
        if year == 30:
            return 0.0
        left = 12 - month
        claim_years = [min((duration + it) // 12, 2) for it in range(left)]
        r, s = (sum(rates[it] for it in claim_years) / 12 for rates in (RECOVERY, DEATH))
        p, vh = 1 - r - s, v(year) ** (left / 12)
        paid = sum(1 - k / left + k / left * vh * p for k in range(left)) * ANNUITY / 12
        later = r * active(year + 1) + p * disabled(year + 1, 0, duration + left)
        return paid + vh * later + 120 * (month == 0)

    @cache
    def active(year):
        if year == 30:
            return 0.0
        q, j, net = DEATHS[35 + year], INCIDENCE[35 + year], 0.97 * PREMIUM
        claim = j * v(year) ** 0.5 * (disabled(year, 6, 0) + net / 2)
        return 120 - net + v(year) * (1 - q - j) * active(year + 1) + claim

    if duration is not None:
        return disabled(now, month, duration)
    return active(now) + month / 12 * (active(now + 1) - active(now))


def test_fifteen_years_are_valued_at_the_reference_rate(tmp_path):
    run = {"business_year": True, "until": "2027-12-31"}
    book = Book(tmp_path, *ROWS, keys=KEYS, run=run, valuation=VALUATION).stored()
    states = [(0, None), (0, 15), (9, None), (9, 15)]
    stock = simulator.stock(book.store, "2026-12-31")
    assert stock["reserve"].tolist() == pytest.approx([by_hand(INTEREST, *it) for it in states])
    wanted = [by_hand(REFERENCE, *it) - by_hand(INTEREST, *it) for it in states]
    assert stock["interest_reserve"].tolist() == pytest.approx(wanted)
    years = book.result.projection
    assert years["interest_reserve"][0] == pytest.approx(sum(wanted))
    assert ties(years)["holds"].all()


def test_a_negative_reserve_counts_first_and_a_higher_rate_asks_for_nothing(tmp_path):
    rates = {"reference_rate": {"2026": REFERENCE, "2027": 0.04}}
    rows = ACTIVE | {"premium": 4000}, CLAIM | {"id": "B"}
    book = Book(tmp_path, *rows, keys=KEYS, run={"until": "2027-12-31"}, valuation=rates).stored()
    first, second = (simulator.stock(book.store, f"{it}-12-31") for it in (2026, 2027))
    assert (first["interest_reserve"] > 0).tolist() == [False, True]
    assert not second["interest_reserve"].any()


def test_expected_claims_hold_what_drawn_ones_do(tmp_path):
    """In December, April's contracts are past their turn, and some wait to be active again."""
    assumed = {"disability_factor": 10, "recovery_factor": 3}
    tables = {"run": {"until": "2028-12-31"}, "valuation": VALUATION, "assumptions": assumed}
    book = Book(tmp_path, *ROWS, keys=KEYS, **tables)
    expected, drawn = book.run(), book.run(mode="stochastic", paths=4000)
    assert drawn.projection["interest_reserve"].tolist() == pytest.approx(
        expected.projection["interest_reserve"].tolist(), rel=0.03
    )
