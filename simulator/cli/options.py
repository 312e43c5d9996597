"""Arguments and options that several commands share."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ...contracts.faults import InputError
from ..arguments import as_amount, as_day


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def read_with(convert: Callable[[str], Any], metavar: str, help: str, *flags: str) -> Any:
    def parse(text: str) -> Any:
        try:
            return convert(text)
        except InputError as error:
            # The advice on quotes is for TOML and Python; a shell has already taken them off.
            reason = str(replace(error.faults[0], value=None)).replace(", without quotes", "")
            raise typer.BadParameter(f'"{text}": {reason}') from None

    return typer.Option(*flags, parser=parse, metavar=metavar, help=help)


def date_option(help: str, *flags: str) -> Any:
    return read_with(as_day, "DATE", help, *flags)


def year_option(help: str) -> Any:
    return typer.Option("--year", metavar="YEAR", help=help)


def euro_option(help: str) -> Any:
    return read_with(as_amount, "EUR", help)


ScenarioFile = Annotated[Path, typer.Argument(help="The scenario file (TOML).")]
Store = Annotated[str, typer.Argument(help="A result folder, a SQLite file or a database URL.")]
Contract = Annotated[str, typer.Option(metavar="ID", help="The contract's id.")]
AnyContract = Annotated[str | None, typer.Option(metavar="ID", help="Only this contract.")]
AsOf = Annotated[date, date_option("The day on which to look at the contract.")]
KnownAt = Annotated[date | None, date_option("Leave out what was booked after this day.")]
PageLanguage = Annotated[Literal["en", "de"], typer.Option(help="The language of the page.")]
OutputFormat = Annotated[Format, typer.Option("--format", help="How to print the table.")]
PageFile = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a page too.")]
Encoding = Annotated[str | None, typer.Option(help="Such as utf-8 or cp1252.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Default: all cores.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
]
