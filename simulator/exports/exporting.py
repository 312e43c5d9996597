"""Export a store. The result appears whole or not at all, and replaces only an earlier export."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Literal, TypeAlias, get_args

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...tables.location import Store, without_password
from ...tables.whole_files import drafted
from ..arguments import Day, as_day, as_year
from ..projection.simulation import Progress
from ..reports.run_report import run_facts
from . import folders, workbook
from .closed_year import closed_year
from .contents import Contents, Pieces, contents_of

Format: TypeAlias = Literal["xlsx", "parquet", "csv", "csv-de"]

_BY_SUFFIX = {".xlsx": "xlsx", ".csv": "csv", ".parquet": "parquet", "": "parquet"}


@dataclass(frozen=True)
class Export:
    written: pd.DataFrame  # table, place (its sheet or file) and rows
    notes: tuple[str, ...]


def export(
    store: Store,
    out: Path | str,
    *,
    format: Format | None = None,
    tables: Sequence[str] = (),
    contract: str | None = None,
    known_at: Day | None = None,
    progress: Progress | None = None,
    year: int | None = None,
) -> Export:
    """Write a store's tables, or those named, to a workbook or to a folder of files.

    Without a `format`, the ending of `out` decides; a name without one is a Parquet folder.
    With a `year`, the tables are those of its closing.
    """
    path = Path(out)
    kind = _format(path, format)
    _refuse_to_overwrite(path, kind)
    if year is not None and contract is not None:
        remedy = "Leave --contract out, and filter the table `contracts`"
        raise InputError(Fault("A closed year is exported whole", remedy, field="--year"))
    with ExitStack() as stack:
        contents = stack.enter_context(
            contents_of(store, contract, known_at, progress)
            if year is None
            else closed_year(store, as_year(year), known_at, progress)
        )
        chosen = _chosen(contents, [tables] if isinstance(tables, str) else tables)
        draft = stack.enter_context(drafted(path))
        writer = workbook.Book(draft, stack) if kind == "xlsx" else folders.Folder(draft, kind)
        parts = [(name, *part) for name, rows in chosen.items() for part in writer.add(name, rows)]
        written = pd.DataFrame(parts, columns=["table", "place", "rows"])
        result = Export(written, (*contents.notes, *_about_row_limit(written, kind)))
        writer.finish(_info(store, contents, result, contract, known_at))
    return result


def _format(path: Path, given: str | None) -> str:
    kind, suffix = given or _BY_SUFFIX.get(path.suffix.lower()), path.suffix.lower()
    if kind not in get_args(Format):
        remedy = "End the name with .xlsx, or name a folder and a format: parquet, csv or csv-de"
        raise InputError(Fault("This is no format that can be exported", remedy, str(path)))
    if (kind == "xlsx") != (suffix == ".xlsx"):
        remedy = "A workbook's name ends with .xlsx, and a folder's does not"
        raise InputError(Fault(f"This name does not fit the format {kind}", remedy, str(path)))
    return str(kind)


def _refuse_to_overwrite(path: Path, kind: str) -> None:
    if not path.exists():
        return
    if path.resolve() == Path.cwd().resolve():
        raise InputError(Fault("This is the current folder", "Name a new one in it", str(path)))
    if kind == "xlsx":
        free = path.is_file() and (not path.stat().st_size or workbook.is_untouched_export(path))
    else:
        free = path.is_dir() and (not any(path.iterdir()) or folders.is_untouched_export(path))
    if not free:
        problem = "This exists, and is not an earlier export as it was written"
        raise InputError(Fault(problem, "Choose a new name, or delete it first", str(path)))


def _chosen(contents: Contents, names: Sequence[str]) -> dict[str, Pieces]:
    remedy = f"There are {', '.join(contents.tables)}"
    if unknown := [name for name in names if name not in contents.tables]:
        raise InputError(Fault("No such table", remedy, field="table", value=it) for it in unknown)
    return {name: rows for name, rows in contents.tables.items() if name in names or not names}


def _about_row_limit(written: pd.DataFrame, kind: str) -> Iterator[str]:
    limit = f"An Excel sheet holds {workbook.MOST_ROWS:,} rows"
    for table, parts in written.groupby("table", sort=False):
        rows = parts["rows"].sum()
        if len(parts) > 1:
            sheets = ", ".join(f'"{place}"' for place in parts["place"])
            yield f"{limit}, so the {rows:,} rows of {table} run on over the sheets {sheets}."
        elif kind.startswith("csv") and rows >= workbook.MOST_ROWS:
            yield f"{limit}, so Excel would open only a part of the {rows:,} rows of {table}.csv."


def _info(
    store: Store, contents: Contents, result: Export, contract: str | None, known_at: Day | None
) -> pd.DataFrame:
    rows = [
        (folders.SIGNATURE, f"Zillmer {version('zillmer')}"),
        ("Store", without_password(store)),
        ("Contract", "all" if contract is None else str(contract)),
        ("Known at", "the latest booking" if known_at is None else str(as_day(known_at))),
        *contents.facts.items(),
        *(("Note", note) for note in result.notes),
        *((f"Rows in {place}", str(count)) for _, place, count in result.written.to_numpy()),
        *run_facts(contents.info).items(),
        *((f"SHA-256 of {file}", digest) for file, digest in contents.info.inputs.items()),
        *(("Warning", warning) for warning in contents.info.warnings),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])
