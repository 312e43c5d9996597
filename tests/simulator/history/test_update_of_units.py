"""An adjustment builds only on the earlier ones of its own observation units."""

import pytest
from pytest import approx

from support.five_ages import adjustment, contract, scenario, tariff
from zillmer.contracts import InputError
from zillmer.simulator import ledger, run, update, verify

BOOK = tariff(keys="age_groups = [3]") + "".join(
    contract(f"{age}/{year}", age, f"{year}-01-01") for age in (1, 3) for year in range(2026, 2033)
)
HEAD = "[run]\nfrom = 2026-01-01\nuntil = 2033-12-31\nmode = 'scripted'\n"
DAY = "2026-10-01"


def rise(unit, year, factor=1.2):
    units = f'unit = "{unit}"\n' if unit else ""
    return adjustment(f"{units}claims_factor = {factor}", f"{year}-01-01")


def stored(folder, *parts):
    run(scenario(folder, HEAD, BOOK, *parts), folder / "out")
    return folder / "out"


def premiums(store):
    return ledger(store).sort_values(["contract", "date"])["premium"].tolist()


@pytest.mark.parametrize("assumed", ["", "[assumptions]\nclaims_inflation = 0.06\n"])
@pytest.mark.sampled
def test_one_is_inserted_before_another_units(tmp_path, assumed):
    later, earlier = rise("adults", 2031), rise("children", 2027, 1.3)
    store = stored(tmp_path / "booked", assumed, later)
    update(store, scenario(tmp_path, earlier), booked=DAY)
    assert premiums(store) == approx(premiums(stored(tmp_path / "whole", assumed, earlier, later)))
    assert ledger(store, "1/2027")["premium"].iloc[0] == approx((13 + 5.46) / 0.894)
    assert verify(store).empty


def test_a_proposal_restates_all_later_ones_of_its_units_and_no_others(tmp_path):
    stored(tmp_path, rise("adults", 2029), rise("adults", 2030))
    head = HEAD + 'history = "out"\n'
    run(scenario(tmp_path, head, rise("children", 2027)), tmp_path / "ahead")
    assert ledger(tmp_path / "ahead", "1/2031")["premium"].iloc[0] == approx((12 + 5.46) / 0.894)
    with pytest.raises(InputError, match="before the history's, on 2029"):
        run(scenario(tmp_path, head, rise("adults", 2027), rise("adults", 2030)), tmp_path / "no")


def test_a_later_one_of_the_whole_tariff_builds_on_every_unit(tmp_path):
    store = stored(tmp_path, rise("", 2029))
    with pytest.raises(InputError, match="2029-01-01 builds on"):
        update(store, scenario(tmp_path, rise("children", 2027)), booked=DAY)


def test_the_units_that_lose_an_adjustment_are_named(tmp_path):
    store = stored(tmp_path, rise("", 2029))
    news = update(store, scenario(tmp_path, rise("adults", 2029)), booked=DAY).changes
    assert news["detail"].tolist() == [
        "PKV (adults) on 2029-01-01, revised",
        "PKV (children) on 2029-01-01, withdrawn",
    ]


def test_an_adjustment_of_one_sex_does_not_oust_a_past_one_unnoticed(tmp_path):
    by_sex = tariff().replace(
        '{ file = "five.csv", base_claim = 10 }',
        '{ male = { file = "five.csv", base_claim = 10 }, '
        'female = { file = "five.csv", base_claim = 12 } }',
    )
    book = by_sex + contract("A", keys='sex = "f"')
    run(scenario(tmp_path, HEAD, book, rise("", 2027)), tmp_path / "out")
    men = scenario(tmp_path, adjustment('sex = "m"\nclaims_factor = 1.2'))
    with pytest.raises(InputError, match="withdrawn"):
        update(tmp_path / "out", men, booked="2027-06-01")
