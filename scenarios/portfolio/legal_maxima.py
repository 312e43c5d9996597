"""Counts a portfolio's life contracts by tariff and start, to check each tariff against the law."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Numbers
from ...contracts.faults import Fault
from ...contracts.law.life import breaches
from ...contracts.lines import LINES
from ...contracts.months import months_of


class Excesses:
    """Gives each warning once for a tariff, however many chunks its contracts come in."""

    def __init__(self, tariffs: Sequence[Any]) -> None:
        """Those of the life business must meet `law.life.Tariff`."""
        self._tariffs = {i: t for i, t in enumerate(tariffs) if LINES[t.line].business == "life"}
        self.starts = [Counter[int]() for _ in tariffs]

    def count(self, tariffs: Ints, starts: Numbers) -> None:
        places, days = pd.factorize(starts)
        counts = pd.Series(tariffs * len(days) + places).value_counts(sort=False)
        positions, places = np.divmod(counts.index.to_numpy(), len(days))
        months = months_of(days)[places].tolist()
        for position, month, count in zip(positions.tolist(), months, counts, strict=True):
            self.starts[position][month] += count

    def warnings(self, file: str) -> Iterator[Fault]:
        for position, tariff in self._tariffs.items():
            if starts := sorted(self.starts[position].items()):
                for breach in breaches(tariff, *np.array(starts, np.int64).T):
                    yield breach.as_warning(tariff, file)
