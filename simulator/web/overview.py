"""The pages on the whole book: its totals and bookings, the search, and the run's report."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
from starlette.responses import Response

from ...contracts.months import month_of
from ..engine.cohorts import first_months
from ..history import History, open_history
from ..history.booking_list import booking_rows
from ..history.overlays import Forecast
from ..history.stock.in_force import values_in
from ..projection.results import Results
from ..reports import portfolio_sections
from ..reports.measures import Edges, summed
from ..reports.page import (
    Figure,
    Headline,
    Section,
    Table,
    cell,
    count_decimals,
    money_headline,
)
from ..reports.run_report import report_page
from ..translation import Wording
from .page_request import Visit
from .receipt import source_in_words

_MOST_FOUND, _FIRST_SHOWN, _MOST_BOOKINGS = 50, 8, 200
_COUNTS = {
    "contracts": "Contracts",
    "restated": "Restated",
    "events": "Events",
    "revoked": "Revoked",
    "entries": "Journal entries",
}


def start_page(visit: Visit) -> Response:
    with open_history(visit.store, visit.day("known_at")) as history:
        say, (headlines, totals) = visit.say, _totals(history.results(), history.size)
        first = next(history.blocks(_FIRST_SHOWN, whole_persons=False), pd.DataFrame())
        return visit.page(
            "start.html",
            title=history.info.insurer or history.info.scenario,
            place=history.name,
            headlines=[say.headline(it) for it in headlines],
            totals=say.section(totals),
            bookings=_bookings(history, say),
            first=_as_of_today(first, history, visit.today),
        )


def search_page(visit: Visit) -> Response:
    with open_history(visit.store, visit.day("known_at")) as history:
        words = visit.asked.get("q", "")
        found = history.search(words, _MOST_FOUND + 1)
        if by_sound := found.empty and any(map(str.isalpha, words)):
            found = history.search(words, _MOST_FOUND + 1, by_sound=True)
        shown = _as_of_today(found[:_MOST_FOUND], history, visit.today)
    return visit.page("search.html", found=shown, more=len(found) > _MOST_FOUND, by_sound=by_sound)


def _as_of_today(contracts: pd.DataFrame, history: History, today: date) -> pd.DataFrame:
    """With the `status` and `tariff` that the stock would list."""
    if contracts.empty:
        return contracts
    month = month_of(min(today, history.plan.until or today))
    is_begun = first_months(contracts) <= month
    stock = values_in(Forecast(history).agreed, contracts[is_begun], month).set_index("contract")
    listed = stock[["status", "tariff"]].reindex(contracts["id"]).set_axis(contracts.index)
    return contracts.assign(
        status=listed["status"].fillna("ended").where(is_begun, "begins_later"),
        tariff=listed["tariff"].fillna(contracts["tariff"].astype("str")),
    )


def report(visit: Visit) -> Response:
    with open_history(visit.store) as history:
        return visit.page("report.html", page=visit.say.page(report_page(history.results())))


def _totals(results: Results, size: int) -> tuple[list[Headline], Section]:
    """The book's totals for the present year, or for the projection's nearest year."""
    stored = Headline("Contracts", f"{size:,}", note="in the history")
    if (projection := results.projection).empty:
        return [stored], Section("The book", [])
    years = summed(projection, "year")
    year = min(max(date.today().year, years.index[0]), years.index[-1])
    tariffs = summed(projection[projection["year"] == year], "tariff")
    edges = Edges.of(results.info, years.index)
    sections = (
        it(projection, years, edges)
        for it in (portfolio_sections.in_force, portfolio_sections.reserves)
    )
    charts = [block for it in sections for block in it.blocks[:1] if isinstance(block, Figure)]
    lead = "As the run projected it. Later bookings show in the contracts, but not in these totals."
    totals = Section("The book", [*charts, _by_tariff(tariffs, year)], lead)
    return [stored, *_headlines(tariffs.sum(), year)], totals


def _headlines(totals: pd.Series, year: int) -> Iterator[Headline]:
    count, end = totals["in_force_end"], f"at the end of {year}"
    yield Headline("In force", cell(count, count_decimals([count])), note=end)
    yield money_headline("Reserve", totals["reserve"], end)
    yield money_headline("Premiums", totals["premiums"], f"in {year}")
    yield money_headline("Benefits", totals["benefits"], f"in {year}")


def _by_tariff(tariffs: pd.DataFrame, year: int) -> Table:
    table = portfolio_sections.with_total(
        tariffs[["in_force_end", "reserve", "premiums", "benefits"]]
    )
    whole = count_decimals(table["in_force_end"])
    rows = [
        [portfolio_sections.tariff_label(name), cell(count, whole), *map(cell, amounts)]
        for name, count, *amounts in table.itertuples()
    ]
    header = ["Tariff", "In force at the end", "Reserve", "Premiums", "Benefits"]
    totals = [-1] if len(tariffs) > 1 else []
    return Table(f"By tariff in {year}, in EUR", header, rows, totals=totals, wide=True)


def _bookings(history: History, say: Wording) -> Table:
    bookings = booking_rows(history.reader)
    counts = [name for name in _COUNTS if bookings[name].any()]
    rows, kinds = [], []
    for it in bookings[::-1][:_MOST_BOOKINGS].to_dict("records"):
        is_revoked = pd.notna(it["revoked_by"])
        source = source_in_words(it, say)
        if is_revoked:
            source = say("{event} (reversed by no. {n})", event=source, n=it["revoked_by"])
        figures = [*(say.cell(it[name], 0) for name in counts), say.cell(it["due_to_customer"])]
        rows.append([str(it["booking"]), say.day(it["booked"]), it["command"], source, *figures])
        kinds.append("reversed" * is_revoked)
    header = [
        "No.",
        "Booked",
        "Command",
        "Source",
        *map(_COUNTS.__getitem__, counts),
        "Due to customers, EUR",
    ]
    note = say("`zillmer bookings` lists the earlier ones.") * (len(bookings) > _MOST_BOOKINGS)
    title = say("The latest first")
    return Table(title, [*map(say, header)], rows, note, labels=4, kinds=kinds)
