"""The figures of the manual's example, and those of two models of lifelib."""

from datetime import date

import pandas as pd
import pytest

from support.fund_books import CONTRACT, TARIFF, book, stored
from zillmer import simulator


def example(shared_data, contract=(), tariff=(), **parts):
    table = {"file": (shared_data / "products" / "delib_unit_linked_mortality.csv").as_posix()}
    return book(contract, {"mortality": table, **dict(tariff)}, **parts)


def test_the_example_and_its_events(tmp_path, shared_data):
    day = date(2035, 1, 1)
    events = [{"contract": "paid_up", "kind": "paid_up"}, {"contract": "lapse", "kind": "lapse"}]
    events += [{"contract": "top_up", "kind": "top_up", "amount": 10_000}]
    written = example(shared_data, events=[it | {"date": day} for it in events])
    written.contracts += [CONTRACT | {"id": it["contract"]} for it in events]
    _, store = stored(tmp_path, written)
    paid = simulator.journal(store).query("kind == 'maturity'").set_index("contract")["paid_out"]
    wanted = {"F": 129_699.88, "paid_up": 57_777.30, "lapse": 57_777.30, "top_up": 151_140.21}
    assert paid.to_dict() == wanted
    assert simulator.ledger(store, "F")["reserve_end"][0] == pytest.approx(1951.43, abs=0.005)
    month = simulator.stock(store, "2025-02-01")["reserve"][0]
    assert month == pytest.approx((200 - 8 - 30) * 1.0455 ** (1 / 12) - 3, abs=0.05)


@pytest.mark.parametrize(("guaranteed", "monthly"), [(25, 964.06), (80, 1037.60)])
def test_the_annuity_goes_by_the_higher_factor(tmp_path, shared_data, guaranteed, monthly):
    written = example(shared_data, {"annuity_factor": guaranteed}, {"payout_tariff": "RENTE"})
    _, store = stored(tmp_path, written)
    entry = simulator.journal(store).query("note == 'annuity_start'").iloc[0]
    assert (entry["tariff"], entry["status"], entry["paid_out"]) == ("RENTE", "in_payment", monthly)
    assert entry["sum_insured_after"] == pytest.approx(12 * monthly)
    asked = {"sex": "m", "term": 30, "sum_insured": 12 * monthly}
    quoted = simulator.quote(tmp_path / "scenario.toml", "RENTE", 37, **asked).iloc[0]
    assert quoted["monthly_annuity_per_10000"] == pytest.approx(74.33, abs=0.005)
    assert entry["collective"] == pytest.approx(quoted["capital"] - 129_699.8842, abs=0.001)


def values_of(tmp_path, written, wanted):
    _, store = stored(tmp_path, written)
    years = simulator.ledger(store).set_index(["contract", "year"])
    values = years["reserve_end"] + years["survival_benefit"]
    return [values[str(it.point), it.year] for it in wanted.itertuples()]


def contract_of(point, *names):
    own = {name: point[name] for name in ("entry_age", "term", "premium_term", *names)}
    label = str(point["point"])
    return CONTRACT | own | {"id": label, "tariff": f"T{label}", "funds": f"F{label}"}


def test_the_points_of_delib(tmp_path, shared_data):
    points = pd.read_csv(shared_data / "products" / "delib_unit_linked_points.csv")
    wanted = pd.read_csv(shared_data / "products" / "delib_unit_linked_values.csv")
    written = example(shared_data).but(contracts=[])
    for point in points.to_dict("records"):
        keys = ("alpha", "beta", "gamma", "unit_cost", "death_share", "premium_refund")
        written.tariffs[f"T{point['point']}"] = {"like": "FRV"} | {it: point[it] for it in keys}
        written.document["funds"][f"F{point['point']}"] = {"growth": point["growth"]}
        written.contracts.append(contract_of(point, "premium", "frequency", "sum_insured"))
    assert values_of(tmp_path, written, wanted) == pytest.approx(list(wanted["value"]), abs=0.005)


def test_the_points_of_cash_value_me(tmp_path, shared_data):
    folder, written = shared_data / "products", book().but(contracts=[])
    wanted = pd.read_csv(folder / "cashvalue_values.csv")
    for point in wanted.drop_duplicates("point").to_dict("records"):
        tariff = {it: TARIFF[it] for it in ("line", "product")} | {"gamma": 0.01}
        tariff |= {"mortality": {"file": (folder / "cashvalue_mortality.csv").as_posix()}}
        written.tariffs[f"T{point['point']}"] = tariff | {"beta": point["beta"]}
        prices = {"prices": (folder / "cashvalue_prices.csv").as_posix()}
        written.document["funds"][f"F{point['point']}"] = prices
        written.contracts += [contract_of(point, "premium", "frequency") | {"sum_insured": 500_000}]
    assert values_of(tmp_path, written, wanted) == pytest.approx(list(wanted["value"]), rel=5e-4)
