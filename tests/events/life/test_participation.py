"""Profit participation against a year-by-year calculation by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.life_portfolios import LECTURE, live_through
from support.scalar_life import Contract
from zillmer.contracts.life.tariff import Participation
from zillmer.contracts.steps import Steps

PLAIN = replace(LECTURE, whole_lives=None)
C = Contract(PLAIN, 30, 30, np.nan, 10_000, start_year=2005)
SPECTRA = C.spectra(C.premium)
DUE = round(C.premium + 20, 2)


def participating(use, **changes):
    rates = Steps.of({2005: 0.045, 2015: 0.035, 2025: 0.02}), *map(Steps.of, (0.3, 0.1, 0.02))
    return replace(PLAIN, participation=Participation(*rates, use), **changes)


def cover_price(m):
    return C.value(m, [(0, 0, death / 1e4, survival / 1e4) for _, _, death, survival in SPECTRA])


def by_hand(use, years):
    """The account and the bonus sum after the last allotment, and the premiums paid."""
    account = bonus = paid = 0.0
    for m in range(years):
        if use == "bonus":
            account, bonus = 0.0, bonus + account / cover_price(m)
        offset = round(account, 2) if use == "offset" else 0.0
        account, paid = account - offset, paid + DUE - offset
        declared = 0.045 if m < 10 else 0.035 if m < 20 else 0.02
        ahead = C.value(m + 1, SPECTRA) + SPECTRA[m][3]
        bearing = max(0.0, C.v * ahead + bonus * cover_price(m))
        account += declared * account + max(0.0, declared - 0.0275) * bearing
        account += 0.3 * C.q[m] * C.v * (10_000 - ahead) + 0.1 * SPECTRA[m][1]
    return account, bonus, paid


@pytest.mark.parametrize("use", ["accumulate", "bonus", "offset"])
class TestUses:
    def test_maturity(self, use):
        account, bonus, paid = by_hand(use, 30)
        result = live_through(participating(use))
        assert result.journal["paid_out"].iloc[-1] == round(10_200 + account + bonus, 2)
        assert result.ledger["premium_due"].sum() == pytest.approx(paid)

    def test_death(self, use):
        account, bonus, _ = by_hand(use, 15)
        journal = live_through(participating(use), ("2019-06-01", "death")).journal
        terminal = 0.02 * C.value(15, SPECTRA)
        assert journal["paid_out"].iloc[-1] == round(10_000 + account + bonus + terminal, 2)

    def test_surrender(self, use):
        account, bonus, _ = by_hand(use, 15)
        journal = live_through(participating(use), ("2020-01-01", "surrender")).journal
        value = C.value(15, SPECTRA)
        surplus = 0.02 * value + account + bonus * cover_price(15)
        assert journal["paid_out"].iloc[-1] == round(round(value, 2) + round(surplus, 2), 2)

    def test_the_guaranteed_figures_stay_as_they_are(self, use):
        figures = ["sum_insured", "premium", "reserve_end", "surrender_value", "paid_up_sum"]
        ledgers = (live_through(t).ledger[figures] for t in (participating(use), PLAIN))
        pd.testing.assert_frame_equal(*ledgers, check_exact=True)


def test_an_annuity_turns_its_account_into_a_bonus_annuity():
    tariff = participating("accumulate", product="annuity")
    ledger = live_through(tariff, sum_insured=1200).ledger
    c, last = Contract(tariff, 30, 30, np.nan, 1200), ledger.iloc[29]
    price = 1 + c.value(30, [(0, 0, 0, 1)] * c.years)
    capital = ledger["surplus_account"][28] + last["surplus_credited"]
    capital += 0.02 * (c.value(30, c.spectra(c.premium)) + 1200)
    assert (last["bonus_sum"], last["surplus_account"]) == (pytest.approx(capital / price), 0)


def test_a_bonus_keeps_its_value_through_a_change_of_term():
    ledger = live_through(participating("bonus"), ("2020-01-01", "change", {"term": 35})).ledger
    longer = Contract(PLAIN, 30, 35, np.nan, 1)
    price = longer.value(15, [(0, 0, *row[2:]) for row in longer.spectra(0)])
    assert ledger["bonus_death_benefit"][15] == pytest.approx(ledger["bonus_value"][14] / price)
