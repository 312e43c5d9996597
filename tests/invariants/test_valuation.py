"""A valuation's figures are those of ordinary runs, for which a user states the stresses."""

import pytest

from support.generator import possible
from zillmer import simulator

# Each with the keys that do the same, where the book has none of them for its tariffs.
_VARIANTS = {
    "longevity": {"scale": {"mortality": 0.8}},
    "expense": {"scale": {"cost": 1.1}, "cost_inflation": 0.01},
    "lapse_up": {"scale": {"lapse": 1.5}},
    "catastrophe": {"extra_mortality": 0.0015},
    "disability": {"scale": {"disability": 1.25, "early_disability": 1.08, "recovery": 0.8}},
}


def test_each_loss_is_the_rise_of_the_present_value_in_a_variant(case):
    book = case.book.running(until=None).without("cost_inflation", "extra_mortality", "variants")
    book.document["assumptions"] = book.document["assumptions"] | {"risk_free_funds": True}
    book, stress = possible(book, case.folder / "to the end"), case.turn(*_VARIANTS)
    book.document["variants"] = {stress: _VARIANTS[stress]}
    path = book.write(case.folder / "valued")
    found = simulator.solvency(path).contracts
    # A rider that is still to begin is not valued, so its claim does not hold its host either.
    valued = [
        it for it in book.contracts if it["id"] in {*found["contract"]} or "rider_of" not in it
    ]
    base = simulator.run(book.only(valued).write(case.folder / "run"), mode="expected")
    before, after = (
        -it.contract_values.set_index("contract")["net_cash_flow"][found["contract"]].to_numpy()
        for it in (base, base.variants[stress])
    )
    assert found["best_estimate"].to_numpy() == pytest.approx(before, abs=1e-4)
    assert found[stress].to_numpy() == pytest.approx((after - before).clip(0), abs=1e-4)
