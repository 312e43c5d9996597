import pickle
import random

import pandas as pd
import pytest
import sqlalchemy as sa

from support.command import zillmer
from support.histories import BOOKED, LATE, SCENARIO, amended, run_into, sample, sql
from zillmer.contracts import InputError
from zillmer.events.books import Keep
from zillmer.simulator import apply, generate, verify
from zillmer.simulator.engine.workers import Workers
from zillmer.simulator.history import identities, open_history, replay_blocks
from zillmer.tables.models import TABLES

OF_A = "contract = (SELECT number FROM contract WHERE id = 'A')"


def after(statement, folder, level="events"):
    file = amended(folder / "history.db", level)
    assert sql(file, statement) == 1
    return verify(file)


@pytest.mark.parametrize("mode", ["expected", "stochastic"])
def test_a_sound_history_passes(tmp_path, mode):
    portfolio = generate(SCENARIO, 300, 5).assign(start=lambda it: it["start"].to_numpy("M8[Y]"))
    no_events = pd.DataFrame(columns=["contract", "date", "kind"])
    file = run_into(tmp_path / "history.db", mode=mode, portfolio=portfolio, events=no_events)
    outcome = zillmer("verify", file, "--format", "json")
    assert (outcome.rows, "is sound" in outcome.err) == ([], True)


def test_one_cent_is_named_by_contract_and_year(store):
    where = f"{OF_A} AND year = 15 AND booking = 1"
    sql(amended(store), f"UPDATE ledger SET premium_due_cents = 29277 WHERE {where}")
    outcome = zillmer("verify", store, "--format", "csv")
    assert outcome.code == 1
    assert outcome.out.splitlines() == [
        "contract,year,date,check,stored,expected",
        ",,,the table ledger has a value that is not the one written,,",
        "A,15,2019-01-01,ledger: premium_due differs from the replay,292.77,292.76",
    ]


def test_a_deleted_entry_is_named(store):
    sql(sample(store, "events"), f"DELETE FROM journal WHERE {OF_A} AND kind = 'maturity'")
    found = verify(store)
    assert "the table journal has" in found["check"][0]
    assert list(found.loc[1, ["contract", "year", "check"]]) == [
        "A",
        30,
        "journal: a row is missing",
    ]


@pytest.mark.parametrize(
    ("kind", "level"),
    [("issue", "full"), ("maturity", "events"), ("reversal", "full"), ("death", "events")],
)
@pytest.mark.sampled(2)
def test_any_entry_is_covered_reversed_or_not(tmp_path, kind, level):
    where = f"WHERE {OF_A} AND kind = '{kind}'"
    for change in (
        "DELETE FROM journal",
        "UPDATE journal SET premium_after = premium_after + 0.01",
    ):
        assert set(after(f"{change} {where}", tmp_path, level)["contract"].dropna()) == {"A"}


@pytest.mark.parametrize(
    "name",
    [
        "run",
        "tariff_version",
        "booking",
        "contract",
        "request",
        "projection",
        "result_table",
        "seal",
    ],
)
@pytest.mark.sampled(3)
def test_every_other_table_is_sealed(tmp_path, name):
    last = f"WHERE rowid = (SELECT MAX(rowid) FROM {name})"
    assert len(after(f"DELETE FROM {name} {last}", tmp_path))
    altered = {
        "run": "info = REPLACE(info, 'scripted', 'expected')",
        "tariff_version": "rates = REPLACE(rates, '0.025', '0.026')",
        "booking": "source = 'other.csv'",
        "contract": "count = count + 0.01",
        "request": "row = row + 1",
        "projection": "premiums = premiums + 0.01",
        "result_table": "content = content || ' '",
        "seal": "checksum = checksum + 1",
    }
    assert len(after(f"UPDATE {name} SET {altered[name]} {last}", tmp_path))


