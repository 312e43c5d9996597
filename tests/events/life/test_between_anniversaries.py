"""What holds on a day within the policy year: for assumptions, surplus, annuities and a stock."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from support.case import example
from support.figures import assert_same
from support.life_portfolios import BARE_K, K_TARIFF, annuity, live_through, years_of
from zillmer import simulator
from zillmer.contracts import InputError
from zillmer.contracts.life.tariff import Participation
from zillmer.contracts.steps import Steps
from zillmer.events.plan import Assumptions, MassLapse
from zillmer.simulator.projection.ties import ties

A_CENT = 0.0051
MONTHLY = {"timing": "monthly"}
FROM_2026 = {"mode": "expected", "start": date(2026, 1, 1)}
K = {"start": "2015-07-01", "entry_age": 40, "term": 25, "sum_insured": 100_000}
PENSION = {"entry_age": 65, "term": 0, "sum_insured": 12_000}


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
@pytest.mark.parametrize("taken_over", [False, True])
def test_a_month_that_is_left_has_a_twelfth_of_each_rate(timing, taken_over):
    plan, keys = FROM_2026 | {"timing": timing}, {}
    if taken_over:
        plan["start"], keys["in_force_on"] = date(2025, 6, 1), pd.Timestamp("2026-01-01")
    cover = replace(BARE_K, product="term")
    years = years_of(cover, plan=plan, start="2006-02-01", term=20, **keys)
    assert years["death_benefits"].sum() == pytest.approx(134.58, abs=A_CENT)
    assert years["risk_surplus"].abs().max() < 1e-6
    years = years_of(annuity(), plan=plan, start="2005-02-01", **PENSION, **keys)
    assert years["survival_benefits"].sum() == pytest.approx(50_542.80, abs=A_CENT)

    rates = {"surrender": Steps.of(0.06), "paid_up": Steps.of(0.12)}
    plan["assumptions"] = (Assumptions(mortality_factor=0, **rates),)
    years = years_of(K_TARIFF, plan=plan, start="2015-02-01", **keys)
    assert years.loc[2026, ["surrenders", "paid_ups"]].tolist() == pytest.approx([0.005, 0.01])
    assert years.loc[2027, "surrenders"] == pytest.approx(0.995 * 0.06)


def test_a_mass_lapse_stays_whole():
    assumed = Assumptions(mortality_factor=0, mass_lapse=MassLapse(date(2026, 1, 1), 0.4))
    years = years_of(K_TARIFF, plan=FROM_2026 | {"assumptions": (assumed,)}, start="2015-02-01")
    assert years.loc[2026, "surrenders"] == pytest.approx(0.4)


def test_the_dying_get_half_of_the_instalments_to_come():
    """The instalment of 1 January is certain. Those of February to June are to come."""
    plan = FROM_2026 | {"until": date(2026, 6, 30)}
    year = years_of(annuity(frequency=12), plan=plan, start="2005-07-01", **PENSION).loc[2026]
    assert year["survival_benefits"] == pytest.approx(6000 - 2500 * year["deaths"])
    assert year["deaths"] > 0.05


def test_next_years_declaration_leaves_an_exit_alone():
    rates = Steps.of({2015: 0.03, 2027: 0.02}), Steps.of({2015: 0.04, 2027: 0.01})
    declared = Participation(declared_rate=rates[0], terminal_bonus=rates[1])
    tariff = replace(K_TARIFF, participation=declared)
    result = live_through(tariff, ("2026-10-01", "surrender"), plan=MONTHLY, **K)
    assert result.journal["paid_out"].iloc[-1] == 47_219.99

    # An event in the old year cuts the ledger's row, which still credits the whole year's rate.
    missed = ("2026-10-01", "missed_premium"), ("2026-11-01", "arrears_payment")
    cut, whole = (live_through(tariff, *it, plan=MONTHLY, frequency=12, **K) for it in (missed, ()))
    surplus = ["surplus_credited", "surplus_account"]
    assert cut.ledger[surplus].to_numpy() == pytest.approx(whole.ledger[surplus].to_numpy())


def test_the_terminal_bonus_is_paid_on_the_reserve_that_leaves():
    declared = Participation(declared_rate=Steps.of(0.01), terminal_bonus=Steps.of(0.05))
    tariff = replace(BARE_K, product="pure_endowment", premium_refund=True, participation=declared)
    keys = K | {"start": "2005-01-01"}
    result = live_through(tariff, ("2025-01-01", "surrender"), **keys)
    assert result.journal["surplus"].tolist() == [0, 3436.30, 489.32]

    leaving = Assumptions(mortality_factor=0, mass_lapse=MassLapse(date(2025, 1, 1), 0.5))
    plan = {"mode": "expected", "start": date(2024, 1, 1), "assumptions": (leaving,)}
    paid = years_of(tariff, plan=plan, **keys).loc[2024, "participation_paid"]
    assert paid == pytest.approx(3436.30 / 2, abs=A_CENT)


TARIFFS = """
[tariffs.Y]
line = "life"
product = "annuity"
mortality = { table = "DAV1994T", share_of_men = 1 }
interest = 0.01
[tariffs.M]
like = "Y"
annuity = { frequency = 12 }
[tariffs.G]
like = "Y"
guarantee_years = 4
[tariffs.B]
like = "M"
participation = { declared_rate = 0.03 }
[tariffs.K]
like = "Y"
product = "endowment"
alpha = 0.025
beta = 0.03
gamma = 0.001
participation = { declared_rate = 0.025 }
[tariffs.U]
like = "K"
unit_cost = 24
"""
HEAD = "id,tariff,start,entry_age,term,sum_insured"


def run(folder, portfolio, events="", keys='timing = "monthly"'):
    """Returns the result and its history."""
    folder.mkdir(exist_ok=True)
    (folder / "contracts.csv").write_text(portfolio, encoding="utf-8")
    (folder / "events.csv").write_text("contract,date,kind\n" + events)
    files = 'portfolio = "contracts.csv"\n' + 'events = "events.csv"\n' * bool(events)
    (folder / "s.toml").write_text(f"[run]\n{keys}\n{files}{TARIFFS}")
    store = str(folder / "history.db")
    return simulator.run(folder / "s.toml", db=store), store


def listed(store, day):
    return simulator.stock(store, day).set_index("contract")


def test_the_last_day_of_a_month_owes_the_next_days_annuity(tmp_path):
    rows = ["Y,Y,2025-01-01", "M,M,2025-01-01", "G,G,2023-01-01", "B,B,2020-07-01"]
    portfolio = "\n".join([HEAD, *(f"{it},64,0,12000" for it in rows)])
    result, store = run(tmp_path, portfolio, "G,2024-05-05,death")
    year = result.projection.query("year == 2025").set_index("tariff")
    eve, first = listed(store, "2025-12-31"), listed(store, "2026-01-01")
    wanted = {"Y": 153_164.89, "M": 147_664.89, "G": 12_000}
    for shown in (year["reserve"], eve["balance_sheet_reserve"]):
        assert shown[list(wanted)].to_dict() == pytest.approx(wanted, abs=A_CENT)
    paid = eve["balance_sheet_reserve"] - first["balance_sheet_reserve"]
    assert paid.dropna().to_dict() == pytest.approx({"Y": 12_000, "M": 1000, "B": 1000})
    held = first.loc["B"]
    bonus = held["surplus_account"] + held["bonus_value"] + held["bonus_sum"] / 12
    assert year.loc["B", "participation_reserve"] == pytest.approx(bonus) and held["bonus_sum"] > 0

    # The claim ends with that payment, which its takeover still makes.
    simulator.stock(store, "2025-12-31", out=tmp_path / "stock.csv")
    taken, store = run(tmp_path / "taken", (tmp_path / "stock.csv").read_text(encoding="utf-8"))
    benefits = ["death_benefits", "survival_benefits", "participation_paid"]
    ours, theirs = (it.projection.query("year == 2026")[benefits] for it in (taken, result))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy())
    assert simulator.verify(store).empty
    assert listed(store, "2025-12-31")["balance_sheet_reserve"]["G"] == 12_000


@pytest.mark.parametrize("key", ["true", "false"])
def test_a_death_in_december_leaves_januarys_guaranteed_annuity_to_the_claim(tmp_path, key):
    keys = f'timing = "monthly"\nbusiness_year = {key}'
    portfolio = f"{HEAD}\nG,G,2023-01-01,64,0,12000"
    result, store = run(tmp_path, portfolio, "G,2024-12-05,death", keys)
    eve = simulator.stock(store, "2024-12-31", out=tmp_path / "stock.csv")
    taken, _ = run(tmp_path / "taken", (tmp_path / "stock.csv").read_text("utf-8"), keys=keys)
    whole, later = (it.projection.set_index(["tariff", "year"]).loc["G"] for it in (result, taken))
    assert whole.loc[2024:2026, "death_benefits"].tolist() == pytest.approx([0, 12_000, 12_000])
    assert later.loc[2025:2026, "death_benefits"].tolist() == pytest.approx([12_000, 12_000])
    for shown in (whole.loc[2024, "reserve"], eve["balance_sheet_reserve"][0]):
        assert shown == pytest.approx(12_000 + 12_000 / 1.01)
    moves = whole.filter(regex="^roll_(?!end)").sum(axis=1)
    assert moves.tolist() == pytest.approx(whole["roll_end"].tolist(), abs=1e-6)
    assert key == "false" or ties(result.projection)["holds"].all()


def test_whole_life_takes_the_premium_term_of_the_table_that_it_is_priced_on(tmp_path):
    (tmp_path / "q.csv").write_text(
        "age,q\n" + "".join(f"{age},0.2\n" for age in range(105)) + "105,1"
    )
    tariff = {"product": "whole_life", "annuity_mortality": {"file": str(tmp_path / "q.csv")}}
    contract = {"entry_age": 50, "term": None}
    case = example(tmp_path / "own", contract, **tariff)
    assert case.stock(case.today)["premium_term"].tolist() == [56]  # DAV 1994 T ends at 100
    taken = case.other("taken over", case.handed_over)
    assert_same(taken.stock(case.later), case.stock(case.later))
    with pytest.raises(InputError, match="premium term of 57 does not fit a term of 56"):
        example(tmp_path / "longer", contract | {"premium_term": 57}, **tariff).result  # noqa: B018


@pytest.mark.parametrize("timing", ["monthly", "anniversary"])
@pytest.mark.sampled
def test_a_stock_hands_on_what_the_customer_has_paid(tmp_path, timing):
    rows = ["U,U,2015-07-01,40,25,100000,,12", "K,K,2025-07-01,40,25,100000,1,1"]
    portfolio = "\n".join([f"{HEAD},premium_term,frequency", *rows, "Y,Y,2025-07-01,65,0,12000,,1"])
    _, store = run(tmp_path, portfolio, keys=f'timing = "{timing}"')
    stock = listed(store, "2025-12-31")
    assert stock["status"].to_dict() == {"U": "paying", "K": "premium_free", "Y": "in_payment"}
    assert stock["premium"][["K", "Y"]].tolist() == [0, 0]

    simulator.stock(store, "2025-12-31", out=tmp_path / "stock.csv")
    text = (tmp_path / "stock.csv").read_text(encoding="utf-8")
    taken, later = run(tmp_path / "taken", text, keys=f'timing = "{timing}"')
    assert not taken.info.warnings
    wanted = {"U": 127 * 368.17, "K": 86_287.41, "Y": 153_164.89}
    for it in (store, later):
        assert listed(it, "2026-01-31")["premiums_received"].to_dict() == pytest.approx(wanted)


def test_refunds_and_arrears_count_in_what_was_received(tmp_path):
    portfolio = f"{HEAD},frequency\nA,U,2015-07-01,40,25,100000,12\nB,K,2015-07-01,40,25,100000,1"
    events = "A,2025-08-01,missed_premium\nA,2025-09-05,arrears_payment\n"
    _, store = run(
        tmp_path, portfolio, events + "A,2025-10-01,missed_premium\nB,2025-10-01,paid_up"
    )
    wanted = {"A": 125 * 368.17, "B": 11 * 4183.69 - round(0.75 * 4183.69, 2)}
    assert listed(store, "2025-12-31")["premiums_received"].to_dict() == pytest.approx(wanted)

    extract = tmp_path / "extract.csv"
    extract.write_text("id;erhaltene Beiträge\nA;46.389,42\nB;42.882,82\n", encoding="utf-8")
    found = simulator.stock(store, "2025-12-31", against=extract)
    assert found[["contract", "field", "difference"]].values.tolist() == [
        ["A", "premiums_received", 368.17]
    ]


def test_a_lower_declaration_takes_no_more_than_the_account_that_was_taken_over():
    falling = Participation(declared_rate=Steps.of({2000: 0.04, 2027: 0.02}))
    years = years_of(
        replace(K_TARIFF, participation=falling),
        ("2027-02-01", "surrender"),
        plan={"business_year": True},
        start="2015-03-01",
        in_force_on=pd.Timestamp("2026-12-01"),
    )
    accrued = years.loc[2026, "participation_reserve"]  # in December, from an empty account
    assert accrued > 0 and years.loc[2027, "participation_paid"] == 0
    assert years["participation_credited"].sum() == pytest.approx(0, abs=1e-9)


def test_a_takeover_that_names_the_accrued_surplus_loses_none(tmp_path):
    head = f"{HEAD},in_force_on,Überschussguthaben,aufgelaufener Überschuss"
    rows = [
        "own,K,2015-07-01,40,25,100000,,,",
        "taken,K,2015-07-01,40,25,100000,2026-01-01,2900.09,",
    ]
    _, store = run(tmp_path, "\n".join([head, *rows]) + "0")
    july = listed(store, "2026-07-01")["surplus_account"]
    assert july["own"] == pytest.approx(3559.70, abs=A_CENT)
    # The extract's balance is rounded to cents, and earns the declared rate.
    rounding = 2900.09 - listed(store, "2025-07-01")["surplus_account"]["own"]
    assert july["taken"] - july["own"] == pytest.approx(1.025 * rounding, abs=1e-8)
    march = listed(store, "2026-03-31").eval("surplus_account - surplus_accrued")
    assert march.tolist() == pytest.approx([2900.09] * 2, abs=A_CENT)

    for accrued, problem in (("3000", "more than surplus_account"), ("-5", "can fall")):
        with pytest.raises(InputError, match=problem):
            run(tmp_path / accrued, "\n".join([head, *rows]) + accrued)
