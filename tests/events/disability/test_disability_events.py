"""Listed events, takeovers, riders, and what is refused."""

import subprocess
import sys

import pandas as pd
import pytest

from support.disability import COSTS, LIFE, TABLE, Book, event
from support.scenario_files import ENDOWMENT, write
from zillmer import simulator
from zillmer.simulator.projection.ties import ties
from zillmer.simulator.reports.explanation_page import _charts

KLV = {"KLV": LIFE | {"product": "endowment", "changes": "monthly"}}
HOST = {"id": "H", "tariff": "KLV", "sum_insured": 100_000, "frequency": 12}
RIDER = {"rider_of": "H", "term": None}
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


def test_a_riders_letter_tells_of_cancellation_on_the_day_of_its_own_change(tmp_path):
    events = [("A", "2027-01-01", "change", {"increase": 1200})]
    book = Book(tmp_path, HOST | {"term": 5}, RIDER, events=events, tariffs=KLV).stored()
    for day in ("2026-12-31", "2027-01-01"):
        assert all(simulator.statement(book.store, "A", day)["figures"]["benefits"].values()), day


def test_a_riders_letter_values_its_cancellation_with_the_host_going_on(tmp_path):
    """Without a death benefit, a cancelled host would be converted, and cost the rider a waiver."""
    tariffs = {"KLV": LIFE | {"product": "pure_endowment"}}
    book = Book(tmp_path, HOST, RIDER | {"premium_term": 2}, tariffs=tariffs).stored()
    told = simulator.statement(book.store, "A", "2028-12-31")["figures"]["benefits"]["surrender"]
    simulator.apply(book.store, [{"contract": "A", "date": "2028-12-31", "kind": "surrender"}])
    assert told["total"] == simulator.journal(book.store, "A")["paid_out"].iloc[-1] > 0


def test_a_rider_follows_its_host(tmp_path):
    events = [("H", "2027-05-01", "change", {"sum_insured": 150_000})]
    events += [("H", "2030-01-01", "change", {"premium_term": 25})]
    events += [("H", "2032-03-01", "paid_up"), ("H", "2033-03-01", "reinstatement")]
    events += [("A", "2035-03-14", "disability"), ("H", "2037-06-06", "death")]
    book = Book(tmp_path, HOST, RIDER, events=events, keys=COSTS, tariffs=KLV).stored()
    assert [it for it in book.kinds("A") if it[1] != "disability"] == book.kinds("H")
    ours, theirs = (book.journal.query("contract == @it and kind != 'disability'") for it in "AH")
    paying = (ours["status"] == "paying").to_numpy()
    waived = ours["sum_insured_after"][paying] - 12_000
    assert waived.tolist() == pytest.approx(theirs["premium_due_after"][paying].tolist())
    assert ours["term"].tolist() == [30, 30, 25, 25, 25, 25]
    assert book.ledger["premium_due"]["H", 12] == pytest.approx(waived.iloc[-1])  # as if paid
    assert simulator.verify(book.store).empty
    assert not any("death of its person" in it for it in book.result.info.warnings)
    letter = simulator.statement(book.store, "A", "2028-12-31")["figures"]["disability"]
    assert (letter["monthly_annuity"], letter["waived_premium"]) == (1000, round(waived.iloc[1], 2))
    told = str(simulator.statement(book.store, None, "2035-12-31", person="H+", lang="en"))
    assert "your rider A pays the premiums" in told and "the contract stays as it is" in told
    assert "Person number" not in told and told.count("H+") == 2  # its keys alone name it


def test_a_rider_outlasts_its_hosts_new_terms_where_no_journal_is_kept(tmp_path):
    longer = [("H", "2027-01-01", "change", {"term": 32})]
    book = Book(tmp_path, HOST, RIDER, events=longer, tariffs=KLV, run={"until": "2027-12-31"})
    assert book.run().projection.query("tariff == 'BU'")["in_force_end"].tolist() == [1, 1, 1]


def test_a_rider_waives_the_premiums_of_a_unit_linked_host(tmp_path):
    tariff = {"line": "life", "product": "unit_linked", "mortality": LIFE["mortality"]}
    host = HOST | {"tariff": "FRV", "sum_insured": None, "premium": 2400, "funds": "WORLD"}
    events = [("A", "2030-03-14", "disability"), ("A", "2032-06-30", "recovery")]
    events += [("H", "2034-05-01", "surrender")]
    tables = {"tariffs": {"FRV": tariff}, "funds": {"WORLD": {"growth": 0.03}}}
    book = Book(tmp_path, host, RIDER | {"sum_insured": 0}, events=events, **tables).stored()
    assert book.ledger["survival_benefit"]["A", 7] == pytest.approx(2400)
    assert book.ledger["premium_due"]["H", 7] == pytest.approx(2400)
    assert book.kinds("A")[-1] == book.kinds("H")[-1] == ("2034-05", "surrender")
    assert simulator.verify(book.store).empty


def emptying(folder, *events):
    """The unit cost of 100 a month takes the 450 that the host holds with its fifth month."""
    tariff = {"line": "life", "product": "unit_linked", "mortality": LIFE["mortality"]}
    host = HOST | SHORT | {"tariff": "FRV", "sum_insured": None, "funds": "WORLD"}
    host |= {"premium": 450, "frequency": 1}
    tables = {"tariffs": {"FRV": tariff | {"unit_cost": 1200}}, "funds": {"WORLD": {"growth": 0}}}
    return Book(folder, host, RIDER, events=events, **tables).stored()


def test_a_rider_ends_in_the_month_in_which_its_host_runs_empty(tmp_path):
    book = emptying(tmp_path)
    assert (book.kinds("H")[-1], book.kinds("A")[-1]) == (
        ("2025-06", "lapse"),
        ("2025-06", "surrender"),
    )


