"""Faults and warnings about the rows of a listing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.arrays import Mask, Numbers
from ...contracts.faults import MOST_LISTED, Fault, Findings
from .listing import Listing


class Doubts:
    """One warning for all the rows of a listing that share a cause, in however many chunks."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str, str], tuple[Fault, int]] = {}

    def add(self, field: str, first: Fault, count: int) -> None:
        cause = field, first.problem, first.remedy
        first, before = self._found.get(cause, (first, 0))
        self._found[cause] = first, before + count

    def absorb(self, later: "Doubts") -> None:
        for (field, _, _), (first, count) in later._found.items():
            self.add(field, first, count)

    def report(self, findings: Findings) -> None:
        for first, count in self._found.values():
            others = f" (in this row and {count - 1:,} more)" if count > 1 else ""
            findings.warn(replace(first, problem=first.problem + others))
        self._found.clear()


class Screening:
    """Reports the rows of one chunk that break a rule, and keeps the others."""

    def __init__(
        self,
        chunk: pd.DataFrame,
        listing: Listing,
        findings: Findings,
        doubts: Doubts | None = None,
    ) -> None:
        self.listing, self.doubts = listing, doubts or Doubts()
        self._as_read, self._findings = chunk.copy(deep=False), findings
        self._dropped = np.zeros(len(chunk), bool)

    @property
    def sound(self) -> Mask:
        return ~self._dropped

    def refuse(
        self, rows: Numbers, field: str, problem: str | Callable[[int], str], remedy: str = ""
    ) -> None:
        """`problem` may be a function of the row's position in the chunk."""
        positions = np.flatnonzero(rows)
        room = max(0, MOST_LISTED - len(self._findings.faults))
        for at in positions[:room].tolist():
            text = problem if isinstance(problem, str) else problem(at)
            self._findings.add(self._fault(at, field, text, remedy))
        self._findings.unlisted += len(positions[room:])
        self._dropped[positions] = True

    def refuse_zeros(self, values: Numbers, field: str) -> None:
        zero = (values == 0) & self.sound
        self.refuse(zero, field, "This must be above 0", "Correct it, or leave it out")

    def warn(self, rows: Numbers, field: str, problem: str, remedy: str = "") -> None:
        """Of those that are still in."""
        if np.any(rows) and len(positions := np.flatnonzero(rows & self.sound)):
            first = self._fault(int(positions[0]), field, problem, remedy)
            self.doubts.add(field, first, len(positions))

    def pass_over(self, rows: Numbers, field: str, why: str) -> None:
        self.warn(rows, field, f"{why}, so the contract is passed over")
        self._dropped |= rows

    def passed(self, chunk: pd.DataFrame) -> pd.DataFrame:
        return chunk[self.sound].reset_index(drop=True) if self._dropped.any() else chunk

    def _fault(self, at: int, field: str, problem: str, remedy: str) -> Fault:
        fault = self.listing.fault(int(self._as_read["row"].iat[at]), field, problem, remedy)
        return replace(fault, value=self._shown(self.listing.column_for(field), at))

    def _shown(self, field: str, at: int) -> str | None:
        value: Any = self._as_read[field].iat[at] if field in self._as_read else None
        if pd.isna(value):
            return None
        if isinstance(value, pd.Timestamp):
            return value.date().isoformat()
        return f"{value:.15g}" if isinstance(value, float) else str(value)[:80]
