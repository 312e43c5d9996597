"""Arguments and options that several commands share."""

from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _day(text: str) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text.strip(), form).date()
        except ValueError:
            continue
    raise typer.BadParameter(f'"{text}" is not a date. Write 2026-07-01 or 01.07.2026.')


def date_option(help: str, *flags: str) -> Any:
    return typer.Option(*flags, parser=_day, metavar="DATE", help=help)


ScenarioFile = Annotated[Path, typer.Argument(help="The scenario file (TOML).")]
Store = Annotated[str, typer.Argument(help="A result folder, a SQLite file or a database URL.")]
Contract = Annotated[str, typer.Option(metavar="ID", help="The contract's id.")]
AnyContract = Annotated[str | None, typer.Option(metavar="ID", help="Only this contract.")]
AsOf = Annotated[date, date_option("The day on which to look at the contract.")]
KnownAt = Annotated[date | None, date_option("Leave out what `apply` booked after this day.")]
OutputFormat = Annotated[Format, typer.Option("--format", help="How to print the table.")]
