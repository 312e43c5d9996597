"""Finds the runs that are to be compared, names them, and notices those that do not belong."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...contracts.faults import Fault, InputError
from ...tables.location import Store, locate
from ..projection.result_folder import HISTORY, MANIFEST, VARIANTS
from ..projection.results import Results, RunInfo
from .stores import results_of


def runs_in(stores: Sequence[Store], base: str = "base") -> tuple[dict[str, Results], list[str]]:
    """The runs by name, and warnings. One result folder stands for its `base` and its variants."""
    if len(stores) == 1:
        stores = (*stores, *_variants(stores[0]))
    if len(stores) < 2:
        remedy = "Name two stores, or one result folder whose scenario has variants"
        raise InputError(Fault("There is nothing to compare with", remedy))
    results = [results_of(store) for store in stores]
    runs = dict(zip(_names(stores, results, base), results, strict=True))
    return runs, list(_strangers(stores, runs))


def _strangers(stores: Sequence[Store], runs: dict[str, Results]) -> Iterator[str]:
    """Results in one folder are taken for those of one run, but some may be left from another."""
    firsts: dict[Path | None, tuple[str, RunInfo]] = {}
    for store, (name, run) in zip(stores, runs.items(), strict=True):
        folder = _folder(store)
        if folder and folder.parent.name == VARIANTS:
            folder = folder.parent.parent
        first, info = firsts.setdefault(folder, (name, run.info))
        if folder and (reason := _why_apart(info, run.info)):
            yield (
                f"{name} and {first} are results of different runs: {reason}. "
                "Run the scenario again, and delete the variants that it no longer has."
            )


def _why_apart(one: RunInfo, other: RunInfo) -> str:
    if changed := [file for file, it in one.inputs.items() if other.inputs.get(file, it) != it]:
        return f"{changed[0]} was changed between them"
    if one.scenario != other.scenario:
        return f"they come from {other.scenario} and {one.scenario}"
    base, variant = (other, one) if one.variant else (one, other)
    # A run makes its variants after its base.
    is_older = not base.variant and variant.created < base.created
    return f"they were made at {other.created} and {one.created}" if is_older else ""


def _folder(store: Store) -> Path | None:
    file = locate(store).path
    return file.resolve().parent if file and file.name == HISTORY else None


def _variants(store: Store) -> list[Path]:
    found = folder.glob(f"{VARIANTS}/*/{MANIFEST}") if (folder := _folder(store)) else ()
    return sorted(manifest.parent for manifest in found)


def _names(stores: Sequence[Store], results: Sequence[Results], base: str) -> list[str]:
    """The variant's, folder's or file's name; where those clash, the store as it was given."""
    names = []
    for location, result in zip(map(locate, stores), results, strict=True):
        path = location.path
        short = path and (path.parent.name if path.name == HISTORY else path.name)
        names.append((result.info.variant or short or location.name, location.name))
    if not results[0].info.variant and all(result.info.variant for result in results[1:]):
        names[0] = (base, names[0][1])
    uses = Counter(short for short, _ in names)
    chosen = [short if uses[short] == 1 else full for short, full in names]
    return [
        name if chosen.index(name) == place else f"{name} ({place + 1})"
        for place, name in enumerate(chosen)
    ]
