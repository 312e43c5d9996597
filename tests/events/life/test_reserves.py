"""Random contracts of every product against plain sums over their policy years."""

from dataclasses import replace

import numpy as np
import pytest

from support.life_portfolios import (
    LAST_AGE,
    LECTURE,
    live_through,
    random_contracts,
    random_tariffs,
)
from support.scalar_life import second_opinion
from zillmer.contracts.life.tariff import Deduction
from zillmer.events.books import Keep
from zillmer.events.inputs import request_frame
from zillmer.events.plan import Plan
from zillmer.simulator.engine.block import run_block


@pytest.fixture(scope="module", params=[1, 2])
def lives(request):
    rng = np.random.default_rng(request.param)
    tariffs = random_tariffs(rng)
    contracts = random_contracts(rng, tariffs, 420)
    result = run_block(Plan(tariffs), contracts, request_frame(), Keep.DETAIL)
    assert not result.refusals
    assert {0, LAST_AGE} <= set(contracts["entry_age"])
    assert (contracts["term"] == 1).any()
    years = dict(list(result.ledger.groupby("contract")))
    return [(second_opinion(tariffs, row), years[row.number]) for row in contracts.itertuples()]


def close_to(values, contract):
    return pytest.approx(list(values), rel=1e-9, abs=1e-9 * contract.sum_insured)


@pytest.mark.sampled
def test_premiums_meet_the_equivalence_principle(lives):
    for c, ledger in lives:
        assert ledger["premium"][: c.years].tolist() == close_to(
            (c.premium * c.pattern(m) for m in range(c.years)), c
        )


@pytest.mark.sampled
def test_recursion_equals_the_prospective_and_the_retrospective_reserve(lives):
    for c, ledger in lives:
        spectra, reserves = c.spectra(c.premium), ledger["reserve_start"].tolist()
        assert reserves[: c.years] == close_to((c.value(m, spectra) for m in range(c.years)), c)
        # Looking back divides by the share of survivors, which loses digits at the very end.
        young = range(max(1, min(c.years, 96 - c.entry_age)))
        assert reserves[: len(young)] == close_to((c.retrospective(m, spectra) for m in young), c)


def test_the_prospective_view_of_the_ledger_gives_its_reserve(lives):
    for c, ledger in lives:
        view = ledger["future_benefits"] + ledger["future_costs"] - ledger["future_premiums"]
        assert view.tolist() == close_to(ledger["reserve_start"], c)


def test_the_three_premium_parts_add_up(lives):
    for c, ledger in lives:
        parts = ledger["savings_premium"] + ledger["risk_premium"] + ledger["cost_premium"]
        assert parts.tolist() == close_to(ledger["premium"], c)
        costs = (row[1] for row in c.spectra(c.premium))
        assert ledger["cost_premium"][: c.years].tolist() == close_to(costs, c)


def test_a_premium_buys_the_sum_that_it_was_priced_for():
    rng = np.random.default_rng(3)
    tariffs = random_tariffs(rng)
    contracts = random_contracts(rng, tariffs, 105)
    premiums = [second_opinion(tariffs, row).premium for row in contracts.itertuples()]
    by_premium = contracts.assign(sum_insured=np.nan, premium=premiums)
    journal = run_block(Plan(tariffs), by_premium, request_frame(), Keep.JOURNAL).journal
    bought = journal.loc[journal["kind"] == "issue", "sum_insured_after"]
    assert bought.tolist() == pytest.approx(contracts["sum_insured"].tolist(), rel=1e-9)


def test_conversion_without_deduction_or_floor_keeps_the_reserve():
    rng = np.random.default_rng(4)
    plain = {"deduction": Deduction(), "five_year_floor": "none", "guaranteed_values": "surrender"}
    tariffs = tuple(replace(tariff, **plain) for tariff in random_tariffs(rng))
    contracts = random_contracts(rng, tariffs, 420)
    days = contracts["start"] + rng.integers(1, 15, len(contracts)) * np.timedelta64(365, "D")
    requests = request_frame({"contract": contracts["number"], "date": days, "kind": "paid_up"})
    journal = run_block(Plan(tariffs), contracts, requests, Keep.JOURNAL).journal
    converted = journal[journal["kind"] == "paid_up"]
    assert {name.split("-")[0] for name in converted["tariff"]} == {t.product for t in tariffs}
    assert converted["reserve_after"].tolist() == pytest.approx(
        converted["reserve_before"].tolist()
    )
    for entry in converted.itertuples():
        c = second_opinion(tariffs, contracts.loc[entry.contract])
        m = entry.effective.year - c.start_year
        spectra = c.spectra(c.premium)
        wanted = c.paid_up_sum(m, c.value(m, spectra), sum(row[0] for row in spectra[:m]))
        assert entry.sum_insured_after == pytest.approx(wanted, rel=1e-9)


def test_whole_life_without_interest_is_worth_its_sum_and_ends_with_the_table():
    free = replace(
        LECTURE, product="whole_life", interest=0.0, alpha=0, beta=0, gamma=0, whole_lives=None
    )
    result = live_through(free, term=np.nan, premium_term=1)
    assert result.ledger["premium"].iloc[0] == pytest.approx(10_000, rel=1e-13)
    assert result.ledger["age"].iloc[-1] == LAST_AGE
    end = result.journal.iloc[-1]
    assert (end["kind"], end["note"], end["paid_out"]) == ("death", "end_of_table", 10_000)