@pytest.mark.parametrize(("kind", "end"), [("recovery", "surrender"), ("death", "death")])
def test_a_claim_outlives_an_empty_host_also_in_a_stock(tmp_path, kind, end):
    last = ("A", "2026-03-31", kind)
    book = emptying(tmp_path, ("A", "2025-02-10", "disability"), last)
    stock = simulator.stock(book.store, "2025-09-01").dropna(axis=1).to_dict("records")
    (row,) = ({"id": it.pop("contract")} | it for it in stock)
    taken = Book(tmp_path / "taken over", row, events=[last]).stored()
    assert "counts as ended" in str(taken.result.info.warnings)
    for it in (book, taken):
        assert it.kinds("A")[-1] == ("2026-04", end)
        assert it.ledger["survival_benefit"]["A", 2] == pytest.approx((12_000 + 450) / 4)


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


def test_two_riders_of_one_host_are_warned_of(tmp_path):
    result = Book(tmp_path, HOST | SHORT, RIDER, RIDER | {"id": "B"}, tariffs=KLV).run()
    assert any("several riders" in it for it in result.info.warnings)


def test_a_waiver_alone_ends_with_its_hosts_premiums_and_pays_its_value(tmp_path):
    rows = HOST, RIDER | {"sum_insured": 0}
    book = Book(tmp_path, *rows, events=[("H", "2032-01-01", "paid_up")], tariffs=KLV).stored()
    end = book.entry("A", "surrender")
    assert (end.note, end.paid_out) == (
        "follows_host",
        round(book.ledger["reserve_end"]["A", 7], 2),
    )


def test_a_rider_shares_what_is_drawn_and_its_claim_holds_the_host(tmp_path):
    rows = [
        it
        for n in range(40)
        for it in (
            HOST | {"id": f"H{n}", "dynamic": 0.03},
            RIDER | {"id": f"R{n}", "rider_of": f"H{n}"},
        )
    ]
    assumed = {"surrender": 0.03, "paid_up": 0.02, "disability_factor": 5, "mortality_factor": 2}
    assumed |= {"mass_lapse": {"share": 0.1}, "discount": 0.02}
    book = Book(tmp_path, *rows, tariffs=KLV, assumptions=assumed, run={"from": "2027-03-01"})
    book.stored(mode="stochastic")
    assert simulator.verify(book.store).empty
    ends = {"death": "death", "surrender": "surrender", "maturity": "expiry"}
    seen = set()
    for n in range(40):
        host, rider = book.kinds(f"H{n}"), book.kinds(f"R{n}")
        assert rider[-1][1] == ends[host[-1][1]] or (
            rider[-1][1] == "surrender" and (rider[-1][0], "paid_up") in host
        )
        for day, kind in host[1:]:
            state = [it for when, it in rider if when <= day and it in ("disability", "recovery")]
            assert kind in ("death", "maturity") or state[-1:] != ["disability"]
        seen |= {kind for _, kind in rider}
    assert seen >= {"disability", "recovery", "death", "surrender", "paid_up", "change"}


def test_those_who_recover_on_a_riders_earlier_term_are_valued_on_it(tmp_path):
    shorter = [("H", "2027-01-01", "change", {"term": 8})]
    book = Book(tmp_path, HOST | {"dynamic": 0.03}, RIDER, events=shorter, tariffs=KLV)
    years = book.run(mode="expected").projection
    moved = years.filter(regex="^roll_(?!end)").sum(axis=1)
    assert list(moved) == pytest.approx(list(years["roll_end"]), abs=1e-6)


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


LATER_RIDER = RIDER | {"start": "2026-01-01", "entry_age": 36}


@pytest.mark.parametrize(("person", "listed"), [(None, "HA"), (None, "A"), ("P", "A"), ("P", "HA")])
def test_update_adds_a_rider_to_a_stored_host(tmp_path, person, listed):
    rows = {"H": HOST | SHORT, "A": LATER_RIDER | {"person": person}}
    store = Book(tmp_path, rows["H"], tariffs=KLV).stored().store
    news = Book(tmp_path / "news", *map(rows.get, listed), tariffs=KLV).path
    assert list(simulator.update(store, news, booked="2025-12-01").differences["contract"]) == ["A"]
    for again in (news, tmp_path / "scenario.toml")[: 1 if person else 2]:
        assert simulator.update(store, again, booked="2025-12-01").booking is None
    simulator.apply(store, [event("H", "2026-05-10", "death")], booked="2026-06-01")
    assert list(simulator.journal(store, "A")["kind"])[-1] == "death"
    assert simulator.verify(store).empty


@pytest.mark.parametrize("kind", ["surrender", "death"])
def test_a_rider_whose_host_has_ended_before_it_begins_costs_nothing(tmp_path, kind):
    ended = [("H", "2025-06-10", kind)]
    book = Book(tmp_path, HOST | SHORT, LATER_RIDER, events=ended, keys=COSTS, tariffs=KLV).stored()
    assert book.kinds("A") == [("2026-01", "issue"), ("2026-01", "rescission")]
    assert not book.result.projection.query("tariff == 'BU'").iloc[:, 2:].fillna(0).any(axis=None)
    assert "has ended before the rider begins" in str(book.result.info.warnings)


def test_a_rider_is_stressed_for_disability_and_its_host_is_not(tmp_path):
    tables = {"tariffs": KLV, "assumptions": {"discount": 0.02}, "run": {"from": "2025-03-01"}}
    book = Book(tmp_path, HOST | SHORT, RIDER, **tables)
    assert (simulator.solvency(book.path).contracts["disability"] > 0).tolist() == [False, True]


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
