"""The command that lists the contracts in force."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from .options import Format, KnownAt, OutputFormat, Store, date_option, euro_option, year_option
from .printing import say, show, warn

commands = typer.Typer()

DIFFERS = 1

_TABLE = """
    contract tariff status sum_insured premium reserve balance_sheet_reserve surrender_value
    unearned_premium additional_reserve interest_reserve surplus_account bonus_sum old_age_fund
""".split()  # noqa: SIM905


@commands.command()
def stock(
    store: Store,
    as_of: Annotated[date | None, date_option("The day on which to value the contracts.")] = None,
    year: Annotated[
        int | None, year_option("In place of a day: this year's balance sheet, as it was closed.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(help="The old system's extract of that day, to compare with.")
    ] = None,
    tolerance: Annotated[
        float | None, euro_option("Differences up to this pass. Default: 0.01.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the stock to this .csv, .xlsx or .parquet file.")
    ] = None,
    known_at: KnownAt = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """List the contracts in force on a day with their values. Exit 1 if an extract differs."""
    from ..calls.stock import A_CENT, taken_stock

    allowed = A_CENT if tolerance is None else tolerance
    with taken_stock(store, as_of, year, known_at, against, allowed, out) as taken:
        found = taken.differences
        if found is None and out is None:
            show(taken.stock.pieces(), format, [it for it in _TABLE if it not in taken.stock.nil])
        elif found is not None and (len(found) or format is not Format.TABLE):
            show(found, format)
    warn(taken.warnings)
    count = taken.stock.count
    listed = f"{count:,} contract{' is' if count == 1 else 's are'} in force {taken.when}"
    say(f"{listed}, listed in {out}." if out else f"{listed}.")
    if found is None:
        return
    say(f"Compared: {', '.join(['contract', *taken.compared])}.")
    if found.empty:
        say(f"The extract has the same contracts, and each figure agrees within {allowed:,.2f}.")
        return
    differing = found["contract"].nunique()
    say(f"The extract differs for {differing:,}: in terms, or by more than {allowed:,.2f}.")
    raise typer.Exit(DIFFERS)
