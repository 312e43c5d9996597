import json
import shutil
from datetime import date

import pandas as pd
import pytest

from support.histories import postgres, store  # noqa: F401
from support.pages import AWKWARD
from support.plain_book import IMMORTAL, plain_book
from support.scenario_files import HEALTH, write
from support.served import served
from zillmer.simulator import apply, close, run
from zillmer.simulator.web import page_request, server

# Without interest, costs or deaths the sums are plain: 12,000 in ten years cost 1,200 a year.
SCENARIO = f"""
[run]
insurer = {json.dumps(AWKWARD[0])}
timing = "monthly"

[tariffs.Costs]
line = "life"
product = "endowment"
mortality = {{ file = "immortal.csv" }}
interest = 0
{HEALTH}{HEALTH.replace("PKV", "CHEAP").replace("0.06", "0.01")}
"""
ODD_IDS = [*AWKWARD, "2024/07 a?b%", "..", "007"]


@pytest.fixture(scope="module", autouse=True)
def no_warm_up():
    """Each server would draw a page that nobody asks for. The command's own test keeps that."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(server, "warm_up", lambda store: None)
        yield


@pytest.fixture(scope="session")
def plain_history(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    run(plain_book(folder), db=folder / "history.db")
    return folder / "history.db"


@pytest.fixture
def desk(plain_history, tmp_path, set_today):
    """A copy of the plain book's history, in which Kim may book."""
    with served(shutil.copy(plain_history, tmp_path), allow_booking=True, clerk="Kim") as site:
        yield site


@pytest.fixture(scope="session")
def closed_history(tmp_path_factory):
    """A history in which a death of LATE in 2023 was booked in 2024, after that year was closed."""
    folder = tmp_path_factory.mktemp("site")
    life = {"tariff": "Costs", "term": 10, "sum_insured": 12_000}
    rows = [{"id": "A", "name": "Jürgen Müller", **life}, {"id": "LATE", **life}]
    rows += [{"id": text, "name": text, **life} for text in ODD_IDS]
    rows += [{"id": id, "tariff": "PKV", "person": "P-1"} for id in ("H", "H2")]
    portfolio = pd.DataFrame(rows).assign(start="2020-01-01", entry_age=30, sex="f")
    run(write(folder, SCENARIO, immortal_csv=IMMORTAL), folder / "out", portfolio=portfolio)
    close(folder / "out", 2023, booked="2024-01-31")
    death = pd.DataFrame([{"contract": "LATE", "date": "2023-05-10", "kind": "death"}])
    apply(folder / "out", death, booked="2024-02-01")
    return folder / "out"


@pytest.fixture(scope="module")
def site(closed_history, tmp_path_factory):
    with served(shutil.copytree(closed_history, tmp_path_factory.mktemp("copy") / "out")) as site:
        site.odd_ids = ODD_IDS
        yield site


@pytest.fixture
def set_today(monkeypatch):
    """The server's day is 15 April 2027, until the test sets another."""

    def set_to(day):
        monkeypatch.setattr(page_request, "booking_day", lambda _: date.fromisoformat(day))

    set_to("2027-04-15")
    return set_to
