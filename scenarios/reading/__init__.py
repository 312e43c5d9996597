"""One way in for users' files: CSV, Excel, Parquet and DataFrames, as people really save them."""

from .dates import parse_date
from .decoding import read_text
from .names import unit_of
from .numerals import parse_amount, parse_number
from .parts import IndivisibleError, Part
from .rows import SLICE_ROWS, cut_into_parts, read_rows
from .source import Column, Source
from .tables import read_table
from .workbooks import sheet_named

__all__ = [
    "SLICE_ROWS",
    "Column",
    "IndivisibleError",
    "Part",
    "Source",
    "cut_into_parts",
    "parse_amount",
    "parse_date",
    "parse_number",
    "read_rows",
    "read_table",
    "read_text",
    "sheet_named",
    "unit_of",
]
