"""A history as the portfolio of a scenario: what `[run] history` reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from ... import scenarios
from ...contracts.faults import Findings
from ...contracts.health.claims import with_claims_factor
from ...contracts.health.tariff import Revision
from ...contracts.health.units import UNITS
from ...events.inputs import contract_frame, request_frame
from ...events.plan import Plan, Seam

if TYPE_CHECKING:
    from ...tables.location import Location
    from ...tables.reader import Reader

_CHUNK_SIZE = 65_536


@dataclass(frozen=True)
class Book:
    """The facts that a history had when it was opened, and its forecast only up to `start`."""

    store: str
    location: "Location"
    last_booking: int
    start: date
    plan: Plan
    insurer: str
    insurer_address: tuple[str, ...]
    size: int
    next_contract: int
    next_request: int

    @property
    def name(self) -> str:
        return self.location.name

    def chunks(self) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        from ...tables.portfolio import StoredPortfolio

        with self._opened() as reader:
            for block in StoredPortfolio(reader).blocks(_CHUNK_SIZE, whole_persons=True):
                yield contract_frame(block), self._requests(reader, block["number"])

    def find(self, ids: pd.Series) -> pd.DataFrame:
        from ...tables.portfolio import StoredPortfolio

        with self._opened() as reader:
            return contract_frame(StoredPortfolio(reader).named(ids))

    def from_closed_years(
        self, projection: pd.DataFrame, plan: Plan, findings: Findings
    ) -> pd.DataFrame:
        from .late_news import from_closed_years

        with self._opened() as reader:
            return from_closed_years(projection, reader, plan, findings)

    def _requests(self, reader: "Reader", numbers: pd.Series) -> pd.DataFrame:
        rows = reader.requests(numbers)
        is_forecast = rows["drawn"] & (rows["date"] > pd.Timestamp(self.start))
        rows = rows[(rows["revoked_by"] < 0) & ~is_forecast]
        return request_frame(rows[~self._are_void(reader, rows)])

    def _are_void(self, reader: "Reader", requests: pd.DataFrame) -> pd.Series:
        """A later booking may have made a listed event impossible, and a run would refuse it."""
        should_show = ~requests["drawn"] & (requests["kind"] != "dynamic")
        if self.plan.until:
            should_show &= requests["date"] < pd.Timestamp(self.plan.until) - pd.DateOffset(years=1)
        if not reader.last_booking or not should_show.any():
            return should_show & False
        journal = reader.rows_of("journal", requests["contract"][should_show])
        entries = journal["reverses"].isna() * 2 - 1  # a reversal cancels one
        standing = entries.groupby(journal["request"]).sum()
        # What only the forecast made void is possible again.
        forecast = reader.rows_of("request", journal["contract"]).query(
            "drawn and kind != 'dynamic'"
        )
        should_show &= ~requests["contract"].isin(forecast["contract"])
        return should_show & ~requests["number"].isin(standing.index[standing > 0])

    @contextmanager
    def _opened(self) -> Iterator["Reader"]:
        from ...tables.reader import read_history

        with read_history(self.store) as reader:
            yield reader.after(self.last_booking)


def read_book(store: str, start: date, known_at: date | None = None) -> Book:
    from ...tables.closings import closed_years
    from ...tables.reader import read_history

    with read_history(store, known_at) as reader:
        plan, info = reader.plan(), reader.info()
        if closed_years(reader):  # whatever kind of year its run had
            plan = replace(plan, business_year=True)
        revisions = without_later_reviews(plan.revisions, start)
        numbers = [reader.highest(table, "number") + 1 for table in ("contract", "request")]
        # The first day of the history's own projection has no year before it to be booked in.
        goes_on = plan.start is None or plan.start < start
        seam = Seam(revisions, numbers[0], numbers[1], not plan.business_year) if goes_on else None
        starts = (*plan.earlier_starts, (numbers[0], plan.start.year if plan.start else 0))
        return Book(
            store=store,
            location=reader.location,
            last_booking=reader.last_booking,
            start=start,
            plan=replace(plan, revisions=revisions, seam=seam, earlier_starts=starts),
            insurer=info.get("insurer", ""),
            insurer_address=tuple(info.get("insurer_address", ())),
            size=reader.written.rows["contract"],
            next_contract=numbers[0],
            next_request=numbers[1],
        )


def without_later_reviews(revisions: tuple[Revision, ...], start: date) -> tuple[Revision, ...]:
    """A scheduled adjustment after such a review was built on it, and so loses its factor."""
    kept: list[Revision] = []
    dropped: dict[tuple[str, str], list[Revision]] = {}  # by tariff and unit
    for revision in revisions:
        keys = [(revision.tariff.name, unit) for unit in revision.units or UNITS]
        if revision.cause == "review" and revision.date > start:
            dropped |= {key: [*dropped.get(key, ()), revision] for key in keys}
            continue
        if "bases" in revision.changed:
            dropped |= {key: [] for key in keys}
        tariff = revision.tariff
        # The units of one revision have had the same reviews.
        for review in dropped.get(keys[0], ()):
            tariff = with_claims_factor(tariff, 1 / review.claims_factor, review.sex)
        kept.append(replace(revision, tariff=tariff))
    return tuple(kept)


load_scenario = partial(scenarios.load_scenario, read_history=read_book)