@pytest.mark.parametrize("name", ["journal", "ledger"])
def test_one_cent_in_any_column_is_found(tmp_path, name):
    """Each copy of one contract gets another column altered, in a year or entry drawn at random."""
    amounts = [
        it.name for it in TABLES[name].c if isinstance(it.type, sa.Float) or "cents" in it.name
    ]
    model = {"tariff": "KLV", "start": "2005-01-01", "entry_age": 30, "sex": "m", "term": 10}
    portfolio = pd.DataFrame({"id": ["007", *amounts], **model, "sum_insured": 1e7})
    portfolio.loc[0, ["term", "sum_insured"]] = 30, 10_000
    file, chance = run_into(tmp_path / "history.db", portfolio=portfolio), random.Random(1)
    for number, column in enumerate(amounts, 1):
        ((serial,),) = chance.sample(
            sql(file, f"SELECT serial FROM {name} WHERE contract = {number}"), 1
        )
        value = f"COALESCE({column}, 0) + {1 if 'cents' in column else 0.01}"
        sql(file, f"UPDATE {name} SET {column} = {value} WHERE serial = {serial}")
    found = verify(file)
    expected = {
        (it, f"{name}: {it.removesuffix('_cents')} differs from the replay") for it in amounts
    }
    assert expected <= set(zip(found["contract"], found["check"], strict=True))
    assert "007" not in set(found["contract"])


def test_blocks_in_other_processes_find_the_same(tmp_path, monkeypatch):
    """What crosses between processes is pickled, and the findings keep the portfolio's order."""
    file = amended(tmp_path / "history.db", "events")
    sql(file, "UPDATE journal SET charges = charges + 1 WHERE entry = 1")
    at_once, submit = verify(file), Workers.submit

    def pickled(function, *arguments):
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        return pickle.loads(pickle.dumps(function(*arguments)))

    monkeypatch.setattr(replay_blocks, "_BLOCK_SIZE", 2)
    monkeypatch.setattr(Workers, "submit", lambda pool, *task: submit(pool, pickled, *task))
    assert at_once["contract"].nunique() == 6
    pd.testing.assert_frame_equal(verify(file), at_once)
    apply(file := sample(tmp_path / "other.db", "events"), LATE, booked=BOOKED)
    assert verify(file).empty


def test_a_history_that_is_replaced_meanwhile_is_not_called_damaged(tmp_path):
    with open_history(file := sample(tmp_path / "history.db")) as history:
        bookmark = history.reader.bookmark()
    run_into(file, "events", replace=True)
    with pytest.raises(InputError, match="replaced this history"), bookmark.opened():
        pytest.fail("it would read another history")


def test_a_fraction_of_a_cent_is_found(tmp_path):
    statement = f"UPDATE journal SET paid_in_cents = 0.01 WHERE {OF_A} AND kind = 'issue'"
    assert set(after(statement, tmp_path)["contract"].dropna()) == {"A"}


def test_a_superseded_ledger_year_is_covered(tmp_path):
    file = amended(tmp_path / "history.db")
    sql(file, f"DELETE FROM ledger WHERE {OF_A} AND booking = 0 AND year = 25")
    found = verify(file).set_index("check")
    assert list(found.loc["ledger: a row is missing", ["contract", "year"]]) == ["A", 25]


@pytest.mark.parametrize(
    ("table", "column", "failing"),
    [
        ("ledger", "risk_premium", {"split"}),
        ("ledger", "interest", {"recursion"}),
        ("ledger", "reserve_start", {"recursion", "continuity", "prospective"}),
        ("journal", "charges", {"balance"}),
        ("journal", "reserve_after", {"balance", "continuity"}),
    ],
)
def test_the_identities_need_no_replay_to_fail(tmp_path, table, column, failing):
    with open_history(sample(tmp_path / "history.db")) as history:
        replay = history.replay(history.contracts(["007"]), Keep.DETAIL)
    frames = {"journal": replay.journal.copy(), "ledger": replay.ledger.copy()}
    frames[table].loc[1, column] += 0.01
    checks = {
        **dict(
            zip(("split", "recursion"), identities.year_balances(frames["ledger"]), strict=True)
        ),
        "balance": identities.entry_balance(frames["journal"]),
        "continuity": identities.continuity(frames["journal"], frames["ledger"]),
        "prospective": identities.prospective_view(frames["ledger"], replay.ledger),
    }
    assert {name for name, check in checks.items() if len(check.failures())} == failing
