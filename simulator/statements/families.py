"""Which contracts have the same policyholder and address, wherever they lie in the portfolio."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import blake2b

import numpy as np
import pandas as pd

from ...events.inputs import contract_frame
from ..history import History
from .address import folded, holder_of, place_of, text_in
from .contract_on_day import Row, given


def by_person_and_holder(contracts: pd.DataFrame) -> list[list[Row]]:
    """A contract without a person stands alone."""
    groups: dict[tuple[str, str | int], list[Row]] = defaultdict(list)
    for row in contracts.itertuples():
        person = text_in([row], "person")
        groups[person, holder_of(row) if person else given(row, "number")].append(row)
    return list(groups.values())


def family_blocks(history: History, size: int) -> Iterator[pd.DataFrame]:
    """All contracts, in blocks of about that size that cut no family in two.

    Each has its `family`. The other contracts of their persons come along, with a family of -1.
    """
    parts = [_keys(block) for block in history.blocks()]
    if not parts:
        return
    keys = pd.concat(parts).sort_index()
    families = keys.groupby(["high", "low"], sort=False).ngroup().sort_values(kind="stable")
    first_places = np.searchsorted(families, families)
    for _, own in families.groupby(first_places // size):
        block = history.with_persons(contract_frame(history.portfolio.numbered(own.index)))
        yield block.assign(family=own.reindex(block["number"], fill_value=-1).to_numpy())


def _keys(block: pd.DataFrame) -> pd.DataFrame:
    """By contract number, a digest of its family in two halves, since names take much memory."""
    rows = [(row, theirs) for theirs in by_person_and_holder(block) for row in theirs]
    digests = b"".join(blake2b(_family(*it).encode(), digest_size=16).digest() for it in rows)
    halves = np.frombuffer(digests, np.int64).reshape(-1, 2)
    return pd.DataFrame(halves, [row.number for row, _ in rows], ["high", "low"])


def _family(row: Row, of_person: Sequence[Row]) -> str:
    """What a contract leaves empty, its person's others tell. A name alone proves no family."""
    name, place = holder_of(row) or text_in([row, *of_person], "name"), place_of([row, *of_person])
    return "\n".join(map(folded, [name, *place])) if name and place else str(of_person[0].number)
