"""A preview says what is paid, to whom, and how sure that is."""

import pytest

from support.pages import EXAMPLES, comparison, headlines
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
"""
BOOK = """id,tariff,start,entry_age,sex,term,sum_insured,frequency,rider_of,premium,funds
HOST,SAVING,2025-01-01,35,m,30,50000,12,,,
RIDER,BU,2025-01-01,35,m,30,6000,12,HOST,,
FUND,FUND,2025-01-01,35,m,30,,12,,2400,F
HEALTH,PKV,2025-01-01,35,m,,,12,,,
"""
TABLES = {
    "prices_csv": "invented_prices.csv",
    "disability_csv": "invented_disability.csv",
    "health_csv": "health/invented_men.csv",
}


@pytest.fixture(scope="module")
def preview(tmp_path_factory):
    folder = tmp_path_factory.mktemp("money")
    tables = {name: (EXAMPLES / file).read_text("utf-8") for name, file in TABLES.items()}
    run(write(folder, SCENARIO, book_csv=BOOK, **tables), db=(store := folder / "history.db"))
    with served(store) as site:
        yield (
            lambda contract, kind: site.get(f"/preview/{contract}?kind={kind}&date=2027-04-15").text
        )


def test_a_death_pays_the_cover_that_stands_before_it(preview):
    page = preview("HOST", "death")
    assert headlines(page)["Payout"] == comparison(page)["Death benefit"][0]
    assert "with projected surplus" in page


def test_a_rider_is_paid_out_with_its_host(preview):
    rider = preview("RIDER", "disability")
    paid = headlines(preview("HOST", "surrender"))["Payout of the rider RIDER"]
    assert paid == comparison(rider)["Payout on cancellation"][0]
    # The tariff sets 33 % of the premium off.
    assert f"{float(comparison(rider)['Instalment'][0]) * 0.67:.2f} to pay after surplus" in rider


def test_a_payout_at_assumed_prices_is_marked(preview):
    assert "on the day of effect, at assumed prices" in preview("FUND", "surrender")


def test_a_transfer_value_is_not_paid_to_the_customer(preview):
    page = preview("HEALTH", "transfer")
    assert headlines(page)["To the new insurer"] == comparison(page)["Transfer value"][0]
    assert "Payout" not in headlines(page)
