"""Where a history may be, and what is refused there."""

import sqlite3
import sys
import threading
import traceback
from contextlib import ExitStack, closing

import pandas as pd
import pytest
import sqlalchemy as sa

from support.command import zillmer
from support.histories import BOOKED, LATE, SCENARIO, amended, contents, run_into, sample, sql
from zillmer.contracts import InputError
from zillmer.simulator import apply, journal, ledger, run, verify
from zillmer.simulator.history import open_history
from zillmer.tables import database, locking
from zillmer.tables.location import locate, without_password
from zillmer.tables.storing_a_booking import amend_history
from zillmer.tables.storing_a_run import new_history


def files_in(folder):
    return {file.name: (file.read_bytes(), file.stat().st_mtime_ns) for file in folder.iterdir()}


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.1)


def test_a_history_is_only_replaced_when_asked(store):
    before = contents(amended(store))
    with pytest.raises(InputError, match="--replace"), new_history(store, "full", False):
        pytest.fail("it must be refused before any work is done")
    assert contents(store) == before
    run_into(store, "events", replace=True)
    after = contents(store)
    assert (len(after["booking"]), len(after["ledger"])) == (1, 0)
    assert verify(store).empty


def test_an_unfinished_run_leaves_nothing(store, tmp_path):
    with new_history(store, "full", False):
        pass
    with pytest.raises(InputError, match="no history"):
        journal(store)
    assert list(tmp_path.iterdir()) == []
    assert verify(run_into(store)).empty


def test_odd_characters_in_a_path(tmp_path):
    folder = tmp_path / ("Läufe #1 100%20" + "?a=b" * (sys.platform != "win32"))
    run(SCENARIO, folder)
    file = folder / "history.db"
    apply(f"sqlite:///{file}", LATE, booked=BOOKED)
    assert [len(journal(place, "A")) for place in (folder, file, str(file))] == [4, 4, 4]
    assert list(tmp_path.iterdir()) == [folder]


def test_reading_changes_no_file(tmp_path):
    file = amended(tmp_path / "history.db")
    file.chmod(0o444)
    before = files_in(tmp_path)
    assert len(ledger(file)) and verify(file).empty
    assert zillmer("ledger", tmp_path / "typo.db").code == 2
    assert files_in(tmp_path) == before


def test_a_folder_says_why_it_has_no_history(tmp_path):
    run(SCENARIO, tmp_path / "none", history="none")
    run(SCENARIO, tmp_path / "elsewhere", db=str(tmp_path / "other.db"))
    for folder, words in (("none", "--history none"), ("elsewhere", "--db"), (".", "no history")):
        outcome = zillmer("journal", tmp_path / folder)
        assert (outcome.code, words in outcome.err) == (2, True)


def refusals(store):
    outcomes = []
    for attempt in (ledger, verify, lambda s: apply(s, LATE), lambda s: run_into(s, replace=True)):
        with pytest.raises(InputError) as caught:
            attempt(store)
        outcomes.append(str(caught.value))
    return outcomes


def foreign_database(file):
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("CREATE TABLE customers (name)")


def truncated_history(file):
    whole = sample(file).read_bytes()
    file.write_bytes(whole[: len(whole) // 2])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda file: file.write_text("Vertrag;Summe\n" * 100), "not a Zillmer history"),
        (foreign_database, "not a Zillmer history"),
        (truncated_history, "damaged"),
    ],
)
def test_other_files_are_refused_by_name_and_left_alone(tmp_path, make, words):
    make(tmp_path / "mine.db")
    before = files_in(tmp_path)
    assert all(words in text and "mine.db" in text for text in refusals(tmp_path / "mine.db"))
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE zillmer_version SET version_num = '99'", "newer release"),
        ("DROP TABLE seal", "lacks the table `seal`"),
        ("ALTER TABLE ledger DROP COLUMN claims", "lacks the column `ledger.claims`"),
    ],
)
def test_a_newer_or_damaged_history_is_refused(store, statement, words):
    sql(sample(store), statement)
    before = sql(store, "SELECT * FROM run")
    assert all(words in text for text in refusals(store))
    assert sql(store, "SELECT * FROM run") == before


def test_a_file_with_a_table_of_the_users_is_not_replaced(tmp_path):
    file = sample(tmp_path / "history.db")
    foreign_database(file)
    with pytest.raises(InputError, match="customers"):
        run_into(file, replace=True)
    assert verify(file).empty


def test_postgres_shares_its_database(postgres):
    sql(postgres, "CREATE TABLE customers AS SELECT 1 AS one")
    sql(sample(postgres), "CREATE VIEW ids AS SELECT id FROM contract")
    run_into(postgres, replace=True)
    assert sql(postgres, "SELECT SUM(one) FROM customers, ids") == [(6,)]


def test_postgres_keeps_off_a_foreign_table_of_the_same_name(postgres):
    sql(postgres, "CREATE TABLE journal AS SELECT 1 AS one", "CREATE SCHEMA second")
    assert all("not a Zillmer history" in text for text in refusals(postgres))
    assert verify(run_into(f"{postgres}?options=-csearch_path%3Dsecond")).empty
    assert sql(postgres, "SELECT * FROM journal") == [(1,)]


def test_postgres_touches_only_the_current_schema(postgres):
    sql(amended(postgres), "CREATE SCHEMA mine")
    before, first_mine = contents(postgres), f"{postgres}?options=-csearch_path%3Dmine,public"
    with pytest.raises(InputError, match="no history"):
        journal(first_mine)
    run_into(first_mine, "events", replace=True)
    assert contents(postgres) == before
    assert sql(postgres, "SELECT level FROM mine.run") == [("events",)]


