"""Reports the complaints about cells as faults, in the order of the file."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...contracts.faults import MOST_LISTED, Fault, Findings
from .cells import Mask, shown
from .values import Complaint, Converted


class Reporter:
    def __init__(self, file: str, findings: Findings) -> None:
        self._file, self._findings = file, findings
        self._said: set[Complaint] = set()

    def report(self, rows: NDArray[np.int64], columns: Sequence[Converted], among: Mask) -> None:
        listed: list[tuple[int, int, Converted]] = []
        for converted in columns:
            indices = self._to_report(converted, among)
            listed += [(int(i), converted.place.position, converted) for i in indices[:MOST_LISTED]]
            self._findings.unlisted += len(indices[MOST_LISTED:])
        for index, _, converted in sorted(listed, key=lambda entry: entry[:2]):
            complaint = converted.verdicts.of(index)
            if complaint in self._said:
                continue
            if complaint.once:
                self._said.add(complaint)
            value = shown(converted.cells[index].as_py()) or None
            place = (self._file, int(rows[index]), converted.place.header, value)
            self._findings.add(Fault(complaint.problem, complaint.remedy, *place))

    def _to_report(self, converted: Converted, among: Mask) -> NDArray[np.intp]:
        verdicts = converted.verdicts
        indices = np.flatnonzero(converted.bad & among)
        if not len(indices):
            return indices
        once = np.array([False, *(c.once for c in verdicts.complaints)])[verdicts.numbers[indices]]
        return indices[~once | (np.cumsum(once) == 1)]
