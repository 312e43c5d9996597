"""Write a portfolio a chunk at a time. The file appears whole or not at all."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa

from ...contracts.faults import Fault, InputError
from ...tables.whole_files import written_whole

_EXCEL_ROWS = 1_048_576


def write_portfolio(chunks: Iterable[pd.DataFrame], count: int, path: Path) -> None:
    """As CSV, Parquet or xlsx, by the name's ending."""
    writers = {".csv": _write_csv, ".parquet": _write_parquet, ".xlsx": _write_workbook}
    suffix = path.suffix.lower()
    if suffix not in writers:
        remedy = f"End its name with one of {', '.join(writers)}"
        raise InputError(Fault("This kind of file cannot be written", remedy, str(path)))
    if suffix == ".xlsx" and count >= _EXCEL_ROWS:
        problem = f"A sheet holds {_EXCEL_ROWS - 1:,} contracts at most"
        raise InputError(Fault(problem, "Write a .csv or .parquet file", str(path)))
    tables = map(_as_table, chunks)
    first = next(tables)
    with written_whole(path) as file:
        writers[suffix](chain([first], tables), first.schema, file)


def _as_table(chunk: pd.DataFrame) -> Any:
    table = pa.Table.from_pandas(chunk, preserve_index=False)
    types = [pa.date32() if pa.types.is_timestamp(kind) else kind for kind in table.schema.types]
    return table.cast(pa.schema(zip(table.column_names, types, strict=True)))


def _write_csv(tables: Iterable[Any], schema: Any, file: BinaryIO) -> None:
    import pyarrow.csv

    csv: Any = pyarrow.csv
    with csv.CSVWriter(file, schema) as writer:
        for table in tables:
            writer.write_table(table)


def _write_parquet(tables: Iterable[Any], schema: Any, file: BinaryIO) -> None:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetWriter(file, schema) as writer:
        for table in tables:
            writer.write_table(table)


def _write_workbook(tables: Iterable[Any], schema: Any, file: BinaryIO) -> None:
    from xlsxwriter import Workbook

    as_text = {"strings_to_formulas": False, "strings_to_urls": False}
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd", **as_text}
    with Workbook(file, options) as book:
        sheet = book.add_worksheet("contracts")
        sheet.set_column(0, len(schema) - 1, 14)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, schema.names)
        rows = (row for table in tables for row in zip(*table.to_pydict().values(), strict=True))
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 0, row)
