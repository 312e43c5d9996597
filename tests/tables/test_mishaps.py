"""Kills, Ctrl-C and full disks lose nothing."""

import os
import random
import shutil
import signal
import sqlite3
import sys
import time

import pytest

from support.command import zillmer
from support.histories import (
    BOOKED,
    LATE,
    SAMPLE,
    SCENARIO,
    amended,
    contents,
    run_into,
    sample,
    sql,
    unpacked,
)
from zillmer.simulator import journal, verify
from zillmer.tables.models import TABLES

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="needs fork, signals and file size limits"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]

OUTDATED = SAMPLE / "corrected"
APPLY = ("apply", "{out}", LATE, "--booked", BOOKED)
RUN = ("run", SCENARIO, "--out", "{out}", "--mode", "stochastic")
COMMANDS = {
    "run": RUN,
    "replace": (*RUN, "--replace"),
    "apply": APPLY,
    "migrating_update": ("update", "{out}", OUTDATED / "scenario.toml", "--booked", BOOKED),
}


def forked(work):
    """A copy of this process saves the start-up, so that every moment falls into real work."""
    if process := os.fork():
        return process
    code = 99
    try:
        code = work()
    finally:
        os._exit(code)


def exit_code(process):
    return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])


class Trial:
    """One command on one result folder, which `reset` takes back to how it was before."""

    def __init__(self, name, folder):
        self.out, self._start = folder / "out", folder / "start"
        self.words = [str(word).format(out=self.out) for word in COMMANDS[name]]
        self._start.mkdir()
        if name == "migrating_update":
            unpacked(OUTDATED, self._start)
        elif name != "run":
            assert zillmer("run", SCENARIO, "--out", self._start).code == 0
        self.reset()
        self.before = self.state()
        assert self.command().code == 0
        self.after, self.files = self.state(), sorted(os.listdir(self.out))  # noqa: PTH208
        assert self.after != self.before
        self.reset()
        began = time.perf_counter()
        assert exit_code(forked(lambda: self.command().code)) == 0
        self.seconds = time.perf_counter() - began

    def reset(self):
        shutil.rmtree(self.out, ignore_errors=True)
        shutil.copytree(self._start, self.out)

    def command(self, *more):
        return zillmer(*self.words, *more)

    def state(self):
        if not (self.out / "history.db").exists():
            return None
        rows = contents(self.out)
        return [rows[name] for name in ("contract", "request", "journal", "ledger", "projection")]

    def check_next_command(self):
        finished = self.words[0] == "run" and self.state() == self.after
        outcome = self.command(*["--replace"] * finished)
        assert outcome.code == 0, outcome.err
        assert self.state() == self.after
        assert sorted(file.name for file in self.out.iterdir()) == self.files


@pytest.fixture(params=COMMANDS, scope="module")
def trial(request, tmp_path_factory):
    return Trial(request.param, tmp_path_factory.mktemp(request.param))


def stop_after(seconds, signal_number, work):
    process = forked(work)
    time.sleep(seconds)
    os.kill(process, signal_number)
    return exit_code(process)


@pytest.mark.sampled(2)
def test_killed_or_interrupted_at_any_moment(trial):
    chance, stopped = random.Random(7), 0
    for step, signal_number in enumerate([signal.SIGKILL, signal.SIGINT] * 2 + [signal.SIGKILL]):
        trial.reset()
        moment = trial.seconds * (step + chance.random()) / 5
        stopped += stop_after(moment, signal_number, lambda: trial.command().code) != 0
        assert trial.state() in (trial.before, trial.after)
        if signal_number == signal.SIGKILL:
            trial.check_next_command()
    assert stopped


def test_a_full_disk(trial):
    import resource

    def limited(size):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        outcome = trial.command()
        return outcome.code if "free" in outcome.err else 98

    trial.reset()
    for size in (0, 40_000, 300_000):
        assert exit_code(forked(lambda size=size: limited(size))) == 2
        assert trial.state() == trial.before
    trial.check_next_command()


@pytest.mark.parametrize("next_command", ["read", "replace", "start_anew"])
def test_a_writer_killed_while_it_commits(tmp_path, next_command):
    file = amended(tmp_path / "history.db")
    before = journal(file)

    def die_half_way():
        connection = sqlite3.connect(file)
        connection.execute("PRAGMA cache_size = 1")
        for table in TABLES:
            connection.execute(f"DELETE FROM {table} WHERE rowid > 0")
        os.kill(os.getpid(), signal.SIGKILL)

    intact = file.read_bytes()
    exit_code(forked(die_half_way))
    assert file.read_bytes() != intact
    if next_command == "read":
        assert journal(file).equals(before)
    else:
        if next_command == "start_anew":
            file.unlink()
        run_into(file, "events", replace=True)
        assert len(contents(file)["booking"]) == 1
    assert verify(file).empty
    assert list(tmp_path.glob("history.db*")) == [file]


@pytest.mark.parametrize("command", ["replace", "apply"])
@pytest.mark.sampled
def test_killed_on_postgres(postgres, tmp_path, command):
    words = [str(word).format(out=postgres) for word in APPLY]
    if command == "replace":
        words = [
            "run",
            SCENARIO,
            "--out",
            tmp_path,
            "--db",
            postgres,
            "--mode=stochastic",
            "--replace",
        ]

    def state():
        counts = ", ".join(f"(SELECT COUNT(*) FROM {table})" for table in TABLES)
        return sql(postgres, f"SELECT {counts}"), journal(postgres).to_csv()

    sample(postgres)
    before, began = state(), time.perf_counter()
    assert zillmer(*words).code == 0
    seconds, after, chance = time.perf_counter() - began, state(), random.Random(3)
    for step, signal_number in enumerate([signal.SIGKILL, signal.SIGINT] * 2):
        run_into(postgres, replace=True)
        moment = seconds * (step + 1 + chance.random()) / 4
        stop_after(moment, signal_number, lambda: zillmer(*words).code)
        assert state() in (before, after)
    assert zillmer(*words).code == 0
    assert state() == after != before
