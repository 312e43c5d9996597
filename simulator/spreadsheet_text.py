"""Keeps users' text from becoming a formula when a spreadsheet opens a CSV file."""

import pandas as pd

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
