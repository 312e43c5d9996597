"""What a caller asks of the readers: which file, and which columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from .parts import Part

Kind: TypeAlias = Literal["text", "choice", "whole", "number", "rate", "date"]


@dataclass(frozen=True)
class Column:
    """A column that a file may have. If `required`, it must be there and filled in every row.

    A "number" may carry a euro sign and a "rate" a percent or per mille sign. `choices` maps each
    value of a "choice" to its synonyms. The bounds of a "date" are years.

    A `lenient` column was once unknown and ignored, so whatever is wrong with it is only a warning.
    It is strict where the settings name it. A `later` one is strict, but an unknown header is never
    refused as a slip for it. One that is `passed_over` is known, and not read. The words of
    `later_choices` were once free for a file's own codes, and still are.

    The rates of a yield curve (`is_curve`) may be headed by their currency, and may stand below
    labelled rows of parameters.
    """

    name: str
    kind: Kind
    aliases: Sequence[str] = ()
    required: bool = False
    choices: Mapping[str, Sequence[str]] | None = None
    minimum: float | None = None
    maximum: float | None = None
    default: Any = None  # for every row, where the file lacks the column
    bare_year: bool = False  # whether 2005 is a date, namely 1 January
    lenient: bool = False
    later: bool = False
    later_choices: Sequence[str] = ()
    passed_over: bool = False
    is_curve: bool = False
    checked_only: bool = False  # for text that has its faults reported, but is not needed

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.aliases)

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("whole", "number", "rate")


# From the headers that each column could have, the columns to read. A constant has no header.
Choose: TypeAlias = Callable[[Mapping[str, Sequence[str]]], Sequence[Column]]


@dataclass(frozen=True)
class Source:
    """A file, and the settings that settle what its content leaves in doubt.

    `columns` maps our names to headers or spreadsheet letters; several are joined by "_". `values`
    translates a column's codes, `constants` fills a column, `only` lists the codes of the rows to
    take, and `ignore` the headers to pass over. With a `frame`, `path` is just its name.
    """

    path: Path
    sheet: str | None = None
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    ignore: Sequence[str] = ()
    values: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    constants: Mapping[str, Any] = field(default_factory=dict)
    only: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    unit: str | None = None  # of the rates, where their headers have none
    elsewhere: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # another listing's codes
    frame: pd.DataFrame | None = field(default=None, compare=False, repr=False)
    part: Part | None = None  # the only rows to be read
    # How the user gives a list's column (0) its header (1), for remedies.
    naming: str = 'columns = {{ {0} = "{1}" }}'

    def headers_of(self, name: str) -> tuple[str, ...]:
        headers = self.columns.get(name, ())
        return (headers,) if isinstance(headers, str) else tuple(headers)
