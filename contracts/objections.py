"""Why a contract cannot be priced, or a change not be made."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Mask


class Objection(NamedTuple):
    row: int
    field: str
    problem: str
    remedy: str


class Objections:
    """Keeps each row's first objection; later ones would only follow from it."""

    def __init__(self, count: int) -> None:
        self.accepted: Mask = np.ones(count, bool)
        self.raised: list[Objection] = []

    def add(
        self, rows: Mask, field: str, problem: str | Callable[[int], str], remedy: str = ""
    ) -> None:
        for row in np.flatnonzero(rows & self.accepted).tolist():
            text = problem if isinstance(problem, str) else problem(row)
            self.raised.append(Objection(row, field, text, remedy))
        self.accepted &= ~rows
