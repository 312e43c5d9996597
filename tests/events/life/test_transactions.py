"""A life contract's everyday transactions. The figures in cents were calculated independently."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.life_books import broken_identities, eventful_book
from support.life_portfolios import K_TARIFF, live_through, years_of
from support.scalar_life import Contract
from zillmer.contracts.life.tariff import Annuity, Deduction, Participation
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.plan import Assumptions
from zillmer.simulator.engine.block import run_block

TARIFF = replace(K_TARIFF, changes="monthly")
ANNUITY = {"tariff": replace(TARIFF, product="annuity"), "sum_insured": 12_000}
A = {"entry_age": 40, "term": 25, "sum_insured": 100_000, "start": "2010-01-01", "frequency": 12}
APRIL, MAY = "2020-04-11", pd.Timestamp("2020-05-01")
OLDER = {"birth_date": pd.Timestamp("1967-06-15")}


def lived(*events, tariff=TARIFF, plan=None, **keys):
    result = live_through(tariff, *events, plan={"timing": "monthly"} | (plan or {}), **(A | keys))
    assert broken_identities(result) == []
    return result


def entry(*events, **options):
    """That of the last event, with its amounts in cents."""
    result = lived(*events, **options)
    assert not result.refusals
    found = result.journal[result.journal["request"] == len(events) - 1]
    return found.round(dict.fromkeys(found.select_dtypes(float), 2)).iloc[0]


def warned(*events, **options):
    return " ".join(f"{it.problem}. {it.remedy}" for it in lived(*events, **options).warnings)


def rate(**keys):
    return {"tariff": replace(TARIFF, **keys)}


@pytest.mark.parametrize(
    ("kind", "keys", "wanted"),
    [
        ("top_up", {"amount": 10_000}, {"sum_insured_after": 110_659.91, "refund": 0}),
        ("withdrawal", {"amount": 10_000}, {"sum_insured_after": 88_719.68}),
        ("change", {"method": 1}, {"premium_after": 5660.92, "charges": 541.65, "refund": -984.82}),
        ("change", {"method": 4}, {"premium_after": 5660.92, "charges": 541.65, "refund": -984.82}),
        ("change", {"method": 2}, {"premium_after": 5020.43, "paid_in": 7380.45}),
        ("change", {"method": 3}, {"premium_after": 5501.57, "paid_in": 1429.28, "shift": 2}),
    ],
)
def test_all_methods_work_between_anniversaries(kind, keys, wanted):
    keys = keys | ({"sum_insured": 120_000} if kind == "change" else {})
    found = entry((APRIL, kind, keys), frequency=1, **rate(notice="anniversary"))
    assert (found["effective"], found["reserve_before"]) == (MAY, 36_902.23)
    assert found[list(wanted)].to_dict() == wanted


@pytest.mark.parametrize("method", [1, 4])
def test_the_running_year_is_the_first_of_a_new_floor(method):
    year = lived((APRIL, "change", {"sum_insured": 120_000, "method": method})).ledger.iloc[10]
    assert round(year["surrender_value"] - year["reserve_end"], 2) == 466.88


def test_without_the_key_changes_wait_and_one_warning_counts_them():
    events = (APRIL, "top_up", {"amount": 10_000}), ("2023-05-01", "change", {"frequency": 1})
    result = lived(*events, ("2024-02-02", "change", {"dynamic": 0}), **rate(changes=None))
    assert result.journal["effective"][1] == pd.Timestamp("2021-01-01")
    assert round(result.journal["sum_insured_after"][1], 2) == 110_603.31
    (warning,) = (it for it in result.warnings if it.field == "date")
    assert (warning.count, 'changes = "monthly"' in warning.remedy) == (2, True)
    assert "waits" not in warned(*events, **rate(changes="anniversary"))


def test_the_tariff_of_the_day_decides_whether_a_change_waits():
    others = (replace(TARIFF, name="SLOW", changes="anniversary"),)
    move = (APRIL, "tariff_change", {"tariff": "SLOW"})
    assert entry(move, others=others)["effective"] == MAY
    later = entry(move, ("2020-06-01", "withdrawal", {"amount": 100}), others=others)
    assert later["effective"] == pd.Timestamp("2021-01-01")


def test_what_follows_in_the_same_year_has_the_new_terms():
    top_up = (APRIL, "top_up", {"amount": 10_000})
    assert entry(top_up, ("2020-08-10", "death"))["paid_out"] == 110_659.91
    end = lived(top_up).ledger["reserve_end"][10]
    halfway = entry(top_up, ("2020-09-01", "surrender"))["paid_out"]
    assert halfway == pytest.approx((36_902.23 + 9450 + end) / 2, abs=0.01)
    out = ("2020-05-01", "withdrawal", {"amount": 9450})
    assert entry(top_up, out)["sum_insured_after"] == 100_000


def test_a_withdrawal_in_the_last_year_lowers_the_maturity():
    paid = lived(("2034-04-11", "withdrawal", {"amount": 10_000})).journal["paid_out"]
    assert paid.tolist() == [0, 10_000, 89_940.31]


def test_the_refund_of_a_lower_premium_meets_the_arrears_first():
    lower = (APRIL, "change", {"premium": 3000})
    found = entry(("2020-01-01", "missed_premium", {"amount": 500}), lower, frequency=1)
    assert (found["arrears"], found["refund"]) == (-500, round(2789.13 - 2000 - 500, 2))


def test_an_annuity_of_the_day_of_a_top_up_is_paid_at_the_old_amount():
    tariff = replace(TARIFF, product="annuity", annuity=Annuity(12))
    keys = {"term": 0, "premium_term": 1, "sum_insured": 12_000, "start": "2010-01-01"}
    top_up = (APRIL, "top_up", {"amount": 30_000})
    raised = lived(top_up, tariff=tariff, **keys).ledger["sum_insured"][10]
    paid = years_of(tariff, top_up, plan={}, **keys)["survival_benefits"][2020]
    assert paid == pytest.approx(5000 + 7 * raised / 12)


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
@pytest.mark.parametrize("day", ["2031-10-01", "2032-01-01"])
def test_an_annuity_begins_earlier(timing, day):
    event, plan = (day, "change", {"term": 22}), {"timing": timing}
    found = entry(event, plan=plan, **ANNUITY)
    assert (found["effective"], found["status"]) == (pd.Timestamp("2032-01-01"), "in_payment")
    assert (found["reserve_before"], found["sum_insured_after"]) == (125_462.16, 8665.20)
    paid = lived(event, plan=plan, **ANNUITY).ledger["survival_benefit"]
    assert paid[20:23].round(2).tolist() == [0, 8665.20, 8665.20]


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
def test_a_contract_about_to_mature_is_extended(timing):
    result = lived(("2034-10-01", "change", {"term": 30}), plan={"timing": timing})
    _, change, maturity = (row for _, row in result.journal.iterrows())
    assert change["premium_after"] == change["premium_before"]
    assert (maturity["effective"], maturity["paid_out"]) == (pd.Timestamp("2040-01-01"), 123_308.59)
    assert result.ledger["survival_benefit"][24] == 0


def test_the_deaths_of_the_last_year_have_the_old_sum():
    extension = ("2034-10-01", "change", {"term": 30})
    result = lived(extension, ("2034-12-20", "death"))
    assert (result.journal["paid_out"].iloc[-1], result.refusals[0].ended) == (100_000, True)
    plan = {"mode": "expected", "assumptions": (Assumptions(),)}
    plain, moved = (years_of(TARIFF, *it, plan=plan, **A).loc[2034] for it in ((), [extension]))
    assert (moved["death_benefits"], moved["survival_benefits"]) == (plain["death_benefits"], 0)


def test_an_end_is_moved_up_to_the_real_anniversary():
    found = entry(("2035-01-15", "change", {"term": 30}), stated_start=pd.Timestamp("2010-01-15"))
    assert found["sum_insured_after"] == 123_308.59


def test_a_capital_option_follows_the_moved_end():
    events = ("2031-03-01", "capital_option"), ("2031-10-01", "change", {"term": 22})
    void = ("2033-05-01", "change", {"term": 40})
    assert lived(*events, void, **ANNUITY).journal["paid_out"].iloc[-1] == 125_462.16


def test_a_premium_that_leaps_brings_a_warning():
    event = ("2030-01-01", "change", {"term": 22})
    assert entry(event, **ANNUITY)["premium_after"] == 29_032.82
    assert 'keep = "premium", method 4 gives a sum of 8,665.68' in warned(event, **ANNUITY)
    assert not warned(("2030-01-01", "change", {"term": 22, "keep": "sum_insured"}), **ANNUITY)


@pytest.mark.parametrize("method", [1, 4])
@pytest.mark.parametrize(
    ("first", "last", "charge", "premium"),
    [("2020-01-01", "2021-01-01", 3.58, 4492.75), ("2020-05-01", "2020-11-01", 1.70, 4336.14)],
)
def test_a_premium_holiday_bears_no_acquisition_cost_twice(method, first, last, charge, premium):
    found = entry((first, "paid_up"), (last, "reinstatement", {"method": method}))
    assert (found["charges"], found["premium_after"]) == (charge, premium)


@pytest.mark.parametrize("base", ["premium_sum", "sum_insured"])
def test_the_credit_is_less_by_the_floor_that_was_given_back(base):
    plan = {"stock_months": (2012 * 12, 2021 * 12)}
    result = lived(("2012-01-01", "paid_up"), plan=plan, **rate(alpha_base=base))
    it = result.journal.iloc[1]
    given_up = 23 * it["premium_before"] if base == "premium_sum" else 1e5 - it["sum_insured_after"]
    assert it["floor_top_up"] > 1000
    credit = 0.025 * given_up - it["floor_top_up"]
    assert result.stock["cost_credit"].tolist() == pytest.approx([credit] * 2)


@pytest.mark.parametrize("base", ["premium_sum", "sum_insured"])
@pytest.mark.parametrize("keys", [{"premium": 900}, {"premium": 9000}, {"sum_insured": 60_000}])
def test_methods_1_and_4_use_a_credit_alike(base, keys):
    by_part, constructive = (
        entry(
            (APRIL, "paid_up"), ("2021-08-01", "reinstatement", keys | it), **rate(alpha_base=base)
        )
        for it in ({"method": 1}, {"method": 4})
    )
    figures = ["charges", "premium_after", "sum_insured_after"]
    assert by_part[figures].tolist() == constructive[figures].tolist()
    assert (by_part["charges"] > 0) == (keys == {"premium": 9000})


def test_a_misstated_age_changes_the_benefit():
    found = entry(("2020-01-01", "change", OLDER | {"keep": "premium"}))
    assert (found["sum_insured_after"], found["reserve_after"]) == (97_224.30, 34_596.07)
    assert found[["paid_in", "paid_out", "charges", "refund"]].tolist() == [0] * 4
    assert (found["premium_after"], found["note"]) == (4183.69, "misstated_age")


def test_a_corrected_contract_is_the_one_that_the_premium_would_have_bought():
    corrected = lived((APRIL, "change", OLDER | {"keep": "premium"})).ledger[11:]
    premium = Contract(TARIFF, 40, 25, np.nan, 100_000).premium
    bought = lived(entry_age=43, sum_insured=np.nan, premium=premium).ledger[11:]
    pd.testing.assert_frame_equal(corrected, bought)


def test_a_corrected_age_goes_by_the_stated_start_and_the_tariff_that_the_contract_has():
    """Born on 10 January 1970, the insured had completed 40 years on 15 January 2010."""
    by_birthday = replace(TARIFF, name="NEU", age_rule="last_birthday")

    def age_in_2021(born, **keys):
        moved = ("2015-01-01", "tariff_change", {"tariff": "NEU"})
        corrected = (APRIL, "change", {"birth_date": pd.Timestamp(born), "keep": "premium"})
        return lived(moved, corrected, others=[by_birthday], **keys).ledger["age"].iloc[11]

    assert age_in_2021("1970-01-10") == 39 + 11
    assert age_in_2021("1970-01-10", stated_start=pd.Timestamp("2010-01-15")) == 40 + 11


def test_any_other_change_of_the_age_names_the_sum_of_the_law():
    event = ("2020-01-01", "change", OLDER)
    assert entry(event)["premium_after"] == 4306.60
    assert "§ 157" in warned(event) and "97,224.30" in warned(event)


@pytest.mark.parametrize(
    ("kind", "paid"), [("paid_up", 2177.99), ("lapse", 2177.99), ("surrender", 0)]
)
def test_a_conversion_below_the_minimum_pays_its_value(kind, paid):
    tariff = rate(product="term", guaranteed_values="paid_up", minimum_sum=25_000)
    found = entry(("2014-01-01", kind), **tariff)
    assert (found["paid_out"], found["status"]) == (paid, "ended")


def test_assumed_conversions_below_the_minimum_are_paid_too():
    tariff = replace(TARIFF, product="term", guaranteed_values="paid_up", minimum_sum=25_000)
    assumed = Assumptions(mortality_factor=0, paid_up=Steps.of({4: 0.1, 5: 0}))
    years = years_of(tariff, plan={"mode": "expected", "assumptions": (assumed,)}, **A)
    assert years["surrender_benefits"].sum() == pytest.approx(217.799, abs=0.001)


def test_a_top_up_at_an_old_rate_brings_a_warning():
    old, event = {"start": "1999-01-01", "term": 35}, ("2026-01-01", "top_up", {"amount": 50_000})
    assert entry(event, **old, **rate(interest=0.04))["sum_insured_after"] == 161_431.54
    text = warned(event, **old, **rate(interest=0.04))
    assert all(it in text for it in ("DeckRV § 2", "4 %", "1 %", "50,273.09"))
    assert not warned(event, **old)


@pytest.mark.parametrize(
    ("before", "keys", "refund"),
    [
        ({}, {"frequency": 1}, -2789.13),
        ({"frequency": 1, "surcharge_of_premium": 0.5}, {"surcharge_of_premium": 0}, 1394.56),
    ],
)
def test_other_terms_of_payment_leave_the_technical_figures(before, keys, refund):
    assert entry((APRIL, "change", keys), **before)["refund"] == refund
    ledger, technical = lived((APRIL, "change", keys), **before).ledger, ["premium", "reserve_end"]
    pd.testing.assert_frame_equal(ledger[technical], lived().ledger[technical])
    assert ledger["premium_due"][11] == 4183.69


def test_what_a_new_frequency_has_billed_can_be_missed():
    found = entry((APRIL, "change", {"frequency": 1}), ("2020-06-20", "missed_premium"))
    assert (found["effective"], found["arrears"]) == (MAY, 2789.13)


def test_a_dynamic_is_stopped_and_begun_for_the_increase_of_the_same_day():
    stopped = lived(("2013-06-01", "change", {"dynamic": 0}), dynamic=0.05).ledger["premium"]
    assert stopped[3:].round(2).unique().tolist() == [4843.15]
    begun = lived(("2013-01-01", "change", {"dynamic": 0.05})).ledger["premium"]
    assert (begun[2:5] / begun[0]).tolist() == pytest.approx([1, 1.05, 1.05**2])


def test_a_partial_surrender():
    found = entry((APRIL, "surrender", {"share": 0.3}))
    assert (found["paid_out"], found["sum_insured_after"]) == (11_070.67, 70_000)
    assert found[["premium_after", "note", "status"]].tolist() == [2928.59, "partial", "paying"]


@pytest.mark.parametrize("use", ["accumulate", "bonus", "offset"])
@pytest.mark.parametrize(
    "keys", [{}, {"product": "annuity", "premium_refund": True, "interest": 0.04}]
)
def test_a_share_brings_that_share_of_a_whole_surrender(use, keys):
    surplus = Participation(Steps.of(0.05), terminal_bonus=Steps.of(0.02), use=use)
    tariff = rate(participation=surplus, deduction=Deduction(0.02, fixed=50), **keys)
    missed = ("2019-01-01", "missed_premium", {"amount": 200})
    whole, part = (entry(missed, (APRIL, "surrender", {"share": it}), **tariff) for it in (1, 0.25))
    figures = ["paid_out", "surplus", "charges", "arrears", "sum_insured_after", "reserve_after"]
    rest = [0, 0, 0, 0, whole["sum_insured_before"], whole["reserve_before"]]
    wanted = 0.25 * whole[figures] + 0.75 * np.array(rest)
    assert part[figures].tolist() == pytest.approx(wanted.tolist(), abs=0.011)
    assert (whole["sum_insured_after"] > 0) == bool(keys)


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
def test_a_rescission_undoes_the_issue_and_voids_even_a_death(timing):
    events = ("2010-01-01", "missed_premium"), ("2010-01-20", "death"), ("2010-02-10", "rescission")
    result = lived(*events, plan={"timing": timing})
    assert result.journal["kind"].tolist() == ["issue", "rescission"]
    assert (result.journal["effective"] == "2010-01-01").all()
    assert not result.journal[["paid_in", "paid_out", "charges"]].sum().any()
    assert (result.ledger.empty, result.totals.any()) == (True, False)
    assert [it.ended for it in result.refusals] == [True]


@pytest.mark.parametrize("received", [1400.0, np.nan])
def test_a_rescission_after_a_takeover_refunds_what_was_paid_before(received):
    state = {"in_force_on": pd.Timestamp("2010-05-01"), "premiums_received": received}
    found = entry(("2010-06-10", "rescission"), **state)
    assert (found["status"], found["refund"]) == ("ended", np.nan_to_num(received, nan=1464.28))
    plan = {"business_year": True, "start": date(2010, 5, 1)}
    year = years_of(TARIFF, ("2010-06-10", "rescission"), plan=plan, **A | state).loc[2010]
    assert (year["premiums"], year["in_force_end"]) == (pytest.approx(-found["refund"]), 0)


@pytest.mark.parametrize(
    ("event", "options", "problem"),
    [
        (("2011-01-01", "rescission"), {}, "first policy year"),
        ((APRIL, "surrender", {"share": 0.9}), rate(minimum_sum=20_000), "10,000.00, below"),
        (("2040-04-01", "surrender", {"share": 0.5}), ANNUITY, "nothing to surrender"),
        ((APRIL, "change", {"frequency": 4}), {"premium_term": 5}, "No further premiums"),
        (("2010-04-11", "change", {"frequency": 4}), {"premium_term": 1}, "No further premiums"),
        (("2010-04-11", "change", {"premium_term": 1}), {}, "single premium"),
        ((APRIL, "change", {"premium_term": 10}), {}, "already passed"),
        (("2039-10-01", "change", {"term": 30}), ANNUITY, "in payment"),
        (("2031-10-01", "change", {"term": 22}), rate(product="term"), "never pay"),
        (
            ("2071-04-11", "top_up", {"amount": 9}),
            rate(product="whole_life") | {"term": np.nan},
            "last year",
        ),
    ],
)
def test_what_the_contract_does_not_allow_is_refused(event, options, problem):
    result = lived(event, **options)
    (refusal,) = result.refusals
    assert problem in refusal.problem
    pd.testing.assert_frame_equal(result.ledger, lived(**options).ledger)


def test_the_identities_hold_for_every_product_and_transaction():
    plan, contracts, requests = eventful_book(22, count=210)
    result = run_block(plan, contracts, requests, Keep.DETAIL)
    assert broken_identities(result) == []
    journal = result.journal.merge(
        contracts[["number", "start"]], left_on="contract", right_on="number"
    )
    within = journal[journal["effective"].dt.month != journal["start"].dt.month]
    products = within["tariff"].str.split("-").str[0]
    assert (products.groupby(within["method"]).nunique() >= [7, 6, 4, 7]).all()
    assert set(journal["note"]) >= {"end_moved", "misstated_age", "partial"}
