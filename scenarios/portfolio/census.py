"""What the law has to say of a portfolio as a whole, in however many chunks it is read."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ...contracts.faults import Fault
from ...events.inputs import codes
from ...events.plan import Plan
from ..model.health_adjustments import Adjustment
from .health_new_business import NewHealthBusiness
from .legal_maxima import Excesses


class Census:
    def __init__(self, plan: Plan, adjustments: Sequence[Adjustment]) -> None:
        self._plan, self._adjustments, self._excesses = plan, adjustments, Excesses(plan.tariffs)
        self._entrants = NewHealthBusiness(plan, adjustments)

    def blank(self) -> "Census":
        return Census(self._plan, self._adjustments)

    def count(self, contracts: pd.DataFrame) -> None:
        tariffs = codes(contracts["tariff"], self._plan.tariff_names)
        self._excesses.count(tariffs, contracts["start"].to_numpy())
        self._entrants.count(contracts)

    def absorb(self, other: "Census") -> None:
        for own, theirs in zip(self._excesses.starts, other._excesses.starts, strict=True):
            own.update(theirs)
        self._entrants.counts += other._entrants.counts

    def warnings(self, file: str) -> Iterator[Fault]:
        yield from self._excesses.warnings(file)
        yield from self._entrants.warnings(file)
