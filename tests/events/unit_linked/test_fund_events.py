"""Prices, charges and events against a sum by hand, and what is refused."""

from datetime import date

import pytest

from support.fund_books import CONTRACT, book, by_hand, price_file, stored
from support.scenario_files import faults_of
from zillmer import simulator
from zillmer.contracts import InputError

SHORT = {"term": 6}
SHARES = [100, 104, 97, 91, 99, 108, 111, 103, 96, 105, 113, 118, 115]
TWO_FUNDS = {"WORLD": {"prices": "world.csv", "growth": 0.05}, "BONDS": {"growth": 0.01}}
FILES = {"world.csv": price_file(SHARES)}


def price(fund, month):
    if fund == 1:
        return 100 * 1.01 ** (month / 12)
    return SHARES[min(month, 12)] * 1.05 ** (max(month - 12, 0) / 12)


def six_years(month):
    return 200, 8 + 6 * (month < 60)


def entries_of(store, contract="F"):
    return simulator.journal(store, contract).set_index("kind")


@pytest.mark.parametrize("terms", [{}, {"death_share": 1.1}, {"sum_insured": 50_000}])
def test_units_prices_and_the_death_benefit(tmp_path, terms):
    of_contract = {"sum_insured": terms.get("sum_insured"), "funds": "WORLD=70 BONDS=30"}
    death = {"kind": "death", "date": date(2030, 7, 14)}
    tariff = {"death_share": terms.get("death_share")}
    _, store = stored(tmp_path, book(SHORT | of_contract, tariff, [death], TWO_FUNDS, files=FILES))
    months = by_hand(67, price, (0.7, 0.3), paid_in=six_years, **terms)
    years = simulator.ledger(store)
    assert list(years["reserve_end"]) == pytest.approx(
        [it["value"] for it in months[11::12] + months[-1:]]
    )
    assert years["risk_premium"].sum() == pytest.approx(sum(it["risk"] for it in months))
    assert entries_of(store).at["death", "paid_out"] == round(months[-1]["death"], 2)
    units = simulator.stock(store, "2027-04-01")["fund_units"][0].replace("=", " ").split()
    assert units[::2] == ["WORLD", "BONDS"]
    assert list(map(float, units[1::2])) == pytest.approx(months[26]["units"])


def test_a_switch_moves_the_holding_and_later_premiums(tmp_path):
    switch = {"kind": "switch", "date": date(2025, 5, 20), "funds": "BONDS"}
    _, store = stored(tmp_path, book(SHORT, (), [switch], TWO_FUNDS, files=FILES))

    def switched(_, month):
        return price(0, min(month, 5)) * price(1, max(month, 5)) / price(1, 5)

    wanted = by_hand(72, switched, paid_in=six_years)[-1]["value"]
    assert entries_of(store).at["maturity", "paid_out"] == round(wanted, 2)


def test_a_withdrawal_lowers_the_refund_and_a_surrender_bears_the_deduction(tmp_path):
    events = [{"kind": "withdrawal", "date": date(2026, 3, 1), "amount": 1000}]
    events += [{"kind": "surrender", "date": date(2026, 12, 5)}]
    deduction = {"deduction": {"of_reserve": {1: 0.05, 2: 0.02, 3: 0.01}, "fixed": 25}}
    _, store = stored(tmp_path, book(SHORT, deduction, events))
    last = by_hand(24, paid_in=lambda month: (200 - 1000 * (month == 14), 14))[-1]
    assert simulator.ledger(store)["death_benefit"][1] == pytest.approx(last["death"])
    assert entries_of(store).at["surrender", "paid_out"] == round(0.98 * last["value"] - 25, 2)


def test_each_increase_spreads_its_own_acquisition_cost(tmp_path):
    events = [{"kind": "dynamic", "date": date(2027, 1, 1), "amount": 0}]
    events += [{"kind": "change", "date": date(2027, 6, 1), "premium": 1320, "dynamic": 0}]
    _, store = stored(tmp_path, book(SHORT, {"dynamic": {"rate": 0.1}}, events))

    def paid_in(month):
        year = month // 12
        instalment, left = (200, 220, 220, 110, 110, 110)[year], 0.5 if year > 2 else 1
        of_increase = 0.025 * 5 * 240 / 60 * (year > 0)
        return instalment, 0.04 * instalment + left * (6 * (year < 5) + of_increase)

    wanted = by_hand(72, paid_in=paid_in)[-1]["value"]
    assert entries_of(store).at["maturity", "paid_out"] == round(wanted, 2)


