import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from support.command import zillmer
from support.histories import Book, health, of_format_1, sql
from support.letters import ENDOWMENTS, history_of
from zillmer.events.records import Kind, Note, names_of
from zillmer.scenarios import examples
from zillmer.simulator import apply, explain, run
from zillmer.simulator.history.explaining.words import Words

CHANGED = date(2020, 1, 1)


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """Histories of the examples, whose scenario and table files are gone."""
    folder = tmp_path_factory.mktemp("explain")
    copy = shutil.copytree(Path(examples.__file__).parent, folder / "examples")
    levels = {"life/changes": "full", "health/limitation": "events"}
    for name, level in levels.items():
        run(copy / f"{name}.toml", db=str(folder / f"{Path(name).name}.db"), history=level)
    shutil.rmtree(copy)
    return folder


def amounts(explanation, view):
    rows = explanation.view(view)
    return dict(zip(rows["item"], rows["amount"].round(2), strict=True))


def test_both_views_arrive_at_the_scripts_reserve_after_method_4(stores):
    explanation = explain(stores / "changes.db", "more-4", date(2020, 12, 31))
    past = amounts(explanation, "retrospective")
    assert explanation.anniversary == CHANGED
    assert past["reserve"] == amounts(explanation, "prospective")["reserve"] == 3645.64
    assert past["premiums"] == pytest.approx(15 * 272.76, abs=15 * 0.005)
    assert past["acquisition_costs"] == pytest.approx(-0.04 * 30 * 272.76, abs=0.011)
    assert past["change"] == round(3645.64 - 3835.23, 2)
    assert amounts(explanation, "customer") == {"premiums_due": 4391.40}
    # The book's contract is that of method 2, which asks for 1,917.62 on top of 3,835.23.
    book = amounts(explanation, "tariff_book")
    assert (book["book_premium"], book["premium_difference"]) == (409.14, 179.61)
    assert book["book_reserve"] == 5752.85


def test_a_later_change_is_not_shown(stores):
    explanation = explain(stores / "changes.db", "longer-3", date(2019, 12, 31))
    assert set(explanation.rows["view"]) == {"prospective", "retrospective", "customer"}
    assert "change" not in amounts(explanation, "retrospective")


def test_method_3_shows_its_candidates(stores):
    table = (
        explain(stores / "changes.db", "longer-3", CHANGED).view("candidates").set_index("shift")
    )
    reserves = table.loc[-2:2, "amount"].round(2).tolist()
    assert reserves == [4193.48, 3900.22, 3610.41, 3324.08, 3041.29]
    assert table.index[table["chosen"]].tolist() == [-1]


def test_the_first_day_and_the_time_after_the_end(stores):
    first = explain(stores / "changes.db", "more-1", date(2005, 1, 1))
    assert first.agrees and round(first.reserve(), 2) == -327.31
    after = explain(stores / "changes.db", "more-1", date(2050, 1, 1))
    past = amounts(after, "retrospective")
    assert (after.status, after.anniversary) == ("ended", date(2035, 1, 1))
    assert (past["maturity"], past["reserve"], after.reserve("prospective")) == (-15_000, 0, 0)


def test_health_shows_inheritance_and_what_the_rfb_funded(stores):
    explanation = explain(stores / "limitation.db", "capped", date(2028, 6, 1))
    past = amounts(explanation, "retrospective")
    assert (past["acquisition_costs"], past["claims"]) == (-4.69, -20)
    assert past["inheritance"] == round(5.6611 * 9 / 100 + 17.7124 * 10 / 91, 2)
    assert (past["premium_adjustment"], past["reserve"]) == (6.62, 24.33)
    assert explanation.agrees


