from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zillmer.contracts.money import round_cents, round_half_up


@pytest.mark.parametrize(
    ("amount", "rounded"),
    [(2.675, 2.68), (1.005, 1.01), (0.125, 0.13), (-2.675, -2.68), (2.674999, 2.67), (0.004, 0)],
)
def test_halves_go_away_from_zero(amount, rounded):
    assert round_cents(amount) == rounded


def test_nothing_is_rounded_to_minus_zero():
    assert str(round_cents(-0.004)) == "0.0"


def test_cents_agree_with_decimal_arithmetic_up_to_ten_billion():
    random = np.random.default_rng(1)
    tenths_of_cents = (10 ** random.uniform(0, 13, 20_000)).astype(np.int64) // 5 * 5
    tenths_of_cents[::3] -= 1
    exact = [Decimal(int(number)).scaleb(-3) for number in tenths_of_cents]
    expected = [float(amount.quantize(Decimal("0.01"), ROUND_HALF_UP)) for amount in exact]
    assert round_cents(np.array(exact, float)).tolist() == expected


@given(st.decimals(-10_000, 10_000, places=7), st.integers(0, 6))
def test_other_digits_agree_with_decimal_arithmetic(value, digits):
    expected = value.quantize(Decimal(1).scaleb(-digits), ROUND_HALF_UP)
    assert round_half_up(float(value), digits) == float(expected)


@given(st.floats(-1e10, 1e10))
def test_rounding_twice_changes_nothing(amount):
    assert round_cents(round_cents(amount)) == round_cents(amount)
