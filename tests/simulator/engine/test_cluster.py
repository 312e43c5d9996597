"""A scheduler and two workers as separate processes on loopback."""

import json
import logging
import subprocess
import sys
import time
from importlib.resources import files

import pandas as pd
import pytest

from support.command import zillmer
from zillmer.contracts import InputError
from zillmer.simulator import journal, run, solvency

EXAMPLE = files("zillmer.scenarios.examples") / "life" / "expected.toml"


@pytest.fixture
def cluster(tmp_path):
    started = []

    def start(*arguments):
        folder = tmp_path / f"process{len(started)}"
        folder.mkdir()
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        announced = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", announced)
        deadline = time.monotonic() + 120
        while not (announced.exists() and announced.read_text().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.1)
        address = json.loads(announced.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--no-nanny", "--nthreads", "1")
        yield address, started
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_worker_that_dies_changes_nothing_and_a_lost_scheduler_is_reported(
    cluster, tmp_path, caplog
):
    from distributed import Client

    address, (scheduler, *workers) = cluster
    portfolio = pd.DataFrame(
        {"id": [f"C{n}" for n in range(600)], "sum_insured": range(5000, 5600)}
    )
    portfolio = portfolio.assign(tariff="KLV", start="2005-01-01", entry_age=40, sex="f", term=20)
    options = {"portfolio": portfolio, "mode": "stochastic", "block_size": 20}
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def kill_midway(done, total):
        if done == 200:
            workers[0].kill()

    remote = run(EXAMPLE, tmp_path / "remote", scheduler=address, progress=kill_midway, **options)
    local = run(EXAMPLE, tmp_path / "local", **options)
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert remote.projection["new"].sum() == 600
    pd.testing.assert_frame_equal(remote.projection, local.projection, check_exact=True)
    pd.testing.assert_frame_equal(journal(tmp_path / "remote"), journal(tmp_path / "local"))
    book = files("zillmer.scenarios.examples") / "solvency.toml"
    assert solvency(book, scheduler=address).contracts.equals(solvency(book).contracts)

    with pytest.raises(InputError, match="scheduler was lost"):
        run(
            EXAMPLE,
            tmp_path / "lost",
            scheduler=address,
            progress=lambda *_: scheduler.kill(),
            **options,
        )
    assert not (tmp_path / "lost").exists()
    # Which part of Dask meets the loss first is a matter of chance.
    logging.getLogger("distributed.batched").error("Closed", exc_info=ConnectionResetError())
    assert not any(record.exc_info for record in caplog.records)


def test_an_unusable_address_is_refused(tmp_path):
    outcome = zillmer(
        "run", EXAMPLE, "--out", tmp_path / "out", "--scheduler", "nosuch://127.0.0.1:1"
    )
    assert outcome.code == 2
    assert "--scheduler" in outcome.err
