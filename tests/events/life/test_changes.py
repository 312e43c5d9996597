"""Technical changes, one at a time and in random sequences."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.life_portfolios import (
    LECTURE,
    live_through,
    random_contracts,
    random_requests,
    random_tariffs,
)
from support.scalar_life import Contract
from zillmer.contracts.life.tariff import Dynamic
from zillmer.events.books import Keep
from zillmer.events.inputs import request_frame
from zillmer.events.plan import Plan
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.history import identities

PLAIN = replace(LECTURE, whole_lives=None)
DAY = "2020-01-01"
CHANGES = ["change", "tariff_change", "top_up", "withdrawal", "reinstatement"]


def scalar(tariff=PLAIN, age=30, term=30, premium_term=np.nan, sum_insured=10_000):
    c = Contract(tariff, age, term, premium_term, sum_insured)
    c.reserve = lambda m: c.value(m, c.spectra(c.premium))
    return c


def changed(*events, tariff=PLAIN, **options):
    result = live_through(tariff, *events, **options)
    assert not result.refusals
    return result.journal.iloc[len(events)]


@pytest.mark.parametrize(
    ("keys", "book"),
    [
        ({"term": 25}, scalar(term=25)),
        ({"premium_term": 20}, scalar(premium_term=20)),
        ({"birth_date": pd.Timestamp("1972-05-05")}, scalar(age=33)),
        ({"tariff": "NEW"}, scalar(replace(PLAIN, interest=0.01, product="terme_fixe"))),
    ],
)
class TestNewTerms:
    OTHERS = (replace(PLAIN, name="NEW", interest=0.01, product="terme_fixe"),)

    def test_method_2_reaches_the_tariff_book(self, keys, book):
        entry = changed((DAY, "change", {"method": 2, **keys}), others=self.OTHERS)
        assert entry["premium_after"] == pytest.approx(book.premium)
        difference = book.reserve(15) - scalar().reserve(15)
        assert entry["paid_in"] - entry["paid_out"] == round(difference, 2)

    def test_method_4_solves_its_equation(self, keys, book):
        entry, old = changed((DAY, "change", keys), others=self.OTHERS), scalar()
        premium = entry["premium_after"]
        cost = 0.04 * max(0, (book.t - 15) * premium - 15 * old.premium)
        assert book.value(15, book.spectra(premium)) + cost == pytest.approx(old.reserve(15))
        assert (entry["charges"], entry["paid_in"]) == (pytest.approx(cost), 0)


@pytest.mark.parametrize("method", [1, 4])
def test_a_top_up_buys_cover_as_a_single_premium(method):
    entry = changed((DAY, "top_up", {"amount": 1000, "method": method}))
    bought = scalar().paid_up_sum(15, 940, 0)
    assert entry["sum_insured_after"] == pytest.approx(10_000 + bought)
    assert entry["premium_after"] == entry["premium_before"]


def test_a_withdrawal_lowers_the_sum():
    entry = changed((DAY, "withdrawal", {"amount": 1000}))
    assert entry["sum_insured_after"] == pytest.approx(10_000 - scalar().paid_up_sum(15, 1000, 0))
    assert entry["paid_out"] == 1000


def test_a_reinstatement_restores_the_sum():
    stop, old = ("2015-01-01", "paid_up"), scalar()
    lacking = 10_000 - old.paid_up_sum(10, old.reserve(10), 0)
    by_part = changed(stop, (DAY, "reinstatement"))
    premium, part = by_part["premium_after"], scalar(age=45, term=15, sum_insured=lacking)
    cost = 0.04 * (15 * premium - 20 * old.premium)  # 20 premiums had borne theirs before
    assert (by_part["charges"], -part.value(0, part.spectra(premium))) == pytest.approx(
        (cost, cost)
    )
    by_payment = changed(stop, (DAY, "reinstatement", {"method": 2}))
    assert by_payment["premium_after"] == pytest.approx(old.premium)
    assert (by_part["sum_insured_after"], by_payment["sum_insured_after"]) == pytest.approx(
        (1e4, 1e4)
    )


@pytest.mark.parametrize("method", [1, 4])
def test_the_floor_follows_each_acquisition_cost_from_its_own_date(method):
    tariff = replace(PLAIN, five_year_floor="annuity")
    first, second = scalar(tariff), scalar(tariff, age=33, term=27, sum_insured=5000)
    increase = ("2008-01-01", "change", {"sum_insured": 15_000, "method": method})
    values = live_through(tariff, increase).ledger["surrender_value"]
    for m in range(4, 10):
        wanted = first.reserve(m) + first.floor(m) + second.reserve(m - 3) + second.floor(m - 3)
        assert values[m - 1] == pytest.approx(wanted)


@pytest.mark.parametrize("method", [1, 4])
@pytest.mark.parametrize("of", ["premium", "sum_insured"])
def test_dynamic_increases_compound_until_their_end_age(method, of):
    tariff = replace(PLAIN, dynamic=Dynamic(0.05, of, until_age=34, method=method))
    ledger = live_through(tariff, ("2007-01-01", "dynamic", {"amount": 0})).ledger
    assert (ledger[of][:7] / ledger[of][0]).tolist() == pytest.approx(
        1.05 ** np.array([0, 1, 1, 2, 3, 3, 3])
    )
    part = scalar(age=31, term=29, sum_insured=ledger["sum_insured"][1] - 10_000)
    assert ledger["premium"][1] - ledger["premium"][0] == pytest.approx(part.premium)


@pytest.mark.parametrize(
    ("kind", "keys", "problem", "remedy"),
    [
        ("change", {"method": 1, "sum_insured": 8000}, "only add", "method 2 or 3 or 4"),
        ("change", {"method": 1, "term": 35}, "must stay", "method 2 or 3 or 4"),
        ("change", {"sum_insured": 2000}, "would be negative", "method 2"),
        ("change", {"term": 14}, "already passed", "longer"),
        ("change", {"premium_term": 14}, "already passed", "longer"),
        ("change", {"premium_term": 31}, "does not fit", "at most the term"),
        ("change", {"premium_term": 15}, "No premiums are left", "method 2"),
        ("change", {"sum_insured": 9000, "premium": 300}, "cannot both", "only one"),
        ("change", {"method": 3, "term": 35, "shift": 16}, "in the future", "Leave it empty"),
        ("change", {}, "nothing to be changed", "sum_insured"),
        ("top_up", {"method": 3, "amount": 50}, "given payment", "method 1 or 2 or 4"),
        ("withdrawal", {"amount": 3835.24}, "3,835.23", "Withdraw less"),
        ("reinstatement", {}, "not paid-up", "change"),
    ],
)
def test_an_impossible_change_says_why_and_changes_nothing(kind, keys, problem, remedy):
    result = live_through(LECTURE, (DAY, kind, keys))
    (refusal,) = result.refusals
    assert problem in refusal.problem
    assert remedy in refusal.remedy
    pd.testing.assert_frame_equal(result.ledger, live_through(LECTURE).ledger)


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "with dynamics and surplus"])
def eventful(request):
    rng = np.random.default_rng(5 + request.param)
    tariffs = random_tariffs(rng, extras=request.param)
    contracts = random_contracts(rng, tariffs, 210)
    requests = random_requests(rng, contracts, tariffs, each=8)
    plan = Plan(tariffs)
    return plan, contracts, requests, run_block(plan, contracts, requests, Keep.DETAIL)


def test_random_sequences_use_every_method_and_kind(eventful):
    journal = eventful[-1].journal
    used = set(journal.dropna(subset="method")[["kind", "method"]].itertuples(index=False))
    impossible = {("tariff_change", 1), ("top_up", 3), ("withdrawal", 1), ("withdrawal", 3)}
    assert used >= {(kind, method) for kind in CHANGES for method in (1, 2, 3, 4)} - impossible


def test_every_identity_holds_through_random_sequences(eventful):
    journal, ledger = eventful[-1].journal, eventful[-1].ledger
    for identity in (
        identities.entry_balance(journal),
        *identities.year_balances(ledger),
        identities.continuity(journal, ledger),
        identities.prospective_view(ledger, ledger),
    ):
        assert identity.failures().to_dict("records") == []
    figures = ["sum_insured", "premium", "premium_due", "surrender_value", "paid_up_sum", "arrears"]
    assert (ledger[[*figures, "bonus_sum"]] >= 0).all(axis=None)
    assert ledger[["net_reserve", "cost_reserve", "surplus_account"]].notna().all(axis=None)
    assert (journal.groupby("contract")["status"].last() == "ended").all()
    assert journal.groupby("contract")["arrears"].sum().abs().max() < 1e-9


def test_refused_requests_leave_no_trace(eventful):
    plan, contracts, requests, result = eventful
    refused = [refusal.request for refusal in result.refusals]
    assert sorted([*refused, *result.journal.query("request >= 0")["request"]]) == list(
        requests["number"]
    )
    again = run_block(plan, contracts, requests[~requests["number"].isin(refused)], Keep.DETAIL)
    pd.testing.assert_frame_equal(again.journal, result.journal, check_exact=True)


@pytest.mark.sampled
def test_methods_1_and_4_agree_on_a_sum_increase_in_any_state(eventful):
    plan, contracts, requests, _ = eventful
    day = contracts["start"] + pd.Timedelta(days=9 * 365)
    latest = requests["contract"].map(day.set_axis(contracts["number"])) + pd.Timedelta(days=731)
    requests, entries = requests[requests["date"] <= latest], []
    for method in (1, 4):
        increases = {
            "contract": contracts["number"],
            "number": 10**6,
            "date": day,
            "kind": "change",
        }
        increases = request_frame({**increases, "sum_insured": 10**6, "method": method})
        journal = run_block(plan, contracts, pd.concat([requests, increases]), Keep.JOURNAL).journal
        entries.append(journal[journal["request"] == 10**6].set_index("contract"))
    by_part, constructive = entries[0], entries[1].loc[entries[0].index]
    assert len(by_part) > 25
    for figure in ("premium_after", "reserve_after"):
        assert by_part[figure].tolist() == pytest.approx(constructive[figure].tolist())
