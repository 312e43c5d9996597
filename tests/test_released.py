import pytest

from support.offering import FrameColumns, offering, released
from zillmer.scenarios.descriptions import described_tables


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    return offering(tmp_path_factory.mktemp("offered"))


def entries(lists):
    return {(title, name) for title, names in lists.items() for name in ("", *names)}


def test_all_that_was_released_is_still_offered(offered):
    # An argument may gain a default.
    kept = entries(offered) | {(title, name.rstrip("=")) for title, name in entries(offered)}
    assert entries(released()) - kept == set()


def test_no_released_call_needs_a_further_argument(offered):
    calls = {title: names for title, names in released().items() if title.startswith("call")}
    for title, names in calls.items():
        assert {name for name in offered[title] if not name.endswith("=")} <= set(names), title


def test_all_that_is_offered_is_on_record(offered):
    assert entries(offered) - entries(released()) == set(), "Run python tests/support/offering.py"


def test_each_output_column_is_described(offered):
    """A table is described under the last part of its title, or else under its command's name."""
    tables, lacking = described_tables(), {}
    for title, columns in offered.items():
        if isinstance(columns, FrameColumns):
            _, command, *parts = title.replace(".", " ").split()
            names = [f"output.{name}" for name in (*parts[-1:], command)]
            own = [tables[name] for name in names if name in tables]
            lacking[title] = [name for name in columns if not any(it.meaning(name) for it in own)]
    assert len(lacking) > 30
    assert {title: names for title, names in lacking.items() if names} == {}, "See columns.toml"
