"""What a caller asks of the readers: which file, and which columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["text", "choice", "whole", "number", "rate", "date"]


@dataclass(frozen=True)
class Column:
    """A column that a file may have. If `required`, it must be there and filled in every row.

    A "number" may carry a euro sign and a "rate" a percent or per mille sign. `choices` maps each
    value of a "choice" to its synonyms. The bounds of a "date" are years.
    """

    name: str
    kind: Kind
    aliases: Sequence[str] = ()
    required: bool = False
    choices: Mapping[str, Sequence[str]] | None = None
    minimum: float | None = None
    maximum: float | None = None
    hint: str = ""  # follows the list of choices in a remedy

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.aliases)

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("whole", "number", "rate")


@dataclass(frozen=True)
class Source:
    """A file, and the settings that settle what its content leaves in doubt.

    `columns` maps our names to headers or spreadsheet letters; `ignore` lists headers to pass over.
    """

    path: Path
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    ignore: Sequence[str] = ()
