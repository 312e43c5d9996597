"""Bad input: where it is, what is wrong with it, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

MOST_LISTED = 1000


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, or worth a warning."""

    problem: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    field: str = ""
    value: str | None = None

    def __str__(self) -> str:
        place = [self.file, "" if self.row is None else f"row {self.row}", self.field]
        where = ", ".join(part for part in place if part)
        if self.value is not None:
            where += f' = "{self.value}"'
        sentences = " ".join(_closed(text) for text in (self.problem, self.remedy) if text)
        return f"{where}: {sentences}" if where else sentences


def _closed(sentence: str) -> str:
    return sentence if sentence.endswith((".", "?")) else f"{sentence}."


class InputError(ValueError):
    """Input that cannot be used. `faults` lists the causes; `unlisted` counts further ones."""

    def __init__(self, faults: Fault | Iterable[Fault], unlisted: int = 0) -> None:
        self.faults = [faults] if isinstance(faults, Fault) else list(faults)
        self.unlisted = unlisted
        super().__init__(self.faults, unlisted)

    def __str__(self) -> str:
        more = [f"... and {self.unlisted:,} more."] if self.unlisted else []
        return "\n".join([*map(str, self.faults), *more])


@dataclass
class Findings:
    """Gathers faults and warnings, so that the user gets all of them in one report."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    unlisted: int = 0

    def add(self, fault: Fault) -> None:
        if len(self.faults) < MOST_LISTED:
            self.faults.append(fault)
        else:
            self.unlisted += 1

    def absorb(self, error: InputError) -> None:
        for fault in error.faults:
            self.add(fault)
        self.unlisted += error.unlisted

    def warn(self, warning: Fault) -> None:
        if len(self.warnings) < MOST_LISTED and warning not in self.warnings:
            self.warnings.append(warning)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults, self.unlisted)
