"""Workers that read the portfolio themselves give what a single reader gives."""

import logging
import pickle
from concurrent.futures import Future
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from support.scenario_files import ENDOWMENT, HEALTH, write
from zillmer.contracts import InputError
from zillmer.scenarios.portfolio import contracts, persons, shares
from zillmer.scenarios.reading import read_rows
from zillmer.simulator import run
from zillmer.simulator.engine import cluster
from zillmer.simulator.projection import simulation

SCENARIO = f"""
[run]
until = 2031-12-31
portfolio = [{{ file = "a.csv", in_force_on = 2026-01-01 }}, "b.parquet"]
[assumptions]
discount = 0.02
tariffs.KLV.surrender = 0.03
[[events]]
contract = "C3"
date = 2027-01-01
kind = "death"
[[events]]
contract = "C62"
date = 2028-01-01
kind = "surrender"
[[events]]
contract = "C62"
date = 2030-01-01
kind = "death"
{ENDOWMENT}{HEALTH}"""


@pytest.fixture(autouse=True)
def workers(monkeypatch, caplog):
    """Chunks of 20 rows, and a cluster that pickles all it carries."""

    def submit(*call):
        function, *arguments = pickle.loads(pickle.dumps(call))
        (future := Future()).set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future

    monkeypatch.setattr(cluster, "cluster", lambda address: nullcontext((submit, 1)))
    for module in (contracts, persons, shares, simulation):
        monkeypatch.setattr(module, "CHUNK_ROWS", 20)
    monkeypatch.setattr(contracts, "SLICE_ROWS", 10)
    monkeypatch.setitem(read_rows.__kwdefaults__, "chunk_rows", 10)
    caplog.set_level(logging.INFO, "zillmer")


def book(folder, change=lambda text: text, encoding="utf-8"):
    """Every third contract is one of health, and its person has others in far rows and files."""
    n = np.arange(75)
    is_life = pd.Series(n % 3 > 0)
    rows = pd.DataFrame({"id": [f"C{it}" for it in n], "name": "Jörg", "sex": "m", "entry_age": 40})
    rows["tariff"] = np.where(is_life, "KLV", "PKV")
    rows["start"] = np.where(n % 10 == 4, "2015-01-15", "2015-01-01")
    rows["term"] = pd.Series(20 + n % 5).where(is_life)
    rows["sum_insured"] = pd.Series(1000.5 * (n + 1)).where(is_life)
    rows["person"] = pd.Series(n % 7).astype("str").where(~is_life)
    rows["premium"] = pd.Series(5000 + n).where(~is_life)
    rows["count"] = np.where(n % 25 == 1, 0, 1)
    text = "Bestand\n" + rows[:45].assign(reserve=5000.5).to_csv(index=False)
    (folder / "a.csv").write_bytes(change(text).encode(encoding))
    rows[45:].to_parquet(folder / "b.parquet", row_group_size=12)
    return write(folder, SCENARIO)


def assert_same_both_ways(path, **options):
    folders = [path.parent / name for name in ("here", "there")]
    here = run(path, folders[0], history="none", **options)
    there = run(path, folders[1], history="none", scheduler="anywhere", **options)
    files = [{it.name: it.read_bytes() for it in folder.glob("*.csv")} for folder in folders]
    assert files[0] == files[1] and {"takeover.csv", "contract_values.csv"} <= set(files[0])
    assert sorted(here.info.warnings) == sorted(there.info.warnings)
    assert here.info.contracts == there.info.contracts == 72
    return there


@pytest.mark.parametrize(
    ("mode", "change", "encoding"),
    [
        ("expected", lambda text: text, "utf-8"),
        ("stochastic", lambda text: text.replace("\n", "\r\n").strip(), "utf-8-sig"),
        ("scripted", lambda text: text.replace("2015-01-01", "42005") + "Summe\n", "cp1252"),
    ],
)
@pytest.mark.sampled
def test_figures_and_warnings_are_the_same(tmp_path, caplog, mode, change, encoding):
    warnings = assert_same_both_ways(book(tmp_path, change, encoding), mode=mode).info.warnings
    assert not caplog.messages
    assert any("row 7, start" in it and "and 3 more" in it for it in warnings)


def test_the_tables_come_back_where_there_is_no_folder(tmp_path, caplog):
    here, there = run(path := book(tmp_path)), run(path, scheduler="anywhere")
    pd.testing.assert_frame_equal(here.contract_values, there.contract_values, check_exact=True)
    assert len(there.contract_values) == 72 and not caplog.messages


@pytest.mark.parametrize(
    ("change", "encoding", "cause"),
    [
        (lambda text: text.replace("C31,Jörg", 'C31,"Jörg\nMuster"'), "utf-8", "line breaks"),
        (lambda text: text, "utf-16", "UTF-16"),
    ],
)
@pytest.mark.sampled
def test_a_file_that_cannot_be_cut_is_read_in_one_go(tmp_path, caplog, change, encoding, cause):
    assert_same_both_ways(book(tmp_path, change, encoding))
    assert cause in caplog.text


@pytest.mark.parametrize("name", ["a.csv", "b.parquet"])
@pytest.mark.sampled
def test_a_worker_with_another_file_is_found_out(tmp_path, monkeypatch, caplog, name):
    path, file = book(tmp_path), tmp_path / name
    expected, own, attempt = run(path), file.read_bytes(), simulation.ShareRun.carry_out

    def with_another_file(*arguments):
        file.write_bytes(own.replace(b"C4", b"X4"))
        try:
            return attempt(*arguments)
        finally:
            file.write_bytes(own)

    monkeypatch.setattr(simulation.ShareRun, "carry_out", with_another_file)
    found = run(path, scheduler="anywhere")
    pd.testing.assert_frame_equal(found.contract_values, expected.contract_values)
    assert f"other content in {file}" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "rows"),
    [
        ("C44,", "C2,", [47]),  # an id of another part
        ("C44,", "C74,", [30]),  # and of another file
        ("C31,Jörg,m,40", "C31,Jörg,m,x", [34]),
        ("C31,Jörg", "C31,J\x01rg", [34]),  # in a name, which such a run does not keep
        ("C42,Jörg,m", "C42,Jörg,f", [45]),  # a person of two sexes
        ("C31,Jörg,m,40", "C31,Jörg,m,99", [34]),  # which only the engine sees
        ("C3,", "D3,", [9]),  # an event without its contract
    ],
)
@pytest.mark.sampled(2)
def test_faults_are_the_same(tmp_path, old, new, rows):
    path, faults = book(tmp_path, lambda text: text.replace(old, new)), []
    for scheduler in (None, "anywhere"):
        with pytest.raises(InputError) as caught:
            run(path, tmp_path / "out", history="none", scheduler=scheduler)
        faults.append(caught.value.faults)
    assert faults[0] == faults[1] and [fault.row for fault in faults[1]] == rows
    assert not (tmp_path / "out").exists()
