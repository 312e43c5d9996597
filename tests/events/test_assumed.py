"""Costs per policy and their inflation, extra mortality, and the mass lapse at once."""

import numpy as np
import pytest
from pytest import approx

from support.figures import assert_same
from support.scenario_files import HEALTH, write
from support.valuation import ASSUMED, COSTS, best_estimate, book
from zillmer.events.assumed import incidence_factor
from zillmer.events.plan import Assumptions
from zillmer.simulator import journal, run, verify

MONTHLY = 'timing = "monthly"'
AT_ONCE = 'mass_lapse = { share = "40 %" }\n'
PKV = HEALTH + '[[contracts]]\nid = "pkv"\ntariff = "PKV"\nstart = 2015-01-01\nentry_age = 30\n'
LOADED = "alpha = 0.025\nbeta = 0.03\ngamma = 0.002\nparticipation = { declared_rate = 0.025 }"


def years(folder, text, **options):
    return run(write(folder, text), **options).projection.groupby("year").sum(numeric_only=True)


def test_the_costs_of_the_example(tmp_path):
    without, with_them = (best_estimate(tmp_path, book("KLV") + ASSUMED + it) for it in ("", COSTS))
    assert (round(with_them - without, 2), round(with_them, 2)) == (392.30, 36_982.05)


def test_scale_multiplies_the_cost_per_policy_and_the_factor_does_not(tmp_path):
    text = book("KLV") + ASSUMED + COSTS
    base = best_estimate(tmp_path, text)
    assert best_estimate(tmp_path, text + "cost_factor = 2") == approx(base)
    assert best_estimate(tmp_path, text + "scale = { cost = 2 }") - base == approx(392.30, abs=0.01)


def test_paid_up_contracts_cost_as_much_and_prices_rise_to_each_policy_years_start(tmp_path):
    text = book("KLV", began="2016-10-01", tariff="gamma = 0.002\ngamma_paid_up = 0.002")
    text += "[assumptions]\nmortality_factor = 0\n"
    prices = 1.02 ** np.array([0.75, 1.75, 2.75])
    assert years(tmp_path, text + COSTS)["costs"][:3].tolist() == approx(250 * prices, abs=0.005)
    plain = years(tmp_path, text + "paid_up = 0.5\n")
    more = years(tmp_path, text + "paid_up = 0.5\ncost_per_policy = 50") - plain
    assert more.loc[:2028, ["costs", "cost_surplus"]].to_numpy() == approx(
        np.array([[50, -50]] * 3)
    )


def test_a_business_year_takes_its_months_of_the_cost_per_policy(tmp_path):
    text = book("KLV", began="2016-10-01", run=f"{MONTHLY}\nbusiness_year = true")
    costs = years(tmp_path, f"{text}[assumptions]\nmortality_factor = 0\n{COSTS}")["costs"]
    assert costs[2026] == approx(50 * (0.75 + 0.25 * 1.02**0.75), abs=0.005)


def test_a_health_contract_bears_both_costs(tmp_path):
    text = f"[run]\nfrom = 2026-01-01\n{PKV}[assumptions]\n"
    plain, dearer = years(tmp_path, text)[:3], years(tmp_path, text + COSTS)[:3]
    expected = (plain["costs"] + 50 * plain["in_force_start"]) * 1.02 ** np.arange(3)
    assert dearer["costs"].tolist() == approx(expected.tolist())


def test_the_catastrophe_of_the_example(tmp_path):
    text = book("TERM") + ASSUMED
    shock = 'extra_mortality = "1,5 ‰"'
    assert round(best_estimate(tmp_path, text), 2) == -72.18
    assert round(best_estimate(tmp_path, text + shock), 2) == 218.44
    rise = best_estimate(tmp_path, text + COSTS + shock) - best_estimate(tmp_path, text + COSTS)
    assert round(rise, 2) == 290.10


