"""The pages on the whole book: its totals and bookings, the search, and the run's report."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
from starlette.responses import Response

from ..history import History, open_history
from ..history.booking_list import booking_rows
from ..projection.results import Results
from ..reports import portfolio_sections
from ..reports.measures import Edges, summed
from ..reports.page import Figure, Headline, Section, Table, cell, count_decimals, money_headline
from ..reports.run_report import report_page
from ..translation import Wording
from .page_request import Visit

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
        results, say = history.results(), _keeping_names(visit.say, history)
        headlines, totals = _totals(results, history.size)
        return visit.page(
            "start.html",
            title=history.info.insurer or history.info.scenario,
            place=history.name,
            headlines=[say.headline(it) for it in headlines],
            totals=say.section(totals),
            bookings=_bookings(history, say),
            first=next(history.blocks(_FIRST_SHOWN, whole_persons=False), pd.DataFrame()),
        )


def search_page(visit: Visit) -> Response:
    with open_history(visit.store, visit.day("known_at")) as history:
        found = history.search(visit.asked.get("q", ""), _MOST_FOUND + 1)
    return visit.page("search.html", found=found[:_MOST_FOUND], more=len(found) > _MOST_FOUND)


def report(visit: Visit) -> Response:
    with open_history(visit.store) as history:
        page, say = report_page(history.results()), _keeping_names(visit.say, history)
    return visit.page(
        "report.html",
        title=page.title,
        facts=[say.ready_made(fact) for fact in page.facts],
        lead=say.ready_made(page.lead),
        headlines=[say.headline(it) for it in page.headlines],
        warnings=[say.ready_made(warning) for warning in page.warnings],
        sections=[say.section(it) for it in page.sections if it.blocks],
    )


def _keeping_names(say: Wording, history: History) -> Wording:
    return say.keeping([*history.plan.tariff_names, *history.info.inputs, history.info.scenario])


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
        [str(name), cell(count, whole), *map(cell, amounts)]
        for name, count, *amounts in table.itertuples()
    ]
    header = ["Tariff", "In force at the end", "Reserve", "Premiums", "Benefits"]
    totals = [-1] if len(tariffs) > 1 else []
    return Table(f"By tariff in {year}, in EUR", header, rows, totals=totals, wide=True)


def _bookings(history: History, say: Wording) -> Section:
    bookings = booking_rows(history.reader)
    counts = [name for name in _COUNTS if bookings[name].any()]
    rows, kinds = [], []
    for it in bookings[::-1][:_MOST_BOOKINGS].to_dict("records"):
        is_revoked = pd.notna(it["revoked_by"])
        source = (
            say("{event} (reversed by no. {n})", event=it["source"], n=it["revoked_by"])
            if is_revoked
            else it["source"]
        )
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
    table = Table(
        say("The latest first"), [*map(say, header)], rows, note, labels=4, wide=True, kinds=kinds
    )
    return Section(say("Bookings"), [table])
