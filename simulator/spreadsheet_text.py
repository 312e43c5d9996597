"""Keeps users' text from becoming a formula when a spreadsheet opens a CSV file."""

import pandas as pd
import pyarrow as pa

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_plain_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before text that a spreadsheet would calculate."""
    guarded = frame.copy(deep=False)
    for name, values in frame.items():
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.astype(values.cat.categories.dtype)
        if pd.api.types.infer_dtype(values, skipna=True) == "string":
            risky = values.str.startswith(_FORMULA_STARTS, na=False)
            if risky.any():
                guarded[name] = values.mask(risky, "'" + values.astype("str"))
    return guarded


def as_csv_cells(frame: pd.DataFrame, decimal: str = ".") -> pd.DataFrame:
    """Also turn numbers into text with all their digits, several times as fast as pandas does."""
    cells = as_plain_text(frame)
    for name, values in frame.select_dtypes("float").items():
        numerals = pa.array(values, from_pandas=True).cast(pa.string())
        cells[name] = pd.Series(numerals, values.index, "str").str.replace(".", decimal)
    return cells
