import math

import numpy as np
import pytest

from zillmer.contracts.bases import Mortality, Table, published
from zillmer.contracts.bases.mortality import AGES, with_whole_lives
from zillmer.contracts.sexes import FEMALE, MALE

RATES = (0.1, 0.2, 0.4)


def known(q):
    return {age: rate for age, rate in enumerate(q.tolist()) if not math.isnan(rate)}


def rates(table, birth_year=0, entry_age=0, **options):
    return known(Mortality("t", table, table, **options).rates(MALE, birth_year, entry_age))


def test_an_open_table_gains_one_age_of_certain_death():
    assert rates(Table(60, RATES)) == {60: 0.1, 61: 0.2, 62: 0.4, 63: 1}


def test_a_table_ends_at_its_first_rate_of_one():
    assert rates(Table(60, (0.5, 1, 1, 0))) == {60: 0.5, 61: 1}


def test_a_table_longer_than_the_age_axis_is_closed_on_it():
    assert rates(Table(AGES - 3, (0.9,) * 10)) == {AGES - 3: 0.9, AGES - 2: 1}


def test_an_empty_table_has_no_rates():
    assert rates(Table(0, ())) == {}
    assert rates(Table(0, ()), factor=0.7, share_of_men=0.5) == {}
    assert known(with_whole_lives(np.full(AGES, np.nan), 1000)) == {}


def test_scaling_keeps_the_closing_rate_and_never_exceeds_one():
    assert rates(Table(60, (0.4, 1)), factor=0.5) == {60: 0.2, 61: 1}
    assert rates(Table(60, RATES), factor=5) == {60: 0.5, 61: 1}


def test_a_unisex_blend_weighs_the_rates_and_ignores_the_sex():
    men, women = Table(0, (0.2, 0.4)), Table(0, (0.1, 0.2))
    blend = Mortality("t", men, women, share_of_men=0.75)
    assert known(blend.rates(FEMALE)) == pytest.approx({0: 0.175, 1: 0.35, 2: 1})
    assert known(blend.rates(MALE)) == known(blend.rates(FEMALE))
    assert not blend.needs_sex
    assert Mortality("t", men, women).needs_sex


def test_a_trend_follows_the_calendar_years_of_one_life():
    table = Table(60, (0.1, 0.2, 1), trend=(0.02, 0.01, 0.01), base_year=2000)
    expected = {60: 0.1 * math.exp(-0.02 * 10), 61: 0.2 * math.exp(-0.01 * 11), 62: 1}
    assert rates(table, birth_year=1950) == pytest.approx(expected)


def test_an_age_shift_goes_by_birth_year_and_by_no_neighbouring_one():
    table = Table(60, RATES, first_birth_year=1950, age_shifts=(2, -1))
    assert rates(table, birth_year=1950) == {58: 0.1, 59: 0.2, 60: 0.4, 61: 1}
    assert rates(table, birth_year=1951) == {61: 0.1, 62: 0.2, 63: 0.4, 64: 1}
    assert rates(table, birth_year=1949) == rates(table, birth_year=1952) == {}


def test_select_rates_lead_into_the_ultimate_ones():
    table = Table(60, RATES, first_select_age=58, select=((0.01, 0.02), (), (0.03, 0.04)))
    assert rates(table, entry_age=58) == {58: 0.01, 59: 0.02, 60: 0.1, 61: 0.2, 62: 0.4, 63: 1}
    assert rates(table, entry_age=60) == {60: 0.03, 61: 0.04, 62: 0.4, 63: 1}
    assert [rates(table, entry_age=age) for age in (57, 59, 61)] == [{}, {}, {}]


def test_whole_lives_round_year_by_year_until_nobody_is_left():
    table = Table(0, (0.25, 0.3, 0.95, 0.5))
    q = with_whole_lives(Mortality("t", table, table).rates(), 10)
    assert known(q) == pytest.approx({0: 2 / 10, 1: 2 / 8, 2: 1})  # 7.5 -> 8, 5.6 -> 6, 0.3 -> 0


def test_whole_lives_give_the_printed_number_of_thirty_year_olds():
    q = with_whole_lives(published("DAV1994T").rates(MALE), 100_000)
    assert 100_000 * np.prod(1 - q[:30]) == pytest.approx(96_242, abs=1e-6)