def test_the_command_prints_a_table_or_tidy_rows(stores):
    command = "explain", stores / "changes.db", "--contract", "longer-3", "--as-of", "01.01.2020"
    rows = zillmer(*command, "--format", "json").rows
    reserves = {row["view"]: round(row["amount"], 2) for row in rows if row["item"] == "reserve"}
    assert reserves == {"prospective": 3900.22, "retrospective": 3900.22}
    text = " ".join(zillmer(*command).out.split())
    for words in ("before its premium", "Reserve 3,900.22 Reserve 3,900.22", "64.99 yes"):
        assert words in text


@pytest.fixture
def short_run(tmp_path):
    scenario = "[run]\nuntil = 2025-06-30\n" + ENDOWMENTS
    return history_of(tmp_path, scenario, [{"id": "A"}], ("A", "2019-01-01", "missed_premium"))


def test_days_outside_the_history_are_refused(short_run):
    assert explain(short_run, "A", date(2025, 6, 30)).agrees
    for day, message in (("2004-12-31", "begins on 2005-01-01"), ("2025-07-01", "ends on 2025-06")):
        done = zillmer("explain", short_run, "--contract", "A", "--as-of", day)
        assert done.code == 2 and message in done.err


def test_known_at_leaves_out_a_late_report_and_arrears_do_not_move_the_reserve(short_run):
    late = pd.DataFrame([{"contract": "A", "date": "2019-05-01", "kind": "death"}])
    apply(short_run, late, booked=date(2021, 1, 1))
    then = explain(short_run, "A", CHANGED, known_at=date(2020, 12, 31))
    assert round(then.reserve(), 2) == 3835.23
    assert amounts(then, "customer")["arrears"] == 292.76
    now = explain(short_run, "A", CHANGED)
    assert now.agrees and now.view("retrospective")["paid_out"].sum() == 10_000 - 292.76


def test_an_altered_history_is_not_explained_away(short_run):
    sql(short_run, "UPDATE ledger SET interest = interest + 0.02 WHERE year = 3")
    done = zillmer("explain", short_run, "--contract", "A", "--as-of", CHANGED)
    assert done.code == 1 and "zillmer verify" in done.err


def test_a_contract_booked_under_older_rules_brings_a_warning_but_damage_fails(tmp_path):
    store = of_format_1(tmp_path / "old.db")
    about = "--contract", "A", "--as-of", "2020-01-01"
    assert zillmer("explain", store, *about).err == ""
    # As if the first release had charged a euro more in the third year, and been consistent.
    of_a = "contract = (SELECT number FROM contract WHERE id = 'A')"
    sql(
        store,
        f"UPDATE ledger SET cost_premium = cost_premium + 1 WHERE year = 3 AND {of_a}",
        f"UPDATE ledger SET reserve_start = reserve_start - 1 WHERE year > 3 AND {of_a}",
    )
    everyone = "--all", "--format", "json", *about[2:], "--out", tmp_path / "all"
    for done in (
        zillmer("explain", store, *about),
        zillmer("statement", store, *about, "--out", tmp_path / "a.json"),
        zillmer("statement", store, *everyone),
    ):
        assert done.code == 0 and '"A": booked by an older edition' in done.err
    sql(store, f"UPDATE ledger SET interest = interest + 5 WHERE year = 5 AND {of_a}")
    assert zillmer("explain", store, *about).code == 1


def test_every_kind_and_note_has_a_german_name():
    english, german = Words("en"), Words("de")
    names = [*names_of(Kind), *names_of(Note)[1:]]
    assert [name for name in names if german.name(name) == english.name(name)] == []


def test_a_transfer_value_that_goes_to_the_fund_is_no_reserve(tmp_path):
    """With no premium left, the reserve is all future claims and costs."""
    rich = health("H") | {"start": "2026-01-01", "entry_age": 40, "transfer_in": 2_000_000}
    explained = explain(Book(tmp_path, [rich]).stored(), "H", "2026-01-01")
    amounts = explained.view("retrospective").set_index("item")["amount"]
    benefits = explained.view("prospective").set_index("item")["amount"].iloc[:2].sum()
    assert explained.agrees
    assert amounts["transfer_to_fund"] == pytest.approx(benefits - 2_000_000, abs=0.01)
