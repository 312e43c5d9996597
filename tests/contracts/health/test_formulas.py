"""The lecture scripts' figures that are inputs to single formulas, and the formulas' edges."""

import numpy as np
import pytest
from pytest import approx

from zillmer.contracts import health
from zillmer.contracts.health.limitation import cap_table
from zillmer.contracts.health.tariff import Caps
from zillmer.contracts.steps import Steps

CENT = 0.005


def test_zillmer_premiums():
    premiums = health.zillmer_premium(
        np.array([4.90, 5.57, 6.75, 3.87]), np.array([3.79, 3.14, 2.47, 1.67])
    )
    assert premiums == approx([1.29, 1.77, 2.73, 2.32], abs=CENT)


def test_tariff_change():
    factor = health.change_factor(2.51, 0.106, 1)
    bracket = health.change_bracket(36.12, 7.43, 17.74, 2.51, 1, 28.12)
    premium = health.changed_premium(36.12, 7.43, 0.106, 2.51, 17.74, 28.12, 1)
    assert (factor, bracket, premium) == approx((1.16, 35.55, 41.30), abs=CENT)
    assert round(factor, 2) * bracket == approx(41.24, abs=CENT), "the printed figure"
    new, old, book = (health.monthly_premium(yearly) for yearly in (premium, 28.12, 55.05))
    assert (new, old, book) == (3.44, 2.34, 4.59)
    assert health.compare_with_book(new, old, 3.14, book) == approx((1.10, 0.30, 1.15))


@pytest.mark.parametrize(
    ("absolute", "percent", "rebate", "premium", "cost"),
    [(0.50, 0.999, 0.60, 2.84, 16.16), (99, 0.20, 0.63, 2.81, 16.96), (1.10, 0.5, 0, 3.44, 0)],
)
def test_limitation(absolute, percent, rebate, premium, cost):
    granted = health.rebate(2.34, 3.44, absolute, percent)
    assert (granted, 3.44 - granted) == approx((rebate, premium))
    assert health.single_premium(2.51, 0.106, granted) == approx(cost, abs=CENT)


def test_caps_by_sex_entry_age_and_age():
    table = cap_table(
        (
            Caps(absolute=Steps.of(50), percent=Steps.of({65: 0.1})),
            Caps(absolute=Steps.of({0: 60, 40: 30}), by="entry_age", sex="f"),
            Caps(percent=Steps.of({0: 0.3, 80: 0.05}), entry_ages=(21, 25)),
        )
    )
    assert table[0, 45, 50].tolist() == [50, np.inf]
    assert table[1, 45, 70].tolist() == [30, 0.1]
    assert table[1, 39, 70].tolist() == [50, 0.1]
    assert table[2, 25, 30].tolist() == [50, 0.3]
    assert [table[0, entry, 85, 1] for entry in (20, 21, 25, 26)] == [0.1, 0.05, 0.05, 0.1]


def test_the_trigger_extends_a_straight_line_by_two_years():
    assert health.projected_base_claim(100, 104, 108) == approx(116)
    assert health.projected_base_claim(100, 110, 105) == approx(112.5)
    decisions = [health.triggers_adjustment(g, 100, 0.10) for g in (89.9, 90, 110, 110.1)]
    assert decisions == [True, False, False, True]


AGES, MATERNITY, INSURED = [20, 21, 22, 23], [0, 600, 1800, 100], [50, 100, 200, 100]


@pytest.mark.parametrize(
    ("pooling", "per_head"),
    [
        ({}, [0, 6, 9, 1]),
        ({"groups": [20, 22]}, [4, 4, 19 / 3, 19 / 3]),
        ({"evenly": (21, 22)}, [0, 25 / 3, 25 / 3, 0]),
    ],
)
def test_maternity_costs_are_shared_and_their_total_kept(pooling, per_head):
    shared = health.maternity_per_head(AGES, MATERNITY, INSURED, **pooling)
    assert shared == approx(per_head)
    assert shared @ INSURED == approx(2500)


def test_maternity_costs_need_someone_to_bear_them():
    with pytest.raises(ValueError, match="age 20"):
        health.maternity_per_head(AGES, MATERNITY, INSURED, evenly=(40, 45))


def test_flat_shares():
    assert health.flat_share([30, 100], [100, 200], [3, 1]) == approx(0.35)
    assert health.highest_share([30, 100], [100, 200]) == 0.5
    assert health.partial_premium(1000, 0.3, 2000, 0.4) == approx(1500)


def test_transfer_value():
    values = health.transfer_value(100, np.array([-50, 300, 900]), 500)
    assert values.tolist() == [100, 400, 600]


def test_a_book_whose_commutation_values_round_to_nothing_still_has_premiums():
    bases = health.Bases(
        1, (0.999, 0.999, 0.5, 1.0), (0.0,) * 4, (10.0, 10.0, 20.0, 50.0), radix=100
    )
    book = health.book_values(bases, 0.0, health.Rounding(commutation=2))
    assert book.D.tolist() == [100, 0.1, 0, 0]
    assert book.net_premium[2:] == approx([30, 50])
