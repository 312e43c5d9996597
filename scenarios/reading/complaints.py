"""Reports the complaints about cells as faults, in the order of the file."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...contracts.faults import MOST_LISTED, Fault, Findings
from .cells import Mask, shown
from .grid import FirstOfItsKind
from .values import Complaint, Converted


class Reporter:
    def __init__(self, file: str, findings: Findings) -> None:
        self._file, self._findings = file, findings
        self._said: set[Complaint] = set()

    def report(self, rows: NDArray[np.int64], columns: Sequence[Converted], among: Mask) -> None:
        listed: list[tuple[int, int, Converted]] = []
        for converted in columns:
            if converted.place.column.lenient:
                self._warn(rows, converted, among)
                continue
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

    def _warn(self, rows: NDArray[np.int64], converted: Converted, among: Mask) -> None:
        header, bad = converted.place.header, converted.bad & among
        if bad.any():
            index = int(bad.argmax())
            complaint, value = converted.verdicts.of(index), shown(converted.cells[index].as_py())
            problem = f"{complaint.problem}. It is taken as empty, here and in any later such row"
            place = (self._file, int(rows[index]), header, value)
            self._findings.warn(FirstOfItsKind(problem, complaint.remedy, *place, "left empty"))

    def _to_report(self, converted: Converted, among: Mask) -> NDArray[np.intp]:
        verdicts = converted.verdicts
        indices = np.flatnonzero(converted.bad & among)
        if not len(indices):
            return indices
        numbers = verdicts.numbers[indices]
        once = np.array([False, *(c.once for c in verdicts.complaints)])[numbers]
        once[np.unique(numbers, return_index=True)[1]] = False
        return indices[~once]
