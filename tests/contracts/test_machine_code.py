"""A kernel in a process of its own, so that each start has to look into the cache."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import json, os
from zillmer.contracts.compiler.compiled import kernel

@kernel
def doubled(amount):
    return 2 * amount

amount = json.loads(os.environ.get("AMOUNT", "21"))
print(doubled(amount), "loaded" if doubled.stats.cache_hits else "compiled")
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


def zeroed(content):
    """As a crash can leave it: of the same length, with zeros inside the machine code."""
    code = content.index(b"\x7fELF") + 64 if b"\x7fELF" in content else len(content) // 4
    return content[:code] + bytes(512) + content[code + 512 :]


@pytest.mark.parametrize("damaged", [lambda content: b"", zeroed], ids=["emptied", "zeroed"])
@pytest.mark.sampled
def test_a_damaged_cache_is_discarded_and_filled_again(start, tmp_path, damaged):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert start(**cache) == "42 compiled"
    (file,) = (tmp_path / "cache").rglob("*.nbc")
    file.write_bytes(damaged(file.read_bytes()))
    assert start(**cache) == "42 compiled"
    assert start(**cache) == "42 loaded"


def test_one_form_of_a_kernel_is_never_run_for_another(start, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert [start(**cache), start(**cache, AMOUNT="0.25")] == ["42 compiled", "0.5 compiled"]
    one, other = (tmp_path / "cache").rglob("*.nbc")
    one.write_bytes(other.read_bytes())
    found = [start(**cache).split(), start(**cache, AMOUNT="0.25").split()]
    assert [value for value, _ in found] == ["42", "0.5"]
    assert sorted(source for _, source in found) == ["compiled", "loaded"]


def test_a_home_in_which_nothing_can_be_written_only_costs_time(start, tmp_path):
    home = tmp_path / "program.py"  # a file, since rights do not bind root
    assert start(HOME=str(home), LOCALAPPDATA=str(home)) == "42 compiled"
