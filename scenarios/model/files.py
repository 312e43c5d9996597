"""The files that a scenario names: where they are, and how they are to be read."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator

from ...contracts.faults import Fault, Findings, InputError
from ..reading import Source, unit_of
from .fields import Section, Text, Unfit

BACKSLASH_REMEDY = "Write / in place of each backslash, or put the path in 'single quotes'"
_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})


def _of_rates(text: str) -> str:
    if not ((unit := unit_of(text.strip())) and "rate" in unit.kinds):
        raise Unfit("This is no unit of a rate", 'Use "%", "‰" or "per mille"')
    return text.strip()


class FileSettings(Section):
    """What settles the reading of a file whose content leaves doubt."""

    sheet: Text | None = None
    """The sheet of a workbook. Default: the one visible sheet that has the needed columns."""
    decimal: Literal[",", "."] | None = None
    """The decimal mark of numbers that are written as text."""
    encoding: Text | None = None
    """The code page of a CSV file, such as "cp850". A byte-order mark outranks it."""
    unit: Annotated[Text, AfterValidator(_of_rates)] | None = None
    """The unit of the rates, "%" or "‰", where the headers name none."""


class FileReference(FileSettings):
    file: Text
    """The file's path, from the scenario's folder."""


@dataclass
class Files:
    """Resolves names against the scenario file and remembers which files were used."""

    scenario: Path
    findings: Findings = field(default_factory=Findings)
    used: dict[str, Path] = field(default_factory=dict)

    def path(self, name: str, key: str = "") -> Path:
        if (written := name.translate(_ESCAPES)) != name:
            problem = f"In double quotes, a backslash in {written} makes a control character"
            raise InputError(self.fault(key, problem, BACKSLASH_REMEDY))
        # Scenarios written on Windows must work elsewhere.
        return self.scenario.parent / name.replace("\\", "/")

    def source(
        self, reference: FileReference, key: str, columns: Mapping[str, str | None] | None = None
    ) -> Source:
        """`key` is the reference's place in the scenario; `columns` maps our names to headers."""
        path = self.path(reference.file, key)
        if not path.is_file():
            remedy = "Paths are relative to the scenario file"
            raise InputError(self.fault(key, f"There is no file {path}", remedy))
        self.used[reference.file] = path
        return Source(
            path,
            sheet=reference.sheet,
            columns={name: header for name, header in (columns or {}).items() if header},
            decimal=reference.decimal,
            encoding=reference.encoding,
            unit=reference.unit,
        )

    def fault(self, key: str, problem: str, remedy: str = "") -> Fault:
        """A fault or warning about a key of the scenario file, such as "tariffs.KLV.interest"."""
        return Fault(problem, remedy, str(self.scenario), field=key)

    def warn(self, key: str, problem: str, remedy: str = "") -> None:
        self.findings.warn(self.fault(key, problem, remedy))

    def digests(self) -> dict[str, str]:
        paths = {self.scenario.name: self.scenario, **self.used}
        return {name: _sha256(path) for name, path in paths.items() if path.is_file()}


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
