"""report.html. It is made from a run's small tables, so no contract is looked at."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from ..charts import Chart, Colour, Series
from ..projection.results import Results, RunInfo
from . import portfolio_sections as portfolio
from .business_year_section import business_year
from .health_section import health
from .measures import COUNTS, NAMES, Edges, in_use, method, period, summed
from .page import (
    Figure,
    Headline,
    Page,
    Section,
    Table,
    Verbatim,
    cell,
    count_decimals,
    counted,
    encoded,
    money_decimals,
    money_headline,
)
from .rfb_section import life_rfb
from .takeover_section import takeover

_FANS = ("in_force_end", "reserve", "premiums", "death_benefits", "claims", "surrender_benefits")
_BANDS = (
    ("99 % of paths", "p0_5", "p99_5", "#dcebf6"),
    ("90 %", "p5", "p95", "#b1d3ec"),
    ("50 %", "p25", "p75", "#74abd4"),
)


def write_report(
    results: Results, file: Path, translated: Callable[[Page], Page] = lambda it: it
) -> None:
    file.write_bytes(encoded(translated(report_page(results))))


def report_page(results: Results) -> Page:
    info, projection = results.info, results.projection
    years = summed(projection, "year")
    edges = Edges.of(info, years.index)
    return Page(
        "Projection report",
        Verbatim(info.insurer or info.scenario),
        [
            Verbatim(info.scenario) if info.insurer else "",
            info.variant and f"variant {info.variant}",
            counted(info.contracts, "contract") if projection.empty else period(projection),
            edges.opens and f"from {edges.opens}",
            edges.closes and f"until {edges.closes}",
            method(info),
        ],
        [] if projection.empty else list(_headlines(results, years, edges)),
        [*([] if projection.empty else _sections(results, years, edges)), _origin(info)],
        info.warnings,
        "No contract is in force in the period of the run." if projection.empty else "",
    )


def _sections(results: Results, years: pd.DataFrame, edges: Edges) -> list[Section]:
    projection, tables = results.projection, results.tables
    return [
        portfolio.in_force(projection, years, edges),
        portfolio.cash_flows(years),
        portfolio.reserves(projection, years, edges),
        portfolio.movements(years, edges),
        portfolio.surplus(years),
        life_rfb(tables.get("life_rfb")),
        business_year(projection, years),
        _spread(tables.get("quantiles"), results.info.paths),
        health(tables, years),
        takeover(tables.get("takeover_by_tariff")),
        portfolio.details(
            projection, years, tables.get("present_values"), edges, results.info.start
        ),
    ]


def _headlines(results: Results, years: pd.DataFrame, edges: Edges) -> Iterator[Headline]:
    totals, opening = years.sum(), years["in_force_start"].iloc[0]
    decimals = count_decimals([opening, totals["new"]])
    when = f"on {edges.opens}" if edges.opens else f"at the start of {years.index[0]}"
    origins = [
        f"in force {when}" if opening else "",
        f"{cell(totals['new'], decimals)} new" if totals["new"] else "",
    ]
    note = f"of which {origins[1]}" if all(origins) else origins[0] or "begun during the run"
    yield Headline("Contracts", cell(opening + totals["new"], decimals), note=note)
    span = (
        f"{years.index[0]} to {years.index[-1]}"
        if years["in_force_end"].iloc[-1]
        else "over all years"
    )
    yield money_headline("Premiums", totals["premiums"], span)
    shared = ", with profit participation" if totals["participation_paid"] else ""
    yield money_headline("Benefits", totals["benefits"], f"{span}{shared}")
    if (reserve := years["reserve"]).any():
        day = edges.closing_of(year := reserve.idxmax())
        when = f"reached on {day}" if day else f"at the end of {year}"
        yield money_headline("Highest reserve", reserve.max(), when)
    if in_use(years, {"surplus": ""}):
        yield money_headline("Surplus", totals["surplus"], "against the tariffs' bases")
    if (values := results.tables.get("present_values")) is not None:
        title, note = "Present value", "premiums less benefits and costs"
        if results.info.start:
            note += f", valued on {results.info.start}"
        if "until" in values:
            title += f" up to {values['until'].iloc[0]}"
            note += f"; a reserve of {values['reserve_left'].sum():,.0f} EUR is left then"
        yield money_headline(title, values["net_cash_flow"].sum(), note)


def _spread(quantiles: pd.DataFrame | None, paths: int) -> Section:
    if quantiles is None:
        return Section("Spread", [])
    measures = {name: quantiles[quantiles["measure"] == name] for name in _FANS}
    fans = [
        Figure(_fan(name, rows))
        for name, rows in measures.items()
        if (rows["p99_5"] - rows["p0_5"] > 1e-6).any()
    ]
    lead = f"How far chance moves each year's figure over {counted(paths, 'path')}."
    return Section("Spread", fans, lead)


def _fan(measure: str, rows: pd.DataFrame) -> Chart:
    series = [Series(name, rows[high], "area", hue, rows[low]) for name, low, high, hue in _BANDS]
    series.append(Series("Mean", rows["mean"], "line", Colour.INK))
    unit, decimals = ("Contracts", 1) if measure in COUNTS else ("EUR", money_decimals(rows["p95"]))
    return Chart(rows["year"], series, unit, title=NAMES[measure], decimals=decimals)


def run_facts(info: RunInfo) -> dict[str, str]:
    return {
        "Scenario": Verbatim(info.scenario),
        "Variant": Verbatim(info.variant) or "none",
        "Contracts read": f"{info.contracts:,}",
        "Mode": info.mode,
        "Timing": info.timing,
        **({"From": info.start} if info.start else {}),
        "Until": info.until or "the last contract's end",
        "Paths": f"{info.paths:,}",
        "Seed": str(info.seed),
        "History": info.history,
        "Zillmer version": Verbatim(info.version),
        "Made": info.created.replace("T", " ").replace("+00:00", " UTC"),
    }


def _origin(info: RunInfo) -> Section:
    inputs = [list(map(Verbatim, row)) for row in info.inputs.items()]
    tables = [
        Table("The run", ["Setting", "Value"], list(run_facts(info).items()), labels=2),
        Table("Inputs", ["File", "SHA-256"], inputs, labels=2),
    ]
    return Section("About this run", tables)
