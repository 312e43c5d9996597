"""A rider and its host get one person, which keeps them together wherever contracts are run."""

from collections.abc import Sequence

import pandas as pd

from ...contracts.faults import Findings
from ..limits import MOST_CONTRACTS
from ..reading import Column
from .listing import Listing

WITH_RIDERS = "+"  # after its id, it names the person of a host that has none


def persons_of_hosts(listings: Sequence[Listing], columns: Sequence[Column]) -> pd.Series:
    """By the id of each contract that a rider names. Only the header is read of other files."""

    def read(name: str, *others: str) -> pd.DataFrame:
        chunks = [
            chunk.reindex(columns=[name, *others]).astype("str").dropna(subset=name)
            for listing in listings
            for chunk in listing.few(name, others, columns, Findings(), MOST_CONTRACTS)
        ]
        return pd.concat(chunks) if chunks else pd.DataFrame(columns=[name, *others])

    if read("rider_of").empty:
        return pd.Series(dtype="str")
    rows = read("id", "rider_of", "person")
    riders = rows.dropna(subset="rider_of")
    return persons_for(rows[rows["id"].isin(riders["rider_of"])], riders)


def persons_for(hosts: pd.DataFrame, riders: pd.DataFrame) -> pd.Series:
    """By the host's id: its own person, or else that of its riders, or else a new one."""
    own = hosts.drop_duplicates("id").set_index("id")["person"]
    of_riders = riders.groupby("rider_of")["person"].min()
    return own.fillna(of_riders).fillna(own.index.to_series() + WITH_RIDERS)


def with_persons(chunk: pd.DataFrame, of_hosts: pd.Series) -> pd.DataFrame:
    if of_hosts.empty:
        return chunk
    hosts = chunk["rider_of"].fillna(chunk["id"]) if "rider_of" in chunk else chunk["id"]
    persons = hosts.map(of_hosts).astype("str")
    return chunk.assign(person=chunk["person"].fillna(persons) if "person" in chunk else persons)