@pytest.mark.parametrize("contracts", [book("TERM", start="2026-10-01", run=MONTHLY), None])
def test_policy_years_share_the_extra_mortality_by_their_months(tmp_path, contracts):
    text = contracts or f"[run]\nfrom = 2026-10-01\n{MONTHLY}\n{PKV}"
    text += "[assumptions]\nmortality_factor = 0\nlapse = 0\nextra_mortality = 0.04"
    assert years(tmp_path, text)["deaths"][:3].tolist() == approx([0.01, 0.99 * 0.03, 0])


def test_extra_mortality_strikes_each_of_two_lives(tmp_path):
    text = book("TERM", contract='second_entry_age = 45\nsecond_sex = "f"')
    text += "[assumptions]\nmortality_factor = 0\nextra_mortality = 0.1"
    assert years(tmp_path, text)["deaths"][:2].tolist() == approx([1 - 0.9**2, 0])


def test_the_early_incidence_is_shared_by_months_too():
    assumed = Assumptions(disability_factor=1.25, early_disability_factor=1.35 / 1.25)
    factors = incidence_factor(assumed, 9, np.array([9, 12, 24]), np.array([12, 24, 36]))
    assert factors.tolist() == approx([1.35, 0.75 * 1.35 + 0.25 * 1.25, 1.25])


def test_the_mass_lapse_of_the_example(tmp_path):
    text = book("KLV") + ASSUMED
    assert round(best_estimate(tmp_path, text + AT_ONCE), 2) == 40_837.68
    assert round(best_estimate(tmp_path, text + "mass_lapse = { share = 1 }"), 2) == 47_209.57
    dated = "mass_lapse = { share = 0.4, date = 2026-01-01 }"
    assert round(best_estimate(tmp_path, text + dated), 2) == 40_396.46
    variant = f"{text}{AT_ONCE}[variants.later]\n{dated}"
    assert round(best_estimate(tmp_path, variant, variant="later"), 2) == 40_396.46


@pytest.mark.parametrize("year", ["", "business_year = true"])
def test_in_mid_year_it_is_that_share_of_a_listed_cancellation(tmp_path, year):
    text = book(start="2026-04-01", run=f"{MONTHLY}\n{year}", tariff=LOADED) + PKV + ASSUMED + COSTS
    kinds = {"term": "surrender", "klv": "surrender", "pkv": "lapse"}  # the annuity stays
    listed = "".join(
        f'[[events]]\ncontract = "{name}"\nkind = "{kind}"\ndate = 2026-04-01\n'
        for name, kind in kinds.items()
    )
    staying, leaving = years(tmp_path, text), years(tmp_path, text + listed)
    expected = (0.6 * staying).add(0.4 * leaving, fill_value=0)
    assert_same(years(tmp_path, text + AT_ONCE), expected, "projection")


def test_under_anniversary_timing_it_pays_the_days_value_and_the_unearned_premium(tmp_path):
    def paid(timing):
        text = book("KLV", start="2026-04-01", run=timing, tariff="participation = {}")
        return years(tmp_path, text + ASSUMED + "mass_lapse = { share = 1 }")

    assert_same(rows := paid(""), paid(MONTHLY), "projection")
    assert (rows.index.tolist(), rows.at[2026, "surrenders"]) == ([2026], 1)
    assert rows.at[2026, "premiums"] < 0 < 47_209.57 < rows.at[2026, "surrender_benefits"]


@pytest.mark.parametrize("timing", ["", MONTHLY])
def test_a_drawn_mass_lapse_is_stored_and_verifies(tmp_path, timing):
    text = book(start="2026-04-01", run=timing, tariff=LOADED) + PKV + ASSUMED
    store = str(tmp_path / "history.db")
    run(write(tmp_path, text + "mass_lapse = { share = 1 }"), mode="stochastic", db=store)
    entries = journal(store).query("effective.dt.month == 4")
    assert sorted(entries["contract"]) == ["klv", "pkv", "term"]
    assert verify(store).empty


def test_paths_draw_the_share(tmp_path):
    text = book("KLV", run="until = 2026-06-30") + ASSUMED + AT_ONCE
    rows = years(tmp_path, text, mode="stochastic", paths=2000)
    assert rows.at[2026, "surrenders"] == approx(0.4, abs=4 * (0.24 / 2000) ** 0.5)
