"""The lines of business. Each is imported when first needed, since that loads compiled code."""

from collections.abc import Iterable
from importlib import import_module

from ..contracts.compiled import kernel
from .cohort import Cohort, Event
from .records import Kind


def cohort_type(line: str) -> type[Cohort]:
    return import_module(f".{line}", __package__).COHORT


def events_of(line: str) -> dict[Kind, Event]:
    return {event.kind: event for event in import_module(f".{line}", __package__).EVENTS}


def warm_up(lines: Iterable[str]) -> None:
    """Do now what would hold up the first block: import the lines, and start numba."""
    for line in lines:
        cohort_type(line)
    _start_numba()


@kernel
def _start_numba() -> None:
    """numba sets itself up when the first kernel is called, whatever that does."""
