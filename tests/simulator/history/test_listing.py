import pandas as pd
import pytest

from support import scenario_files
from support.command import zillmer
from support.histories import amended, run_into, sample
from zillmer.simulator import journal, ledger, run, verify
from zillmer.simulator.history import History

IDS = ["007", "A", "NA", "R", "H", "H-old"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return sample(tmp_path_factory.mktemp("listing") / "history.db")


def test_the_lecture_scripts_contract_to_the_cent(store):
    years = ledger(sample(store), "A").set_index("year")
    assert list(years.index) == list(range(1, 31))
    assert set(years["premium_due"]) == {292.76}
    assert (round(years["premium"][1], 2), round(years["reserve_end"][15], 2)) == (272.76, 3835.23)
    assert (years["date"][16], years["age"][16]) == (pd.Timestamp("2020-01-01"), 45)
    change = journal(store, "007").set_index("kind").loc["change"]
    assert (round(change["premium_after"], 2), round(change["reserve_after"], 2)) == (
        588.75,
        3645.64,
    )
    assert change["booked"] == change["effective"] == pd.Timestamp("2020-07-01")


def test_the_fixed_columns_come_first(file):
    assert " ".join(ledger(file).columns).startswith(
        "contract year date age tariff status sum_insured premium premium_due reserve_start"
        " savings_premium risk_premium cost_premium interest survival_benefit reserve_end"
        " surrender_value paid_up_sum net_reserve zillmer_reserve cost_reserve claims inheritance"
    )
    assert " ".join(journal(file).columns).startswith(
        "contract effective booked kind paid_in paid_out funded charges premium_before"
        " premium_after sum_insured_before sum_insured_after reserve_before reserve_after"
    )


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
@pytest.mark.sampled(2)
def test_both_levels_print_the_same(store, tmp_path, mode):
    run_into(store, "full", mode=mode)
    replayed = run_into(tmp_path / "events.db", "events", mode=mode, block_size=2)
    for command in ("ledger", "journal"):
        full, events = (zillmer(command, it, "--format", "csv") for it in (store, replayed))
        assert full.code == 0 and full.out == events.out


def test_both_levels_print_the_same_after_apply(store, tmp_path):
    replayed = amended(tmp_path / "events.db", "events")
    pd.testing.assert_frame_equal(ledger(amended(store)), ledger(replayed), check_exact=True)


def test_rows_are_in_the_portfolios_order_whatever_the_pieces(file, monkeypatch):
    whole = zillmer("ledger", file, "--format", "json").rows
    assert list(dict.fromkeys(row["contract"] for row in whole)) == IDS
    monkeypatch.setattr(History.blocks, "__defaults__", (4, True))
    assert zillmer("ledger", file, "--format", "json").rows == whole


@pytest.mark.parametrize("name", ["7", "a", "' OR ''='", "%", "\0", "\udcff"])
def test_an_unknown_contract_is_bad_input(file, name):
    outcome = zillmer("ledger", file, "--contract", name, "--format", "json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "no such contract" in outcome.err


def test_the_readable_table_is_narrow(file):
    for command in ("ledger", "journal"):
        text = zillmer(command, file, "--contract", "A").out
        assert "10,000.00" in text
        assert max(map(len, text.splitlines())) <= 120


@pytest.mark.parametrize("level", ["full", "events"])
def test_a_contract_that_begins_after_the_end_has_no_rows(tmp_path, level):
    text = '[run]\nuntil = 2020-06-30\nportfolio = "c.csv"\n' + scenario_files.ENDOWMENT
    rows = "id,tariff,start,entry_age,sex,term,sum_insured\n"
    rows += "early,KLV,2019-03-01,30,m,10,1000\nlate,KLV,2021-01-01,30,m,10,1000\n"
    run(scenario_files.write(tmp_path, text, c_csv=rows), tmp_path / "out", history=level)
    assert list(ledger(tmp_path / "out")["year"]) == [1, 2]
    assert ledger(tmp_path / "out", "late").empty and journal(tmp_path / "out", "late").empty
    assert verify(tmp_path / "out").empty
