"""When things take effect."""

import pandas as pd
import pytest

from support.life_portfolios import LECTURE, live_through


@pytest.mark.parametrize(
    ("kind", "day", "effective"),
    [
        ("death", "2019-12-31", "2020-01-01"),
        ("death", "2020-01-01", "2021-01-01"),
        ("death", "2005-01-01", "2006-01-01"),
        ("death", "2034-12-31", "2035-01-01"),
        ("surrender", "2020-01-01", "2020-01-01"),
        ("surrender", "2020-01-02", "2021-01-01"),
        ("surrender", "2005-01-01", "2006-01-01"),
    ],
)
def test_effective_date(kind, day, effective):
    result = live_through(LECTURE, (day, kind))
    assert result.journal["kind"].tolist() == ["issue", kind]
    assert result.journal["effective"].iloc[-1] == pd.Timestamp(effective)
    assert len(result.ledger) == int(effective[:4]) - 2005


@pytest.mark.parametrize("kind", ["death", "surrender", "paid_up", "lapse"])
def test_nothing_happens_on_the_day_of_maturity(kind):
    result = live_through(LECTURE, ("2035-01-01", kind))
    assert result.journal["kind"].tolist() == ["issue", "maturity"]
    assert [refusal.ended for refusal in result.refusals] == [True]


def test_a_death_goes_before_a_surrender_in_the_same_year():
    result = live_through(LECTURE, ("2019-02-01", "surrender"), ("2019-11-01", "death"))
    assert result.journal["paid_out"].tolist() == [0, 10_000]
    assert [(refusal.request, refusal.ended) for refusal in result.refusals] == [(0, True)]


def test_changes_of_one_anniversary_go_by_their_dates():
    later, earlier = ({"sum_insured": 12_000}, {"sum_insured": 20_000})
    result = live_through(
        LECTURE, ("2019-09-01", "change", later), ("2019-03-01", "change", earlier)
    )
    assert result.journal["sum_insured_after"].tolist() == [10_000, 20_000, 12_000, 0]


def test_an_event_before_the_start_is_refused():
    (refusal,) = live_through(LECTURE, ("2004-12-31", "death")).refusals
    assert "before the contract's start" in refusal.problem
