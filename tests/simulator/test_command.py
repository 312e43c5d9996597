"""What the command does around every call: its version, closed pipes and busy ports."""

import errno
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from support.command import zillmer
from zillmer.contracts import InputError
from zillmer.simulator.web import server

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))


def test_the_command_names_its_release():
    assert zillmer("--version").out == f"zillmer {PROJECT['project']['version']}\n"


@pytest.mark.parametrize(("file", "code"), [(None, 0), ("a?b.csv", 2)])
def test_windows_invalid_argument_is_a_closed_pipe_unless_it_names_a_file(file, code):
    program = f"""
import importlib, sys
cli = importlib.import_module("zillmer.simulator.cli.app")
def app():
    sys.platform = "win32"
    raise OSError({errno.EINVAL}, "Invalid argument", {file!r})
cli.app = app
cli.main()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, "Invalid argument" in done.stderr) == (code, bool(file))


def test_a_busy_port_is_told_in_the_systems_words(monkeypatch):
    def as_on_windows(address):
        text = "Only one usage of each socket address is normally permitted."
        raise OSError(10048, f"{text} (while attempting to bind on address {address})")

    monkeypatch.setattr(socket, "create_server", as_on_windows)
    with pytest.raises(InputError, match=r"used: Only one usage .* permitted\. Name another"):
        server._listener(8000)
