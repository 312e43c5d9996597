"""Listed events, takeovers, and what is refused."""

import subprocess
import sys

import pandas as pd
import pytest

from support.disability import COSTS, HOST, KLV, RIDER, TABLE, Book, event
from support.scenario_files import ENDOWMENT, write
from zillmer import simulator
from zillmer.simulator.projection.ties import ties
from zillmer.simulator.reports.explanation_page import _charts

SHORT = {"term": 3}


@pytest.fixture(scope="module")
def claim(tmp_path_factory):
    events = [("A", "2030-03-14", "disability"), ("A", "2032-04-30", "recovery")]
    contract = {"waiting_months": 6, "dynamic": 0.03, "term": 12}
    return Book(tmp_path_factory.mktemp("claim"), contract, events=events, keys=COSTS).stored()


def test_a_claim_waives_at_once_pays_after_its_waiting_time_and_rests_the_dynamic(claim):
    years, annuity = claim.ledger.loc["A"], claim.entry("A", "disability").sum_insured_after
    assert years["survival_benefit"][5:9].tolist() == pytest.approx(
        [annuity * months / 12 for months in (3, 12, 4, 0)]
    )
    assert years["premium_due"][[7, 8]].tolist() == [0, 0]
    back = claim.entry("A", "recovery")
    assert back.refund == pytest.approx(-back.premium_due_after * 8 / 12, abs=0.005)
    increases = [day for day, kind in claim.kinds("A") if kind == "dynamic"]
    assert increases[4:6] == ["2030-01", "2033-01"]
    assert simulator.explain(claim.store, "A", "2031-07-15").agrees


def test_the_chart_splits_no_premium_in_the_years_of_a_claim(claim):
    _, split = _charts(simulator.explain(claim.store, "A", "2035-01-01"))
    for bars in split.chart.series[:3]:
        assert [it != 0 for it in bars.values[4:9]] == [True, False, False, False, True]


def test_a_running_claim_is_taken_over_from_the_stock(claim, tmp_path):
    (row,) = simulator.stock(claim.store, "2030-05-31", out=tmp_path / "stock.csv").itertuples()
    assert (row.status, str(row.disabled_since.date())) == ("disabled", "2030-03-14")
    events = [("A", "2032-04-30", "recovery")]
    taken = Book(tmp_path, events=events, keys=COSTS, run={"portfolio": "stock.csv"}).stored()
    pd.testing.assert_frame_equal(taken.ledger[1:], claim.ledger[6:])


def test_a_late_claim_is_paid_back_to_its_onset(tmp_path):
    book = Book(tmp_path, {"frequency": 12, "term": 8}).stored()
    late = [event("A", "2030-03-14", "disability")]
    owed = simulator.apply(book.store, late, booked="2030-08-20").differences["due_to_customer"]
    instalment = book.ledger["premium_due"].iloc[0] / 12
    assert owed.item() == pytest.approx(5 * (1000 + instalment))  # April to August


