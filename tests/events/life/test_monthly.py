"""Values and events between anniversaries."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.life_books import broken_identities, eventful_book
from support.life_portfolios import (
    BARE_K,
    K_TARIFF,
    live_through,
    project,
    random_contracts,
    random_tariffs,
)
from support.scalar_life import Contract, second_opinion
from zillmer.contracts.life.tariff import Deduction, Participation
from zillmer.contracts.months import first_days, months_of
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Plan
from zillmer.simulator.engine.block import run_block

BARE, TARIFF = BARE_K, K_TARIFF
CONTRACT = {"entry_age": 40, "term": 25, "sum_insured": 100_000, "start": "2010-01-01"}
MONTHLY = {"timing": "monthly"}


def monthly(*events, tariff=TARIFF, frequency=12, plan=None, **keys):
    plan = MONTHLY | (plan or {})
    return live_through(tariff, *events, plan=plan, frequency=frequency, **(CONTRACT | keys))


def projected(*events, tariff=BARE, plan=None, **keys):
    usual = {"id": ["A"], "tariff": "K", "entry_age": 40, "sex": 0, "term": 25, "premium": 1200}
    contracts = contract_frame(usual | {"frequency": 12} | keys)
    requests = [{"contract": 0, "date": pd.Timestamp(day), "kind": kind} for day, kind in events]
    plan = Plan((tariff,), **(MONTHLY | (plan or {})))
    return project(plan, contracts, request_frame(pd.DataFrame(requests))).frame().set_index("year")


def test_values_after_ten_years_and_four_months():
    result = monthly(("2020-04-11", "surrender"))
    entry, last = result.journal.iloc[-1], result.ledger.iloc[-1]
    assert (entry["effective"], entry["paid_out"]) == (pd.Timestamp("2020-05-01"), 36_902.23)
    assert (last["months"], last["premium_due"], entry["refund"]) == (4, 1464.28, 0)
    converted = monthly(("2020-05-01", "paid_up"))
    assert round(converted.journal["sum_insured_after"][1], 2) == 41_626.91
    assert converted.ledger["months"].tolist() == [12] * 25


def test_instalments_and_the_claim_count_in_their_calendar_years():
    frame = projected(("2026-07-15", "death"), start="2025-07-01")
    assert frame["premiums"].to_dict() == pytest.approx({2025: 630, 2026: 735})
    assert frame["deaths"].to_dict() == {2025: 0, 2026: 1}
    first = projected(start="2026-12-01").loc[2026]
    assert (first["premiums"], first["unearned_premium"]) == pytest.approx((105, 0))
    first = projected(start="2026-12-01", frequency=4).loc[2026]
    assert (first["premiums"], first["unearned_premium"]) == pytest.approx((309, 206))


def test_each_instalment_is_discounted_from_its_own_day():
    plan = {"start": date(2032, 3, 1), "spot_rates": (0.04,)}
    premiums = monthly(plan=plan).values[0, 0]
    assert premiums == pytest.approx(sum(366.07 * 1.04 ** (-k / 12) for k in range(34)))


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
def test_a_single_premium_is_earned_at_once(timing):
    keys = {"entry_age": 50, "term": 12, "premium_term": 1, "premium": 100_000, "frequency": 1}
    tariff, plan = replace(BARE, alpha=0.025), {"timing": timing}
    first = projected(tariff=tariff, plan=plan, start="2026-12-01", **keys).loc[2026]
    assert (round(first["reserve"], 2), first["unearned_premium"]) == (97_575.20, 0)


@pytest.mark.parametrize(
    ("notice", "effective", "refund"),
    [
        ("month", "2020-05-01", 718.2),
        ("instalment", "2020-07-01", 0),
        ("anniversary", "2021-01-01", 0),
    ],
)
def test_notice_decides_the_day_and_the_unexpired_months_are_refunded(notice, effective, refund):
    tariff = replace(TARIFF, notice=notice)
    entry = monthly(("2020-04-11", "surrender"), tariff=tariff, frequency=4).journal.iloc[-1]
    assert (entry["effective"], entry["refund"]) == (pd.Timestamp(effective), refund)


def test_a_missed_instalment_is_not_refunded():
    events = ("2020-04-20", "missed_premium"), ("2020-05-01", "surrender")
    missed, surrender = (row for _, row in monthly(*events, frequency=4).journal[1:].iterrows())
    assert (missed["effective"], missed["arrears"]) == (pd.Timestamp("2020-04-01"), 1077.30)
    assert (surrender["refund"], surrender["paid_out"]) == (0, pytest.approx(36_902.23 - 359.10))


def test_a_death_refunds_only_the_instalments_that_were_due():
    tariff = replace(TARIFF, product="pure_endowment", premium_refund=True)
    premium = Contract(tariff, 40, 25, np.nan, 100_000).premium
    entry = monthly(("2012-04-30", "death"), tariff=tariff, frequency=4).journal.iloc[-1]
    assert (entry["paid_out"], entry["refund"]) == (round(2.5 * premium, 2), 0)


def test_a_death_after_a_conversion_pays_the_paid_up_sum():
    result = monthly(("2020-05-01", "paid_up"), ("2020-05-01", "death"))
    assert result.journal["paid_out"].tolist() == [0, 0, 41_626.91]
    assert result.ledger["months"].iloc[-1] == 5


@pytest.mark.parametrize(("on_partial", "taken"), [(None, 0), (True, 25)])
def test_a_partial_conversion_leaves_the_rest_paying(on_partial, taken):
    deduction = Deduction(fixed=100, on_paid_up=False, on_partial=on_partial)
    event = ("2020-05-01", "paid_up", {"share": 0.25})
    entry = monthly(event, tariff=replace(TARIFF, deduction=deduction), frequency=1).journal.iloc[1]
    bought = (0.25 * 36_902.23 - taken) * 41_626.91 / 36_902.23
    assert entry["sum_insured_after"] == pytest.approx(75_000 + bought, abs=0.01)
    assert entry["premium_after"] == pytest.approx(0.75 * 4183.69, abs=0.01)
    assert entry["refund"] == pytest.approx(0.25 * 4183.69 * 8 / 12, abs=0.02)
    assert (entry["status"], entry["note"]) == ("paying", "partial")


@pytest.mark.parametrize("use", ["accumulate", "bonus", "offset"])
def test_surplus_balances_move_evenly_through_the_year(use):
    tariff = replace(TARIFF, participation=Participation(Steps.of(0.03), use=use))
    result = monthly(tariff=tariff, plan={"stock_months": (2020 * 12 + 4,)})
    start, end = (result.ledger["surplus_account"] + result.ledger["bonus_value"])[9:11]
    today = result.stock.iloc[0]
    assert today["surplus_account"] + today["bonus_value"] == pytest.approx(
        start + (end - start) / 3
    )
    assert today["bonus_sum"] == result.ledger["bonus_sum"][9]


def test_a_death_in_the_last_year_of_the_deferral_pays_the_whole_account():
    tariff = replace(TARIFF, product="annuity", participation=Participation(Steps.of(0.03)))
    result = monthly(("2034-10-20", "death"), tariff=tariff)
    before, credited = result.ledger["surplus_account"][23], result.ledger["surplus_credited"][24]
    assert result.journal["paid_out"].iloc[-1] == round(before + credited, 2)


@pytest.mark.parametrize("end", ["surrender", "death", None])
def test_arrears_that_the_benefit_does_not_meet_are_taken_from_the_surplus(end):
    product = "pure_endowment" if end == "death" else "term"
    tariff = replace(TARIFF, product=product, participation=Participation())
    state = {"in_force_on": pd.Timestamp("2020-05-01"), "surplus_account": 300.0, "arrears": 100.0}
    result = monthly(*[("2020-08-01", end)] * bool(end), tariff=tariff, **state)
    assert (result.journal["paid_out"].iloc[-1], broken_identities(result)) == (200, [])


def test_anniversary_timing_warns_once_of_the_dates_that_it_puts_off():
    events = ("2020-03-01", "paid_up"), ("2022-01-01", "change", {"term": 28, "keep": "premium"})
    (warning,) = live_through(TARIFF, *events, ("2025-06-01", "death"), **CONTRACT).warnings
    assert (warning.count, "monthly" in warning.remedy) == (2, True)


def test_values_between_anniversaries_agree_with_the_second_opinion():
    rng = np.random.default_rng(11)
    tariffs = [replace(t, guaranteed_values="surrender") for t in random_tariffs(rng)]
    contracts = random_contracts(rng, tariffs, 210, edges=False)
    passed = rng.integers(1, 12 * contracts["premium_term"].clip(upper=12).to_numpy(int))
    days = first_days(months_of(contracts["start"].to_numpy()) + passed)
    requests = request_frame({"contract": contracts["number"], "date": days, "kind": "paid_up"})
    result = run_block(Plan(tuple(tariffs), timing="monthly"), contracts, requests, Keep.JOURNAL)
    converted = result.journal.query("kind == 'paid_up'")
    assert len({name.split("-")[0] for name in converted["tariff"]}) == 7
    for entry in converted.itertuples():
        c = second_opinion(tariffs, contracts.loc[entry.contract])
        m, f = passed[entry.contract] // 12, passed[entry.contract] % 12 / 12
        spectra = c.spectra(c.premium)
        reserve = c.between(m, f, spectra)
        value = reserve + c.floor(m) * (1 - f) + c.floor(m + 1) * f
        value *= 1 - c.tariff.deduction.of_reserve
        refund = sum(row[0] for row in spectra[:m]) + f * spectra[m][0]
        left = value - c.between(m, f, c.paid_up_spectra(0.0, refund))
        bought = left / c.between(m, f, c.paid_up_spectra(1.0, 0.0))
        found = entry.reserve_before, entry.reserve_after, entry.sum_insured_after
        assert found == pytest.approx((reserve, value, bought), rel=1e-8)


def test_parts_join_up_and_add_up_to_their_years():
    plan, contracts, requests = eventful_book(12)
    plan = replace(plan, stock_months=(2015 * 12 + 2, 2015 * 12 + 8), until=date(2021, 9, 30))
    whole, parts = (run_block(plan, contracts, requests, k) for k in (Keep.DETAIL, Keep.PARTS))
    assert broken_identities(whole) == broken_identities(parts) == []
    assert not whole.ledger.duplicated(["contract", "year"]).any()
    assert len(parts.ledger) > len(whole.ledger) + 100
    flows = ["months", "premium", "interest", "survival_benefit", "surplus_credited"]
    added = parts.ledger.groupby(["contract", "year"])[flows].sum()
    assert added.to_numpy() == pytest.approx(whole.ledger[flows].to_numpy())
