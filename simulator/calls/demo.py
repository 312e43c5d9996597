"""The demo: the examples, a run of the main one, two letters, and a history to book in."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from ...contracts.faults import InputError
from ...events.lines import is_compiled
from ...scenarios import examples
from ...scenarios.examples import copy_examples
from ...scenarios.examples.copying import DESK
from ..arguments import as_language
from ..engine.workers import Workers
from ..projection.result_folder import HISTORY, REPORT
from ..projection.simulation import Progress
from ..statements.writing import statement
from .catalogue import simulate_to
from .check import check
from .run import Run, run

_HEALTH_EXAMPLE = Path(examples.__file__).with_name("health") / "round" / "book_2027.toml"
_LETTERS_AS_OF = date(2026, 1, 1)
_LETTERS: dict[str, tuple[str, dict[str, Any]]] = {
    "Life statement": ("life-statement.pdf", {"contract": "L-MUSTER"}),
    "Health adjustment notice": (
        "health-notice.pdf",
        {"person": "P-MUSTER", "dated": date(2025, 11, 17)},
    ),
}


@dataclass(frozen=True)
class Demo:
    run: Run
    results: Path
    files: dict[str, Path]  # what to open, by title
    desk: Path  # a small history without a forecast, in which one can book


def demo(
    folder: Path | str = "zillmer-demo", *, progress: Progress | None = None, lang: str = "en"
) -> Demo:
    """Safe to repeat: it keeps examples that were edited and replaces only its own results."""
    lang = as_language(lang)
    with Workers() as pool:
        if not is_compiled("health"):  # a second core compiles it while this one compiles life
            pool.enlist(1, check, _HEALTH_EXAMPLE)
        scenario = copy_examples(Path(folder), simulate_to)
        results = scenario.parent / "results"
        outcome = run(scenario, results, replace=True, progress=progress, lang=lang)
    desk = scenario.with_name("desk")
    if not (desk / HISTORY).exists():  # else it may hold the user's bookings
        run(scenario.with_name(DESK), desk, replace=True, lang=lang)
    return Demo(outcome, results, {"Report": results / REPORT, **_letters(results)}, desk)


def _letters(results: Path) -> dict[str, Path]:
    written = {}
    for title, (name, whose) in _LETTERS.items():
        (results / name).unlink(missing_ok=True)
        # An edited example may no longer have the contract, or may end before the day.
        with suppress(InputError):
            statement(results, as_of=_LETTERS_AS_OF, out=results / name, **whose)
            written[title] = results / name
    return written
