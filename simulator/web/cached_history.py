"""The parts of a page ask the history for the same rows. Each answer is fetched once."""

from collections.abc import Callable, Collection, Hashable, Iterable

import pandas as pd

from ..history import History


class Remembering(History):
    """A history that keeps its answers. It lives for one request, so they cannot go stale."""

    def __init__(self, history: History) -> None:
        super().__init__(history.reader)
        self.plan = history.plan
        self._answers: dict[Hashable, pd.DataFrame] = {}

    def find(self, ids: Iterable[str]) -> pd.DataFrame:
        return self._once(super().find, ids)

    def requests(self, numbers: Collection[int]) -> pd.DataFrame:
        return self._once(super().requests, numbers)

    def journal(self, numbers: Iterable[int]) -> pd.DataFrame:
        return self._once(super().journal, numbers)

    def with_persons(self, contracts: pd.DataFrame) -> pd.DataFrame:
        key = ("with_persons", *contracts["number"])
        if key not in self._answers:
            self._answers[key] = super().with_persons(contracts)
        return contracts if len(self._answers[key]) == len(contracts) else self._answers[key]

    def _once(self, ask: Callable[[list], pd.DataFrame], wanted: Iterable) -> pd.DataFrame:
        wanted = list(wanted)
        key = (ask.__name__, *wanted)
        if key not in self._answers:
            self._answers[key] = ask(wanted)
        return self._answers[key].copy(deep=False)
