"""The figures of the manual, and two outside models. The DAV's tables are not in the project."""

import pandas as pd
import pytest

from support.disability import COSTS, Book
from zillmer import simulator

YEARLY = {"onset": "year_end", "annuity": {"frequency": 1}}


def cents(amount):
    return pytest.approx(amount, abs=0.005)


@pytest.fixture
def dav(shared_data):
    file = (shared_data / "products" / "dav1997_men.csv").as_posix()
    return {"mortality": "DAV1994T", "interest": 0.0175, "disability": {"file": file}}


@pytest.mark.parametrize(
    ("keys", "columns", "premium"),
    [
        ({}, {}, 921.55),
        (COSTS, {}, 1125.96),
        ({"occupation_factor": 1.5}, {}, 1366.46),
        ({}, {"waiting_months": 6}, 853.84),
        ({}, {"benefit_end_age": 67}, 1108.01),
        (YEARLY, {}, 880.27),
    ],
)
def test_premiums(tmp_path, dav, keys, columns, premium):
    asked = {"sex": "m", "term": 30, "start": "2025-01-01"} | columns
    path = Book(tmp_path, keys=dav | keys).path
    (quoted,) = simulator.quote(path, "BU", 35, sum_insured=12_000, **asked)["premium"]
    assert quoted == cents(premium)
    assert simulator.quote(path, "BU", 35, premium=quoted, **asked)["sum_insured"][0] == cents(
        12_000
    )


def test_values_offset_and_claim(tmp_path, dav):
    events = [("A", "2035-03-14", "disability"), ("B", "2035-01-01", "paid_up")]
    keys = dav | {"participation": {"premium_share": 0.4}}
    book = Book(tmp_path, {}, {"id": "B"}, events=events, keys=keys).stored()
    tenth, onset = book.ledger.loc["A", 10], book.entry("A", "disability")
    assert [tenth.premium_due, tenth.reserve_end, tenth.paid_up_sum] == cents(
        [552.93, 4620.22, 3115.16]
    )
    assert book.entry("B", "paid_up").sum_insured_after == cents(3115.16)
    assert (str(onset.effective.date()), onset.reserve_after) == ("2035-04-01", cents(152_162.76))
    assert onset.collective == pytest.approx(onset.reserve_after - onset.reserve_before)
    assert onset.refund == cents(414.70)  # nine months of 552.93
    claim = book.ledger.loc["A", 11]
    assert (claim.status, claim.survival_benefit) == ("disabled", cents(9000))
    assert claim.reserve_end == cents(152_913.80)
    assert simulator.verify(book.store).empty


def test_expected_benefits(tmp_path, dav):
    years = Book(tmp_path, keys=dav).run(mode="expected").projection
    assert years["disability_benefits"].sum() == cents(27_892.91)
    assert years["survival_benefits"].sum() == 0
    assert years["risk_surplus"].abs().max() < 1e-7


def test_a_rider_that_waives_3000(tmp_path, dav):
    host = {"id": "H", "tariff": "KLV", "sum_insured": None, "premium": 3000}
    endowment = {"line": "life", "product": "endowment", "mortality": "DAV1994T", "interest": 0.01}
    rider = {"rider_of": "H", "sum_insured": 0}
    book = Book(tmp_path, host, rider, keys=dav, tariffs={"KLV": endowment}).stored()
    assert book.entry("A", "issue").premium_after == cents(230.39)


def test_rechner_pipeline(tmp_path, dav, shared_data):
    wanted = pd.read_csv(shared_data / "products" / "rechner_pipeline.csv").set_index("year")
    claims = [{"id": str(year)} for year in wanted.index]
    events = [(str(year), f"{2024 + year}-12-31", "disability") for year in wanted.index]
    book = Book(tmp_path, *claims, events=events, keys=dav | YEARLY).stored()
    for year, row in wanted.iterrows():
        onset = book.entry(str(year), "disability")
        found = [onset.premium_before, onset.reserve_before, onset.reserve_after]
        assert found == pytest.approx(row[1:].tolist(), abs=1e-6)


def test_delib(tmp_path, shared_data):
    bases = {"file": (shared_data / "products" / "delib_disability_bases.csv").as_posix()}
    points = pd.read_csv(shared_data / "products" / "delib_disability_points.csv")
    columns = ["entry_age", "term", "sum_insured", "waiting_months", "benefit_end_age"]
    tariffs = {
        f"P{it.point}": {"like": "BU", "occupation_factor": it.occupation_factor}
        for it in points.itertuples()
    }
    rows = [
        {"id": name, "tariff": name, "premium_term": 1} | row
        for name, row in zip(tariffs, points[columns].to_dict("records"), strict=True)
    ]
    keys = {"mortality": bases, "disability": bases}
    journal = Book(tmp_path, *rows, keys=keys, tariffs=tariffs).stored().journal
    ratios = journal.query("kind == 'issue'")["premium_after"].to_numpy() / points["present_value"]
    assert ratios.between(0.985, 1).all()
