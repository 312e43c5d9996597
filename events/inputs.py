"""The columns in which contracts and requests reach the engine and are stored."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..contracts.arrays import Ints
from ..contracts.lines import COLUMNS

_DATE = "datetime64[s]"
_NO_CATEGORIES = pd.CategoricalDtype(pd.Index([], dtype="str"))

# Column: (dtype, value where none is given).
CONTRACT_COLUMNS: dict[str, tuple[str, Any]] = {
    "number": ("int64", 0),  # unique in a run; journal, ledger and requests refer to it
    "row": ("int64", 0),  # in the user's file; -n is the nth [[contracts]] entry
    "id": ("str", ""),
    "name": ("str", ""),
    "tariff": ("category", None),
    "start": (_DATE, None),  # the first of a month; health on anniversary timing: 1 January
    "entry_age": ("int64", 0),
    "birth_date": (_DATE, None),
    "sex": ("int64", 2),  # position in SEXES
    "term": ("float64", np.nan),
    "premium_term": ("float64", np.nan),
    "sum_insured": ("float64", np.nan),
    "premium": ("float64", np.nan),
    "frequency": ("int64", 1),
    "count": ("float64", 1.0),
    "surcharge_of_sum": ("float64", 0.0),
    "surcharge_of_premium": ("float64", 0.0),
    "dynamic": ("float64", np.nan),
    "old_age_fund": ("float64", 0.0),  # what a migrated health contract brings along
}

ADDRESS_COLUMNS = ("policyholder", "salutation", "street", "postcode", "city", "country")
# No figure depends on these.
PERSONAL_COLUMNS = ("name", "second_name", *ADDRESS_COLUMNS, "beneficiary")
CONTINUATION_COLUMNS = (*COLUMNS.continuation, *COLUMNS.continuation_texts)
_DTYPES = {"text": "str", "date": _DATE}
# A frame has these only where some contract states them; see `stated`. Column: dtype.
OPTIONAL_COLUMNS: dict[str, str] = {
    "in_force_on": _DATE,  # the first of a month after the start; empty for new business
    "stated_start": _DATE,  # where `start` was moved from it
    "status": "category",  # a Status in lower case
    "reserve": "float64",
    "reserve_date": _DATE,  # the first of a month; empty for `in_force_on`
    **{name: _DTYPES.get(it.kind, "float64") for name, it in COLUMNS.given.items()},
    **dict.fromkeys(COLUMNS.continuation, "float64"),
    **dict.fromkeys(COLUMNS.continuation_texts, "str"),
    "second_birth_date": _DATE,
    "second_sex": "category",  # one of SEXES
    "second_name": "str",
    "person": "str",
    **dict.fromkeys(ADDRESS_COLUMNS, "str"),
    "beneficiary": "str",
}
# What a line's stock has beyond the portfolio's columns.
STOCK_VALUES = ("balance_sheet_reserve", "zillmer_receivable", "unearned_premium", *COLUMNS.stock)

REQUEST_COLUMNS: dict[str, tuple[str, Any]] = {
    "number": ("int64", -1),  # unique among listed requests; -1 for drawn ones
    "row": ("int64", 0),  # in the user's file; -n is the nth [[events]] entry
    "contract": ("int64", 0),  # the contract's number
    "date": (_DATE, None),
    "kind": ("category", None),
    "drawn": ("bool", False),
    "method": ("float64", np.nan),
    "sum_insured": ("float64", np.nan),
    "premium": ("float64", np.nan),
    "term": ("float64", np.nan),
    "premium_term": ("float64", np.nan),
    "birth_date": (_DATE, None),
    "tariff": ("category", None),
    "shift": ("float64", np.nan),
    "keep": ("category", None),  # "sum_insured" or "premium"
    "amount": ("float64", np.nan),
    "type": ("category", None),
    "years": ("float64", np.nan),
    "conversion_months": ("float64", np.nan),
    "share": ("float64", np.nan),
    "increase": ("float64", np.nan),  # of the sum insured
    # These give the contract's column of the same name a new value.
    "frequency": ("float64", np.nan),
    "dynamic": ("float64", np.nan),
    "surcharge_of_sum": ("float64", np.nan),
    "surcharge_of_premium": ("float64", np.nan),
    "units": ("float64", np.nan),
    "surcharge_amount": ("float64", np.nan),
    "cap_share": ("float64", np.nan),
    "funds": ("category", None),
}
# A frame of requests may have this column too: 1 for a change that its file calls an increase.
# It only decides on a warning, so no history stores it.
CALLED_INCREASE = "called_increase"


def contract_frame(given: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
    """All of CONTRACT_COLUMNS from those given, and the optional ones in use.

    Contracts without a number count from 0."""
    given = pd.DataFrame(given)
    optional = {
        name: (dtype, None)
        for name, dtype in OPTIONAL_COLUMNS.items()
        if name in given and given[name].notna().any()
    }
    return _completed(given, CONTRACT_COLUMNS | optional)


def stated(contracts: pd.DataFrame, name: str) -> pd.Series:
    """One of the OPTIONAL_COLUMNS; empty where the frame lacks it."""
    if name in contracts:
        return contracts[name]
    empty = pd.Series(_filled(len(contracts), OPTIONAL_COLUMNS[name], None), copy=False)
    return empty.set_axis(contracts.index)


def rows_at(frame: pd.DataFrame, positions: Ints, **further: np.ndarray) -> pd.DataFrame:
    """Like `take` and `assign`, but neighbouring rows and constant columns are not copied."""
    count = len(positions)
    if count and (np.diff(positions) == 1).all():
        return (
            frame.iloc[positions[0] : positions[0] + count].reset_index(drop=True).assign(**further)
        )

    def taken(column: pd.Series) -> Any:
        if str(column.dtype) == "str" and count <= len(column) and _is_blank(column):
            return column.array[:count]
        if not isinstance(column.dtype, np.dtype):
            return column.array.take(positions)
        values = column.to_numpy()
        is_constant = len(values) > 0 and values.strides == (0,)
        return _filled(count, values.dtype, values[0]) if is_constant else values.take(positions)

    columns = {name: taken(column) for name, column in frame.items()}
    return pd.DataFrame(columns | further, copy=False)


def _is_blank(texts: pd.Series) -> bool:
    """Whether Arrow holds no character of it, which takes no look at the rows."""
    chunks = pa.chunked_array(texts).chunks
    return not any(chunk.null_count or chunk.buffers()[2].size for chunk in chunks)


def with_persons(contracts: pd.DataFrame, chosen: pd.Series) -> pd.DataFrame:
    """The chosen contracts, and all others of the same persons."""
    if "person" in contracts:
        chosen = chosen | contracts["person"].isin(contracts["person"][chosen].dropna())
    return contracts[chosen]


def request_frame(given: Mapping[str, Any] | pd.DataFrame | None = None) -> pd.DataFrame:
    """All of REQUEST_COLUMNS from those given; requests without a number count from 0."""
    if given is None:
        return _no_requests().copy()
    optional = {CALLED_INCREASE: ("float64", np.nan)} if CALLED_INCREASE in given else {}
    return _completed(given, REQUEST_COLUMNS | optional)


@cache
def _no_requests() -> pd.DataFrame:
    return _completed({}, REQUEST_COLUMNS)


def _completed(
    given: Mapping[str, Any] | pd.DataFrame, columns: dict[str, tuple[str, Any]]
) -> pd.DataFrame:
    frame = pd.DataFrame(given).reset_index(drop=True)
    if "number" not in frame:
        frame["number"] = frame.index

    types = dict(zip(frame.columns, map(str, frame.dtypes), strict=True))
    if all(types.get(name) == dtype for name, (dtype, _) in columns.items()):
        return frame[list(columns)]

    def column(name: str, dtype: Any, default: Any) -> Any:
        if name not in types:
            return _filled(len(frame), dtype, default)
        return frame[name] if types[name] == dtype else frame[name].astype(dtype)

    return pd.DataFrame({name: column(name, *spec) for name, spec in columns.items()}, copy=False)


def _filled(count: int, dtype: Any, value: Any) -> Any:
    if str(dtype) == "category":
        return pd.Categorical.from_codes(np.full(count, -1, np.int8), dtype=_NO_CATEGORIES)
    if str(dtype) == "str":
        return pd.array([value], "str").take(np.zeros(count, np.int8))
    return _constant(np.array(value, dtype).tobytes(), dtype).iloc[:count]


@lru_cache(maxsize=256)
def _constant(value: bytes, dtype: Any) -> pd.Series:
    """Endless, and it takes no memory. Since it is kept, pandas copies a part before writing."""
    return pd.Series(np.broadcast_to(np.frombuffer(value, dtype), 2**40), copy=False)


def codes(column: pd.Series, names: list[str] | tuple[str, ...]) -> np.ndarray:
    """Each value's position in `names`; -1 where it is missing."""
    values, known = pd.Categorical(column.array), {name: i for i, name in enumerate(names)}
    return np.array([*(known.get(name, -1) for name in values.categories), -1]).take(values.codes)
