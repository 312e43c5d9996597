"""What later bookings have altered in closed years: the warning, and the next year's opening."""

from datetime import date

import pandas as pd

from ...contracts.faults import Fault, Findings
from ...events.plan import Plan
from ...tables.closings import closed_years, read_closing
from ...tables.reader import Reader
from .closing import changes, is_noticeable, replayed, rows_of, totals_up_to, with_late_news


def restatements(
    reader: Reader, year: int, remedy: str, numbers: pd.Series | None = None
) -> list[Fault]:
    """The warning if the year is closed and has been altered, or altered for these contracts.

    `remedy` may name the closing's `{year}` and the day `{booked}`.
    """
    altered = _late_news(reader, range(year, year + 1), numbers)
    return [_restated(reader, year, remedy)] if altered else []


def from_closed_years(
    projection: pd.DataFrame, reader: Reader, plan: Plan, findings: Findings
) -> pd.DataFrame:
    """A projection from the history. One that begins where a year was closed opens as that did."""
    assert plan.start is not None
    first, last = plan.start.year, (plan.until or date.max).year
    altered = _late_news(reader, range(first - (plan.start.month == 1), last + 1))
    # Only a business year has the columns in which the late flows can be counted.
    late = altered.pop(first - 1, None) if plan.business_year else None
    for year in altered:
        remedy = "For the closed year, add `known_at = {booked}` under [run]"
        findings.warn(_restated(reader, year, remedy))
    if late is None:
        return projection
    problem = (
        f"Later bookings have altered the closed year {first - 1}. So {first} opens as that year "
        "was closed and has the late flows, which present values and quantiles leave out"
    )
    findings.warn(Fault(problem, file=reader.location.name))
    rows = projection.set_index(["year", "tariff"])
    own = with_late_news(rows_of(projection, first), late[late.any(axis=1)])
    tariffs = pd.Index([*plan.tariff_names, *own.index], dtype="str").unique()
    tariffs = tariffs[tariffs.isin([*own.index, *projection["tariff"]])]
    years = range(first, max([first, *projection["year"]]) + 1)
    rows = pd.concat([pd.concat({first: own}), rows[(projection["year"] != first).to_numpy()]])
    places = pd.MultiIndex.from_product([years, tariffs], names=["year", "tariff"])
    return rows.reindex(places, fill_value=0.0).reset_index()


def _late_news(
    reader: Reader, read: range, numbers: pd.Series | None = None
) -> dict[int, pd.DataFrame]:
    """For each closed year that is read and altered: by how much its totals have changed."""
    last_change = max(reader.wrote_to("settlement", "run"))
    doubtful = {
        year: booking
        for year, booking in closed_years(reader).items()
        if year in read and booking < last_change
    }
    if not doubtful:
        return {}
    years, found = replayed(reader, max(doubtful), numbers=numbers), {}
    for year, booking in doubtful.items():
        if numbers is None:
            closed = read_closing(reader, booking).total
        else:
            then = replayed(reader.after(booking), year, numbers=numbers)
            closed = totals_up_to(then, year)
        late = changes(totals_up_to(years, year), closed)
        if is_noticeable(late):
            found[year] = late
    return found


def _restated(reader: Reader, year: int, remedy: str) -> Fault:
    booked = reader.bookings["booked"][closed_years(reader)[year]].date()
    problem = (
        f"The year {year} was closed on {booked}, and later bookings have altered it. "
        "These figures include them, and so are not the closed ones"
    )
    return Fault(problem, remedy.format(year=year, booked=booked), reader.location.name)
