"""Surrender values and paid-up cover."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.life_portfolios import LECTURE, live_through, random_tariffs
from support.scalar_life import Contract
from zillmer.contracts.life.tariff import Deduction, Participation
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Plan
from zillmer.simulator.engine.block import run_block

PLAIN = replace(LECTURE, whole_lives=None)


def reserve(c, m):
    return c.value(m, c.spectra(c.premium))


@pytest.mark.parametrize("kind", ["surrender", "paid_up", "death"])
@pytest.mark.parametrize("growing", ["reserve", "surplus_account"])
def test_a_little_more_value_never_pays_less(kind, growing):
    """Across the cap on cash, the minimum sum and the bounds of the deduction."""
    deduction = Deduction(of_reserve=0.03, of_sum_at_risk=0.01, min=50, max=300, on_paid_up=False)
    tariffs = [
        replace(tariff, deduction=deduction, minimum_sum=500.0)
        for tariff in random_tariffs(np.random.default_rng(17), extras=True)
    ]
    steps, day = np.linspace(0, 12_000, 121), pd.Timestamp("2020-05-01")
    names = np.repeat([tariff.name for tariff in tariffs], len(steps))
    state = {"reserve": 6000.0, "surplus_account": 900.0, growing: np.tile(steps, len(tariffs))}
    terms = {"term": np.where(np.char.startswith(names, "whole_life"), np.nan, 30)}
    keys = {"start": "2005-01-01", "entry_age": 30, "sex": 0, "sum_insured": 10_000}
    keys |= {"id": names, "tariff": names, "in_force_on": day, "premiums_paid": 5000.0}
    contracts = contract_frame(keys | terms | state)
    requests = request_frame({"contract": contracts["number"], "date": day, "kind": kind})
    plan = Plan(tuple(tariffs), timing="monthly", until=day.date())
    entries = run_block(plan, contracts, requests, Keep.JOURNAL).journal.query("request >= 0")
    assert len(entries) == len(contracts)

    def by_tariff(values):
        return np.diff(values.to_numpy().reshape(len(tariffs), -1))

    # What is not paid stays in the contract: the reserve, and after a conversion the surplus.
    converted = (entries["kind"] == "paid_up").to_numpy()
    worth = entries["paid_out"] + entries["reserve_after"]
    worth += converted * contracts["surplus_account"].to_numpy()
    if kind == "paid_up":  # the terminal bonus comes later, and the surplus on a forfeit at once
        worth -= (entries["surplus"] - contracts["surplus_account"].to_numpy()) * ~converted
    if kind == "surrender":  # the reserve that stays has its terminal bonus still to come
        rates = [it.participation.terminal_bonus.at(2020) for it in tariffs]
        later = np.repeat(rates, len(steps)) * entries["reserve_after"]
        assert by_tariff(entries["surplus"] + later).min() > -0.011
        worth += later
    assert by_tariff(worth).min() > -0.011


def test_a_capped_surrender_pays_the_surplus_on_top():
    surplus = Participation(Steps.of(0.05), terminal_bonus=Steps.of(0.02))
    tariff = replace(PLAIN, product="annuity", premium_refund=True, participation=surplus)
    c, result = (
        Contract(tariff, 30, 30, np.nan, 10_000),
        live_through(tariff, ("2025-01-01", "surrender")),
    )
    entry, held = result.journal.iloc[1], result.ledger["surplus_account"][19]
    assert entry["status"] == "paid_up"
    assert entry["paid_out"] == pytest.approx(1.02 * 20 * c.premium + held, abs=0.01)
    assert result.ledger["surplus_start"][20] == 0


def test_the_value_is_at_least_half_the_unzillmered_reserve():
    tariff = replace(PLAIN, five_year_floor="half_net_reserve", deduction=Deduction(fixed=30))
    c, net = (Contract(each, 30, 30, np.nan, 10_000) for each in (tariff, replace(tariff, alpha=0)))
    values = live_through(tariff).ledger["surrender_value"][:10]
    wanted = [max(reserve(c, m) - 30, reserve(net, m) / 2) for m in range(1, 11)]
    assert values.tolist() == pytest.approx(wanted)
    assert wanted[0] > 0 > reserve(c, 1)


def test_the_deduction_goes_by_the_policy_year_in_which_the_contract_leaves():
    tariff = replace(PLAIN, deduction=Deduction(of_reserve=Steps.of({1: 0.05, 11: 0.01})))
    for day, rate in (("2015-01-01", 0.05), ("2015-02-01", 0.01)):
        entry = live_through(tariff, (day, "surrender"), plan={"timing": "monthly"}).journal.iloc[1]
        assert entry["charges"] == pytest.approx(rate * entry["reserve_before"])


def test_the_balance_sheet_holds_the_paid_up_value_and_shows_the_rest_as_receivable():
    tariff = replace(PLAIN, deduction=Deduction(fixed=100, on_paid_up=False))
    c = Contract(tariff, 30, 30, np.nan, 10_000, start_year=2010)
    stock = live_through(tariff, start="2010-01-01", plan={"stock_months": (2012 * 12,)}).stock
    shown = stock[["balance_sheet_reserve", "zillmer_receivable", "surrender_value"]].iloc[0]
    value = reserve(c, 2) + c.floor(2)
    assert shown.tolist() == pytest.approx([value, c.floor(2), value - 100])


@pytest.mark.parametrize(("values", "warned"), [(None, True), ("paid_up", False)])
def test_a_conversion_that_forfeits_the_reserve_is_warned_of(values, warned):
    tariff = replace(PLAIN, product="term", guaranteed_values=values)
    warnings = live_through(tariff, ("2020-01-01", "paid_up")).warnings
    assert [("VVG § 165" in each.problem, each.request) for each in warnings] == [
        (True, 0)
    ] * warned
