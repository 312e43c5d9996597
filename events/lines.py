"""Each line's cohort and events, imported when first needed since that loads compiled code."""

from collections.abc import Iterable
from importlib import import_module

from .cohort import Cohort, Event
from .records import Kind


def cohort_type(line: str) -> type[Cohort]:
    return import_module(f".{line}", __package__).COHORT


def events_of(line: str) -> dict[Kind, Event]:
    return {event.kind: event for event in import_module(f".{line}", __package__).EVENTS}


def is_compiled(line: str) -> bool:
    """Whether an earlier run has left machine code for it."""
    from ..contracts.compiler.cached_kernels import is_cached

    return is_cached(import_module(f".{line}.year.year_end", __package__))


def warm_up(lines: Iterable[str]) -> None:
    """Do now what would hold up the first block: import the lines."""
    for line in lines:
        cohort_type(line)
