"""Step tables: a value that holds from an age, policy year or calendar year on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Numbers


@dataclass(frozen=True)
class Steps:
    """`values[i]` holds from `starts[i]` on. Before the first start the value is `before`."""

    starts: tuple[float, ...] = ()
    values: tuple[float, ...] = ()
    before: float = 0.0

    @classmethod
    def of(cls, given: float | Mapping[int, float] | Mapping[float, float]) -> "Steps":
        if not isinstance(given, Mapping):
            return cls(before=float(given))
        steps = sorted((float(start), float(value)) for start, value in given.items())
        return cls(tuple(start for start, _ in steps), tuple(value for _, value in steps))

    def at(self, position: Numbers) -> Numbers:
        return np.array([self.before, *self.values])[
            np.searchsorted(self.starts, position, side="right")
        ]

    def __bool__(self) -> bool:
        return any((self.before, *self.values))
