"""Where two journals or two ledgers part ways."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask

# What a replay cannot know of a row.
_BOOKKEEPING = ("booking", "booked", "entry", "reverses")
_MOST_ROWS = 2**24  # of one contract
NO_ROW = -1


def positions(rows: pd.DataFrame) -> Ints:
    """Each row's place among those of its contract, from 0."""
    return rows.groupby("contract", sort=False).cumcount().to_numpy()


def first_differences(stored: pd.DataFrame, replayed: pd.DataFrame) -> pd.DataFrame:
    """One row for each contract that differs: its `position`, the `column`, and the row in each
    of the two frames (`stored`, `replayed`), which may be NO_ROW."""
    keys = [
        rows["contract"].to_numpy() * _MOST_ROWS + positions(rows) for rows in (stored, replayed)
    ]
    every = keys[0] if np.array_equal(*keys) else np.union1d(*keys)
    left, right = (pd.Index(own).get_indexer(pd.Index(every)) for own in keys)
    paired = np.flatnonzero((left != NO_ROW) & (right != NO_ROW))
    column = np.full(len(every), "row", object)
    column[paired] = None
    for name in reversed([name for name in stored.columns if name not in _BOOKKEEPING]):
        same = agree(stored[name].take(left[paired]), replayed[name].take(right[paired]))
        column[paired[~same]] = name
    differs = pd.notna(column)
    contract, position = np.divmod(every[differs], _MOST_ROWS)
    found = {"column": column[differs], "stored": left[differs], "replayed": right[differs]}
    frame = pd.DataFrame({"contract": contract, "position": position, **found})
    return frame.drop_duplicates("contract", ignore_index=True)


def agree(first: pd.Series, second: pd.Series) -> Mask:
    """Equal, but for the last digits of a float, which depend on the processor."""
    if first.dtype.kind == "f":
        return np.isclose(first.to_numpy(), second.to_numpy(), 1e-12, 1e-5, equal_nan=True)
    both_empty = first.isna().to_numpy() & second.isna().to_numpy()
    return np.asarray(first.array == second.array, bool) | both_empty
