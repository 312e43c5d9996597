import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zillmer.contracts import InputError
from zillmer.contracts.bases import Commutation, Mortality, Table, published

MEN = Commutation("DAV1994T", 0.0275, sex="m")
INTEREST = st.sampled_from([-0.02, 0.0, 0.0275, 0.1])


@st.composite
def cases(draw):
    """Open rates, their first age, and a benefit that stays inside the closed table."""
    q = draw(st.lists(st.floats(0, 0.6), min_size=1, max_size=40))
    offset = draw(st.integers(0, len(q)))
    deferral = draw(st.integers(0, len(q) + 1 - offset))
    term = draw(st.none() | st.integers(0, len(q) + 1 - offset - deferral))
    return q, draw(st.integers(0, 80)), offset, deferral, term


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-10)


@given(cases(), INTEREST, st.sampled_from([1, 2, 4, 12]), st.booleans())
def test_every_present_value_is_the_sum_of_its_payments(case, interest, k, mid_year):
    rates, first_age, offset, deferral, term = case
    basis = Commutation(rates, interest, first_age=first_age, mid_year_deaths=mid_year)
    x, q, v = first_age + offset, [*rates, 1][offset:], 1 / (1 + interest)
    years = range(deferral, len(q) if term is None else deferral + term)

    def alive(t):
        return v**t * math.prod(1 - rate for rate in q[:t])

    def instalments(t, parts):
        """The approximation for k payments takes the discounted survival as linear in a year."""
        return sum(alive(t) + (alive(t + 1) - alive(t)) * part / k for part in parts) / k

    def check(level, increasing, payments, **options):
        rising = sum(j * payment for j, payment in enumerate(payments, 1))
        assert level(x, term, deferral=deferral, **options) == close(sum(payments))
        assert increasing(x, term, deferral=deferral, **options) == close(rising)

    in_advance = [instalments(t, range(k)) for t in years]
    in_arrears = [instalments(t, range(1, k + 1)) for t in years]
    deaths = [alive(t) * q[t] * v ** (0.5 if mid_year else 1) for t in range(len(q))]
    check(basis.annuity_due, basis.increasing_annuity_due, in_advance, frequency=k)
    check(basis.annuity_in_arrears, basis.increasing_annuity_in_arrears, in_arrears, frequency=k)
    check(basis.death_cover, basis.increasing_death_cover, [deaths[t] for t in years])
    n = len(years)
    assert basis.pure_endowment(x, n) == close(alive(n))
    assert basis.endowment(x, n) == close(sum(deaths[:n]) + alive(n))
    assert basis.terme_fixe(n) == close(v**n)


@given(INTEREST, st.integers(0, 101), st.sampled_from("mf"))
def test_classical_identities_hold_for_every_term(interest, x, sex):
    basis = Commutation("DAV1994T", interest, sex=sex)
    n, d = np.arange(103 - x), interest / (1 + interest)
    annuity, survival = basis.annuity_due(x, n), basis.pure_endowment(x, n)
    assert basis.endowment(x, n) == close(1 - d * annuity)
    assert basis.annuity_in_arrears(x, n) == close(annuity - 1 + survival)
    assert annuity + basis.annuity_due(x, deferral=n) == close(basis.annuity_due(x))
    increasing = annuity - d * basis.increasing_annuity_due(x, n) - n * survival
    assert basis.increasing_death_cover(x, n) == close(increasing)


def test_whole_life_at_no_interest_is_worth_one():
    ages = np.arange(102)
    assert Commutation("DAV1994T", 0, sex="f").death_cover(ages) == pytest.approx(1, abs=1e-14)


def test_the_lecture_figures():
    basis = Commutation("DAV1994T", 0.0275, sex="m", whole_lives=100_000)
    premiums = 10_000 * basis.endowment(30, 30) / basis.annuity_due(30, [30, 20])
    assert premiums.round(2).tolist() == [230.99, 301.35]
    assert basis.endowment([49, 50], [11, 10]).round(6).tolist() == [0.752044, 0.771332]
    assert round(100_000 * basis.death_cover(30, 20) / basis.annuity_due(30, 20), 2) == 263.22
    assert basis.table().loc[30, "l"] == close(96_242)


