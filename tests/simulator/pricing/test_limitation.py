"""`limitation` against sums by hand, and against what the engine books for the same caps."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.command import zillmer
from support.scenario_files import ENDOWMENT
from zillmer.simulator import journal, limitation, run

DAY = "2027-01-01"
RISE = "claims_factor = 1.2\n"


def unlimited(book, age, monthly):
    return book.monthly(age, 1.2, book.reserve(age, monthly))


@pytest.mark.parametrize("years", [None, 3])
def test_a_rebate_costs_its_annuity(book, years):
    limit = f"limit = {{ absolute = 20{f', years = {years}' if years else ''} }}"
    parts = book.tariff("A"), book.adjustment("A", RISE + limit), book.contract("x", "A", 50, 300)
    (row,) = limitation(book.scenario(*parts), DAY).contracts.to_dict("records")
    rebate = unlimited(book, 51, 300) - 320
    assert (row["premium_after"], row["rebate"]) == approx((320, rebate))
    assert row["funded"] == approx(book.rebate_cost(51, rebate, years or 200), abs=0.006)


@pytest.mark.parametrize(
    ("limit", "cap", "increases"),
    [
        ("{}", "absolute = 100", [36.36, 63.64]),
        ("{}", "percent = 0.1", [20, 35]),
        ("{ percent = 0.25 }", "absolute = 80", [29.09, 50.91]),
    ],
)
def test_a_person_with_two_tariffs(book, limit, cap, increases):
    parts = [f"[[person_limits]]\ndate = {DAY}\n{cap}\n"]
    for name, old, rise in (("A", 200, 60), ("B", 350, 105)):
        factor = 1 + 12 * 0.94 * rise * book.annuity(51) / book.benefits(51, 1.2)
        parts += [book.tariff(name, 1.2), book.contract(name, name, 50, old, 'person = "P"')]
        parts += [book.adjustment(name, f"claims_factor = {factor}\nlimit = {limit}")]
    shown = "--part", "contracts", "--format", "json"
    rows = zillmer("limitation", book.scenario(*parts), "--date", DAY, *shown).rows
    assert [row["increase"] for row in rows] == increases


def test_a_persons_cap_counts_unadjusted_premiums_and_lists_adjusted_ones(book):
    own = 'person = "P"'
    path = book.scenario(
        *(book.tariff(name) for name in "ABC"),
        *(book.adjustment(name, RISE) for name in "AB"),
        f'[[person_limits]]\ndate = {DAY}\npercent = 0.1\nshare = "largest_first"\n',
        *(book.contract(name, name, 50, 300, own) for name in "CBA"),
    )
    rise = unlimited(book, 51, 300) - 300
    result = limitation(path, DAY)
    rows = result.contracts.set_index("contract")
    assert rise > 45 and rows["increase"].to_dict() == approx({"A": 90 - rise, "B": rise})
    assert rows.at["A", "cap"] == "person"
    assert limitation(path, DAY, tariff="A").cost == result.cost
    assert result.cost == approx(book.rebate_cost(51, 2 * rise - 90), abs=0.006)


def test_the_cost_by_source_and_the_shortfall(book):
    path = book.scenario(
        book.tariff("A"),
        book.adjustment("A", RISE + "limit = { absolute = 10 }"),
        "[rfb]\nopening_balance = 700\nallocation = 100\n[assumptions]\nearned_interest = 0.035\n",
        book.contract("x", "A", 70, 300, "old_age_fund = 1000"),
        run='mode = "scripted"',
    )
    outcome = zillmer("limitation", path, "--date", DAY, "--format", "json")
    (row,) = outcome.rows
    surcharge = 1000 * 1.025 / (1 - book.q(70))
    excess = 0.9 * 0.01 * (book.reserve(70, 300) + 1000)
    assert row["from_surcharge"] + row["from_excess_interest"] == approx(
        surcharge + excess, abs=0.02
    )
    assert row["from_surcharge"] == approx(surcharge, abs=10)
    whole = book.rebate_cost(71, unlimited(book, 71, 300) - 310)
    assert row["cost"] == approx(whole - surcharge - excess, abs=1.5)
    assert (row["from_rfb"], row["shortfall"]) == approx((800, row["cost"] - 800))
    assert "The RfB holds 800.00" in outcome.err


def random_book(book, seed, limit, person_limit, day=DAY):
    random = np.random.default_rng(seed)
    persons = random.integers(0, 25, 60)
    ages = 35 + 2 * persons
    contracts = pd.DataFrame(
        {
            "id": [f"c{n}" for n in random.permutation(60)],
            "person": [f"p{n}" if n else None for n in persons],
            "tariff": random.choice(["A", "B", "C"], 60),
            "start": [f"{2056 - age}-01-01" for age in ages],
            "entry_age": 30,
            "premium": 12 * random.integers(220, 280, 60),
            "old_age_fund": random.integers(0, 3000, 60),
            "count": 1 + persons % 3,
        }
    )
    return book.scenario(
        *(book.tariff(name) for name in "ABC"),
        book.adjustment("A", f"{RISE}limit = {limit}", day),
        book.adjustment("B", "claims_factor = 0.85" if seed % 2 else RISE, day),
        f"[[person_limits]]\ndate = {day}\n{person_limit}\n" if person_limit else "",
        run='portfolio = "c.csv"\nuntil = 2027-12-31\ntiming = "monthly"',
        c_csv=contracts.to_csv(index=False),
    )


@pytest.mark.parametrize(
    ("seed", "limit", "person_limit", "day"),
    [
        (1, "{ absolute = 60, years = 3 }", "absolute = 50", DAY),
        (
            2,
            "{ percent = { 60 = 0.15 } }",
            'percent = 0.1\nshare = "largest_first"\nyears = 5',
            DAY,
        ),
        (4, "{ absolute = 60 }", "absolute = { 0 = 90, 65 = 40 }", "2027-07-01"),
    ],
)
def test_it_gives_what_the_run_books(book, seed, limit, person_limit, day):
    path = random_book(book, seed, limit, person_limit, day)
    priced = limitation(path, day).contracts.set_index("contract")
    run(path, book.folder / "out")
    booked = (
        journal(book.folder / "out").query("kind == 'premium_adjustment'").set_index("contract")
    )
    assert sorted(booked.index) == sorted(priced.index) and (priced["cap"] == "person").any()
    booked = booked.loc[priced.index]
    assert priced["funded"].tolist() == approx(booked["funded"].tolist(), abs=1e-6)
    assert priced["premium_after"].tolist() == approx(
        list(booked["premium_after"] / 12), abs=0.0051
    )


@pytest.mark.parametrize("by_person", [False, True])
def test_each_pair_of_caps_is_the_tightest_that_the_budget_buys(book, by_person):
    def cost(absolute, percent):
        caps = [f"percent = {percent:.4f}", *[f"absolute = {absolute}"] * pd.notna(absolute)]
        limits = ("{}", "\n".join(caps)) if by_person else (f"{{ {', '.join(caps)} }}", "")
        return limitation(random_book(book, 1, *limits), DAY, tariff=None).cost

    path = random_book(book, 1, "{}", "absolute = 10" * by_person)
    result = limitation(path, DAY, budget=50_000, out=book.folder / "l.html")
    pairs = result.cap_pairs
    assert 49_000 < result.cost <= 50_000 and len(pairs) > 3
    assert pairs["absolute"].dropna().is_monotonic_increasing
    assert pairs["percent"].is_monotonic_decreasing
    for _, absolute, percent, listed in pairs.iloc[[1, -1]].itertuples(index=False):
        assert cost(absolute, percent) == listed <= 50_000 < cost(absolute, percent - 0.0001)
    assert "Pairs of caps" in (book.folder / "l.html").read_text(encoding="utf-8")


def test_a_review_after_the_runs_end_is_found(book):
    parts = (
        book.tariff("A"),
        "[assumptions]\nclaims_inflation = 0.12\n",
        book.contract("x", "A", 40),
    )
    result = limitation(book.scenario(*parts, run="until = 2026-12-31"), "2031-01-01")
    assert result.contracts["age"].tolist() == [45]


def test_a_scenario_that_reads_a_history_prices_its_proposal(book):
    stored = book.scenario(book.tariff("A"), book.contract("x", "A", 50, 300))
    run(stored, book.folder / "out")
    proposal = book.adjustment("A", RISE + "limit = { absolute = 20 }")
    result = limitation(book.scenario(proposal, run='history = "out"'), DAY)
    assert result.cost == approx(book.rebate_cost(51, unlimited(book, 51, 300) - 320), abs=0.006)


def test_pairs_are_the_persons_where_the_budget_needs_the_tariffs_temporary_caps(book):
    parts = (
        book.tariff("A"),
        book.adjustment("A", RISE + "limit = { absolute = 30, years = 2 }"),
        book.contract("x", "A", 50, 300),
        f"[[person_limits]]\ndate = {DAY}\nabsolute = 28\n",
    )
    temporary = book.rebate_cost(51, unlimited(book, 51, 300) - 330, 2)
    budget = round(temporary + book.rebate_cost(51, 2) + 0.02, 2)
    pairs = limitation(book.scenario(*parts), DAY, budget=budget).cap_pairs
    assert set(pairs["applies_to"]) == {"person"}
    assert pairs[["absolute", "percent"]].iloc[0].tolist() == approx([28, 28 / 300], abs=1e-4)


@pytest.mark.parametrize(("trigger", "warned"), [(0.85, True), (1.15, False)])
def test_a_trigger_against_the_direction_of_the_claims_is_warned_of(book, trigger, warned):
    adjustment = book.adjustment("A", f"{RISE}trigger = {{ claims = {trigger} }}")
    path = book.scenario(book.tariff("A"), adjustment, book.contract("x", "A", 50, 300))
    assert any("points one way" in it for it in limitation(path, DAY).warnings) == warned


def test_a_life_tariff_listed_first_changes_nothing(book):
    limit = RISE + "limit = { absolute = 20 }"
    parts = book.tariff("A"), book.adjustment("A", limit), book.contract("x", "A", 50, 300)
    result = limitation(book.scenario(ENDOWMENT, *parts), DAY, tariff="A")
    assert result.summary["tariff"].tolist() == ["A"]
    assert result.cost == approx(book.rebate_cost(51, unlimited(book, 51, 300) - 320), abs=0.006)


@pytest.mark.parametrize(("age", "warns"), [(60, False), (61, True), (98, False)])
@pytest.mark.parametrize("of_person", [False, True])
def test_rebates_that_end_from_65_bring_a_warning(book, age, warns, of_person):
    cap = "absolute = 20\nyears = 3\n"
    limit = f"[[person_limits]]\ndate = {DAY}\n" if of_person else "[adjustments.limit]\n"
    parts = book.tariff("A"), book.adjustment("A", RISE + limit + cap)
    warnings = limitation(book.scenario(*parts, book.contract("x", "A", age, 300)), DAY).warnings
    step = f"highest step is {unlimited(book, age + 1, 300) - 320:,.2f}"
    assert [step in it for it in warnings if "155 (2)" in it] == [True] * warns
