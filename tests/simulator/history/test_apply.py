from datetime import date

import pandas as pd
import pytest

from support import scenario_files
from support.command import zillmer
from support.histories import BOOKED, LATE, amended, contents, events, run_into, sample, sql
from zillmer.contracts import InputError
from zillmer.simulator import apply, journal, ledger, run, verify
from zillmer.simulator.history import open_history


@pytest.fixture
def file(tmp_path):
    return sample(tmp_path / "history.db")


def difference(store, *rows):
    (row,) = apply(store, events(*rows), booked=BOOKED).differences.to_dict("records")
    return row


def test_a_death_reported_late(store):
    earlier = contents(sample(store))
    assert difference(store, ("A", "2020-06-15", "death")) == {
        "contract": "A",
        "events": 1,
        "reversed": 1,
        "entered": 1,
        "premiums": -4098.64,  # 14 years of 292.76
        "annuities": 0,
        "paid_in": 0,
        "paid_out": 0,  # the sum on death instead of at maturity
        "funded": 0,
        "due_to_customer": 11756.56,  # the sum, and the premiums of 2021 to 2026
    }
    entries = journal(store, "A")
    assert list(entries["kind"]) == ["issue", "maturity", "reversal", "death"]
    assert list(entries["paid_out"]) == [0, 10000, -10000, 10000]
    assert list(entries["reverses"].fillna(0)) == [0, 0, 2, 0]
    assert list(entries["effective"].dt.year) == [2005, 2035, 2035, 2021]
    assert list(entries["booked"].dt.date[2:]) == [BOOKED, BOOKED]
    assert (entries["reserve_before"][2], entries["reserve_after"][2]) == (0, 10000)
    assert len(ledger(store, "A")) == 16
    now = contents(store)
    assert all(set(rows) <= set(now[table]) for table, rows in earlier.items())
    with open_history(store) as history:
        assert "without the events applied" in history.results().info.warnings[-1]


def test_annuities_paid_after_a_death_are_owed_back(file):
    # The payments of 1 January 2024, 2025 and 2026; the guarantee had run out.
    assert difference(file, ("R", "2023-06-15", "death"))["due_to_customer"] == -3600


def test_the_difference_is_that_of_two_projections(tmp_path):
    text = '[run]\nportfolio = "c.csv"\n' + scenario_files.ENDOWMENT.replace("endowment", "annuity")
    text += "participation = { declared_rate = 0.04 }"
    rows = "id,tariff,start,entry_age,sex,term,sum_insured\nR,KLV,2022-01-01,80,m,3,1200\n"
    scenario = scenario_files.write(tmp_path, text, c_csv=rows)
    death = ("R", "2028-06-01", "death")
    was, now = run(scenario, tmp_path / "out"), run(scenario, events=events(death))
    paid = ["survival_benefits", "death_benefits", "participation_paid"]
    lost = now.projection[paid].sum() - was.projection[paid].sum()
    assert lost["participation_paid"] < -1000
    row = difference(tmp_path / "out", death)
    assert row["annuities"] + row["paid_out"] == pytest.approx(lost.sum(), abs=1e-6)


def test_a_missed_premium_is_owed(file):
    row = difference(file, ("A", "2025-01-01", "missed_premium"))
    assert (row["premiums"], row["paid_out"]) == (-292.76, -292.76)  # set off at maturity
    assert row["due_to_customer"] == 0
    # The sum, and the premiums of 2024 and 2026; that of 2025 was never paid.
    assert difference(file, ("A", "2023-06-01", "death"))["due_to_customer"] == 10585.52


@pytest.mark.sampled
def test_known_at_gives_what_was_printed_then(store):
    def printed(*options):
        return [zillmer(it, store, "--format=csv", *options).out for it in ("ledger", "journal")]

    sample(store)
    as_run = printed()
    apply(store, LATE, booked=BOOKED)
    in_march = printed()
    apply(store, events(("A", "2015-01-01", "paid_up")), booked=date(2026, 4, 1))
    assert as_run != in_march != printed()
    assert printed("--known-at", "1990-01-01") == printed("--known-at", "2026-02-28") == as_run
    assert printed("--known-at", "2026-03-01") == printed("--known-at", "31.03.2026") == in_march
    assert verify(store).empty and verify(store, known_at=BOOKED).empty


def test_the_same_file_twice_books_nothing_twice(store):
    before = contents(amended(store))
    outcome = zillmer("apply", store, LATE, "--booked", "2026-02-01")
    assert (outcome.code, outcome.out) == (0, "")
    assert "already had 3 events" in outcome.err
    assert contents(store) == before


def test_equal_rows_are_counted(file):
    top_up = ("A", "2020-01-01", "top_up", {"amount": 100.1})
    assert difference(file, top_up, top_up)["paid_in"] == 200.2
    assert difference(file, top_up, top_up, top_up)["paid_in"] == 100.1
    listed_in_the_run = apply(file, events(("007", "2027-03-10", "surrender")))
    assert (listed_in_the_run.already_stored, len(listed_in_the_run.differences)) == (1, 0)