def test_the_table_of_columns():
    table = Commutation([0.5, 0.25], 0.25, first_age=1, whole_lives=1000).table()
    assert table.index.tolist() == [1, 2, 3]
    assert table.to_dict("list") == {
        "q": close([0.5, 0.25, 1]),
        "l": close([1000, 500, 375]),
        "d": close([500, 125, 375]),
        "D": close([800, 320, 192]),
        "N": close([1312, 512, 192]),
        "S": close([2016, 704, 192]),
        "C": close([320, 64, 153.6]),
        "M": close([537.6, 217.6, 153.6]),
        "R": close([908.8, 371.2, 153.6]),
    }


def test_arrays_broadcast_and_numbers_stay_numbers():
    grid = MEN.annuity_due([[30], [40]], pd.Series([10.0, 20.0]), frequency=[1, 12])
    assert grid.shape == (2, 2)
    assert grid[1, 1] == MEN.annuity_due(40, 20, frequency=12)
    assert isinstance(MEN.endowment(30, 30), float)
    assert MEN.endowment([], []).shape == (0,)


@pytest.mark.parametrize("rates", [pd.Series([0.1, 0.2], [60, 61]), {60: 0.1, 61: 0.2}])
def test_labelled_rates_bring_their_ages(rates):
    assert Commutation(rates, 0).annuity_due(60) == close(1 + 0.9 + 0.72)


def test_the_life_decides_the_rates():
    shifted = Table(60, (0.1, 0.2), first_birth_year=1950, age_shifts=(0, 1))
    assert Commutation(Mortality("t", shifted, shifted), 0, birth_year=1951).q[60] == 0.2
    assert Commutation("soa:2360", 0, entry_age=17).pure_endowment(17, 1) == close(1 - 0.000427)
    unisex = Commutation(replace(published("DAV1994T"), share_of_men=1), 0.0275, sex="d")
    assert unisex.annuity_due(30) == MEN.annuity_due(30)


def test_a_tables_caveat_is_a_warning():
    with pytest.warns(UserWarning, match="without trend"):
        Commutation("DAV1994R", 0.0275, sex="f")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MEN.annuity_due(102), 'age = "102".*ages 0 to 101'),
        (lambda: MEN.annuity_due([30, -1]), 'age = "-1"'),
        (lambda: MEN.annuity_due(30.5), 'age = "30.5".*whole numbers'),
        (lambda: MEN.annuity_due(np.nan), 'age = "nan"'),
        (lambda: MEN.annuity_due("30"), 'age = "30"'),
        (lambda: MEN.endowment(80, 23), "term: It runs to age 103"),
        (lambda: MEN.endowment(30, None), "term"),
        (lambda: MEN.death_cover(80, deferral=23), "deferral"),
        (lambda: MEN.annuity_due(30, frequency=0), "frequency"),
        (lambda: MEN.terme_fixe(np.inf), "term"),
        (lambda: Commutation([0.1], 0, first_age=60).death_cover(59), "ages 60 to 61"),
        (lambda: Commutation("DAV1994T", 0.0275), "sex: DAV1994T has rates for men and for women"),
        (lambda: Commutation("DAV1994T", 0.0275, sex="x"), 'sex = "x"'),
        (lambda: Commutation("DAV1994T", 2.75, sex="m"), "such as 0.0275"),
        (lambda: Commutation("DAV1994T", 0, sex="m", first_age=20), "ages of its own"),
        (lambda: Commutation("DAV2008T", 0), "not shipped"),
        (lambda: Commutation("soa:2360", 0), "entry_age"),
        (lambda: Commutation("soa:2360", 0, entry_age=91), "no rates for entry_age 91"),
        (lambda: Commutation([0.1, 1.2], 0), "age 1 is no probability"),
        (lambda: Commutation([0.1, np.nan, 0.3], 0), "age 1 is no probability"),
        (lambda: Commutation({60: 0.1, 62: 0.2}, 0), "not consecutive"),
        (lambda: Commutation([], 0), "no rates"),
        (lambda: Commutation([0.1], 0, whole_lives=True), "no radix"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()
