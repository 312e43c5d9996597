"""Annuities in instalments, and the capital in their place."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.life_books import broken_identities
from support.life_portfolios import live_through, project
from support.scalar_life import Contract
from zillmer.contracts.bases import published
from zillmer.contracts.life.tariff import Annuity, LifeTariff, Participation
from zillmer.contracts.steps import Steps
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Assumptions, Plan

YEARLY = LifeTariff("R", "annuity", published("DAV1994T"), 0.01)
MONTHLY = replace(YEARLY, annuity=Annuity(12))
PENSIONER = {"entry_age": 65, "term": 0, "sum_insured": 12_000}
SAVER = {"entry_age": 45, "term": 20, "sum_insured": 12_000}


def projected(tariff, *events, plan=None, **keys):
    contracts = contract_frame({"id": ["A"], "tariff": "R", "sex": 0} | PENSIONER | keys)
    requests = [{"contract": 0, "date": pd.Timestamp(day), "kind": kind} for day, kind in events]
    plan = Plan((tariff,), **({"timing": "monthly"} | (plan or {})))
    return project(plan, contracts, request_frame(pd.DataFrame(requests))).frame().set_index("year")


@pytest.mark.parametrize(
    ("start", "annuity", "paid"),
    [
        ("2026-07-01", Annuity(12), [6, 12, 3]),
        ("2026-01-01", Annuity(12), [12, 12, 3]),
        ("2026-07-01", Annuity(12, "arrears"), [6, 12, 2]),
        ("2026-01-01", Annuity(12, "arrears"), [12, 12, 2]),
        ("2026-02-01", Annuity(4), [12, 12, 3]),
        ("2026-01-01", Annuity(1), [12, 12, 12]),
    ],
)
def test_payments_count_in_their_calendar_year_and_end_with_the_death(start, annuity, paid):
    tariff, death = replace(YEARLY, annuity=annuity), ("2028-03-15", "death")
    frame = projected(tariff, death, start=start)
    assert (frame["survival_benefits"] / 1000).tolist() == pytest.approx(paid)
    history = live_through(tariff, death, plan={"timing": "monthly"}, start=start, **PENSIONER)
    booked = history.journal["paid_out"].sum() + history.ledger["survival_benefit"].sum()
    assert booked == pytest.approx(1000 * sum(paid))
    assert broken_identities(history) == []


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
@pytest.mark.parametrize("due", ["advance", "arrears"])
@pytest.mark.parametrize("death", ["2028-03-15", "2029-06-30", "2031-05-01"])
def test_a_guarantee_is_paid_in_full_whenever_the_death_falls(timing, due, death):
    tariff = replace(YEARLY, annuity=Annuity(12, due), guarantee_years=5)
    plan, keys = {"timing": timing}, {"start": "2026-07-01"} | PENSIONER
    frame = projected(tariff, (death, "death"), plan=plan, **keys)
    assert frame[["survival_benefits", "death_benefits"]].sum(axis=None) == pytest.approx(60_000)
    history = live_through(tariff, (death, "death"), plan=plan, **keys)
    booked = history.journal["paid_out"].sum() + history.ledger["survival_benefit"].sum()
    assert (booked, broken_identities(history)) == (pytest.approx(60_000), [])


@pytest.mark.parametrize("start", ["2020-01-01", "2020-05-01"])
def test_the_first_year_after_a_takeover_has_twelve_payments(start):
    day = {"in_force_on": pd.Timestamp("2026-01-01"), "start": start}
    frame = projected(MONTHLY, plan={"start": date(2026, 1, 1), "until": date(2027, 12, 31)}, **day)
    assert frame["survival_benefits"].tolist() == pytest.approx([12_000, 12_000])


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
def test_on_its_own_bases_an_annuity_is_worth_its_premium_and_leaves_no_surplus(timing):
    tariff = replace(MONTHLY, guarantee_years=10)
    plan = {"mode": "expected", "start": date(2005, 1, 1), "spot_rates": (0.01,), "timing": timing}
    premium, benefits, _ = live_through(tariff, plan=plan, **PENSIONER).values[0]
    assert (premium, benefits) == (pytest.approx(165_625.19), pytest.approx(premium, rel=2e-4))
    frame = projected(tariff, plan=plan, start="2005-01-01")
    assert frame["risk_surplus"].abs().max() < 1e-6


def capital():
    c = Contract(YEARLY, 45, 20, np.nan, 12_000, start_year=2005)
    return c.value(20, c.spectra(c.premium)) + 12_000


@pytest.mark.parametrize("day", ["2010-06-06", "2025-01-01"])
def test_the_capital_is_the_reserve_before_the_first_annuity_with_all_surplus(day):
    surplus = Participation(Steps.of(0.03), terminal_bonus=Steps.of(0.02))
    result = live_through(replace(YEARLY, participation=surplus), (day, "capital_option"), **SAVER)
    entry, last = result.journal.iloc[-1], result.ledger.iloc[-1]
    assert (entry["effective"], entry["status"]) == (pd.Timestamp("2025-01-01"), "ended")
    assert entry["surplus"] == round(last["surplus_account"] + 0.02 * capital(), 2)
    assert entry["paid_out"] == pytest.approx(round(capital(), 2) + entry["surplus"])
    assert (result.ledger["survival_benefit"].sum(), broken_identities(result)) == (0, [])


def test_a_share_of_the_capital_leaves_the_rest_of_the_annuity():
    result = live_through(YEARLY, ("2024-12-01", "capital_option", {"share": 0.3}), **SAVER)
    assert result.journal["paid_out"][1] == round(0.3 * capital(), 2)
    assert result.ledger["survival_benefit"][19:22].tolist() == pytest.approx([8400] * 3)
    assert broken_identities(result) == []


def test_the_option_follows_a_changed_deferral():
    events = ("2010-01-01", "capital_option"), ("2015-01-01", "change", {"term": 22})
    journal = live_through(YEARLY, *events, **SAVER).journal
    assert journal["effective"].iloc[-1] == pd.Timestamp("2027-01-01")


@pytest.mark.parametrize(
    ("tariff", "events", "problem"),
    [
        (YEARLY, [("2025-01-02", "capital_option")], "that day has passed"),
        (
            replace(YEARLY, product="endowment"),
            [("2020-01-01", "capital_option")],
            "Only an annuity",
        ),
        (YEARLY, [("2020-01-01", "capital_option"), ("2024-12-31", "death")], "has died"),
        (YEARLY, [("2020-01-01", "capital_option")] * 2, "already recorded"),
    ],
)
def test_an_option_that_cannot_be_taken_says_why(tariff, events, problem):
    (refusal,) = live_through(tariff, *events, **SAVER).refusals
    assert problem in refusal.problem


def test_the_assumed_share_takes_the_capital():
    assumed = Assumptions(mortality_factor=0, capital_option=0.4)
    plan = {"mode": "expected", "assumptions": (assumed,), "timing": "anniversary"}
    year = projected(YEARLY, plan=plan, start="2005-03-01", **SAVER).loc[2025]
    assert year["survival_benefits"] == pytest.approx(0.4 * capital() + 0.6 * 12_000)
    assert (year["maturities"], year["in_force_end"]) == pytest.approx((0.4, 0.6))
