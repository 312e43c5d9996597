import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zillmer.contracts.steps import Steps


def test_a_value_holds_from_its_start_on_whatever_the_order_given():
    steps = Steps.of({65: 4.30, 21: 5.46})
    assert steps.at(np.array([20, 21, 64, 65, 200])).tolist() == [0, 5.46, 5.46, 4.30, 4.30]


def test_a_plain_number_is_a_constant():
    assert Steps.of(0.03).at(np.array([-1, 0, 2050])).tolist() == [0.03] * 3


def test_steps_are_false_only_if_zero_throughout():
    assert not any([Steps(), Steps.of(0), Steps.of({}), Steps.of({1: 0})])
    assert all([Steps.of(-0.01), Steps.of({1: 0, 4: 0.03})])


@given(st.dictionaries(st.integers(0, 120), st.floats(-1, 1)), st.integers(-1, 121))
def test_the_latest_start_reached_decides(table, position):
    reached = [start for start in table if start <= position]
    assert Steps.of(table).at(position) == (table[max(reached)] if reached else 0)
