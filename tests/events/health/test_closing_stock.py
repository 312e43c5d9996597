"""The stock of a year's closing stands before 1 January's steps, and its takeover makes them."""

import pandas as pd
import pytest
from pytest import approx

from support.figures import assert_same
from support.pages import EXAMPLES
from zillmer.simulator import journal, ledger, run, stock

TARIFFS = f"""
[tariffs.A]
line = "health"
interest = 0.025
bases = {{ file = '{EXAMPLES / "health" / "invented_men.csv"}', base_claim = 900 }}
proportional_loading = {{ 0 = 0.08, 65 = 0.05 }}
unit_cost = {{ 0 = 360, 65 = 240 }}
zillmer_months = {{ 0 = 2, 61 = 0 }}
acquisition_loading = {{ share = 0.05, years = 3 }}
age_groups = [16, 21]
statutory_surcharge = true
mean_reserve = true

[tariffs.B]
like = "A"
options = [{{ tariff = "A", years = 3, health_surcharge = 12, probability = 0.2 }}]

[[adjustments]]
tariff = "A"
date = 2027-01-01
claims_factor = 1.2
limit = {{ percent = 0.05, years = 2 }}

[[adjustments]]
tariff = "A"
date = 2029-01-01
claims_factor = 1.2
limit = {{ percent = 0.05 }}
"""
# On 1 January 2029 the rebates in A end, and each reaches the step that it is named for.
CONTRACTS = pd.DataFrame(
    [
        ("adult", "A", "2020-01-01", 12),
        ("loading", "A", "2026-01-01", 30),
        ("option", "B", "2026-01-01", 30),
        ("surcharge", "A", "2010-01-01", 42),
        ("costs", "A", "2010-01-01", 46),
        ("eighty", "B", "2004-01-01", 55),
        ("large", "A", "2010-01-01", 46),
        ("small", "A", "2010-01-01", 30),
    ],
    columns=["id", "tariff", "start", "entry_age"],
)
DORMANCIES = pd.DataFrame({"contract": ["large", "small"], "type": ["large", "small"]}).assign(
    date="2026-01-01", kind="dormancy", years=3
)


def history(folder, start, timing, **rows):
    folder.mkdir()
    head = f'[run]\ntiming = "{timing}"\nfrom = {start}\nuntil = 2030-12-31\n'
    head += "business_year = true\n" * (timing == "monthly")
    (folder / "book.toml").write_text(head + TARIFFS, encoding="utf-8")
    return run(folder / "book.toml", folder, **rows)


@pytest.mark.parametrize("timing", ["anniversary", "monthly"])
@pytest.mark.sampled
def test_its_takeover_goes_on_as_the_unbroken_run(tmp_path, timing):
    own, taken, file = tmp_path / "own", tmp_path / "taken", tmp_path / "stock.csv"
    whole = history(own, "2026-01-01", timing, portfolio=CONTRACTS, events=DORMANCIES)
    listed = stock(own, year=2028, out=file).set_index("contract")
    december = ledger(own).query("date.dt.year == 2028").set_index("contract").loc[listed.index]
    assert listed["premium"].tolist() == approx(december["premium"].tolist())
    assert listed["reserve"].tolist() == approx(december["reserve_end"].tolist())

    going_on = history(taken, "2029-01-01", timing, portfolio=file)
    assert going_on.info.warnings == ()
    found, wanted = (
        journal(it).query("effective >= '2029' and kind != 'takeover'") for it in (taken, own)
    )
    steps = {"age_group", "rebate_ended", "option_expired", "cost_step", "old_age_relief"}
    assert steps <= set(wanted.query("effective.dt.year == 2029")["note"])
    assert_same(*(it.drop(columns=["entry", "booked"]) for it in (found, wanted)))
    assert_same(ledger(taken), ledger(own).query("date >= '2029'"))
    if timing == "monthly":
        assert_same(going_on.projection, whole.projection.query("year >= 2029"))
