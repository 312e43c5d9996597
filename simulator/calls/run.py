"""Run a scenario and keep its results."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from dataclasses import replace as with_changes
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ...contracts.faults import Fault, InputError
from ...events.books import Keep
from ...events.plan import Mode
from ...scenarios import Scenario
from ...tables.whole_files import Drafts, drafts
from ..engine.revisions import RevisedPlan
from ..projection.checking import Rows
from ..projection.result_folder import HISTORY, REPORT, VARIANTS, ResultFolder
from ..projection.results import Run
from ..projection.simulation import Machines, Progress, Simulation
from ..projection.stored_book import Book, load_scenario
from ..reports.run_report import write_report
from ..translation import Wording

Level: TypeAlias = Literal["full", "events", "none"]

# A full history of more contracts takes minutes and gigabytes; its ledger can be replayed instead.
MOST_CONTRACTS_IN_FULL = 100_000
_KEEPS = {"full": Keep.LEDGER, "events": Keep.JOURNAL, "none": Keep.TOTALS}


def run(
    scenario: Path | str,
    out: Path | str | None = None,
    *,
    mode: Mode | None = None,
    seed: int | None = None,
    paths: int | None = None,
    history: Level | None = None,
    db: str | None = None,
    replace: bool = False,
    variant: str | None = None,
    variants: bool = True,
    portfolio: Rows = None,
    events: Rows = None,
    workers: int | None = None,
    scheduler: str | None = None,
    block_size: int | None = None,
    progress: Progress | None = None,
    lang: str = "en",
) -> Run:
    """Run a scenario file. Without `out` and `db` nothing is written.

    The scenario's variants follow, into `out/variants/NAME` and without a history, unless
    `variants` is false or `variant` picks one. `portfolio` and `events` replace the file's.
    Nothing in `out` changes before all of them have succeeded. `lang` is the reports' language.
    """
    say = Wording(lang)
    load = partial(
        load_scenario,
        scenario,
        mode=mode,
        seed=seed,
        paths=paths,
        portfolio=portfolio,
        events=events,
    )
    main, folder = load(variant=variant), None if out is None else Path(out)
    machines = Machines(workers, scheduler, block_size)
    others = [load(variant=name) for name in main.variants if variants and variant is None]
    level = _level(history, main, folder, db)
    _refuse_own_history(main, folder, db)
    with ExitStack() as stack:
        files = stack.enter_context(drafts())
        jobs = [_Job(main, _Target(folder, db, level, replace), files, stack)]
        for other in others:
            target = _Target(folder and folder / VARIANTS / other.variant, None, "none", replace)
            jobs.append(_Job(other, target, files, stack))
        results = [job.simulate(machines, progress, say) for job in jobs]
        files.check()
        results = [job.finish_history(it) for job, it in zip(jobs, results, strict=True)]
        files.publish()
    results[0].variants.update({result.info.variant: result for result in results[1:]})
    return results[0]


@dataclass(frozen=True)
class _Target:
    folder: Path | None
    db: str | None
    level: Level
    replace: bool


def _level(given: Level | None, scenario: Scenario, folder: Path | None, db: str | None) -> Level:
    has_place = folder is not None or db is not None
    if given is None:
        small = has_place and scenario.estimated_contracts <= MOST_CONTRACTS_IN_FULL
        return "full" if small else "events" if has_place else "none"
    if given not in _KEEPS:
        raise InputError(Fault("No such level", "Use full, events or none", field="history"))
    if given == "none" and db is not None:
        raise InputError(Fault("There is no history to store there", "Drop one", field="db"))
    if given != "none" and not has_place:
        raise InputError(Fault("A history needs a place", "Give out or db", field="history"))
    return given


def _refuse_own_history(scenario: Scenario, folder: Path | None, db: str | None) -> None:
    if isinstance(book := scenario.history, Book):
        from ...tables.location import same_place

        for place in filter(None, (folder and folder / HISTORY, db)):
            if same_place(book.location, place):
                problem = "The scenario reads this history, so its results cannot replace it"
                raise InputError(Fault(problem, "Name another place for them", book.name))


class _Job:
    """A scenario or one of its variants. All places are checked before any of the work."""

    def __init__(
        self, scenario: Scenario, target: _Target, files: Drafts, stack: ExitStack
    ) -> None:
        self._scenario, self._level = scenario, target.level
        self._revised = RevisedPlan(scenario)
        self._folder = target.folder and ResultFolder(target.folder, files)
        if target.folder:
            files.make_folder(target.folder)
        self._notes: list[Fault] = []
        self._writer, self._drop_old_history = _open_history(stack, target, self._notes)

    def simulate(self, machines: Machines, progress: Progress | None, say: Wording) -> Run:
        folder, keep = self._folder, _KEEPS[self._level]
        simulation = Simulation(
            self._scenario, self._revised, keep, folder.stage if folder else None
        )
        simulation.run(machines, self._writer, progress)
        result = simulation.results(self._level)
        if folder:
            write_report(result, folder.stage(REPORT), say.page)
            folder.stage_results(result)
        return result

    def finish_history(self, result: Run) -> Run:
        """Where the old history's bookings were saved is told first, and is not stored."""
        if self._writer:
            plan, info = self._revised.plan, asdict(result.info)
            self._writer.finish(plan, info, result.projection, result.tables)
        self._drop_old_history()
        warnings = (*map(str, self._notes), *result.info.warnings)
        return with_changes(result, info=with_changes(result.info, warnings=warnings))


def _open_history(
    stack: ExitStack, target: _Target, notes: list[Fault]
) -> tuple[Any, Callable[[], None]]:
    """The writer, if any, and what removes a folder's history that this run does not replace."""
    file = target.folder / HISTORY if target.folder else None
    place = None if target.level == "none" else target.db or file
    is_outdated = file is not None and file.exists() and not _names(place, file)
    if place is None and not is_outdated:
        return None, lambda: None
    from ...tables.saved_bookings import Saving
    from ...tables.storing_a_run import new_history, no_history

    options = {"replace": target.replace, "saving": Saving(target.folder, notes.append)}
    drop = stack.enter_context(no_history(file, **options)) if file and is_outdated else None
    writer = place and stack.enter_context(new_history(place, target.level, **options))
    return writer, drop or (lambda: None)


def _names(place: Path | str | None, file: Path) -> bool:
    from ...tables.location import locate, same_place

    return place is not None and same_place(locate(file), place)