def test_an_empty_fund_ends_the_contract_but_covers_its_last_month(tmp_path):
    stop = {"kind": "paid_up", "date": date(2025, 3, 1)}
    months = by_hand(60, paid_in=lambda it: (200, 38) if it < 2 else (0, 0), sum_insured=200_000)
    last = next(n for n, it in enumerate(months) if it["value"] <= 0)
    day = date(2025 + last // 12, last % 12 + 1, 20)
    written = book({"sum_insured": 200_000}, events=[stop, stop | {"contract": "D"}])
    written.contracts.append(written.contracts[0] | {"id": "D"})
    written.events.append({"contract": "D", "kind": "death", "date": day})
    _, store = stored(tmp_path, written)
    end = entries_of(store).loc["lapse"]
    assert (end["note"], end["status"], end["paid_out"]) == ("fund_empty", "ended", 0)
    death = entries_of(store, "D").loc["death"]
    assert (death["effective"], death["paid_out"]) == (end["effective"], 200_000)


def test_a_takeover_goes_on_from_its_units(tmp_path):
    last = by_hand(15, price)[-1]
    state = {"in_force_on": date(2026, 4, 1), "fund_units": f"WORLD={last['units'][0]}"}
    written = book(state | {"reserve": 3000, "premiums_paid": 3000}, funds=TWO_FUNDS, files=FILES)
    result, store = stored(tmp_path, written.running(until=date(2030, 12, 31)))
    assert result.takeover["difference"].abs()[0] == round(abs(3000 - last["value"]), 2)
    wanted = by_hand(72, price)[-1]["value"]
    assert simulator.ledger(store)["reserve_end"].iloc[-1] == pytest.approx(wanted)


def test_events_reach_the_annuity_and_a_capital_option_replaces_it(tmp_path):
    written = book(SHORT, {"payout_tariff": "RENTE"}, [{"kind": "death", "date": date(2033, 3, 9)}])
    option = {"kind": "capital_option", "date": date(2030, 5, 1)}
    for name, share in (("ALL", {}), ("PART", {"share": 0.25})):
        written.contracts.append(CONTRACT | SHORT | {"id": name, "annuity_factor": 90})
        written.events.append(option | share | {"contract": name})
    _, store = stored(tmp_path, written.running(until=date(2034, 12, 31)))
    value = by_hand(72, paid_in=six_years)[-1]["value"]
    assert list(entries_of(store).index) == ["issue", "tariff_change", "death"]
    assert list(entries_of(store, "ALL")["paid_out"]) == [0, round(value, 2)]
    paid = [0, round(value / 4, 2), round(0.75 * value * 90 / 10_000, 2)]
    assert list(entries_of(store, "PART")["paid_out"]) == paid


def test_update_books_new_prices_and_guards_the_listed_ones(tmp_path):
    leaving = [{"kind": "surrender", "date": date(2025, 10, 1)}]
    written = book(SHORT, (), leaving, TWO_FUNDS, files={"world.csv": price_file(SHARES[:7])})
    _, store = stored(tmp_path, written)
    assumed = entries_of(store).at["surrender", "paid_out"]
    (tmp_path / "news.csv").write_text(price_file(SHARES[7:], date(2025, 8, 1)))
    news = tmp_path / "news.toml"
    news.write_text('[funds.WORLD]\nprices = "news.csv"\n')
    booked = simulator.update(store, news, booked="2026-01-05")
    assert booked.changes["what"].tolist() == ["prices"]
    real = round(by_hand(9, price, paid_in=six_years)[-1]["value"], 2)
    assert booked.differences["due_to_customer"].tolist() == [round(real - assumed, 2)]
    assert simulator.verify(store).empty
    assert simulator.update(store, news, booked="2026-01-06").booking is None
    (tmp_path / "news.csv").write_text(price_file([90], date(2025, 3, 1)))
    with pytest.raises(InputError, match="The history has 97 for 2025-03-01, and this is 90"):
        simulator.update(store, news, booked="2026-01-07")
    simulator.revoke(store, booking=booked.booking, booked="2026-01-08")
    assert simulator.explain(store, "F", "2026-01-01").journal["paid_out"].sum() == assumed


def test_prices_are_read_as_german_excel_saves_them(tmp_path):
    written = book(SHORT, funds=TWO_FUNDS).write(tmp_path)
    rows = "Datum;Rücknahmepreis\r\n31.01.2025;1.100,50 €\r\n"
    rows += "15.01.2025;7,00 €\r\n30.12.2024;1.000,00 €\r\n"
    (tmp_path / "world.csv").write_bytes(rows.encode("cp1252"))
    quoted = simulator.quote(
        written, "FRV", 37, term=6, premium=2400, frequency=12, start="2025-01-01", funds="WORLD"
    )
    months = by_hand(
        72, lambda _, it: 1100.5 * 1.05 ** ((it - 1) / 12) if it else 1000, paid_in=six_years
    )
    assert quoted["maturity_value"][0] == round(months[-1]["value"], 2)
    assert quoted["costs"][0] == round(sum(it["at_once"] + it["charge"] for it in months), 2)


@pytest.mark.parametrize(
    ("parts", "place", "problem"),
    [
        ({"files": {"world.csv": price_file([100, 0])}}, ("world.csv", 3), "above 0"),
        ({"files": {"world.csv": price_file([-1])}}, ("world.csv", 2), "above 0"),
        ({"files": {"world.csv": price_file([1]) + "2025-01-01,2"}}, ("world.csv", 3), "Row 2 has"),
        ({"contract": {"start": date(2024, 12, 1)}}, ("contracts.csv", 2), "no price for 2024-12"),
        ({"contract": {"funds": "WORLD=50 GOLD=50"}}, ("contracts.csv", 2), "no fund GOLD"),
        ({"contract": {"funds": None}}, ("contracts.csv", 2), "needs its funds"),
        ({"contract": {"funds": "WORLD BONDS"}}, ("contracts.csv", 2), "each with its number"),
        ({"contract": {"premium": None}}, ("contracts.csv", 2), "needs its premium"),
        ({"contract": {"term": 60}}, ("contracts.csv", 2), "lacks a rate"),
        ({"contract": {"annuity_factor": 25}}, ("contracts.csv", 2), "no payout_tariff"),
        ({"contract": {"surcharge_of_sum": 0.001}}, ("contracts.csv", 2), "no risk surcharge"),
        ({"contract": {"in_force_on": date(2026, 1, 1)}}, ("contracts.csv", 2), "needs its units"),
        ({"events": {"kind": "switch", "funds": "GOLD"}}, ("events.csv", 2), "no fund GOLD"),
        ({"events": {"kind": "reinstatement"}}, ("events.csv", 2), "no such event"),
        ({"events": {"kind": "change", "term": 9}}, ("events.csv", 2), "does not take this"),
        ({"events": {"kind": "withdrawal", "amount": 9000}}, ("events.csv", 2), "leave nothing"),
        ({"events": {"kind": "capital_option"}}, ("events.csv", 2), "no payout_tariff"),
        ({"events": {"kind": "rescission"}}, ("events.csv", 2), "first policy year"),
    ],
)
def test_what_does_not_fit_is_refused_with_its_row(tmp_path, parts, place, problem):
    if "events" in parts:
        parts = {"events": [parts["events"] | {"date": date(2026, 5, 5)}]}
    with pytest.raises(InputError) as caught:
        simulator.run(book(**{"funds": TWO_FUNDS, "files": FILES} | parts).write(tmp_path))
    (fault,) = caught.value.faults
    assert (fault.file.rpartition("/")[2], fault.row) == place
    assert problem in fault.problem and fault.remedy


@pytest.mark.parametrize(
    ("tariff", "run", "key"),
    [
        ({"interest": 0.01}, {}, "interest"),
        ({"payout_tariff": "FRV"}, {}, "payout_tariff"),
        ({"deduction": {"on_paid_up": True}}, {}, "deduction"),
        ({}, {"timing": "anniversary"}, "product"),
    ],
)
def test_keys_that_do_not_fit_are_refused(tmp_path, tariff, run, key):
    (fault,) = faults_of(book(tariff=tariff, run=run).write(tmp_path))
    assert fault.field == f"tariffs.FRV.{key}" and fault.remedy
