"""The commands that compare and export what runs have left."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .options import (
    AnyContract,
    Format,
    KnownAt,
    OutputFormat,
    PageFile,
    PageLanguage,
    Store,
    year_option,
)
from .printing import name_page, progress, say, show, warn

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

FileFormat = Literal["xlsx", "parquet", "csv", "csv-de"]
_BY_YEAR = ["premiums", "net_cash_flow", "surplus", "reserve", "in_force_end"]
_BY_YEAR += ["life_rfb_closing_balance"]


@commands.command()
def compare(
    stores: Annotated[
        list[str],
        typer.Argument(help="Result folders, SQLite files or URLs; or one folder with variants."),
    ],
    by_year: Annotated[bool, typer.Option("--by-year", help="Instead of the totals.")] = False,
    out: PageFile = None,
    lang: PageLanguage = "en",
    format: OutputFormat = Format.TABLE,
) -> None:
    """How runs differ from the first of them."""
    from ..calls.compare import compare

    comparison = compare(*stores, out=out, lang=lang)
    warn(comparison.warnings)
    rows = comparison.by_year if by_year else comparison.totals
    if format is Format.TABLE and len(rows):
        first = rows["scenario"].iloc[0]
        say(f"The differences from {first}:\n" if by_year else f"{first}, and the differences:\n")
        rows = _differences_by_year(rows) if by_year else _side_by_side(rows)
    show(rows, format)
    name_page(out)


def _side_by_side(totals: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    from ..reports.comparison_page import telling

    columns = []
    if "until" in totals:
        ends = totals["until"].groupby(totals["measure"]).transform("min")
        totals = totals.assign(measure=totals["measure"] + (" up to " + ends).fillna(""))
    for name, own in telling(totals).set_index("measure").groupby("scenario", sort=False):
        if columns:
            columns += [own["difference"].rename(name), own["percent"].rename(f"{name}_in %")]
        else:
            columns += [own.index.to_series(), own["value"].rename(name)]
    return pd.concat(columns, axis=1) if columns else totals


def _differences_by_year(rows: "pd.DataFrame") -> "pd.DataFrame":
    others = rows[rows["scenario"] != rows["scenario"].iloc[0]]
    table = others.set_index(["scenario", "year", "measure"])["difference"].unstack()
    return table.loc[others["scenario"].unique()].filter(_BY_YEAR).reset_index()


@commands.command()
def export(
    store: Store,
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .xlsx file, or a folder.")],
    format: Annotated[
        FileFormat | None,
        typer.Option(help="csv-de is CSV for German Excel. Default for a folder: parquet."),
    ] = None,
    table: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this table. Can be repeated.")
    ] = None,
    contract: AnyContract = None,
    known_at: KnownAt = None,
    year: Annotated[int | None, year_option("This closed year, for an auditor.")] = None,
) -> None:
    """Write contracts, events, journal, ledger and projection to Excel, Parquet or CSV."""
    from ..exports.exporting import export

    with progress("Exporting") as advance:
        result = export(
            store,
            out,
            format=format,
            tables=table or (),
            contract=contract,
            known_at=known_at,
            progress=advance,
            year=year,
        )
    show(result.written, Format.TABLE)
    for note in result.notes:
        say(note)
    say(f"Wrote {out}.")
