"""Where a unit-linked book meets its payout tariff, and the slips of those who keep one."""

import json
import re
from datetime import date

import pytest

from support.command import zillmer
from support.fund_books import ANNUITY, CONTRACT, START, book, by_hand, price_file, stored
from support.scenario_files import ENDOWMENT, faults_of, write
from support.served import served
from zillmer import simulator
from zillmer.contracts import InputError

TERMS = {"term": 2, "entry_age": 37, "annuity_factor": 40}
MONTHS = by_hand(24, paid_in=lambda _: (200, 8 + 5))


def converting(rates=None, **sections):
    """Its annuity begins on 1 January 2027."""
    run = {"from": START, "until": date(2030, 12, 31), "business_year": True}
    written = book(TERMS, {"payout_tariff": "RENTE"}, run=run, **sections)
    declared = {"declared_rate": {"2025": 0.02} | (rates or {})}
    written.tariffs["RENTE"] = ANNUITY | {"participation": declared}
    return written


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("converted"), converting({"2027": 0.02}))[1]


def test_update_guards_what_a_converted_contract_was_credited(store, tmp_path):
    def update(rates, day):
        return simulator.update(store, converting(rates).write(tmp_path), booked=day, dry_run=True)

    with pytest.raises(InputError, match="already credited for 2027"):
        update({"2027": 0.03}, "2028-02-01")
    assert update({"2027": 0.03}, "2027-12-01").booking
    assert update({"2026": 0.03, "2027": 0.02}, "2028-02-01").booking  # it was still a fund


def test_the_form_offers_the_events_of_the_day(store):
    def offers_switch(address):
        return bool(re.search(r'<option[^>]* value="switch"', site.get(address).text))

    with served(store) as site:
        assert offers_switch("/contracts/F?as_of=2026-06-01")
        assert not offers_switch("/contracts/F?as_of=2027-06-01")
        assert not offers_switch("/preview/F?kind=death&date=2027-06-01")
        late = "kind=switch&date=2026-06-01&funds=WORLD"
        assert offers_switch(f"/contracts/F?as_of=2027-06-01&{late}")


def test_an_event_of_the_fund_is_refused_with_the_reason(store, tmp_path):
    (events := tmp_path / "e.csv").write_text("contract,date,kind,funds\nF,2027-03-01,switch,WORLD")
    with pytest.raises(InputError, match="The annuity has begun by then"):
        simulator.apply(store, events, booked="2027-04-01", dry_run=True)


def test_the_annuitys_first_letter_accounts_for_the_funds_last_months(store):
    def account(day):
        sections = simulator.statement(store, "F", day, lang="en")["sections"]
        return json.dumps([it for it in sections if it and it["key"] == "fund_account"])

    told, risk = account("2027-06-30"), sum(it["risk"] for it in MONTHS[18:])
    for amount in (MONTHS[17]["value"], 1200, 48, 30, 18, risk, MONTHS[23]["value"]):
        assert f"{amount:,.2f}" in told
    assert "Rounding" not in told or re.search(r'Rounding[^}\]]*0\.0[12]"', told)
    assert account("2028-06-30") == "[]"


def test_a_conversion_is_no_result_of_either_tariff_or_of_the_rfb(tmp_path):
    sections = {"assumptions": {"earned_interest": 0.02}, "life_rfb": {"all": {}}}
    result, store = stored(tmp_path, converting(**sections), mode="scripted")
    year, value = result.projection.query("year == 2026").set_index("tariff"), MONTHS[-1]["value"]
    borne = simulator.journal(store).set_index("kind").at["tariff_change", "collective"]
    assert year["taken_over"].to_dict() == pytest.approx({"FRV": -value, "RENTE": value})
    assert year["other_surplus"].to_dict() == pytest.approx({"FRV": 0, "RENTE": -borne}, abs=0.01)
    assert result.tables["life_rfb"]["other_result"].sum() == pytest.approx(-borne, abs=0.02)


def test_gains_in_prices_are_no_income_of_the_rfb(tmp_path):
    sections = {"assumptions": {"earned_interest": 0.02}, "life_rfb": {"all": {"tariffs": ["FRV"]}}}
    rfb = simulator.run(converting(**sections).write(tmp_path)).tables["life_rfb"]
    assert rfb.loc[0, ["investment_income", "guaranteed_interest"]].tolist() == [0, 0]


