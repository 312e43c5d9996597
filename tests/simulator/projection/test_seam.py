"""A projection from a history opens where that closed, and counts nothing twice."""

import pytest
from pytest import approx

from support.command import zillmer
from support.scenario_files import ENDOWMENT, HEALTH, write
from zillmer.simulator import ledger, run

CONTRACTS = """
[[contracts]]
id = "health"
tariff = "PKV"
start = 2015-01-01
entry_age = 30

[[contracts]]
id = "stays"
tariff = "KLV"
start = 2015-03-01
entry_age = 30
sex = "m"
term = 30
sum_insured = 10000

[[contracts]]
id = "leaves"
tariff = "KLV"
start = 2015-01-01
entry_age = 30
sex = "m"
term = 30
sum_insured = 20000
"""
SURRENDER = '[[events]]\ncontract = "leaves"\nkind = "surrender"\ndate = {day}\n'
ADJUSTMENT = """
[[adjustments]]
tariff = "PKV"
date = {day}
claims_factor = 1.2
limit = {{ percent = 0.05 }}
"""
DISCOUNT = "[assumptions]\ndiscount = 0.02\n"


def projection(folder, head, text):
    folder.mkdir()
    head = f'[run]\nuntil = 2028-12-31\nmode = "scripted"\n{head}\n'
    result = run(write(folder, head + DISCOUNT + text), out=folder / "out")
    return result.projection.set_index(["year", "tariff"]), result.tables["present_values"]


@pytest.mark.parametrize(
    ("timing", "day"), [("anniversary", "2027-01-01"), ("monthly", "2027-07-01")]
)
@pytest.mark.parametrize("proposed", ["", ADJUSTMENT, SURRENDER], ids=["none", "pkv", "klv"])
@pytest.mark.sampled(2)
def test_only_what_the_scenario_proposes_for_the_first_day_counts(tmp_path, timing, day, proposed):
    stored = "".join(it for it in (ADJUSTMENT, SURRENDER) if it != proposed).format(day=day)
    book, head = ENDOWMENT + HEALTH + CONTRACTS + stored, f'timing = "{timing}"\nfrom = '
    projection(tmp_path / "book", head + "2026-01-01", book)
    # The same book up to the day before, and all of it from the day on.
    last_day = {"2027-01-01": "2026-12-31", "2027-07-01": "2027-06-30"}[day]
    path = write(tmp_path, f"[run]\n{head}2026-01-01\nuntil = {last_day}\n{book}")
    closed = run(path).projection.groupby("tariff").last()
    whole, _ = projection(tmp_path / "whole", head + day, book + proposed.format(day=day))
    going_on, values = projection(
        tmp_path / "next", f'history = "../book/out"\nfrom = {day}', proposed.format(day=day)
    )

    first = going_on.loc[2027]
    assert first["roll_start"].to_dict() == approx(closed["roll_end"].to_dict())
    assert first["in_force_start"].to_dict() == closed["in_force_end"].to_dict()
    for name in ("roll_end", "reserve", "claims"):
        assert going_on[name].to_dict() == approx(whole[name].to_dict())
    steps = first.filter(like="roll_").drop(columns="roll_end").sum(axis=1)
    assert steps.to_dict() == approx(first["roll_end"].to_dict())
    for name, cause in (("limitation_cost", ADJUSTMENT), ("surrender_benefits", SURRENDER)):
        assert whole.loc[2027, name].sum() > 0
        assert first[name].sum() == approx(whole.loc[2027, name].sum() * (proposed == cause))
    benefits = values.set_index("tariff").at["KLV", "benefits"]
    assert benefits == approx(first["surrender_benefits"].sum())


