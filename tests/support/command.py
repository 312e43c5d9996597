"""Run the `zillmer` command inside the test's process, which saves its start-up time."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import cache
from unittest.mock import patch

from typer.main import get_command

from zillmer.simulator.cli import main

# For tests that need a process of their own.
ZILLMER = [sys.executable, "-c", "from zillmer.simulator.cli import main; main()"]
# Typer builds all commands anew for each call, which takes as long as a small command itself.
_commands = cache(get_command)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def zillmer(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    argv = ["zillmer", *map(str, arguments)]
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            with patch("typer.main.get_command", _commands):
                main()
        except SystemExit as stop:
            code = stop.code or 0
    return Outcome(code, out.getvalue(), err.getvalue())
