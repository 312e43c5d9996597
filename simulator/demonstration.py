"""The demo: the examples, a run of the main one, and two letters to customers."""

from dataclasses import dataclass
from pathlib import Path

from ..scenarios.examples import copy_examples
from .result_folder import REPORT
from .running import Run, run
from .simulation import Progress


@dataclass(frozen=True)
class Demo:
    run: Run
    results: Path
    files: dict[str, Path]  # what to open, by title


def demo(folder: Path | str = "zillmer-demo", *, progress: Progress | None = None) -> Demo:
    """Safe to repeat: it keeps examples that were edited and replaces only its own results."""
    scenario = copy_examples(Path(folder))
    results = scenario.parent / "results"
    outcome = run(scenario, results, replace=True, progress=progress)
    return Demo(outcome, results, {"Report": results / REPORT})