@pytest.mark.sampled
def test_one_refusal_refuses_the_whole_file(store, tmp_path):
    before = contents(amended(store))
    (tmp_path / "new.csv").write_text(
        "contract,date,kind,amount,term\n"
        "R,2025-05-05,death,,\n"
        "007,2021-07-01,withdrawal,99999,\n"
        "A,2024-01-01,change,,35\n"
        "NA,2030-03-01,change,,5\n"
        "7,2024-01-01,death,,\n"
        "H,2026-01-01,surrender,,\n",
        encoding="utf-8",
    )
    outcome = zillmer("apply", store, tmp_path / "new.csv", "--booked", BOOKED)
    assert outcome.code == 2
    places = sorted(line.partition("new.csv, ")[2][:5] for line in outcome.err.splitlines())
    assert places == ["row 3", "row 4", "row 5", "row 6", "row 7"]
    assert 'Contract "A": The contract has ended' in outcome.err
    assert contents(store) == before


def test_stored_events_that_become_void_are_warnings(file):
    applied = apply(file, events(("007", "2019-02-01", "death")), booked=BOOKED)
    assert [str(warning).partition(". ")[0] for warning in applied.warnings] == [
        'Contract "007": the change of 2020-07-01 is now void',
        'Contract "007": the surrender of 2027-03-10 is now void',
        'events, row 1, date: Contract "007": This is put off until the next anniversary',
    ]
    assert apply(file, events(("007", "2010-07-01", "paid_up")), booked=BOOKED).warnings == ()
    assert verify(file).empty


def test_a_drawn_event_can_become_void(tmp_path):
    file = run_into(tmp_path / "history.db", mode="stochastic")
    drawn = journal(file, "R").set_index("kind")["effective"]["death"] - pd.Timedelta(days=1)
    warning, *_, forecast = apply(file, events(("R", "2023-12-15", "death"))).warnings
    assert "a forecast, not facts" in str(forecast)
    assert f"the death of {drawn.date()} is now void" in str(warning)
    assert journal(file, "R")["booked"].dt.date.iloc[-1] == date.today()
    assert verify(file).empty


def test_a_booking_cannot_precede_the_last(file):
    apply(file, LATE, booked=BOOKED)
    before = contents(file)
    with pytest.raises(InputError, match="already has a booking of 2026-03-01"):
        apply(file, events(("R", "2023-06-15", "death")), booked=date(2026, 2, 28))
    assert contents(file) == before


def test_nothing_is_booked_on_an_altered_journal(file):
    sql(file, "UPDATE journal SET paid_out_cents = paid_out_cents + 1 WHERE kind = 'maturity'")
    with pytest.raises(InputError, match="zillmer verify"):
        apply(file, LATE)


def test_an_event_after_the_historys_end_is_a_warning(tmp_path):
    text = '[run]\nuntil = 2020-12-31\nportfolio = "c.csv"\n' + scenario_files.ENDOWMENT
    rows = "id,tariff,start,entry_age,sex,term,sum_insured\nA,KLV,2019-03-01,30,m,10,1000\n"
    run(scenario_files.write(tmp_path, text, c_csv=rows), tmp_path / "out")
    warning, _ = apply(tmp_path / "out", events(("A", "2020-10-01", "death"))).warnings
    assert "no effect up to the history's end on 2020-12-31" in str(warning)
    assert verify(tmp_path / "out").empty


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        (
            "e.toml",
            '[[events]]\ncontract = "A"\ndate = 2020-02-01\nkind = "top_up"\namount = 1500',
            [],
        ),
        (
            "e.csv",
            "contract;date;kind;amount\nA;01/02/2020;top_up;1.500\n",
            ["--decimal", ",", "--date-order", "dmy", "--encoding", "cp1252"],
        ),
    ],
)
def test_event_files(file, tmp_path, name, text, options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    (row,) = zillmer("apply", file, tmp_path / name, "--format", "json", *options).rows
    assert row["paid_in"] == 1500
    assert sql(file, "SELECT date FROM request WHERE booking = 1") == [("2020-02-01",)]


def test_the_command_names_the_booking_and_what_is_to_be_settled(file, tmp_path):
    events(("R", date(2024, 1, 1), "death")).to_csv(tmp_path / "e.csv", index=False)
    outcome = zillmer("apply", file, tmp_path / "e.csv", "--booked", "2026-02-01")
    assert "The last column is to be settled" in outcome.err
    assert outcome.out.partition("─")[0].split()[-1] == "customer"
    assert "Booked 1 event on 2026-02-01, as booking 1." in outcome.err


def test_a_sheet_of_a_workbook(file, tmp_path):
    with pd.ExcelWriter(tmp_path / "e.xlsx") as workbook:
        events(("A", date(2020, 1, 1), "death")).to_excel(workbook, sheet_name="alt", index=False)
        events(("R", date(2024, 1, 1), "death")).to_excel(workbook, sheet_name="neu", index=False)
    rows = zillmer("apply", file, tmp_path / "e.xlsx", "--sheet", "neu", "--format=json").rows
    assert [row["contract"] for row in rows] == ["R"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("e.toml", "[run]", "no list of events"),
        ("e.toml", '[[events]]\ncontract = "A"\ndate = 2040-01-01\nkind = "lapse"', "events[1]"),
        ("e.csv", "contract,date,kind\nZ,2020-01-01,death", "row 2"),
        ("e.csv", "contract,kind\nA,death", "date"),
        ("other.csv", "", "no such file"),
    ],
)
def test_bad_event_files(file, tmp_path, name, text, words):
    (tmp_path / name.replace("other", "e")).write_text(text, encoding="utf-8")
    outcome = zillmer("apply", file, tmp_path / name)
    assert (outcome.code, name in outcome.err, words in outcome.err) == (2, True, True)
