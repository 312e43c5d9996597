import gc
import os
import random
import re
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from xdist.scheduler import LoadFileScheduling

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


# As the command does: idle threads of the linear algebra would spin on the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="all cases of the sampled tests")
    parser.addoption(
        "--seeds",
        default="3",
        help="the books that tests/invariants draws: a number, or seeds such as 7-7 or 40-59,83-83",
    )


@pytest.fixture(scope="session")
def shared_data():
    """Outside test data. A file that is missing from it fails the test that reads it."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the outside test data is not at ../shared/data")
    return SHARED_DATA


def pytest_sessionfinish(session):
    """CI provides the outside data, a browser and PostgreSQL, so there a skip is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("ZILLMER_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_collection_modifyitems(config, items):
    """Of each test marked `sampled`, keep so many cases: always the same, drawn by its name."""
    if config.getoption("--thorough") or config.args_source is pytest.Config.ArgsSource.ARGS:
        return
    sampled, spared = defaultdict(list), set()
    for item in items:
        if mark := item.get_closest_marker("sampled"):
            sampled[item.path, item.originalname, *(mark.args or [1])].append(item)
    for (_, name, count), cases in sampled.items():
        spared |= set(cases) - set(random.Random(name).sample(cases, count))
    config.hook.pytest_deselected(items=list(spared))
    items[:] = [it for it in items if it not in spared]


def pytest_collection_finish():
    """As the command does: collecting garbage among the libraries' objects only takes time."""
    gc.freeze()
    gc.set_threshold(100_000)


class _ByFileOrSeed(LoadFileScheduling):
    """The invariants of one seed share its runs, so they all go to one process."""

    def _split_scope(self, nodeid):
        seed = re.match(r"tests/invariants/.*\b(seed\d+)\b", nodeid)
        return seed[1] if seed else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return _ByFileOrSeed(config, log) if config.getvalue("dist") == "loadfile" else None


def pytest_xdist_auto_num_workers(config):
    """All cores for the whole suite, and no workers for the files that are named."""
    return 0 if config.args_source is pytest.Config.ArgsSource.ARGS else None
