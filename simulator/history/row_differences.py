"""Where two journals or two ledgers part ways."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask
from ...tables import format_1
from ...tables.column_values import name_in_frames

# What a replay cannot know of a row.
_BOOKKEEPING = ("booking", "booked", "entry", "reverses")
_MOST_ROWS = 2**24  # of one contract
NO_ROW = -1


def positions(rows: pd.DataFrame) -> Ints:
    """Each row's place among those of its contract, from 0."""
    return rows.groupby("contract", sort=False).cumcount().to_numpy()


def first_differences(
    stored: pd.DataFrame, replayed: pd.DataFrame, last_of_format_1: int = -1
) -> pd.DataFrame:
    """One row for each contract that differs: its `position`, the `column`, and the row in each
    of the two frames (`stored`, `replayed`), which may be NO_ROW.

    The rows booked up to `last_of_format_1` are compared in the columns of that format only.
    """
    keys = [
        rows["contract"].to_numpy() * _MOST_ROWS + positions(rows) for rows in (stored, replayed)
    ]
    if np.array_equal(*keys):
        every, pairs = keys[0], (stored, replayed)
        left = right = paired = np.arange(len(every))
    else:
        every = np.union1d(*keys)
        left, right = (pd.Index(own).get_indexer(pd.Index(every)) for own in keys)
        paired = np.flatnonzero((left != NO_ROW) & (right != NO_ROW))
        pairs = stored.take(left[paired]), replayed.take(right[paired])
    names = ["row", *(name for name in stored.columns if name not in _BOOKKEEPING)]
    column = np.zeros(len(every), np.int64)
    column[paired] = -1
    of_format_1 = set(
        map(name_in_frames, format_1.COLUMNS["ledger" if "year" in stored else "journal"])
    )
    is_earlier = pairs[0]["booking"].to_numpy() <= last_of_format_1
    for position in range(len(names) - 1, 0, -1):
        same = agree(pairs[0][names[position]], pairs[1][names[position]])
        column[paired[~(same if names[position] in of_format_1 else same | is_earlier)]] = position
    differs = column >= 0
    contract, place = np.divmod(every[differs], _MOST_ROWS)
    found = {"stored": left[differs], "replayed": right[differs]}
    named = np.array(names, object)[column[differs]]
    frame = pd.DataFrame({"contract": contract, "position": place, "column": named, **found})
    return frame.drop_duplicates("contract", ignore_index=True)


def differing(stored: pd.DataFrame, replayed: pd.DataFrame, last_of_format_1: int = -1) -> Ints:
    """The numbers of the contracts whose rows differ."""
    return first_differences(stored, replayed, last_of_format_1)["contract"].to_numpy()


def agree(first: pd.Series, second: pd.Series) -> Mask:
    """Equal, but for the last digits of a float, which depend on the processor."""
    if first.dtype.kind != "f":
        both_empty = first.isna().to_numpy() & second.isna().to_numpy()
        return np.asarray(first.array == second.array, bool) | both_empty
    ours, theirs = first.to_numpy(), second.to_numpy(float)
    same = ours.view(np.int64) == theirs.view(np.int64)
    same[~same] = np.isclose(ours[~same], theirs[~same], 1e-12, 1e-5, equal_nan=True)
    return same
