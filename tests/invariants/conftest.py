import gc

import pytest

from support.case import Case
from support.generator import draw, possible

_CASES = {}


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        seeds = _seeds(metafunc.config.getoption("--seeds"))
        metafunc.parametrize("case", seeds, indirect=True, ids="seed{}".format)


def _seeds(given):
    if given.isdecimal():
        return range(int(given))
    spans = [span.split("-") for span in given.split(",")]
    return [seed for span in spans for seed in range(int(span[0]), int(span[-1]) + 1)]


@pytest.fixture
def case(request, tmp_path_factory):
    """One for each seed and process, so that the invariants share its runs."""
    seed = request.param
    if seed not in _CASES:
        folder = tmp_path_factory.mktemp(f"seed{seed}-")
        book = possible(draw(seed), folder / "drawn")
        if any(it.get("type") == "partial" for it in book.events):
            # Whether another tariff is worth saving for may depend on the assumed adjustments.
            book = book.but(events=possible(Case(book, folder).facts, folder / "drawn").events)
        _CASES[seed] = Case(book, folder, seed)
        gc.freeze()  # collecting among all that is kept would take a tenth of the time
    print(f"Repeat this with --seeds {seed}-{seed}. Its files are in {_CASES[seed].folder}")
    return _CASES[seed]
