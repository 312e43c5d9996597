"""What belongs to the day before a projection's `from` is not made again, or in another way."""

from datetime import date

import pytest

from support.case import example
from support.fund_books import book, by_hand, stored
from zillmer import simulator
from zillmer.contracts import InputError

SHOCKED = {"fund_shock": -0.3, "mortality_factor": 0}


def test_a_shock_leaves_the_charges_of_the_month_before_alone(tmp_path):
    written = book({"sum_insured": 300_000}, run={"from": date(2026, 7, 1)}, assumptions=SHOCKED)
    result, _ = stored(tmp_path, written.running(until=date(2027, 12, 31)))
    closed = by_hand(18, sum_insured=300_000)[-1]["value"]
    assert result.projection["roll_start"][0] == pytest.approx(0.7 * closed)


def test_a_shock_spares_a_death_of_the_month_before(tmp_path):
    death = [{"date": date(2026, 6, 10), "kind": "death"}]
    run = {"from": date(2026, 7, 1), "until": date(2026, 12, 31)}
    written = book(tariff={"premium_refund": False}, events=death, run=run, assumptions=SHOCKED)
    paid = simulator.journal(stored(tmp_path, written)[1])["paid_out"].iloc[-1]
    assert paid == round(by_hand(18, premium_refund=False)[-1]["value"], 2)


@pytest.mark.parametrize("annuity", [600, 3000])
def test_a_takeover_pays_its_days_annuity_as_it_was_before_that_days_change(tmp_path, annuity):
    row = {"start": date(2020, 1, 1), "term": 0, "sum_insured": 1200}
    case = example(tmp_path, row, product="annuity")
    change = {"kind": "change", "sum_insured": annuity, "method": 2}
    case.book.events.append({"contract": "A", "date": case.day} | change)
    for day in (case.today, case.day):
        taken = case.going_on(case.day, [], as_of=day).running(start=case.day)
        years = simulator.run(taken.write(tmp_path / "taken over")).projection
        assert years["survival_benefits"][:2].tolist() == pytest.approx([1200, annuity])


def test_an_instalment_from_before_a_takeover_is_asked_for_in_the_arrears(tmp_path):
    row = {"in_force_on": date(2026, 2, 1), "frequency": 4}
    case = example(tmp_path, row, [(date(2026, 2, 1), "missed_premium")])
    with pytest.raises(InputError, match="include what was missed in the portfolio's arrears"):
        simulator.run(case.scenario)
