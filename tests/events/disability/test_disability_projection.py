"""Expected and stochastic mode, against a sum that knows nothing of the engine."""

import numpy as np
import pytest

from support.disability import COSTS, DEATH, DEATHS, INCIDENCE, LIFE, RECOVERY, Book
from zillmer import simulator
from zillmer.simulator.projection.ties import ties

RUNNING = {"id": "R", "start": "2015-10-01", "in_force_on": "2026-03-01", "status": "disabled"}
RUNNING |= {"disabled_since": "2025-06-10", "waiting_months": 12, "benefit_end_age": 67}
MIXED = ({"frequency": 12}, {"id": "B", "start": "2020-05-01", "dynamic": 0.05}, RUNNING)
ASSUMED = {"lapse": 0.03, "paid_up": 0.02, "surrender": 0.04, "discount": 0.0}
ASSUMED |= {"disability_factor": 3, "recovery_factor": 1.5, "mortality_factor": 2}


def by_hand(incidence=(1, 1), recovery=1.0, mortality=1.0, extra=0.0, lapse=0.0):
    """Of the usual contract: yearly premiums paid, annuities paid, and years begun alive."""
    active, claims, premiums, annuities, years = 1.0, {}, 0.0, 0.0, 0.0
    for year, age in enumerate(range(35, 65)):
        onsets, more = active * INCIDENCE[age] * incidence[year > 0], extra * (year == 0)
        premiums, years = premiums + active - onsets / 2, years + active + sum(claims.values())
        active -= onsets + active * (DEATHS[age] * mortality + more)
        older = {}
        for duration, months, weight in [(0, 6, onsets), *((d, 12, w) for d, w in claims.items())]:
            claim_years = [min((duration + month) // 12, 2) for month in range(months)]
            r = recovery * sum(RECOVERY[it] for it in claim_years) / 12
            s = sum(DEATH[it] * mortality + more for it in claim_years) / 12
            annuities += weight * 1000 * sum(1 - (r + s) * k / months for k in range(months))
            older[duration + months], active = weight * (1 - r - s), active + weight * r
        claims, active = older, active * (1 - lapse)
    return np.array([premiums, annuities, years])


def test_the_assumptions_reach_both_states(tmp_path):
    assumed = {"disability_factor": 1.2, "recovery_factor": 0.5, "mortality_factor": 0.7}
    assumed |= {"extra_mortality": 0.01, "lapse": 0.05, "cost_per_policy": 50, "discount": 0.0}
    book = Book(tmp_path, keys={"guaranteed_values": "none"}, assumptions=assumed).stored()
    premiums, annuities, years = by_hand((1.2, 1.2), 0.5, 0.7, 0.01, 0.05)
    due, technical = book.ledger[["premium_due", "premium"]].iloc[0]
    # What is billed beyond the technical premium counts as spent, its rounding too.
    wanted = [premiums * due, annuities, 50 * years + premiums * (due - technical)]
    flows = book.result.projection[["premiums", "disability_benefits", "costs"]].sum()
    assert flows.tolist() == pytest.approx(wanted)
    assert book.result.contract_values[
        ["premiums", "benefits", "costs"]
    ].sum().tolist() == pytest.approx(wanted)


def test_the_stress_of_article_139(tmp_path):
    book = Book(tmp_path, run={"from": "2025-01-01"}, assumptions={"discount": 0.0}).stored()
    cash = [-book.ledger["premium"].iloc[0], 1, 0]
    best, stressed = by_hand() @ cash, by_hand((1.35, 1.25), 0.8) @ cash
    found = simulator.solvency(book.path).contracts.iloc[0]
    assert [found.best_estimate, found.disability] == pytest.approx(
        [best, stressed - best], abs=0.01
    )
    assert found.longevity == pytest.approx(by_hand(mortality=0.8) @ cash - best, abs=0.01)


def test_cost_inflation_goes_by_policy_years(tmp_path):
    assumed = {"cost_per_policy": 50, "cost_inflation": 0.1}
    years = (
        Book(tmp_path, {"sum_insured": None, "premium": 900}, assumptions=assumed).run().projection
    )
    alive = years["in_force_start"] + years["new"]
    assert years["costs"].tolist() == pytest.approx((50 * alive * 1.1 ** np.arange(30)).tolist())


@pytest.mark.parametrize("business_year", [False, True])
@pytest.mark.parametrize("keys", [{}, {"onset": "year_end", "annuity": {"frequency": 1}}])
def test_the_tariffs_bases_leave_no_surplus_in_any_year(tmp_path, business_year, keys):
    run = {"from": "2026-03-01", "business_year": business_year}
    later = RUNNING | {
        "id": "L",
        "in_force_on": "2027-06-01",
        "status": None,
        "disabled_since": None,
    }
    book = Book(tmp_path, *MIXED, later, keys=COSTS | keys, run=run)
    years = book.run(mode="expected").projection
    assert years.filter(regex="^(risk|cost|interest|lapse)_surplus").abs().max(axis=None) < 1e-6
    assert not business_year or ties(years)["holds"].all()


def test_expected_mode_is_the_mean_of_the_paths(tmp_path):
    keys = COSTS | {"participation": {"premium_share": 0.3}, "guaranteed_values": "surrender"}
    run = {"from": "2026-03-01", "until": "2036-12-31", "business_year": True}
    events = [("A", "2033-04-05", "death"), ("B", "2031-08-01", "surrender")]
    book = Book(tmp_path, *MIXED, events=events, keys=keys, run=run, assumptions=ASSUMED)
    expected, drawn = book.run(), book.run(mode="stochastic", paths=4000)
    assert ties(expected.projection)["holds"].all() and ties(drawn.projection)["holds"].all()
    spread = drawn.tables["quantiles"].set_index(["year", "measure"])
    # After B's surrender only those are left of it who have recovered since. They take the
    # unrepaid costs of those who have had every increase; see the manual.
    spread = spread.drop([(year, "zillmer_receivable") for year in range(2032, 2037)])
    wanted = expected.projection.drop(columns="tariff").set_index("year").stack()[spread.index]
    assert ((spread["mean"] - wanted).abs() <= 4.5 * spread["standard_error"] + 1e-6).all()
    for name in ("disability_benefits", "disabled_end", "claim_reserve"):
        assert drawn.projection[name].sum() == pytest.approx(
            expected.projection[name].sum(), rel=0.02
        )
    paid = expected.projection[["disability_benefits", "surrender_benefits"]].sum(axis=None)
    assert expected.contract_values["benefits"].sum() == pytest.approx(paid)


def test_drawn_claims_fall_in_the_middle_of_their_span_and_replay(tmp_path):
    rows = [{"id": str(number), "entry_age": 50, "term": 8} for number in range(40)]
    assumed = ASSUMED | {"recovery_factor": 4, "disability_factor": 10}
    book = Book(tmp_path, *rows, keys=COSTS, assumptions=assumed).stored(mode="stochastic")
    months = book.journal.groupby("kind", observed=True)["effective"].agg(
        lambda it: set(it.dt.month)
    )
    assert (months["disability"], months["recovery"]) == ({7}, {7, 10})
    assert simulator.verify(book.store).empty


def test_a_contracts_value_does_not_depend_on_those_it_is_pooled_with(tmp_path):
    assumed = ASSUMED | {"discount": 0.02, "cost_per_policy": 30}
    events = [("A", "2040-10-09", "death")]
    values = [
        Book(tmp_path / str(n), {}, *others, events=events, keys=COSTS, assumptions=assumed)
        .run()
        .contract_values.iloc[0, 2:]
        for n, others in enumerate([(), ({"id": "B", "sum_insured": 900, "dynamic": 0.1},)])
    ]
    assert values[0].tolist() == pytest.approx(values[1].tolist())


@pytest.mark.parametrize("exits", [{}, {"surrender": 0.1, "paid_up": 0.1}])
def test_expected_mode_is_the_mean_of_the_paths_for_riders_too(tmp_path, exits):
    """Nobody dies, since a claim's death is not the expected host's. With exits, only the rider's
    figures agree: its claim keeps the drawn host from leaving."""
    host = {"id": "H", "tariff": "KLV", "term": 6, "frequency": 12, "sum_insured": 30_000}
    rows = host, {"rider_of": "H", "term": None, "sum_insured": 6000}
    assumed = {"mortality_factor": 0, "disability_factor": 20, "recovery_factor": 2} | exits
    tariffs, paths = {"KLV": LIFE | {"product": "endowment"}}, 4000
    book = Book(tmp_path, *rows, keys=COSTS, tariffs=tariffs, assumptions=assumed)
    expected, drawn = (
        it.projection.set_index(["tariff", "year"]).loc[["BU"] if exits else ["BU", "KLV"]]
        for it in (book.run(), book.run(mode="stochastic", paths=paths))
    )
    shares = expected[["in_force_end", "disabled_end"]].clip(0, 1)
    error = np.sqrt(shares * (1 - shares) / paths)
    assert ((drawn[shares.columns] - shares).abs() <= 4 * error + 1e-9).all(axis=None)
    # Over half of the paths have a claim, so each sum has a standard error of about 2 %.
    money = ["premiums", "costs", "disability_benefits", "claim_reserve", "reserve"]
    assert drawn[money].sum().tolist() == pytest.approx(expected[money].sum().tolist(), rel=0.07)


@pytest.mark.parametrize("since", ["2026-01-01", "2026-03-01"])
def test_a_year_with_a_claim_and_its_end_bears_the_cost_per_policy_once(tmp_path, since):
    events = [("A", "2026-04-10", "disability"), ("A", "2026-08-31", "recovery")]
    run, assumed = {"from": since, "until": "2026-12-31"}, {"cost_per_policy": 120}
    contract = {"sum_insured": None, "premium": 900}
    book = Book(tmp_path, contract, events=events, run=run, assumptions=assumed)
    months = 13 - int(since[5:7])
    assert book.run(mode="scripted").projection["costs"].sum() == pytest.approx(10 * months)