def test_in_a_valuation_funds_earn_the_curve(tmp_path):
    """So without charges a fund is worth its value, whatever is assumed or listed later."""
    free = dict.fromkeys(("alpha", "beta", "gamma", "unit_cost", "premium_refund"))
    files = {"world.csv": price_file([100] * 12 + [120, 150, 90])}
    files["curve.csv"] = "term,rate\n1,0.01\n2,0.02\n3,0.035\n"
    written = book(
        {"term": 9},
        free,
        funds={"WORLD": {"prices": "world.csv", "growth": 0.07}},
        run={"from": date(2026, 1, 1)},
        files=files,
        assumptions={"discount": {"file": "curve.csv"}, "surrender": 0.05},
    )
    valued = simulator.solvency(written.write(tmp_path), out=tmp_path / "a.html", lang="de")
    page, found = (tmp_path / "a.html").read_text("utf-8"), valued.summary.iloc[0]
    assert "forward rates" in valued.notes[-1]
    assert "Terminzinsen der Zinskurve" in page and "nicht das SCR des Unternehmens" in page
    assert found["best_estimate"] == pytest.approx(2400 * 1.2, abs=0.01)
    assert found["lapse"] == pytest.approx(0, abs=0.01)

    written.document["assumptions"]["risk_free_funds"] = True
    values = simulator.run(written.write(tmp_path), tmp_path / "out").tables["present_values"]
    assert -values["net_cash_flow"].sum() == pytest.approx(found["best_estimate"], abs=1e-5)
    assert zillmer("verify", tmp_path / "out").code == 0
    del written.document["assumptions"]["discount"]
    (fault,) = simulator.check(written.write(tmp_path)).query("severity == 'fault'")["field"]
    assert fault == "assumptions.risk_free_funds"


def test_a_funds_longevity_risk_runs_off_with_its_annuity(tmp_path):
    written = converting(assumptions={"discount": 0.02, "capital_option": 0.3}).running(until=None)
    longevity = simulator.solvency(written.write(tmp_path)).run_off.set_index("year")["longevity"]
    assert 0.5 * longevity[2025] < longevity[2035] < longevity[2025]


def test_funds_are_checked_without_a_unit_linked_tariff(tmp_path):
    (fault,) = faults_of(write(tmp_path, f"{ENDOWMENT}[funds.WORLD]\ngrowht = 0.04\n"))
    assert fault.field == "funds.WORLD.growht"
    contract = 'id = "A"\nstart = 2024-01-01\nentry_age = 30\nsex = "m"\nterm = 5\npremium = 900'
    path = write(tmp_path, f"{ENDOWMENT}[funds.WORLD]\n[[contracts]]\n{contract}")
    assert any("neither used nor stored" in it for it in simulator.run(path).info.warnings)


@pytest.mark.parametrize(
    ("prices", "contract", "told"),
    [
        ("2025-02-01,1.04", {}, "jumps from 100.00 on 2025-01-01 to 1.04 on 2025-02-01"),
        ("2052-02-01,104", {}, "between 2025-01-01 and 2052-02-01"),
        ("", {"annuity_factor": 400}, "more than three times"),
        ("", {"fund_units": "WORLD=1.020 BONDS=3,5"}, "read as a decimal point"),
        ("2026-01-01,250", {"fund_units": "WORLD=1.020 BONDS=3.5"}, None),
    ],
)
def test_likely_slips_bring_a_warning(tmp_path, prices, contract, told):
    written = converting(
        funds={"WORLD": {"prices": "world.csv"}, "BONDS": {}},
        files={"world.csv": price_file([100]) + prices},
    )
    written.tariffs["RENTE"] |= {"mortality": {"table": "DAV1994T", "share_of_men": 0.5}}
    taken_over = {"in_force_on": date(2026, 1, 1)} if "fund_units" in contract else {}
    written.contracts[:] = [CONTRACT | TERMS | taken_over | contract]
    warnings = simulator.run(written.write(tmp_path)).info.warnings
    assert [told in it for it in warnings] == [True] if told else not warnings
