"""Run the `zillmer` command inside the test's process, which saves its start-up time."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest.mock import patch

from zillmer.simulator.cli import main

# For tests that need a process of their own.
ZILLMER = [sys.executable, "-c", "from zillmer.simulator.cli import main; main()"]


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
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Outcome(code, out.getvalue(), err.getvalue())
