"""A kernel in a process of its own, so that each start has to look into the cache."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from zillmer.contracts.compiler.compiled import kernel

@kernel
def doubled(amount):
    return 2 * amount

print(doubled(21), "loaded" if doubled.stats.cache_hits else "compiled")
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def start(**environment):
        inherited = {k: v for k, v in os.environ.items() if "CACHE" not in k}
        command = [sys.executable, tmp_path / "program.py"]
        done = subprocess.run(command, env=inherited | environment, capture_output=True, text=True)
        return (done.stdout + done.stderr).strip()

    return start


def test_an_emptied_cache_is_discarded_and_filled_again(start, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert start(**cache) == "42 compiled"
    for ending in ("nbc", "nbi"):
        (file,) = (tmp_path / "cache").rglob(f"*.{ending}")
        file.write_bytes(b"")
        assert start(**cache) == "42 compiled"
    assert start(**cache) == "42 loaded"


def test_a_home_in_which_nothing_can_be_written_only_costs_time(start, tmp_path):
    home = tmp_path / "program.py"  # a file, since rights do not bind root
    assert start(HOME=str(home), LOCALAPPDATA=str(home)) == "42 compiled"
