"""The figures of closed business years, as the table `closing` holds them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .models import TABLES
from .reader import Reader

_KEY = ["tariff", "figure"]
PARTS = ("amount", "total", "late")


@dataclass(frozen=True)
class Closing:
    """Each frame has a row for each tariff, and columns of the projection."""

    year: int
    amount: pd.DataFrame  # as signed
    # These two have the flows and the closing balances, but no opening ones.
    total: pd.DataFrame  # the flows are those since the history began
    late: pd.DataFrame  # how far news since the last closing has changed that one's `total`

    @property
    def rows(self) -> pd.DataFrame:
        """As `projection.csv` has them."""
        rows = self.amount.reset_index(names="tariff")
        rows.insert(0, "year", np.int64(self.year))
        return rows

    def as_stored(self) -> pd.DataFrame:
        places = pd.MultiIndex.from_product(self.amount.axes, names=_KEY)
        parts = {it: getattr(self, it).reindex_like(self.amount).to_numpy().ravel() for it in PARTS}
        return pd.DataFrame(parts, places).reset_index().assign(year=self.year)


def closed_years(reader: Reader) -> dict[int, int]:
    """Each closed year with its booking, in order. A revoked closing is never restored."""
    bookings = reader.bookings
    years = bookings["closes"][~bookings.index.isin(bookings["takes_back"])].dropna()
    return dict(zip(years.astype(int).tolist(), years.index.tolist(), strict=True))


def stored_figures(reader: Reader, booking: int) -> pd.DataFrame:
    return reader.frame("closing", TABLES["closing"].c.booking == booking)


def read_closing(reader: Reader, booking: int) -> Closing:
    """Later years build on it, so it must still match its seal."""
    for name, how in reader.after(booking).broken_seals(["closing"]).items():
        raise reader.damaged(f"the table `{name}` {how}")
    rows = stored_figures(reader, booking)
    tariffs, figures = (pd.Index(rows[name].unique(), dtype="str") for name in _KEY)
    parts = (
        pd.DataFrame(rows[it].to_numpy().reshape(len(tariffs), -1), tariffs, figures).dropna(axis=1)
        for it in PARTS
    )
    return Closing(int(rows["year"].iloc[0]), *parts)
