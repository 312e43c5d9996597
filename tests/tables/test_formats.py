"""Histories of every format keep opening, and the first write migrates an earlier one."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from support.histories import (
    BOOKED,
    SAMPLE,
    SCENARIO,
    contents,
    events,
    of_format_1,
    run_into,
    sql,
    unpacked,
)
from zillmer.contracts import InputError
from zillmer.simulator import apply, bookings, journal, ledger, update, verify
from zillmer.simulator.history import open_history
from zillmer.tables import format_3, formats
from zillmer.tables.database import connect
from zillmer.tables.location import locate
from zillmer.tables.models import METADATA
from zillmer.tables.writers import EDITION

DEATH = events(("R", "2025-05-05", "death"))


def format_of(store):
    return sql(store, "SELECT version_num FROM zillmer_version")[0][0]


def test_reading_leaves_format_1_as_it_is(store):
    before = contents(of_format_1(store))
    assert verify(store).empty
    assert list(journal(store, "A")["kind"]) == ["issue", "maturity", "reversal", "death"]
    as_run = ledger(store, "A", known_at=date(2026, 2, 28)).set_index("year")
    assert (as_run["premium_due"][1], round(as_run["reserve_end"][15], 2)) == (292.76, 3835.23)
    listed = bookings(store)[["command", "contracts", "events", "edition"]]
    assert listed.to_numpy().tolist() == [["run", 6, 2, 1], ["apply", 0, 3, 1]]
    apply(store, events(("A", "2020-06-15", "death")))  # it has that already
    assert (contents(store), format_of(store)) == (before, "1")


def test_the_first_write_migrates_it(store):
    before = journal(of_format_1(store)), ledger(store)
    apply(store, DEATH, booked=date(2026, 4, 1))
    with connect(locate(store)) as connection:
        options = {"version_table": formats.VERSION_TABLE}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, METADATA) == []
    assert (format_of(store), verify(store).empty) == (formats.FORMAT, True)
    for listing, earlier in zip((journal, ledger), before, strict=True):
        pd.testing.assert_frame_equal(listing(store, known_at=BOOKED), earlier)
    sql(store, "UPDATE ledger SET net_reserve = 1 WHERE contract = 0 AND year = 2")
    assert "the table ledger has a value that is not the one written" in set(verify(store)["check"])


def test_it_takes_an_update(tmp_path):
    file = of_format_1(tmp_path / "history.db")
    more = pd.read_csv(SCENARIO.with_name("contracts.csv"), dtype=str, keep_default_na=False)
    pd.concat([more, more[1:2].assign(id="new")]).to_csv(tmp_path / "contracts.csv", index=False)
    for name in ("scenario.toml", "bases.csv"):
        (tmp_path / name).write_bytes(SCENARIO.with_name(name).read_bytes())
    updated = update(file, tmp_path / "scenario.toml", booked=BOOKED)
    assert updated.changes[["what", "count"]].to_numpy().tolist() == [["new business", 1]]
    found = verify(file)
    assert (len(found), found.attrs["warnings"]) == (0, ())


@pytest.mark.parametrize("sample", ["format_2", "format_3"])
def test_the_later_samples_open_verify_and_take_events(tmp_path, sample):
    file = unpacked(SAMPLE.with_name(sample), tmp_path)
    found = verify(file)
    assert found.to_dict("records") == []
    # Other figures than the stored ones need a new edition of the rules.
    assert not found.attrs["warnings"] or bookings(file)["edition"].max() < EDITION
    closings = " close apply close" * (sample == "format_3")
    assert " ".join(bookings(file)["command"]) == "run apply revoke update" + closings
    assert " ".join(journal(file, "T")["kind"]) == "takeover surrender"
    with open_history(file) as now, open_history(file, "2026-11-30") as then:
        assert [it.contracts(["L"])["city"][0] for it in (now, then)] == ["Köln", "Ulm"]
    apply(file, events(("L", "2027-02-02", "death")), booked="2028-03-01")
    assert (format_of(file), verify(file).empty) == (formats.FORMAT, True)
    assert bookings(file).query("command != 'close'")["due_to_customer"][1:].notna().all()


def test_the_sample_of_format_3_holds_all_that_is_new_in_it(tmp_path):
    file = unpacked(SAMPLE.with_name("format_3"), tmp_path)
    new = [(table, name) for table, names in format_3.ADDED.items() for name in names]
    new += [("closing", "total"), ("closing", "late")]
    used = "SELECT count(*) FROM {0} WHERE {1} NOT IN (0, '')"
    idle = [it for it in new if sql(file, used.format(*it)) == [(0,)]]
    assert idle == [("settlement", "unknown")]  # only after a booking of an earlier edition
    entries = journal(file)
    kinds = {"rescission", "no_claims_refund", "suspension", "disability", "recovery", "switch"}
    assert kinds <= set(entries["kind"])
    assert {"maximum_premium", "annuity_start"} <= set(entries["note"])
    repriced = entries[(entries["tariff"] == "FULL") & (entries["effective"] == "2027-01-01")]
    assert set(repriced["contract"]) == {"rebated"}  # the woman, whose unit alone was adjusted


def test_no_seal_depends_on_the_hash_of_pandas(tmp_path, monkeypatch):
    monkeypatch.setattr("pandas.core.util.hashing.hash_object_array", None)
    assert verify(of_format_1(tmp_path / "first.db")).empty
    assert verify(unpacked(SAMPLE.with_name("format_2"), tmp_path)).empty


@pytest.mark.parametrize(
    "change",
    [
        "contract_version SET city = 'Bonn'",
        "revocation SET revoked = 0",
        "settlement SET due_to_customer_cents = due_to_customer_cents + 1",
        "contract SET count = 2",
    ],
)
@pytest.mark.sampled(2)
def test_the_tables_of_format_2_are_sealed(tmp_path, change):
    file = unpacked(SAMPLE.with_name("format_2"), tmp_path)
    sql(file, f"UPDATE {change}")
    assert verify(file)["check"][0].startswith(f"the table {change.split()[0]} has a value")


def test_a_failure_leaves_it_unmigrated(store, monkeypatch):
    before, migrate = contents(of_format_1(store)), formats.migrate

    def migrate_and_fail(connection):
        migrate(connection)
        raise KeyboardInterrupt

    monkeypatch.setattr(formats, "migrate", migrate_and_fail)
    with pytest.raises(KeyboardInterrupt):
        apply(store, DEATH, booked=BOOKED)
    assert (contents(store), format_of(store)) == (before, "1")


def test_a_migration_hides_no_damage(store):
    sql(of_format_1(store), "UPDATE contract SET name = 'X' WHERE id = 'H'")
    assert not verify(store).empty
    with pytest.raises(InputError, match="damaged: the table `contract`"):
        apply(store, DEATH, booked=BOOKED)
    assert format_of(store) == "1"


def test_a_run_replaces_it(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_into(of_format_1(store), replace=True)
    assert (format_of(store), verify(store).empty) == (formats.FORMAT, True)
    (saved,) = tmp_path.glob("saved-bookings/*/*")
    assert apply(store, saved).differences["events"].sum() == 3


def test_a_reader_outlasts_the_migration(tmp_path):
    file = of_format_1(tmp_path / "history.db")
    with open_history(file) as history:
        apply(file, DEATH, booked=BOOKED)
        assert history.reader.broken_seals(["contract", "run", "journal"]) == {}
        assert history.requests(history.contracts(["R"])["number"]).empty


def test_threads_migrate_and_run_side_by_side(tmp_path):
    def work(number):
        file = tmp_path / f"{number}.db"
        apply(of_format_1(file) if number else run_into(file), DEATH, booked=BOOKED)
        return len(journal(file, "R"))

    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(work, range(4)))) == 1
