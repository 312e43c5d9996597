"""Dormancy without an end, the flat shares, and the loadings and surcharges of their own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.five_ages import PRINTED, adjustment, contract, event, scenario, tariff
from support.health import START, caps, contracts_of, entries, live, new_year, random_tariff
from support.scenario_files import the_fault
from zillmer.contracts import InputError
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import Revision
from zillmer.events.plan import Plan
from zillmer.simulator import apply, journal, ledger, quote, revoke, run, stock, verify

SHARES = "dormancy = { large_share = 0.3, small_share = 0.1, health_surcharge = 0.1 }"
TARIFFS = tariff(keys=SHARES) + tariff("PLUS", "dormancy = { large_share = 0.4 }", 13)
LARGE, SMALL, PARTIAL = 'type = "large"', 'type = "small"', 'type = "partial"\ntariff = "PLUS"'
COURSES = {
    "large": (LARGE, 2027, 2029),
    "small": (SMALL, 2027, 2029),
    "partial": (PARTIAL, 2026, 2028),
    "at-once": (LARGE, 2026, 2028),
    "large-for-ever": (LARGE, 2027, None),
    "small-for-ever": (SMALL, 2027, None),
    "partial-for-ever": (PARTIAL, 2026, None),
}


@pytest.fixture(scope="module", params=["anniversary", "monthly"])
def store(request, tmp_path_factory):
    folder, parts = tmp_path_factory.mktemp("endless"), []
    for name, (keys, begins, ends) in COURSES.items():
        parts += [contract(name), event(name, f"{begins}-01-01", "dormancy", keys)]
        parts += [event(name, f"{ends}-01-01", "resumption")] if ends else []
    path = scenario(folder, f'[run]\ntiming = "{request.param}"\n', TARIFFS, *parts)
    assert run(path, folder / "out").info.warnings == ()
    return folder / "out"


@pytest.mark.parametrize(
    ("name", "premiums", "reserve_at_3"),
    [
        ("large", [28.1659, 8.4498, 8.4498, 26.8684], 17.7124),
        ("small", [28.1659, 2.8166, 2.8166, 39.0040], None),
        ("partial", [33.5916, 33.5916, 34.6886], 23.2352),
        ("at-once", [8.4498, 8.4498, 28.1659], 17.7124),
        ("large-for-ever", [28.1659, 8.4498, 8.4498, 0.3 * 26.8684, 0.3 * 26.8684], 17.7124),
    ],
)
def test_what_it_pays_and_holds(store, name, premiums, reserve_at_3):
    years = ledger(store, name)
    assert years["premium"][: len(premiums)].tolist() == approx(premiums, abs=PRINTED)
    carried = years["reserve_start"][1] * 1.025 * 91 / 81
    assert years["reserve_end"][1] == approx(reserve_at_3 or carried, abs=PRINTED)


def test_it_renews_itself_without_an_entry_and_loses_no_money(store):
    for name in COURSES:
        kinds = journal(store, name).query("kind != 'repricing' or status == 'dormant'")["kind"]
        resumed = ["resumption"] * ("ever" not in name)
        assert kinds.tolist() == ["issue", "dormancy", *resumed, "death"]
        assert journal(store, name)["collective"][:-1].tolist() == approx(
            [0] * (len(journal(store, name)) - 1), abs=1e-9
        )
    assert verify(store).empty


def test_a_stock_has_no_end_for_it_and_goes_on_alike(store, tmp_path):
    stock(store, "2028-01-01", out=tmp_path / "stock.csv")
    rows = pd.read_csv(tmp_path / "stock.csv").set_index("contract")
    assert rows.loc["large", "dormant_from"] == 2 and rows.filter(["dormant_until"]).isna().all(
        axis=None
    )
    run(scenario(tmp_path, '[run]\nportfolio = "stock.csv"\n', TARIFFS), tmp_path / "out")
    for name in (it for it in COURSES if "ever" in it):
        went_on, unbroken = ledger(tmp_path / "out", name), ledger(store, name)[2:]
        for column in ("premium", "reserve_end"):
            assert went_on[column].tolist() == approx(unbroken[column].tolist())
    with pytest.raises(InputError, match=r"dormant_until.*flat share"):
        run(scenario(tmp_path, '[run]\nportfolio = "stock.csv"\n', tariff(), tariff("PLUS")))


def test_it_is_booked_and_revoked_later(tmp_path):
    run(scenario(tmp_path, TARIFFS, contract("A")), out := tmp_path / "out")
    asked = {"contract": ["A"], "date": "2026-01-01", "kind": "dormancy", "type": "partial"}
    booking = apply(out, pd.DataFrame(asked | {"tariff": "PLUS"}), booked="2026-02-01").booking
    assert ledger(out, "A")["premium"][0] == approx(33.5916, abs=PRINTED)
    revoke(out, booking=booking, booked="2026-03-01")
    assert ledger(out, "A")["premium"][0] == approx(28.1659, abs=PRINTED) and verify(out).empty


@pytest.mark.parametrize(
    ("tariffs", "keys", "words"),
    [
        (tariff(), LARGE, "years.*Only a flat share"),
        (tariff(keys="dormancy = { large_share = 0.3 }"), SMALL, "years.*Only a flat share"),
        (tariff(keys=SHARES) + tariff("PLUS", "", 13), PARTIAL, "in both tariffs"),
        (TARIFFS, PARTIAL, "date.*Date it on the start"),
    ],
)
def test_what_cannot_go_without_an_end(tmp_path, tariffs, keys, words):
    with pytest.raises(InputError, match=words):
        run(scenario(tmp_path, tariffs, contract("A"), event("A", "2027-01-01", "dormancy", keys)))


BY_AGE, BOTH = "large_share = { 1 = 0.3, 2 = 0.2 }", "{ 4 = { 1 = 0.3, 3 = 0.1 } }"
LOADED = "health_surcharge = 0.1, unit_cost = 2, proportional_loading = 0.05"


def test_flat_shares_surcharges_and_loadings(tmp_path):
    own = "small = { unit_cost = 1 }, large = { proportional_loading = 0.2 }"
    cases = [
        (BY_AGE, LARGE, 2, 5.6332),
        (f'{BY_AGE}, large_share_by = "entry_age"', LARGE, 2, 8.4498),
        ('small_share = 0.1, small_share_of = "new_business_net"', SMALL, 2, 2.3224),
        ('small_share = 0.1, small_share_of = "net_premium"', SMALL, 2, 1.9720),
        (f"health_surcharge = {BOTH}", SMALL, 2, 2.4543),
        (f"health_surcharge = {BOTH}", SMALL, 3, 1.7602),
        (f"{LOADED}, {own}", SMALL, 2, (0.8181 + 1) / 0.95),
        (f"{LOADED}, {own}", LARGE, 2, (7.3964 + 2) / 0.8),
    ]
    parts = []
    for n, (terms, keys, age, _) in enumerate(cases):
        parts += [tariff(f"T{n}", f"dormancy = {{ {terms} }}"), contract(n, tariff=f"T{n}")]
        parts += [event(n, f"{2025 + age}-01-01", "dormancy", f"{keys}\nyears = {4 - age}")]
    run(scenario(tmp_path, *parts), tmp_path / "out")
    paid = journal(tmp_path / "out").query("kind == 'dormancy'")["premium_after"]
    assert paid.tolist() == approx([case[-1] for case in cases], abs=1.3 * PRINTED)


@pytest.mark.parametrize(
    ("own", "surcharge", "premium"),
    [
        ("", 0.1, 2.7415),
        (", options = { unit_cost = 0 }", 0.1, 0.6363),
        ("", "{ 2 = 9, 3 = { 1 = 0.1, 2 = 7 } }", 2.7415),
    ],
)
def test_the_price_of_an_option(tmp_path, own, surcharge, premium):
    option = f'tariff = "PLUS", years = 2, probability = 0.5, health_surcharge = {surcharge}'
    keys = f"dormancy = {{ {LOADED}{own} }}\noptions = [{{ {option} }}]"
    book = quote(scenario(tmp_path, tariff(keys=keys), tariff("PLUS", "", 13)), "PKV", 1)
    assert book["option_premium"][0] == approx(premium, abs=PRINTED)


def test_a_wrong_inner_table_is_named(tmp_path):
    keys = "dormancy = { health_surcharge = { 4 = { 1 = -3 } } }"
    fault = the_fault(scenario(tmp_path, tariff(keys=keys), contract("A")))
    assert fault.field.endswith("health_surcharge") and "At 4: At 1" in fault.problem


@pytest.mark.parametrize("years", [None, 6])
@pytest.mark.parametrize("rests_in", [3, 5])
def test_a_funded_limitation_does_not_make_a_dormant_premium_a_credit(years, rests_in):
    first = random_tariff(np.random.default_rng(3), interest=0.02)
    dearer = Revision(new_year(START + 4), with_claims_factor(first, 2.2), limit=caps(1, 1, years))
    plan, contracts = Plan((first,), (dearer,)), contracts_of(40)
    rests = 0, START + rests_in, "dormancy", {"type": "large", "years": 4}
    result = live(plan, contracts, rests)
    assert not result.warnings
    assert result.ledger["premium_due"].min() == 0
    (entry,) = result.journal.query("note == 'premium_floor'").itertuples()
    assert entry.premium_after == 0
    # Cover resumes as if it had never rested, and the other insured get what was not used.
    awake, resumed = live(plan, contracts).ledger, entries(result, "resumption")
    for column in ("premium", "reserve_end", "old_age_fund"):
        assert result.ledger[column][9:].tolist() == approx(awake[column][9:].tolist(), abs=1e-5)
    assert resumed["collective"][0] < 0
    years = result.ledger
    prospective = years["future_benefits"] + years["future_costs"] - years["future_premiums"]
    assert years["reserve_start"].tolist() == approx(prospective.tolist(), abs=1e-4)
    unlimited = live(replace(plan, revisions=(replace(dearer, limit=()),)), contracts, rests)
    assert entries(result, "premium_adjustment")["premium_unlimited"][0] == approx(
        entries(unlimited, "premium_adjustment")["premium_after"][0]
    )


def test_a_stock_remembers_the_rebates_that_must_not_become_a_credit(tmp_path):
    terms = tariff() + adjustment("claims_factor = 2\nlimit = { absolute = 0 }")
    run(scenario(tmp_path, terms, contract("A")), tmp_path / "out")
    stock(tmp_path / "out", "2027-01-01", out=tmp_path / "stock.csv")
    # At 3 the claims of 30 are above the Z of about 19.72 that the RfB has kept.
    rests = event("A", "2028-01-01", "dormancy", f"{LARGE}\nyears = 1")
    run(scenario(tmp_path, '[run]\nportfolio = "stock.csv"\n', terms, rests), tmp_path / "on")
    assert ledger(tmp_path / "on", "A")["premium"][1] == 0 and verify(tmp_path / "on").empty
