"""A preview says what is paid, to whom, and how sure that is."""

import re

import pytest

from support.five_ages import event
from support.pages import EXAMPLES, comparison, figure, headlines
from support.scenario_files import write
from support.served import served
from zillmer.simulator import run

pytestmark = pytest.mark.usefixtures("set_today")

SCENARIO = """
[run]
timing = "monthly"
portfolio = "book.csv"

[funds.F]
prices = { file = "prices.csv", price = "shares" }
growth = 0.05

[tariffs.SAVING]
line = "life"
product = "endowment"
changes = "monthly"
mortality = { table = "DAV1994T", share_of_men = 0.6 }
interest = 0.0025
participation = { declared_rate = 0.025 }

[tariffs.BU]
line = "life"
product = "disability"
changes = "monthly"
mortality = { table = "DAV1994T", share_of_men = 0.6 }
disability = { file = "disability.csv" }
interest = 0.0025
minimum_sum = 6000
participation = { premium_share = 0.33 }

[tariffs.FUND]
line = "life"
product = "unit_linked"
mortality = { table = "DAV1994T", share_of_men = 0.6 }

[tariffs.PKV]
line = "health"
interest = 0.02
bases = { file = "health.csv" }
base_claim = 1000

[[contracts]]
id = "RISING"
tariff = "FUND"
start = 2025-01-01
entry_age = 35
term = 30
premium = 2400
frequency = 12
funds = "F"
dynamic = 0.03
"""
SCENARIO += event("OWING", "2027-02-01", "missed_premium", "amount = 100")
SCENARIO += event("GONE", "2026-02-01", "missed_premium", "amount = 100")
SCENARIO += event("GONE", "2026-05-01", "lapse")
SCENARIO += event("GONE", "2026-06-20", "arrears_payment", "amount = 60")
BOOK = """id,tariff,start,entry_age,sex,term,sum_insured,frequency,rider_of,premium,funds
HOST,SAVING,2025-01-01,35,m,30,50000,12,,,
RIDER,BU,2025-01-01,35,m,30,6000,12,HOST,,
FUND,FUND,2025-01-01,35,m,30,,12,,2400,F
HEALTH,PKV,2025-01-01,35,m,,,12,,,
OWING,PKV,2025-01-01,35,m,,,12,,,
GONE,PKV,2025-01-01,35,m,,,12,,,
"""
TABLES = {
    "prices_csv": "invented_prices.csv",
    "disability_csv": "invented_disability.csv",
    "health_csv": "health/invented_men.csv",
}


@pytest.fixture(scope="module")
def money_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("money")
    tables = {name: (EXAMPLES / file).read_text("utf-8") for name, file in TABLES.items()}
    run(write(folder, SCENARIO, book_csv=BOOK, **tables), db=(store := folder / "history.db"))
    with served(store) as site:
        yield site


@pytest.fixture
def preview(money_site):
    return lambda name, kind: money_site.get(f"/preview/{name}?kind={kind}&date=2027-04-15").text


def test_a_death_pays_the_cover_that_stands_before_it(preview):
    page = preview("HOST", "death")
    assert headlines(page)["Payout"] == comparison(page)["Death benefit"][0]
    assert "with projected surplus" in page


def test_a_rider_is_paid_out_with_its_host(preview):
    rider = preview("RIDER", "disability")
    paid = headlines(preview("HOST", "surrender"))["Payout of the rider RIDER"]
    assert paid == comparison(rider)["Payout on cancellation"][0]
    # The tariff sets 33 % of the premium off.
    gross = float(re.search(r"([\d.]+) before surplus", rider)[1])
    assert comparison(rider)["Instalment"][0] == f"{gross * 0.67:.2f}"


def test_a_payout_at_assumed_prices_is_marked(preview):
    assert "on the day of effect, at assumed prices" in preview("FUND", "surrender")


def test_a_transfer_value_is_not_paid_to_the_customer(preview):
    page = preview("HEALTH", "transfer")
    assert headlines(page)["To the new insurer"] == comparison(page)["Transfer value"][0]
    assert "Payout" not in headlines(page)


def test_a_rider_is_repriced_with_its_host(preview):
    rider, rows = comparison(preview("RIDER", "paid_up")), comparison(preview("HOST", "paid_up"))
    waived = figure(rider["Premium waived on disability"][0])
    assert figure(rows["Yearly benefit of the rider RIDER"][0]) == pytest.approx(6000 + waived)
    assert rows["Gross yearly premium of the rider RIDER"][1] == "–"


@pytest.mark.parametrize(
    ("page", "own", "not_its_own"),
    [
        (
            "FUND?kind=top_up&amount=500",
            "Gains in prices|<dt>Fund value</dt><dd><small>",
            "Interest",
        ),
        ("FUND?kind=switch&funds=F", "<h3>Switch of funds|New yearly premium", "Sum insured|Least"),
        ("RIDER?kind=change&sum_insured=9000", "New yearly annuity|Gross instalment", "um insured"),
        ("RIDER?kind=change&sum_insured=9000", "Yearly benefit|Other methods", "Method 1"),
        ("HOST?kind=change&sum_insured=60000", "New sum insured|Interest|Method 1", "annuity"),
    ],
)
def test_each_product_has_its_own_words(money_site, page, own, not_its_own):
    text = money_site.get(f"/contracts/{page}&date=2027-04-15").text
    assert [it for it in own.split("|") if it not in text] == []
    assert [it for it in not_its_own.split("|") if it in text] == []


def test_an_offer_tells_of_the_dynamic_increase_of_its_day(money_site):
    page = money_site.get("/contracts/RISING?kind=change&premium=3600&date=2027-04-15").text
    assert re.search(r"<b>300.00</b>.*\n.*dynamic increase</dt><dd><b>309.00", page)


def test_arrears_outlast_a_health_contract(money_site, preview):
    # 100 are missed in February, and bear 1 % a month up to the end.
    rows = comparison(preview("OWING", "transfer"))
    assert (rows["Arrears"], rows["Late charge"][1]) == (("100.00", "100.00"), "3.00")
    for day, owed in ("2026-06-19", "100.00"), ("2026-06-20", "43.00"):
        page = money_site.get(f"/contracts/GONE?as_of={day}").text
        assert headlines(page)["Arrears"] == owed
