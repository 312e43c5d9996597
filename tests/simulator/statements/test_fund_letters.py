"""What customers and clerks are shown of a unit-linked contract."""

import json
import re
from datetime import date

import pytest

from support.fund_books import ANNUITY, CONTRACT, book, by_hand, price_file, stored
from support.pages import figure, headlines
from support.served import served
from zillmer import simulator
from zillmer.contracts import InputError

PRICES = [100, 104, 97, 91, 99, 108, 111, 103, 96, 105, 113, 118, 115]


def price(_, month):
    return PRICES[min(month, 12)] * 1.05 ** (max(month - 12, 0) / 12)


def six_years(month):
    return 200, 8 + 6 * (month < 60)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    funds = {"WORLD": {"prices": "world.csv", "growth": 0.05}, "BONDS": {}}
    terms, files = {"term": 6, "annuity_factor": 90}, {"world.csv": price_file(PRICES)}
    written = book(terms, {"payout_tariff": "RENTE"}, funds=funds, files=files)
    written.contracts.append(CONTRACT | terms | {"id": "G", "funds": "BONDS"})
    written.events = [
        {"contract": "G", "date": date(2025, 4, 1), "kind": "switch", "funds": "WORLD"}
    ]
    return stored(tmp_path_factory.mktemp("funds"), written.running(until=date(2033, 12, 31)))[1]


def text_of(letter):
    return json.dumps([letter["opening"], letter["sections"], letter["facts"]], ensure_ascii=False)


def test_the_letter_has_units_charges_and_the_outlook(store):
    figures = simulator.statement(store, "F", "2025-12-31")["figures"]
    months, fund = by_hand(12, price, paid_in=six_years), figures["fund"]
    assert (fund["value"], fund["annuity_factor"]) == (round(months[-1]["value"], 2), 90)
    held = fund["holdings"]["WORLD"]
    assert (held["units"], held["price"]) == pytest.approx((months[-1]["units"][0], 115))
    lines = figures["account"]["lines"]
    costs = [lines[it] for it in ("premiums", "acquisition_costs", "collection_costs", "unit_cost")]
    assert costs == [2400, -72, -96, -36]
    assert lines["fund_charge"] == round(36 - sum(it["charge"] for it in months), 2)
    for growth, shown in zip((0, 0.03, 0.06), fund["outlook"], strict=True):

        def even(_, month, growth=growth):
            return PRICES[min(month, 12)] * (1 + growth) ** (max(month - 12, 0) / 12)

        paying = by_hand(72, even, paid_in=six_years)[-1]["value"]
        stopped = by_hand(72, even, paid_in=lambda it: (200, 14) if it < 12 else (0, 0))[-1][
            "value"
        ]
        wanted = growth, round(paying, 2), round(paying * 90 / 10_000, 2), round(stopped, 2)
        assert tuple(shown.values()) == wanted


@pytest.mark.parametrize(("lang", "doubt"), [("de", "vorläufig"), ("en", "provisional")])
@pytest.mark.sampled
def test_a_value_from_assumed_prices_is_called_provisional(store, lang, doubt):
    def told(contract, day):
        return text_of(simulator.statement(store, contract, day, lang=lang))

    known = told("F", "2025-12-31")
    assert doubt not in known and "garant" not in known.lower() and "guarant" not in known.lower()
    assert doubt in told("F", "2026-01-31")
    assert doubt in told("G", "2025-12-31")  # it was in a fund without prices
    assert doubt in told("F", "2032-06-30")  # and so is the annuity


def test_the_letter_of_the_annuity_tells_of_the_fund(store):
    letter = simulator.statement(store, "F", "2031-06-30", lang="en")
    value = by_hand(72, price, paid_in=six_years)[-1]["value"]
    figures = letter["figures"]
    assert figures["annuity"]["instalment"] == round(value * 90 / 10_000, 2)
    assert (figures["premiums_paid"], figures["taken_over_on"]) == (14_400, None)
    assert f"The fund value of €{value:,.2f} became" in text_of(letter)


@pytest.mark.parametrize("listed", [13, 40])
def test_an_annuity_is_guaranteed_only_if_its_prices_are_listed(tmp_path, listed):
    funds, files = {"WORLD": {"prices": "world.csv"}}, {"world.csv": price_file([100] * listed)}
    written = book({"term": 2}, {"payout_tariff": "RENTE"}, funds=funds, files=files)
    written.tariffs["RENTE"] = ANNUITY | {"participation": {"declared_rate": 0.03}}
    store = stored(tmp_path, written.running(until=date(2030, 12, 31)))[1]
    is_listed = listed == 40
    for lang, word in (("de", "garantiert"), ("en", "guaranteed")):
        for dated in ("2026-06-30", "2028-06-30"):
            letter = simulator.statement(store, "F", "2028-06-30", dated=dated, lang=lang)
            text = text_of(letter).lower().replace('"guaranteed_values"', "")
            text = text.replace("nicht garantiert", "").replace("not guaranteed", "")
            assert (word in text) == is_listed
    with served(store) as site:
        page = site.get("/contracts/F?as_of=2028-06-30").text
    assert ("of it guaranteed" in page, "at assumed prices" in page) == (is_listed, not is_listed)


def test_a_quote_without_funds_names_those_that_there_are(tmp_path):
    path = book(funds={"WORLD": {}, "BONDS": {}}).write(tmp_path)
    with pytest.raises(InputError, match="Use one of BONDS, WORLD"):
        simulator.quote(path, "FRV", 37, term=30, premium=2400)


def test_explain_what_if_and_the_page_agree(store):
    value = by_hand(14, price, paid_in=six_years)[-1]["value"]
    explained = simulator.explain(store, "F", "2026-03-01")
    assert explained.agrees and explained.reserve() == pytest.approx(value)
    assert explained.view("prospective")["text"].iloc[0].endswith("an assumed price")
    assert simulator.explain(store, "F", "2032-03-01").agrees
    (offer,) = simulator.what_if(store, "F", "2026-03-01", "top_up", amount=1000).methods.to_dict(
        "records"
    )
    assert (offer["charges"], offer["reserve_after"]) == pytest.approx((65, value + 935))
    with served(store) as site:
        page = site.get("/contracts/F?as_of=2026-03-01&kind=switch&date=2026-03-01&funds=BONDS")
    assert figure(headlines(page.text)["Fund value"]) == round(value, 2)
    assert "at assumed prices" in page.text and "Switch of funds" in page.text
    (premium,) = re.findall(r"<label[^>]*>New yearly premium", page.text)
    assert "rare" not in premium


def test_generated_contracts_and_extracts_run_without_a_warning(tmp_path):
    written = book(tariff={"payout_tariff": "RENTE"}, run={"from": date(2026, 1, 1)})
    written.tariffs["RENTE"] = written.tariffs["RENTE"] | {"mortality": {"file": "deaths.csv"}}
    path = written.running(until=date(2026, 12, 31)).write(tmp_path)
    for options in ({}, {"in_force_on": "2026-01-01"}):
        rows = simulator.generate(path, 60, 1, **options).query("tariff == 'FRV'")
        result = simulator.run(path, portfolio=rows)
        assert (result.projection["in_force_end"].sum(), result.info.warnings) == (30, ())