def test_replacing_a_file_keeps_the_users_views_and_indexes(tmp_path):
    run(SCENARIO, tmp_path)
    sql(
        tmp_path,
        "CREATE VIEW ids AS SELECT id FROM contract",
        "CREATE INDEX mine ON journal (kind)",
    )
    run(SCENARIO, tmp_path, replace=True)
    assert sql(tmp_path, "SELECT COUNT(*) FROM ids") == [(6,)]
    assert sql(tmp_path, "SELECT tbl_name FROM sqlite_master WHERE name = 'mine'") == [("journal",)]
    with pytest.raises(InputError, match="your view `ids`"):
        run(SCENARIO, tmp_path, replace=True, history="none")


def test_readers_go_on_while_a_large_booking_gathers(store, impatient):
    before = journal(sample(store))
    with amend_history(store) as (reader, writer):
        rows = reader.rows_of("ledger", range(6))
        for _ in range(6):
            writer.write("ledger", pd.concat([rows] * 40))
        pd.testing.assert_frame_equal(journal(store), before)
    assert verify(store).empty


def test_a_second_writer_is_told_and_readers_go_on(store, impatient):
    before = journal(sample(store))
    for first in (new_history(store, "full", True), amend_history(store)):
        with first:
            for second in (lambda: apply(store, LATE), lambda: run_into(store, replace=True)):
                with pytest.raises(InputError, match="Another program"):
                    second()
            pd.testing.assert_frame_equal(journal(store), before)


def test_writers_that_start_together_book_once(store):
    sample(store)
    booked = []

    def write():
        booked.append(apply(store, LATE, booked=BOOKED).differences["events"].sum())

    threads = [threading.Thread(target=write) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(booked) == [0, 3]


def test_a_lock_on_a_deleted_file_does_not_count(tmp_path, monkeypatch, impatient):
    """The first writer ends and a third begins, just after the second has opened the lock file."""
    place, lock = locate(file := tmp_path / "history.db"), locking._lock
    with ExitStack() as first, ExitStack() as third:
        first.enter_context(locking.locked_file(place, file))

        def lock_late(opened):
            monkeypatch.setattr(locking, "_lock", lock)
            first.close()
            third.enter_context(locking.locked_file(place, file))
            lock(opened)

        monkeypatch.setattr(locking, "_lock", lock_late)
        with pytest.raises(InputError, match="Another program"), locking.locked_file(place, file):
            pytest.fail("two writers hold the lock")
    assert list(tmp_path.iterdir()) == []


def test_a_booking_commits_to_one_file_only(tmp_path):
    """With two, SQLite would need a super-journal, which it cannot find in a moved folder."""
    with amend_history(sample(tmp_path / "history.db")) as (reader, writer):
        refused = []

        @sa.event.listens_for(reader.connection, "commit")
        def write_to_the_other(connection):
            with pytest.raises(sqlite3.OperationalError, match="readonly") as caught:
                connection.connection.driver_connection.execute("DELETE FROM booked.seal")
            refused.append(caught)

        writer.seal("apply", BOOKED, "")
    assert refused


def test_a_reader_keeps_the_state_it_opened(store):
    with open_history(sample(store)) as history:
        before = history.journal(range(6))
        apply(store, LATE, booked=BOOKED)
        pd.testing.assert_frame_equal(history.journal(range(6)), before)
        if sys.platform != "win32":  # there the writer is told to wait
            run_into(store, replace=True, mode="stochastic")
            pd.testing.assert_frame_equal(history.journal(range(6)), before)


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("postgresql://me:geheim@host:5432/db", "postgresql://me:***@host:5432/db"),
        ("postgresql://me:ge@he/i?m:@host/db", "postgresql://me:***@host/db"),
        ("postgres://me@host/db?sslmode=x&password=ge&heim", "postgres://me@host/db?sslmode=x"),
        ("postgresql:/me:geheim@host/db", "postgresql:/me:***@host/db"),
        ("host=h password=geheim", "host=h"),
        ("postgresql://me@host:5432/db", "postgresql://me@host:5432/db"),
        (r"C:\Läufe\a@b\history.db", r"C:\Läufe\a@b\history.db"),
    ],
)
def test_a_password_is_left_out(url, shown):
    assert without_password(url) == shown


def test_no_message_or_result_shows_a_password(postgres, tmp_path):
    url = sa.make_url(postgres)
    place = f"{url.host}:{url.port}/no_such_database"
    for wrong in (
        f"postgresql://{url.username}:geheim@{place}",
        f"postgresql://{url.username}@{place}?password=geheim",
        f"postgresql://{url.username}:x@geheim@{place}",
        f"mysql://{url.username}:geheim@{place}",
    ):
        with pytest.raises(InputError) as caught:
            ledger(wrong)
        assert "geheim" not in "".join(traceback.format_exception(caught.value))
        assert "no_such_database" in str(caught.value)

    password = url.password or "geheim"
    with_password = url.set(password=password).render_as_string(hide_password=False)
    outcome = zillmer("run", SCENARIO, "--out", tmp_path, "--db", with_password)
    written = [content.decode() for content, _ in files_in(tmp_path).values()]
    assert outcome.code == 0
    assert password not in "".join([outcome.out, outcome.err, str(contents(postgres)), *written])


def test_a_missing_driver_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(InputError, match="extra `postgres`"):
        ledger("postgresql:///zillmer")
