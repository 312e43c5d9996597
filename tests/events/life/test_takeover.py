"""Contracts that come from another system, or from our own stock."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support import baldrian
from support.case import example
from support.life_books import broken_identities
from support.life_portfolios import LECTURE, live_through
from support.scalar_life import Contract
from zillmer.contracts.life.tariff import Dynamic
from zillmer.contracts.months import month_of
from zillmer.events.books import Keep
from zillmer.scenarios import load_scenario
from zillmer.simulator.engine.block import run_block

PLAIN = replace(LECTURE, whole_lives=None)
MAY = pd.Timestamp("2020-05-01")


@pytest.mark.parametrize(("dated", "months"), [(None, 4), (pd.Timestamp("2020-01-01"), 0)])
def test_a_given_reserve_runs_off_as_a_level_cost(dated, months):
    c = Contract(PLAIN, 30, 30, np.nan, 10_000)

    def between(spectra):
        return c.value(15, spectra) * (1 - months / 12) + c.value(16, spectra) * months / 12

    own = between(c.spectra(c.premium))
    level = 150 / between([(0, 1, 0, 0)] * 30)
    result = live_through(PLAIN, in_force_on=MAY, reserve=own + 150, reserve_date=dated)
    assert result.takeovers["reserve_own"].item() == pytest.approx(own)
    assert result.ledger["cost_premium"][1:].tolist() == pytest.approx(
        [20 + 0.02 * c.premium + level] * 14
    )
    first = result.ledger.iloc[0]
    assert (first["date"], first["months"], first["year"]) == (MAY, 8, 16)
    assert result.journal["paid_out"].tolist() == [0, 10_000]
    assert broken_identities(result) == []


@pytest.mark.parametrize(
    ("product", "keys", "status", "paid"),
    [
        ("endowment", {"status": "paid_up", "premium": 0}, "paid_up", 10_000),
        ("endowment", {"status": "paying", "premium": 0, "premium_term": 9}, "premium_free", 1e4),
        ("terme_fixe", {"status": "claim"}, "claim", 10_000),
        ("annuity", {"status": "claim", "term": 10}, "claim", 4 * 10_000),
        ("annuity", {"status": "in_payment", "term": 10}, "in_payment", 56 * 10_000),
    ],
)
def test_each_status_goes_on_without_premiums(product, keys, status, paid):
    tariff = replace(PLAIN, product=product, guarantee_years=10 * (product == "annuity"))
    result = live_through(tariff, in_force_on=MAY, reserve=7000.0, **keys)
    entry = result.journal.iloc[0]
    assert (entry["kind"], entry["status"]) == ("takeover", status)
    assert entry["reserve_after"] == pytest.approx(7000)
    assert result.ledger["premium"].sum() == 0
    assert result.ledger["survival_benefit"].sum() == pytest.approx(paid)
    assert broken_identities(result) == []


def test_the_dynamic_increase_of_the_takeover_day_is_in_the_extract():
    tariff = replace(PLAIN, dynamic=Dynamic(0.05))
    journal = live_through(tariff, in_force_on=pd.Timestamp("2020-01-01")).journal
    assert journal["effective"][:2].dt.year.tolist() == [2020, 2021]


@pytest.mark.parametrize(
    ("keys", "field"),
    [
        ({"term": 15}, "in_force_on"),
        ({"status": "claim"}, "status"),
        ({"surplus_account": 10.0}, "surplus_account"),
    ],
)
def test_an_impossible_state_is_refused_with_a_remedy(keys, field):
    result = live_through(PLAIN, in_force_on=MAY, **keys)
    (refusal,) = result.refusals
    assert (refusal.field, bool(refusal.remedy), len(result.journal)) == (field, True, 0)


def test_the_baldrian_delivery(shared_data, tmp_path):
    file = tmp_path / "s.toml"
    file.write_text(baldrian.scenario(shared_data) + baldrian.transactions(shared_data), "utf-8")
    scenario = load_scenario(file)
    ((contracts, requests),) = scenario.chunks(scenario.findings)
    plan = replace(scenario.plan, stock_months=(month_of(pd.Timestamp("2027-01-01")),))
    result = run_block(plan, contracts, requests, Keep.JOURNAL)
    ids = contracts.set_index("number")["id"]

    taken = result.takeovers.set_index(result.takeovers["contract"].map(ids))
    gaps = (taken["reserve_given"] - taken["reserve_own"]).abs()
    assert ((gaps <= 0.05).sum(), gaps.idxmax(), round(gaps.max(), 2)) == (13, "7000047", 251.49)

    extract = shared_data / "baldrian" / "bestand_2027-01-01.csv"
    later = pd.read_csv(extract, sep=";", dtype={"POLNR": str}).set_index("POLNR")
    stock = result.stock.set_index("id")
    gaps = (stock["reserve"] - later["DECKKAP"]).drop(ids[requests["contract"]], errors="ignore")
    assert (len(gaps), (gaps.abs() <= 0.02).sum()) == (18, 16)
    assert gaps[["7000007", "7000047"]].round(2).tolist() == [-6.72, 4.45]
    assert result.journal.query("kind == 'surrender'")["paid_out"].item() == 43_936.59
    assert stock["sum_insured"][["7000149", "7000248", "7000060"]].tolist() == pytest.approx(
        [27_106.34, 17_589.09, 60_900], abs=0.03
    )


def test_an_annuity_that_came_paid_up_stays_so_in_a_stock_once_it_is_in_payment(tmp_path):
    row = {"start": date(2020, 7, 1), "term": 6, "sum_insured": 1200, "status": "paid_up"}
    case = example(tmp_path, row | {"in_force_on": date(2026, 1, 1)}, product="annuity")
    years = case.other("taken over", case.handed_over).result.projection.set_index("year")
    assert list(years.loc[2027, ["paid_up_count_end", "paying_count_end"]]) == [1, 0]


def test_a_claim_has_no_former_sum_in_a_stock(tmp_path):
    events = [(date(2025, 7, 1), "paid_up"), (date(2026, 3, 10), "death")]
    case = example(tmp_path, events=events, product="terme_fixe")
    (row,) = case.stock(case.day).dropna(axis=1).to_dict("records")
    assert row["status"] == "claim" and "former_sum" not in row
