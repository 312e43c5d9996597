"""Tables go to standard output; messages and progress go to standard error."""

from __future__ import annotations

import io
import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .options import Format

if TYPE_CHECKING:
    import pandas as pd

_MOST_TABLE_ROWS = 2000
_MOST_WARNINGS = 20


def say(message: str) -> None:
    print(message, file=sys.stderr)


def name_page(page: Path | None) -> None:
    if page:
        say(f"Page: {page}")


class Notices(logging.Handler):
    """Looks up standard error anew each time, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def warn(warnings: Iterable[object]) -> None:
    warnings = list(warnings)
    for warning in warnings[:_MOST_WARNINGS]:
        say(f"Warning: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        say(f"... and {len(warnings) - _MOST_WARNINGS:,} more warnings.")


def show(
    rows: pd.DataFrame | Iterable[pd.DataFrame], format: Format, columns: Sequence[str] = ()
) -> None:
    """Print a frame, or a long one piece by piece. The readable table shows only `columns`."""
    import pandas as pd

    pieces = [rows] if isinstance(rows, pd.DataFrame) else rows
    if format is Format.TABLE:
        _show_table(pieces, columns)
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    (_show_csv if format is Format.CSV else _show_json)(pieces)


def with_whole_counts(frame: pd.DataFrame, counts: Sequence[str]) -> pd.DataFrame:
    """Counts are weights, which need decimals only in expected mode and for model points."""
    are_whole = (frame[list(counts)] % 1 == 0).all(axis=None)
    return frame.astype(dict.fromkeys(counts, int)) if are_whole else frame


def _show_csv(pieces: Iterable[pd.DataFrame]) -> None:
    from ..spreadsheet_text import csv_text

    for position, piece in enumerate(pieces):
        sys.stdout.writelines(csv_text(piece, header=position == 0))


def _show_json(pieces: Iterable[pd.DataFrame]) -> None:
    separator = "[\n"
    for piece in pieces:
        cells = _with_text_dates(piece).astype(object)
        for row in cells.where(piece.notna(), None).to_dict("records"):
            sys.stdout.write(separator + json.dumps(row, ensure_ascii=False, default=str))
            separator = ",\n"
    sys.stdout.write("[]\n" if separator == "[\n" else "\n]\n")


def _with_text_dates(frame: pd.DataFrame) -> pd.DataFrame:
    dates = frame.select_dtypes("datetime").columns
    return frame.assign(**{name: frame[name].dt.strftime("%Y-%m-%d") for name in dates})


def _show_table(pieces: Iterable[pd.DataFrame], columns: Sequence[str]) -> None:
    import pandas as pd
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    gathered: list[pd.DataFrame] = []
    for piece in pieces:
        gathered.append(piece)
        if sum(map(len, gathered)) > _MOST_TABLE_ROWS:
            say(f"The first {_MOST_TABLE_ROWS:,} rows. --format csv prints all of them.")
            break
    frame = pd.concat(gathered).head(_MOST_TABLE_ROWS) if gathered else pd.DataFrame()
    if frame.empty:
        say("There are no rows.")
        return
    frame = frame[[name for name in columns or frame.columns if name in frame]]
    frame = _with_text_dates(frame.dropna(axis=1, how="all"))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, values in frame.items():
        # A column of figures may mix counts and amounts.
        numeric = pd.api.types.is_numeric_dtype(values) or isinstance(values.iloc[0], int | float)
        table.add_column(Text(str(name).replace("_", "\n")), justify="right" if numeric else "left")
    for row in frame.itertuples(index=False):
        table.add_row(*(Text("" if pd.isna(value) else _cell(value)) for value in row))
    # Wide enough for any table: a figure must never be cut short.
    Console(width=1000).print(table)


def _cell(value: Any) -> str:
    return f"{value:z,.2f}" if isinstance(value, float) else str(value)


@contextmanager
def progress(task: str) -> Iterator[Callable[[int, int | None], None]]:
    """A bar on a terminal. Call what it yields with the work done and the total, if known."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        handle = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(handle, completed=done, total=total)