def test_a_scripted_health_year_that_is_cut_in_two_has_all_its_calculated_exits(tmp_path):
    whole, _ = projection(tmp_path / "a", "from = 2026-01-01", ENDOWMENT + HEALTH + CONTRACTS)
    rest, _ = projection(tmp_path / "b", 'history = "../a/out"\nfrom = 2027-12-01', "")
    # Under anniversary timing they count at the year's end, and so in the later run.
    sources = (2027, "PKV"), ["risk_surplus", "lapse_surplus"]
    assert rest.loc[sources].tolist() == approx(whole.loc[sources].tolist())
    assert whole.loc[sources].sum() < 0


def test_a_migrated_premium_stays_that_of_the_historys_first_year(tmp_path):
    migrated = CONTRACTS.replace("entry_age = 30", "entry_age = 30\npremium = 4000", 1)
    book = ENDOWMENT + HEALTH + migrated + ADJUSTMENT.format(day="2026-01-01")
    whole, _ = projection(tmp_path / "2025", "from = 2025-01-01", book)
    for earlier, year in ((2025, 2027), (2027, 2028)):
        head = f'history = "../{earlier}/out"\nfrom = {year}-01-01'
        going_on, _ = projection(tmp_path / str(year), head, "")
        opening = going_on.at[(year, "PKV"), "roll_start"]
        assert opening == approx(whole.at[(year - 1, "PKV"), "roll_end"])
    assert zillmer("verify", tmp_path / "2028" / "out").code == 0


@pytest.mark.parametrize(
    ("past", "coming"), [("0.04", "0.04"), ("0.04", "{ 2010 = 0.05 }"), (None, "{ 2010 = 0.05 }")]
)
@pytest.mark.sampled
def test_the_years_before_the_seam_keep_what_they_have_earned(tmp_path, past, coming):
    earned = f"earned_interest = {past}\n" if past else ""
    projection(tmp_path / "a", "from = 2025-01-01", earned + ENDOWMENT + HEALTH + CONTRACTS)
    head = 'history = "../a/out"\nfrom = 2028-01-01'
    projection(tmp_path / "b", head, f"earned_interest = {coming}\n")
    funds = [ledger(tmp_path / it / "out", "health")["old_age_fund"][:13].tolist() for it in "ab"]
    assert funds[1] == approx(funds[0]) and (funds[0][-1] > 0) == bool(past)


def test_a_new_share_of_the_excess_interest_holds_from_the_seam_on(tmp_path):
    book = "earned_interest = 0.05\n" + ENDOWMENT + HEALTH + CONTRACTS
    projection(tmp_path / "2025", "from = 2025-01-01", book)
    for earlier, year, share in ((2025, 2026, 1.0), (2026, 2027, 0.95), (2027, 2028, None)):
        head = f'history = "../{earlier}/out"\nfrom = {year}-01-01'
        projection(tmp_path / str(year), head, f"excess_interest_share = {share}\n" * bool(share))
    years = ledger(tmp_path / "2028" / "out", "health")
    held = years["reserve_start"] + years["old_age_fund"].shift()
    interest = years["interest"] / (years["reserve_start"] + years["savings_premium"])
    shares = years["excess_interest"] / held / (0.05 - interest)
    assert shares[10:14].tolist() == approx([0.9, 1.0, 0.95, 0.95])
    assert zillmer("verify", tmp_path / "2028" / "out").code == 0


def test_the_dynamic_increase_that_the_history_has_booked_is_not_assumed_anew(tmp_path):
    dynamic = ENDOWMENT + 'dynamic = { rate = 0.1, of = "sum_insured" }\n'
    projection(tmp_path / "a", "from = 2026-01-01", dynamic + HEALTH + CONTRACTS)
    text = '[run]\nhistory = "a/out"\nfrom = 2027-01-01\nuntil = 2027-12-31\n'
    going_on = run(write(tmp_path, text + "[assumptions]\ndynamic_acceptance = 0.5\n")).projection
    # One contract has had eleven increases, and the other its twelfth on that day.
    assert going_on["paying_sum_start"][0] == approx(10_000 * 1.1**11 + 20_000 * 1.1**12)