@pytest.fixture(scope="module")
def with_offset(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("offset"), ({}, {"id": "B", "waiting_months": 6})
    keys, events = {"participation": {"premium_share": 0.4}}, [("B", "2034-09-14", "disability")]
    return Book(folder, *rows, events=events, keys=keys).stored()


@pytest.mark.parametrize("lang", ["de", "en"])
def test_the_letter(with_offset, lang):
    book = with_offset
    active, disabled = (simulator.statement(book.store, it, "2034-12-31", lang=lang) for it in "AB")
    figures, year = active["figures"], book.ledger.loc["A", 10]
    assert figures["disability"]["monthly_annuity"] == 1000
    assert figures["disability"]["paid_up_annuity"] == round(year.paid_up_sum, 2)
    assert (figures["instalment"], figures["instalment_after_offset"]) == (
        round(year.premium, 2),
        year.premium_due,
    )
    assert {"de": "nicht garantiert", "en": "not guaranteed"}[lang] in str(active["sections"])
    cover = disabled["figures"]["disability"]
    days = [str(cover[name]) for name in ("disabled_since", "first_payment", "benefit_end")]
    assert (days, cover["paid_up_annuity"]) == (["2034-09-14", "2035-04-01", "2055-01-01"], None)


def test_an_increase_by_method_4_costs_what_new_business_does(tmp_path):
    book = Book(tmp_path, keys=COSTS)
    methods = simulator.what_if(book.path, "A", "2035-01-01", increase=6000).methods
    (offer,) = methods[methods["refused"].isna()].itertuples()
    new = simulator.quote(book.path, "BU", 45, term=20, sum_insured=6000, start="2035-01-01")
    assert offer.method == 4
    assert offer.premium_after - offer.premium_before == pytest.approx(new["premium"].item())
    assert offer.charges == pytest.approx(0.025 * 20 * new["premium"].item())


@pytest.mark.parametrize("mode", ["scripted", "expected"])
def test_rescinded_new_business_counts_in_no_total(tmp_path, mode):
    rows = HOST | SHORT, RIDER, {"id": "B"} | SHORT
    events = [("H", "2025-01-20", "rescission"), ("A", "2025-01-10", "disability")]
    events += [("B", "2025-12-31", "rescission")]
    book = Book(tmp_path, *rows, events=events, keys=COSTS, tariffs=KLV).stored(mode=mode)
    assert not book.result.projection.drop(columns=["year", "tariff"]).fillna(0).any(axis=None)
    for contract in "AB":
        assert book.kinds(contract) == [("2025-01", "issue"), ("2025-01", "rescission")]
        issued, undone = book.entry(contract, "issue"), book.entry(contract, "rescission")
        assert (undone.charges, undone.collective) == (-issued.charges, 0)
    assert book.ledger.empty


def test_a_rescission_after_a_takeover_refunds_what_was_paid_and_not_the_value(tmp_path):
    taken = {"in_force_on": "2025-07-01", "frequency": 12, "premiums_received": 600} | SHORT
    alone = taken | {"id": "B", "premium": 1200, "premiums_received": None}
    events = [(it, "2025-08-10", "rescission") for it in "HB"]
    rows, run = (HOST | taken, RIDER | taken, alone), {"business_year": True}
    book = Book(tmp_path, *rows, events=events, tariffs=KLV, run=run).stored(mode="expected")
    assert [book.entry(it, "rescission").refund for it in "AB"] == [600, 6 * 105]
    years = book.result.projection
    assert years.query("tariff == 'BU'")["premiums"].sum() == pytest.approx(-1230)
    assert ties(years)["holds"].all() and simulator.verify(book.store).empty
    assert "undone from its start" in str(
        simulator.statement(book.store, "A", "2025-09-01", lang="en")
    )


def test_a_claim_that_has_run_out_is_in_no_stock_before_the_real_end(tmp_path):
    rows = [SHORT | {"id": it, "start": "2025-01-15"} for it in "AB"]
    book = Book(tmp_path, *rows, events=[("A", "2026-03-14", "disability")]).stored()
    assert list(simulator.stock(book.store, "2028-01-10")["contract"]) == ["B"]


def test_the_recovered_do_not_lower_the_reserve_shown_for_a_claim(tmp_path):
    """The given reserve is so low that theirs is negative."""
    row = {
        "start": "2020-03-01",
        "in_force_on": "2025-03-01",
        "status": "disabled",
        "reserve": 9000,
    }
    run = {"from": "2025-03-01", "until": "2025-12-31", "business_year": True}
    book = Book(tmp_path, row | {"disabled_since": "2024-04-20"}, run=run)
    years = book.run(mode="expected").projection
    assert years["roll_floor"][0] > 0
    assert years["claim_reserve"][0] == pytest.approx(years["reserve"][0])
    assert ties(years)["holds"].all()


RUNNING = {"in_force_on": "2030-01-01", "status": "disabled"}
DISABLED = ("A", "2030-03-14", "disability")


@pytest.mark.parametrize(
    ("contracts", "events", "place", "problem"),
    [
        ([RIDER], [], "contracts.csv 2 rider_of", 'no host "H"'),
        (
            [HOST | {"person": "P"}, RIDER | {"person": "Q"}],
            [],
            "contracts.csv 3 rider_of",
            "no host",
        ),
        ([{"id": "H"}, RIDER], [], "contracts.csv 3 rider_of", "no disability cover itself"),
        ([HOST | {"premium_term": 20}, RIDER | {"term": 25}], [], "contracts.csv 3 term", "2045"),
        ([HOST, RIDER | {"waiting_months": 6}], [], "contracts.csv 3 waiting_months", "no waiting"),
        (
            [HOST, RIDER | {"start": "2026-02-01", "entry_age": 36}],
            [],
            "contracts.csv 3 start",
            "anniversary",
        ),
        ([{"term": 40}], [], "contracts.csv 2 term", "ages 20 to 69"),
        ([{"sum_insured": 0}], [], "contracts.csv 2 sum_insured", "needs its yearly annuity"),
        ([RUNNING], [], "contracts.csv 2 disabled_since", "needs the day"),
        (
            [RUNNING | {"disabled_since": "2030-01-10"}],
            [],
            "contracts.csv 2 disabled_since",
            "before",
        ),
        ([{}], [("A", "2030-03-14", "recovery")], "events.csv 2 kind", "not disabled"),
        ([{}], [DISABLED, ("A", "2031-01-01", "paid_up")], "events.csv 3 date", "is disabled"),
        (
            [{}],
            [("A", "2030-01-01", "top_up", {"amount": 5})],
            "events.csv 2 kind",
            "no such event",
        ),
        ([HOST], [("H", "2030-03-14", "disability")], "events.csv 2 kind", "no such event"),
        (
            [HOST, RIDER],
            [DISABLED, ("H", "2031-01-01", "surrender")],
            "events.csv 3 date",
            "Its rider",
        ),
        ([{}], [("A", "2026-01-01", "rescission")], "events.csv 2 date", "first policy year"),
        ([HOST, RIDER], [("A", "2030-03-14", "death")], "events.csv 2 contract", "with its host"),
    ],
)
def test_what_does_not_fit_is_refused(tmp_path, contracts, events, place, problem):
    (fault,) = Book(tmp_path, *contracts, events=events, tariffs=KLV).faults().itertuples()
    assert f"{fault.file} {fault.row} {fault.field}".endswith(place)
    assert problem in fault.problem and fault.remedy


@pytest.mark.parametrize(
    "keys", [{"onset": "year_end"}, {"guarantee_years": 5}, {"participation": {"risk_share": 0.3}}]
)
def test_keys_that_do_not_fit_are_refused(tmp_path, keys):
    faults = Book(tmp_path, keys=keys).faults()
    assert len(faults) and faults["field"].str.startswith("tariffs.BU").all()


@pytest.mark.parametrize(
    ("old", "new", "row", "problem"),
    [
        ("\n20,", "\n19,", 3, "no row for age 20"),
        ("0.003,0.1,", "1.003,0.1,", 2, "1"),
        ("0.003,0.1,", "0.003,0.97,", 2, "add up to more than 1"),
        ("0.003,0.1,", "0.003,,", 2, "empty"),
        ("recovery_2", "recovery_4", None, "claim year 2"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, old, new, row, problem):
    book = Book(tmp_path)
    (tmp_path / "disability.csv").write_text(TABLE.replace(old, new))
    fault = book.faults().iloc[0]
    assert fault.file.endswith("disability.csv") and problem in fault.problem and fault.remedy
    assert row is None or fault.row in (row, row + 1)


def test_a_table_whose_last_claim_year_lacks_a_column_is_warned_of(tmp_path):
    book = Book(tmp_path)
    lines = (line.rpartition(",")[0] for line in TABLE.splitlines())
    (tmp_path / "disability.csv").write_text("\n".join(lines))
    found = simulator.check(book.path).query("problem.str.contains('claim years')")
    assert found[["severity", "problem"]].to_numpy().tolist() == [
        ["warning", "Recoveries are given for 3 claim years, but deaths for 2"]
    ]


def test_a_table_as_german_excel_saves_it(tmp_path):
    book = Book(tmp_path)
    usual = simulator.quote(book.path, "BU", 35, term=30, sum_insured=1000)
    german = (
        TABLE.replace(",", ";").replace(".", ",").replace("age;incidence", "Alter;Invalidisierung")
    )
    german = german.replace("recovery_", "Reaktivierung ").replace(
        "death_", "Invalidensterblichkeit "
    )
    (tmp_path / "disability.csv").write_text(f"Erfundene Sätze\n{german}", "cp1252", newline="\r\n")
    assert simulator.quote(book.path, "BU", 35, term=30, sum_insured=1000).equals(usual)


def test_an_invented_extract_has_running_claims_and_is_taken_over(tmp_path):
    run = {"portfolio": "extract.csv", "until": "2026-12-31"}
    book = Book(tmp_path, keys=COSTS | {"interest": 0.0025}, run=run)
    simulator.generate(book.path, 300, 1, tmp_path / "extract.csv", in_force_on="2026-01-01")
    result = book.run()
    assert result.projection["disabled_end"][0] > 3
    assert result.info.warnings == ()


def test_other_books_load_none_of_it(tmp_path):
    """Nothing can be compiled or run that is not imported."""
    contract = '[[contracts]]\nid = "A"\nstart = 2025-01-01\nentry_age = 40\nsex = "m"\nterm = 5\n'
    path = write(tmp_path, f'[run]\ntiming = "monthly"\n{ENDOWMENT}{contract}sum_insured = 1\n')
    program = f"import sys\nfrom zillmer import simulator\nsimulator.run({str(path)!r})\n"
    program += "print(*sorted(it for it in sys.modules if 'zillmer' in it and 'disab' in it))"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert loaded.stdout.split() == [
        "zillmer.contracts.disability",
        "zillmer.contracts.disability.line",
    ]
