"""What sets the products, options and guaranteed values apart."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.life_portfolios import LECTURE, live_through
from support.scalar_life import Contract
from zillmer.contracts.bases import Commutation, published
from zillmer.contracts.life.tariff import Deduction
from zillmer.contracts.steps import Steps

PLAIN = replace(LECTURE, whole_lives=None)
PREMIUM = 272.76121  # the lecture script's, and its reserve after 15 years
RESERVE_15 = 3835.23


def test_terme_fixe_pays_on_its_date_after_a_death():
    result = live_through(replace(PLAIN, product="terme_fixe"), ("2019-06-01", "death"))
    death, maturity = (result.journal.iloc[row] for row in (1, 2))
    assert (death["paid_out"], death["status"]) == (0, "claim")
    assert death["reserve_after"] == pytest.approx(10_000 / 1.0275**15)
    assert (maturity["effective"], maturity["paid_out"]) == (pd.Timestamp("2035-01-01"), 10_000)
    assert result.ledger["premium_due"][15:].tolist() == [0] * 15


@pytest.mark.parametrize(
    ("deferral", "death", "payments"), [(0, 2007, 10), (5, 2012, 10), (5, 2022, 13), (5, 2008, 0)]
)
def test_an_annuity_is_paid_for_life_and_at_least_for_its_guarantee(deferral, death, payments):
    tariff = replace(PLAIN, product="annuity", guarantee_years=10)
    result = live_through(tariff, (f"{death}-06-01", "death"), term=deferral, sum_insured=1200)
    journal = result.journal[result.journal["kind"] != "maturity"]
    paid = journal["paid_out"].sum() + result.ledger["survival_benefit"].sum()
    assert paid == pytest.approx(1200 * payments)


def test_premiums_are_refunded_on_a_death_in_the_deferral():
    tariff = replace(PLAIN, product="annuity", premium_refund=True)
    premium = Contract(tariff, 30, 30, np.nan, 10_000).premium
    result = live_through(tariff, ("2011-06-01", "death"))
    assert result.journal["paid_out"].iloc[-1] == round(7 * premium, 2)


def test_a_surrender_pays_no_more_than_the_death_benefit_and_converts_the_rest():
    tariff = replace(PLAIN, product="pure_endowment", premium_refund=True)
    c = Contract(tariff, 30, 30, np.nan, 10_000, start_year=2005)
    entry = live_through(tariff, ("2025-01-01", "surrender")).journal.iloc[1]
    rest = c.value(20, c.spectra(c.premium)) - 20 * c.premium
    assert (entry["paid_out"], entry["status"]) == (round(20 * c.premium, 2), "paid_up")
    assert entry["sum_insured_after"] == pytest.approx(c.paid_up_sum(20, rest, 0.0))


@pytest.mark.parametrize(
    ("values", "kind", "status", "pays"),
    [
        (None, "lapse", "ended", False),
        (None, "surrender", "ended", False),
        ("paid_up", "lapse", "paid_up", False),
        ("surrender", "surrender", "ended", True),
    ],
)
def test_term_cover_has_guaranteed_values_only_where_the_tariff_says_so(values, kind, status, pays):
    tariff = replace(PLAIN, product="term", guaranteed_values=values)
    entry = live_through(tariff, ("2020-01-01", kind)).journal.iloc[1]
    assert (entry["kind"], entry["status"], entry["paid_out"] > 0) == (kind, status, pays)


def test_below_the_minimum_sum_a_conversion_is_a_surrender():
    tariff = replace(LECTURE, minimum_sum=6000, deduction=Deduction(fixed=35, on_paid_up=False))
    result = live_through(tariff, ("2020-01-01", "paid_up"))
    entry = result.journal.iloc[-1]
    assert (entry["kind"], entry["note"]) == ("surrender", "below_minimum_sum")
    assert entry["paid_out"] == pytest.approx(RESERVE_15 - 35)
    assert result.ledger["paid_up_sum"].iloc[-1] == 0


def test_a_converted_contract_bears_no_second_deduction():
    tariff = replace(LECTURE, deduction=Deduction(of_reserve=0.05, min=50))
    journal = live_through(tariff, ("2020-01-01", "paid_up"), ("2025-01-01", "surrender")).journal
    assert journal["charges"][1:].tolist() == pytest.approx([0.05 * RESERVE_15, 0], abs=0.001)


@pytest.mark.parametrize(("start", "floored"), [("2007-12-01", False), ("2008-01-01", True)])
def test_the_floor_is_the_default_from_2008(start, floored):
    c = Contract(replace(PLAIN, five_year_floor="annuity"), 30, 30, np.nan, 10_000)
    reserve = c.value(2, c.spectra(c.premium))
    ledger = live_through(PLAIN, start=start).ledger
    assert ledger["surrender_value"][1] == pytest.approx(reserve + floored * c.floor(2))


def test_the_customer_pays_rebates_surcharges_and_loading_in_rounded_instalments():
    tariff = replace(LECTURE, sum_rebate=Steps.of({0: -0.001, 10_000: 0.0005, 50_000: 0.002}))
    ledger = live_through(
        tariff, frequency=4, surcharge_of_sum=0.002, surcharge_of_premium=0.1
    ).ledger
    assert ledger["premium_due"][0] == pytest.approx(
        4 * round((PREMIUM * 1.1 - 5 + 20 + 20) * 1.03 / 4, 2)
    )


def test_exact_instalments_have_the_present_value_of_the_yearly_premium():
    tariff = replace(LECTURE, frequency_loading="exact", unit_cost=0)
    values = Commutation("DAV1994T", 0.0275, sex="m", whole_lives=100_000)
    yearly = (values.N[30] - values.N[60]) / values.D[30]
    monthly = yearly - 11 / 24 * (1 - values.D[60] / values.D[30])
    due = live_through(tariff, frequency=12).ledger["premium_due"][0]
    assert due == pytest.approx(12 * round(PREMIUM * yearly / monthly / 12, 2))


@pytest.mark.parametrize(
    ("product", "table"), [("endowment", "DAV1994T"), ("pure_endowment", "DAV1994R")]
)
def test_of_two_tables_the_dearer_one_is_taken(product, table):
    tariff = replace(PLAIN, product=product, annuity_mortality=published("DAV1994R"))
    wanted = Contract(replace(tariff, mortality=published(table)), 30, 30, np.nan, 10_000).premium
    assert live_through(tariff).ledger["premium"][0] == pytest.approx(wanted)


def test_a_migrated_contract_takes_the_prospective_reserve_of_its_premium():
    c = Contract(PLAIN, 30, 30, np.nan, 10_000)
    result = live_through(PLAIN, premium=250.0)
    assert result.journal["note"][0] == "migrated"
    assert result.ledger["reserve_end"][14] == pytest.approx(c.value(15, c.spectra(250.0)))


@pytest.mark.parametrize(
    ("day", "kind", "paid"),
    [
        ("2020-01-01", "surrender", RESERVE_15),
        ("2019-06-01", "death", 10_000),
        (None, None, 10_000),
    ],
)
def test_arrears_are_set_off_against_any_benefit(day, kind, paid):
    events = [("2015-01-01", "missed_premium"), ("2016-01-01", "arrears_payment", {"amount": 100})]
    journal = live_through(LECTURE, *events, *([(day, kind)] if day else [])).journal
    assert journal["arrears"].tolist() == pytest.approx([0, 292.76, -100, -192.76])
    assert journal["paid_out"].iloc[-1] == pytest.approx(paid - 192.76)


def test_a_lapse_converts_what_the_arrears_leave():
    journal = live_through(
        LECTURE, ("2019-01-01", "missed_premium"), ("2020-01-01", "lapse")
    ).journal
    assert journal["reserve_after"][2] == pytest.approx(RESERVE_15 - 292.76, abs=0.005)
    assert journal["status"][2] == "paid_up"


def test_a_premium_cannot_be_missed_twice():
    result = live_through(LECTURE, *[("2015-01-01", "missed_premium")] * 2)
    assert [refusal.request for refusal in result.refusals] == [1]
