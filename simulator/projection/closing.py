"""The figures with which a history closes a business year. See docs/guides/close-a-year.md."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import pandas as pd

from ...contracts.months import first_day, month_of
from ...events.inputs import PERSONAL_COLUMNS, contract_frame, request_frame
from ...tables.closings import Closing, closed_years, read_closing
from ...tables.models import TABLES
from ...tables.portfolio import StoredPortfolio
from ...tables.reader import Reader
from ..engine.cohorts import first_months
from ..engine.execution import Block, carry_out, cut
from .columns import BALANCES, flows_among
from .totals import Projection

_CONTRACTS_AT_ONCE = 131_072
_HALF_A_CENT = 0.005
_DECIMALS = 6  # beyond them, sums depend on the order of the contracts


def last_day(year: int) -> date:
    return date(year, 12, 31)


def closing_of(reader: Reader, year: int) -> Closing:
    """From all that the reader knows. A closing of the year before gives the opening balances."""
    years = replayed(reader, year)
    total, before = totals_up_to(years, year), totals_up_to(years, year - 1)
    own = rows_of(years, year)
    start, late = reader.plan().start, changes(before, before)
    if booking := closed_years(reader).get(year - 1):
        closed = read_closing(reader, booking).total
        late = changes(before, closed)
        opening = {it: closed[end] for end, it in BALANCES.items() if end in closed}
        own = with_late_news(own, late).assign(**opening).fillna(0.0)  # as stored, to the last bit
    elif start and start > date(year, 1, 1):  # a short first year, as the run has it
        own = rows_of(replayed(reader, year, start), year)
    tariffs = total.index.union(late.index, sort=False)
    return Closing(year, *(it.reindex(tariffs, fill_value=0.0) for it in (own, total, late)))


def replayed(
    reader: Reader,
    year: int,
    counted_from: date | None = None,
    numbers: pd.Series | None = None,
) -> pd.DataFrame:
    """The scripted projection up to a year: of the history, or of the contracts `numbers`.

    By default it counts from before the first contract, since late news may be older than `from`.
    """
    until = date(year + 1, 1, 1)  # a takeover on that day comes before the closing
    plan = replace(reader.plan(), mode="scripted", business_year=True, until=until, spot_rates=())
    figures = set(TABLES["contract"].c.keys()) - set(PERSONAL_COLUMNS)
    portfolio = StoredPortfolio(reader, only=figures)
    chunks = portfolio.blocks(_CONTRACTS_AT_ONCE, whole_persons=True)
    if numbers is not None:
        chunks = [portfolio.with_persons(portfolio.numbered(numbers))]

    def blocks() -> Iterator[Block]:
        for chunk in filter(len, chunks):
            contracts, requests = contract_frame(chunk), reader.requests(chunk["number"])
            first = min(int(first_months(contracts).min()), month_of(until) - 1)
            own = replace(plan, counted_from=counted_from or first_day(first - 1))
            yield from cut(own, contracts, request_frame(requests[requests["revoked_by"] < 0]))

    projection = Projection(plan.tariff_names, 1, business_year=True)
    for block, result in carry_out(plan, blocks()):
        projection.add(result, block.paths)
    rows = projection.frame()
    rows = rows[rows["year"] <= year]
    in_use = rows["tariff"][rows.drop(columns=["year", "tariff"]).any(axis=1)]
    return rows[rows["tariff"].isin(in_use)]


def rows_of(projection: pd.DataFrame, year: int) -> pd.DataFrame:
    return projection[projection["year"] == year].drop(columns="year").set_index("tariff")


def totals_up_to(projection: pd.DataFrame, year: int) -> pd.DataFrame:
    """By tariff: the flows of all years up to this one, and the balances at its end."""
    flows = projection[flows_among(projection.columns)].mul(projection["year"] <= year, axis=0)
    balances = projection[list(BALANCES)].mul(projection["year"] == year, axis=0)
    return (flows.join(balances) + 0.0).groupby(projection["tariff"], sort=False).sum()


def changes(now: pd.DataFrame, then: pd.DataFrame) -> pd.DataFrame:
    """A tariff that one side lacks has zeros there. A figure that `then` lacks has not changed."""
    tariffs = now.index.union(then.index, sort=False)
    now, then = (it.reindex(tariffs, fill_value=0.0) for it in (now, then))
    return (now - then.reindex(columns=now.columns)).fillna(0.0).round(_DECIMALS) + 0.0


def is_noticeable(changed: pd.DataFrame) -> bool:
    return bool((changed.abs() >= _HALF_A_CENT).any(axis=None))


def with_late_news(year: pd.DataFrame, late: pd.DataFrame) -> pd.DataFrame:
    """A year's rows by tariff, opening as the year before closed, and with its changed flows."""
    opening = {start: -late[end] for end, start in BALANCES.items()}
    added = late[flows_among(late.columns)].assign(**opening)
    tariffs = year.index.union(late.index, sort=False)
    year, added = (
        it.reindex(index=tariffs, columns=year.columns, fill_value=0.0) for it in (year, added)
    )
    return year + added
