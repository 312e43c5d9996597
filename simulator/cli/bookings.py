"""The commands that carry a history on: apply, update, revoke, close and bookings."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .options import (
    Encoding,
    Format,
    KnownAt,
    OutputFormat,
    ScenarioFile,
    Store,
    date_option,
    year_option,
)
from .printing import say, show, warn, with_whole_counts

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

Booked = Annotated[date | None, date_option("The day of booking. Default: today.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show it, but book nothing.")]

_MOST_LISTED = 40
_MOST_TARIFFS_SIDE_BY_SIDE = 6


@commands.command("apply")
def apply_command(
    store: Store,
    events: Annotated[Path, typer.Argument(help="CSV, Excel, Parquet, or TOML with [[events]].")],
    booked: Booked = None,
    dry_run: DryRun = False,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    decimal: Annotated[Literal[",", "."] | None, typer.Option(help="The decimal sign.")] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="How to read 01/02/2026.")
    ] = None,
    encoding: Encoding = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """Add events to a history, backdated ones too, and show what they change in money."""
    from ..history.booking.apply import apply

    applied = apply(
        store,
        events,
        booked=booked,
        dry_run=dry_run,
        sheet=sheet,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
    )
    new = int(applied.differences["events"].sum())
    if new or format is not Format.TABLE:
        _show_differences(applied.differences, format)
    warn(applied.warnings)
    if not new:
        done = "Nothing was booked"
    elif dry_run:
        done = "Nothing was booked, since this is a dry run"
    else:
        done = f"Booked {number_of(new, 'event')} on {applied.booked}, as booking {applied.booking}"
    known = number_of(applied.already_stored, "event")
    say(f"{done}. The history already had {known}." if applied.already_stored else f"{done}.")


@commands.command("update")
def update_command(
    store: Store,
    scenario: ScenarioFile,
    booked: Booked = None,
    dry_run: DryRun = False,
    correct: Annotated[
        bool, typer.Option("--correct", help="Also book what alters the past, by reversal.")
    ] = False,
    format: OutputFormat = Format.TABLE,
) -> None:
    """Book what a scenario has and the history lacks, and show what that changes in money."""
    from ..history.booking.update import update

    updated = update(store, scenario, booked=booked, dry_run=dry_run, correct=correct)
    if format is not Format.TABLE:
        for what, count, detail in updated.changes.itertuples(index=False):
            say(f"{what}: {count:,} {detail}" if count > 1 or not detail else f"{what}: {detail}")
    elif len(updated.changes):
        show(updated.changes, format)
        print()
    _show_money(updated.differences, format)
    warn(updated.warnings)
    if updated.booking is None:
        say("Nothing was booked: the history has all that the scenario has.")
    elif dry_run:
        say("Nothing was booked, since this is a dry run.")
    else:
        say(f"Booked on {updated.booked}, as booking {updated.booking}.")


@commands.command("revoke")
def revoke_command(
    store: Store,
    contract: Annotated[
        str | None, typer.Option(metavar="ID", help="The event's contract.")
    ] = None,
    day: Annotated[date | None, date_option("The event's date.", "--date")] = None,
    kind: Annotated[str | None, typer.Option(help="The event's kind, such as death.")] = None,
    booking: Annotated[int | None, typer.Option(help="Take back this whole booking.")] = None,
    booked: Booked = None,
    dry_run: DryRun = False,
    format: OutputFormat = Format.TABLE,
) -> None:
    """Take back an event or a whole booking by reversal, and show what that changes in money."""
    from ..history.booking.revoke import revoke

    revoked = revoke(store, contract, day, kind, booking=booking, booked=booked, dry_run=dry_run)
    _show_money(revoked.differences, format)
    warn(revoked.warnings)
    if revoked.booking is None:
        say("Nothing was booked: this has been revoked before.")
    elif dry_run:
        say("Nothing was booked, since this is a dry run.")
    else:
        say(f"Revoked on {revoked.booked}, as booking {revoked.booking}.")


@commands.command("close")
def close_command(
    store: Store,
    year: Annotated[int, year_option("The business year to close.")],
    booked: Booked = None,
    dry_run: DryRun = False,
    format: OutputFormat = Format.TABLE,
) -> None:
    """Close a business year: store and show its figures. Late news then lands in the next one."""
    from ..history.booking.close import close

    closed = close(store, year, booked=booked, dry_run=dry_run)
    show(_by_figure(closed.rows) if format is Format.TABLE else closed.rows, format)
    warn(closed.warnings)
    if closed.already_stored:
        say(f"Nothing was booked: {year} was closed on {closed.booked}, with these figures.")
    elif dry_run:
        say("Nothing was booked, since this is a dry run.")
    else:
        say(f"Closed {year} on {closed.booked}, as booking {closed.booking}.")


@commands.command()
def bookings(store: Store, known_at: KnownAt = None, format: OutputFormat = Format.TABLE) -> None:
    """List the run and each later booking, with its day, source and counts."""
    from ..history import booking_list

    rows = booking_list.bookings(store, known_at=known_at)
    show(rows, format, [name for name in rows.columns if name != "created"])


def _show_money(differences: pd.DataFrame, format: Format) -> None:
    """The readable table ends with the sum, and of many contracts shows only that."""
    import pandas as pd

    if format is Format.TABLE and len(differences) > 1:
        sums = {name: [differences[name].sum(skipna=False)] for name in differences.columns[1:]}
        total = pd.DataFrame({"contract": f"all {len(differences):,}", **sums})
        if len(differences) > _MOST_LISTED:
            say("--format csv prints a row for each contract.")
        differences = total if len(differences) > _MOST_LISTED else pd.concat([differences, total])
    if len(differences) or format is not Format.TABLE:
        _show_differences(differences, format)


def _show_differences(differences: pd.DataFrame, format: Format) -> None:
    show(differences, format)
    if format is Format.TABLE:
        say(
            "The last column is to be settled for the time up to the day of booking. "
            "The other amounts are changes over the contract's whole life."
        )


def _by_figure(rows: pd.DataFrame) -> pd.DataFrame:
    """A line for each figure that is in use. Many tariffs show only as their sum."""
    import pandas as pd

    from ..reports.measures import COUNTING

    figures = rows.drop(columns="year").set_index("tariff").T
    figures = figures[(figures.round(2) != 0).any(axis=1)]
    columns = [figures.index.to_series(name="figure")]
    if len(rows) > _MOST_TARIFFS_SIDE_BY_SIDE:
        say("--format csv prints a row for each tariff.")
    else:
        columns += [values for _, values in figures.items()]
    if len(rows) > 1:
        columns.append(figures.sum(axis=1).rename(f"all {len(rows):,} tariffs"))
    table = pd.concat(columns, axis=1)
    counts = [name for name in table.index if COUNTING.fullmatch(name)]
    shown = table.astype(object)
    shown.loc[counts] = with_whole_counts(table.loc[counts], [*table.columns[1:]]).astype(object)
    return shown


def number_of(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
