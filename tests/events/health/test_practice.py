"""Kinds of cover, persons, temporary rebates, excess interest and transfers, worked out by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support.health import (
    START,
    caps,
    contracts_of,
    entries,
    live,
    new_year,
    projected,
    random_tariff,
    requests_of,
    revisions_of,
)
from support.health_by_hand import Basis, Contract, cents, years_of
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import AcquisitionLoading, Dormancy, PersonLimit, Revision
from zillmer.contracts.months import month_of
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.plan import Assumptions, Plan
from zillmer.simulator.engine.block import run_block

TARIFF = random_tariff(
    np.random.default_rng(1), interest=0.025, zillmer_months=Steps.of({0: 5, 70: 0})
)
BASIS = Basis(TARIFF)
EARNING = Assumptions(earned_interest=Steps.of(0.04))


def scaled(name, factor, **terms):
    return replace(with_claims_factor(TARIFF, factor), name=name, **terms)


def plan_of(*tariffs, years=12, **more):
    return Plan(tariffs, until=date(START + years - 1, 12, 31), **more)


def grown(contract, years):
    for _ in range(years):
        contract.grow_older()
    return contract


def test_the_second_opinion_agrees_on_excess_interest_and_temporary_rebates_for_life():
    random = np.random.default_rng(4)
    first = random_tariff(random, statutory_surcharge=True, interest=0.025)
    second = replace(with_claims_factor(first, 4), name="B", interest=0.015)
    revisions = revisions_of(random, first, range(START + 2, START + 30, 2), caps(8, 0.12, 5))
    change = (0, START + 29, "tariff_change", {"tariff": "B"})
    result = live(Plan((first, second), revisions, (EARNING,) * 2), contracts_of(38), change)
    adjustments = {r.date.year - START + 1: (r.tariff, 8, 0.12, 5) for r in revisions}
    expected = [
        (c.premium, c.reserve, c.excess_interest, sum(c.rebate_reserves.values()), cents(funded))
        for c, funded in years_of(first, 38, adjustments, {30: (second, 0)}, earned=0.04)
    ]
    *yearly, in_rebates, funded = np.array(expected).T
    ledger = result.ledger
    assert_allclose(ledger[["premium", "reserve_start", "excess_interest"]].T, yearly, atol=1e-5)
    assert result.journal["funded"].sum() == approx(funded.sum())
    assert_allclose(
        ledger["rebate_reserve"][:-1][funded[1:] == 0], in_rebates[1:][funded[1:] == 0], atol=1e-6
    )
    ended = result.journal.query("note == 'rebate_ended'")
    unhelped = ended[ended["surplus"] == 0]
    assert len(unhelped) > 5 and (unhelped["premium_after"] > unhelped["premium_before"]).all()
    assert_allclose(ended["reserve_after"], ended["reserve_before"] + ended["surplus"], atol=1e-7)


def test_a_plain_earned_rate_credits_nothing_before_the_projection_and_a_table_does():
    for earned, credited in ((0.04, False), ({2000: 0.04}, True)):
        assumed = Assumptions(earned_interest=Steps.of(earned))
        plan = plan_of(TARIFF, years=1, start=new_year(START), assumptions=(assumed,))
        *before, now = live(plan, contracts_of(40, start=START - 5)).ledger["excess_interest"]
        assert any(before) == credited and now > 0


def test_a_table_of_earned_rates_credits_nothing_before_its_first_year():
    """As loaded, its first value holds before that year too."""
    assumed = Assumptions(earned_interest=Steps((START - 2,), (0.04,), before=0.04))
    plan = plan_of(TARIFF, years=1, start=new_year(START), assumptions=(assumed,))
    credited = live(plan, contracts_of(40, start=START - 10)).ledger["excess_interest"]
    assert (credited > 0).tolist() == [False] * 8 + [True] * 3


def rise_by(tariff, monthly):
    """The premium rises by so much, since only the unit cost does."""
    cost = tariff.unit_cost.at(40) + 12 * monthly * (1 - tariff.proportional_loading.at(40))
    return replace(tariff, unit_cost=Steps.of({0: cost, 65: 350}))


@pytest.mark.parametrize(
    ("limit", "tariff_cap", "rises"),
    [
        (PersonLimit(Steps.of(100)), 9, [36.36, 63.64]),
        (PersonLimit(Steps.of(100), share="largest_first"), 9, [60, 40]),
        (PersonLimit(Steps.of(80), years=3), 0.25, [29.09, 50.91]),
        # 10 % of all three premiums, the unadjusted 450 too
        (PersonLimit(percent=Steps.of(0.1)), 9, [36.36, 63.64]),
    ],
)
def test_a_persons_cap_spans_the_revisions_of_a_day(limit, tariff_cap, rises):
    tariffs = TARIFF, scaled("B", 1.0, interest=0.01), scaled("C", 1.0)
    revisions = tuple(
        Revision(
            new_year(START + 1),
            rise_by(tariff, rise),
            limit=caps(999, tariff_cap),
            person_limit=limit,
        )
        for tariff, rise in zip(tariffs, (60, 105), strict=False)
    )
    contracts = contracts_of([40] * 3, ["A", "B", "C"], premium=[2400.0, 4200, 5400], person="P")
    adjusted = entries(
        live(plan_of(*tariffs, years=2, revisions=revisions), contracts), "premium_adjustment"
    )
    assert (adjusted.eval("premium_due_after - premium_due_before") / 12).tolist() == approx(rises)
    if not limit.years:
        worth = [12 * Basis(tariff).a(41) * (1 - BASIS.loading(41)) for tariff in tariffs[:2]]
        assert adjusted["funded"].tolist() == [
            cents(it) for it in (np.array([60, 105]) - rises) * worth
        ]


def test_no_persons_increase_exceeds_the_cap_and_the_reserves_gain_what_is_funded():
    random = np.random.default_rng(2)
    tariffs = [random_tariff(random, name, zillmer_months=Steps()) for name in "ABC"]
    limit = PersonLimit(Steps.of(55), Steps.of(0.08), years=4)
    revisions = [
        replace(revision, person_limit=limit)
        for tariff in tariffs
        for revision in revisions_of(random, tariff, range(START + 2, START + 12, 3), caps(50, 0.2))
    ]
    persons = random.integers(0, 80, 200)
    contracts = contracts_of(
        21 + persons % 60, random.choice([*"ABC"], 200), person=persons.astype(str)
    )
    plan = plan_of(*tariffs, revisions=tuple(sorted(revisions, key=lambda it: it.date)))
    adjusted = entries(live(plan, contracts, keep=Keep.JOURNAL), "premium_adjustment")
    by_person = adjusted.groupby([persons[adjusted["contract"]], "effective"])
    old, new = (by_person[f"premium_due_{when}"].sum() / 12 for when in ("before", "after"))
    assert (new - old <= np.minimum(55, 0.08 * old) + 0.005 + 1e-9).all()
    assert (adjusted["cap"] == "person").sum() > 100
    free = adjusted[adjusted["note"].isna()]
    assert_allclose(free.eval("reserve_after - reserve_before"), free["funded"], atol=0.005 + 1e-9)


def test_a_persons_contracts_die_together():
    tariffs = TARIFF, scaled("B", 0.2)
    contracts = contracts_of(
        [40, 40, 43, 40], [*"ABBA"], [START, START, START + 3, START], person=[*"PPPQ"]
    )
    result = live(plan_of(*tariffs, timing="monthly"), contracts, (0, "2027-03-10", "death"))
    deaths = entries(result, "death")
    assert deaths["contract"].tolist() == [0, 1] and deaths["effective"].nunique() == 1
    assert 2 not in set(result.journal["contract"])
    assert [warning.contract for warning in result.warnings] == [2]

    couples = contracts_of([80] * 200, [*"AB"] * 100, person=[f"P{n // 2}" for n in range(200)])
    plan = plan_of(*tariffs, mode="stochastic", assumptions=(Assumptions(lapse=Steps()),) * 2)
    deaths = entries(live(plan, couples, keep=Keep.JOURNAL), "death")
    assert len(deaths) > 40
    assert deaths["effective"][::2].tolist() == deaths["effective"][1::2].tolist()


def test_an_adjustment_for_one_sex_leaves_the_other_alone():
    revision = Revision(new_year(START + 1), with_claims_factor(TARIFF, 1.2, "f"), sex="f")
    result = live(
        plan_of(TARIFF, years=2, revisions=(revision,)), contracts_of([40, 40], sex=[0, 1])
    )
    assert entries(result, "premium_adjustment")["contract"].tolist() == [1]


def test_the_entry_age_floor_does_not_hold_in_an_adjustment():
    cheaper = scaled("A", 0.7, entry_age_floor=True)
    plan = plan_of(TARIFF, years=26, revisions=(Revision(new_year(START + 25), cheaper),))
    expected = grown(Contract(TARIFF, 30), 25)
    expected.change(cheaper, 0)
    assert expected.premium < Basis(cheaper).book(30)
    assert live(plan, contracts_of(30)).ledger["premium"].iloc[-1] == approx(expected.premium)


def test_a_dormant_contracts_adjustment_shows_its_rebate_and_the_premium_that_will_resume():
    rest, dearer = (0, START + 2, "dormancy", {"type": "large", "years": 5}), scaled("A", 1.2)
    limited, free = (
        entries(
            live(
                plan_of(TARIFF, revisions=(Revision(new_year(START + 3), dearer, limit=it),)),
                contracts_of(30),
                rest,
            ),
            "premium_adjustment",
        ).iloc[0]
        for it in (caps(10, 1), ())
    )
    assert limited["premium_unlimited"] == approx(free["premium_after"])
    assert cents(limited["premium_resumed"] / 12) == approx(cents(BASIS.book(30) / 12) + 10)


def test_cover_expires_for_those_who_reach_the_end_age():
    tariff = random_tariff(np.random.default_rng(3), last_age=66, end_age=67)
    assert live(Plan((tariff,)), contracts_of(64)).journal["kind"].iloc[-1] == "expiry"
    last = projected(live(Plan((tariff,), mode="expected"), contracts_of(66)), ["A"]).iloc[0]
    q, w = tariff.male.deaths[-1], tariff.male.lapses[-1]
    assert last[["deaths", "lapses", "maturities"]].tolist() == approx([q, w, 1 - q - w])


def test_units_scale_premium_and_reserve():
    events = [(n, START + 2, "dormancy", {"type": "small", "years": 2}) for n in (0, 1)]
    plan = plan_of(TARIFF, revisions=(Revision(new_year(START + 6), scaled("A", 1.1)),))
    ledger = live(plan, contracts_of([40, 40], units=[1, 20]), *events).ledger
    one, twenty = (
        ledger.query(f"contract == {n}")[["premium", "claims", "reserve_end"]] for n in (0, 1)
    )
    assert_allclose(twenty, 20 * one)


def test_supplementary_cover_transfers_nothing():
    result = live(
        plan_of(scaled("A", 0.1, cover="supplementary")),
        contracts_of(30),
        (0, START + 9, "transfer"),
    )
    assert entries(result, "transfer")["paid_out"].tolist() == [0] and not result.warnings


def test_only_the_surcharges_reserve_escapes_the_cap_of_the_basistarif():
    tariff, basis = scaled("A", 1.0, statutory_surcharge=True, basis_tariff="B"), scaled("B", 0.5)
    plan = plan_of(tariff, basis, assumptions=(EARNING,) * 2)
    paid = entries(live(plan, contracts_of(30), (0, START + 10, "transfer")), "transfer")[
        "paid_out"
    ]
    contract, own = Contract(tariff, 30), 0.0
    for age in range(30, 40):
        own = (own + contract.surcharge) / BASIS.endowment(age, age + 1) + own * 0.9 * 0.015
    assert paid[0] == cents(own + grown(Contract(basis, 30), 10).reserve)


def test_an_old_contract_transfers_what_it_builds_up_after_a_change():
    new = scaled("B", 1.1, zillmer_months=Steps())
    events = (0, START, "tariff_change", {"tariff": "B"}), (0, START + 10, "transfer")
    result = live(plan_of(TARIFF, new), contracts_of(30, start=START - 21), *events)
    assert entries(result, "transfer")["paid_out"][0] == cents(grown(Contract(new, 51), 10).reserve)
    assert ["basis_tariff" in warning.problem for warning in result.warnings] == [True]


def test_an_old_contract_gains_its_transfer_value_through_a_partial_dormancy_too():
    new = scaled("B", 1.3, zillmer_months=Steps())
    saving = {"type": "partial", "years": 3, "tariff": "B"}
    events = (0, START - 3, "dormancy", saving), (0, START + 10, "transfer")
    result = live(plan_of(TARIFF, new), contracts_of(30, start=START - 21), *events)
    assert entries(result, "transfer")["paid_out"][0] == cents(grown(Contract(new, 51), 10).reserve)


@pytest.mark.parametrize("month", [1, 4, 10])
def test_an_old_contracts_transfer_value_starts_from_nothing_on_the_day_of_its_change(month):
    old, new = (scaled(*it, statutory_surcharge=True) for it in (("A", 1), ("B", 1.3)))
    day, later = date(START, month, 1), date(START, month + 2, 1)
    change = {"tariff": "B", "conversion_months": 2}
    plan = plan_of(old, new, timing="monthly", stock_months=(month_of(day), month_of(later)))
    result = live(plan, contracts_of(30, start=START - 21), (0, day, "tariff_change", change))
    at_first, then = result.stock["transfer_value"]
    two_premiums = entries(result, "tariff_change")["premium_due_after"][0] / 6
    assert at_first == 0 < then < two_premiums


@pytest.mark.parametrize(("tariffs", "persons"), [(2, 5), (5, 2), (None, 2), (2, None)])
def test_the_journal_names_the_first_end_of_a_tariffs_and_a_persons_rebate(tariffs, persons):
    shared = PersonLimit(Steps.of(30), years=persons)
    revision = Revision(
        new_year(START + 1), rise_by(TARIFF, 60), limit=caps(50, 9, tariffs), person_limit=shared
    )
    result = live(plan_of(TARIFF, revisions=(revision,)), contracts_of(40))
    assert entries(result, "premium_adjustment")["rebate_until"].tolist() == [START + 3]


def test_a_value_brought_along_is_credited_in_full_and_a_little_more_never_pays_less():
    values = np.array([0, 5000, 5001, 90_000, 90_001, 400_000, 400_001])
    events = [(n, START + 2, "transfer") for n in range(len(values))]
    result = live(plan_of(TARIFF), contracts_of([45] * len(values), transfer_in=values), *events)
    issued = entries(result, "issue")
    assert_allclose(issued["charges"], 5 * issued["premium_after"] / 12, atol=1e-6)
    assert_allclose(issued.eval("reserve_after + charges - surplus"), values, atol=1e-6)
    assert issued["premium_after"].is_monotonic_decreasing and issued["premium_after"].iloc[-1] == 0
    assert (np.diff(entries(result, "transfer")["paid_out"]) > 0).all()


@pytest.mark.parametrize(
    ("target", "columns", "words"),
    [
        ("BY_SEX", {}, "from a unisex tariff"),
        ("DENTAL", {}, "another kind of cover"),
        ("BASIS", {"start": 2005}, "before the age of 55"),
    ],
)
def test_a_change_that_the_law_does_not_provide_for_is_warned_of(target, columns, words):
    others = (
        with_claims_factor(scaled("BY_SEX", 1), 1.1, "f"),
        scaled("DENTAL", 1, cover="supplementary"),
    )
    plan = plan_of(scaled("A", 1, basis_tariff="BASIS"), scaled("BASIS", 1), *others, years=2)
    requests = requests_of((0, START + 1, "tariff_change", {"tariff": target}))
    (warning,) = run_block(plan, contracts_of(25, **columns), requests).warnings
    assert words in warning.problem and (warning.contract, warning.request) == (0, 0)


def test_an_acquisition_loading_is_a_cost_of_the_first_years_at_a_level_premium():
    ledger = live(
        plan_of(scaled("A", 1, acquisition_loading=AcquisitionLoading(0.1, 3))), contracts_of(30)
    ).ledger
    left = BASIS.a(30) * (1 - BASIS.loading(30)) - 5 / 12 - 0.1 * BASIS.temporary(30, 33)
    premium = (BASIS.A(30) + BASIS.a(30) * BASIS.cost(30)) / left
    assert ledger["premium"].tolist() == approx([premium] * 12)
    usual = premium - BASIS.net(30, premium)
    assert ledger["cost_premium"][:5].tolist() == approx([usual + 0.1 * premium] * 3 + [usual] * 2)
    assert ledger["reserve_start"][0] == approx(-5 * premium / 12)
    assert ledger["reserve_start"][3] == approx(BASIS.reserve(33, BASIS.net(33, premium)))


def test_monotone_book_premiums_never_fall_and_the_gain_is_no_acquisition_cost():
    ages = range(60, 75)
    issued = entries(
        live(plan_of(scaled("A", 1, monotone=True), years=1), contracts_of(ages)), "issue"
    )
    books = [BASIS.book(age) for age in ages]
    assert issued["premium_after"].tolist() == approx(np.maximum.accumulate(books).tolist())
    assert (np.diff(books) < 0).any() and issued["collective"].min() < 0
    assert_allclose(issued["charges"][:10], 5 * issued["premium_after"][:10] / 12)


@pytest.mark.parametrize(
    ("of", "premium"),
    [
        ("premium", 0.1 * BASIS.book(30)),
        ("new_business", 0.1 * BASIS.book(35)),
        ("net_premium", (0.1 * BASIS.net(30, BASIS.book(30)) + 24) / 0.95),
    ],
)
def test_a_flat_share_goes_by_the_age_at_which_dormancy_begins(of, premium):
    terms = Dormancy(0.05, 24, small_share=Steps.of({0: 0.2, 35: 0.1, 36: 0.3}), small_share_of=of)
    rest = (0, START + 5, "dormancy", {"type": "small", "years": 4})
    ledger = live(plan_of(scaled("A", 1, dormancy=terms)), contracts_of(30), rest).ledger
    assert ledger["premium"][5:9].tolist() == approx([premium] * 4)


def test_the_balance_sheet_may_take_the_years_mean_reserve():
    years = projected(live(plan_of(scaled("A", 1, mean_reserve=True)), contracts_of(50)), ["A"])
    start, end = (grown(Contract(TARIFF, 50), years).reserve for years in (5, 6))
    assert years["reserve"][5] == approx((start + end) / 2)


def test_the_reserve_is_that_of_the_book_at_the_attained_age_and_that_of_the_discount():
    year = live(plan_of(TARIFF), contracts_of(30)).ledger.iloc[10]
    discount = BASIS.book(40) - BASIS.book(30)
    assert year["discount_reserve"] == approx(discount * (1 - BASIS.loading(40)) * BASIS.a(40))
