"""In expected mode, those who die before an event in mid-year die on the old terms."""

import pytest
from pytest import approx

from support.scenario_files import write
from support.valuation import book
from zillmer.contracts.bases import Commutation
from zillmer.simulator import run

Q_50 = Commutation("DAV1994T", 0.01, sex="m").q[50]
MONTHLY = 'timing = "monthly"'
BUSINESS_YEAR = f"{MONTHLY}\nbusiness_year = true"
OWN_BASES = "[assumptions]\ndiscount = 0.01\n"


def event(contract, day, kind, fields=""):
    return f'[[events]]\ncontract = "{contract}"\ndate = {day}\nkind = "{kind}"\n{fields}\n'


def projected(folder, tariff, events, **keys):
    text = book(tariff, tariff='changes = "monthly"', **keys) + OWN_BASES + events
    return run(write(folder, text)).projection.groupby("year").sum(numeric_only=True)


@pytest.mark.parametrize(("start", "old_months"), [("2026-01-01", 10), ("2026-04-01", 7)])
def test_each_month_has_its_own_sum(tmp_path, start, old_months):
    doubled = event("term", "2026-11-01", "change", "sum_insured = 400000")
    year = projected(tmp_path, "TERM", doubled, run=MONTHLY, start=start).loc[2026]
    assert year["death_benefits"] == approx(Q_50 * (old_months * 200_000 + 2 * 400_000) / 12)
    assert year["risk_surplus"] == approx(0, abs=1e-6)


@pytest.mark.parametrize("from_history", [False, True])
def test_a_change_on_the_first_day_leaves_no_risk_surplus(tmp_path, from_history):
    doubled = event("term", "2026-11-01", "change", "sum_insured = 400000")
    text = book("TERM", tariff='changes = "monthly"', run=MONTHLY, start="2026-11-01") + doubled
    if from_history:
        store = str(tmp_path / "history.db")
        past = text.replace("from = 2026-11-01", "until = 2026-10-31")
        run(write(tmp_path, past), mode="scripted", db=store)
        text = f"[run]\nhistory = '{store}'\nfrom = 2026-11-01\n"
    years = run(write(tmp_path, text + OWN_BASES), mode="expected").projection
    assert years["death_benefits"][0] == approx(Q_50 * 2 * 400_000 / 12)
    assert years["risk_surplus"][0] == approx(0, abs=1e-6)


def test_the_dead_pay_no_top_up(tmp_path):
    top_up = event("klv", "2026-11-01", "top_up", "amount = 50000")
    year = projected(tmp_path, "KLV", top_up, run=MONTHLY).loc[2026]
    # What they lack on the anniversary is the payment with two months' interest.
    assert year["change_payments"] == approx(50_000 * (1 - Q_50 * 10 / 12), abs=0.5)


@pytest.mark.parametrize(
    ("tariff", "kind", "fields"),
    [
        ("TERM", "change", "sum_insured = 400000"),
        ("KLV", "top_up", "amount = 50000"),
        ("KLV", "paid_up", ""),
        ("KLV", "surrender", "share = 0.4"),
        ("KLV", "tariff_change", 'tariff = "B"\nincrease = 80000\n[tariffs.B]\nlike = "KLV"'),
        ("RENTE", "top_up", 'amount = 20000\nmethod = 4\nkeep = "premium"'),
    ],
)
def test_the_tariffs_own_bases_leave_no_risk_surplus_in_any_year(tmp_path, tariff, kind, fields):
    events = event(tariff.lower(), "2026-11-01", kind, fields)
    years = projected(tmp_path, tariff, events, run=BUSINESS_YEAR, began="2016-03-01")
    assert years["risk_surplus"].abs().max() < 1e-6
    assert years["other_surplus"].abs().max() < 0.1


def test_a_listed_end_in_that_year_leaves_no_assumed_deaths(tmp_path):
    events = event("klv", "2026-05-01", "top_up", "amount = 50000")
    events += event("klv", "2026-11-01", "surrender")
    assert not projected(tmp_path, "KLV", events, run=MONTHLY)["death_benefits"].any()
