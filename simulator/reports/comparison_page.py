"""The page of `zillmer compare`."""

from collections.abc import Iterator

import pandas as pd

from ..charts import Chart, Colour, Series
from ..projection.results import Results
from .comparison import Comparison
from .measures import COUNTS, NAMES, method, period
from .page import (
    Figure,
    Headline,
    Page,
    Section,
    Table,
    Verbatim,
    cell,
    count_decimals,
    money_decimals,
    money_headline,
)

_DRAWN = ("net_cash_flow", "reserve", "surplus", "life_rfb_closing_balance", "in_force_end")
_MOST_LINES = len(Colour) - 1


def comparison_page(comparison: Comparison, runs: dict[str, Results]) -> Page:
    first, *others = runs
    totals = telling(comparison.totals)
    names: list[str] = [Verbatim(name) for name in runs]
    lead = f"The charts show the first {_MOST_LINES} of them." if len(others) > _MOST_LINES else ""
    return Page(
        "Comparison",
        f"{others[0]} against {first}"
        if len(others) == 1
        else f"{len(others)} runs against {first}",
        [Verbatim(runs[first].info.insurer), period(runs[first].projection)],
        list(_headlines(comparison.totals, first)),
        [
            Section("Differences", [_table(totals, names)] if len(totals) else []),
            Section("Year by year", list(_charts(comparison.by_year, names)), lead),
            Section("The runs", [_runs(runs), _differing_inputs(runs)]),
        ],
        comparison.warnings,
    )


def telling(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the measures that are 0 in every run."""
    return rows[rows["value"].abs().groupby(rows["measure"]).transform("max") > 1e-6]


def _headlines(totals: pd.DataFrame, first: str) -> Iterator[Headline]:
    values = totals.loc[totals["measure"] == "pv_net_cash_flow", "value"]
    discounted = len(values) > 0 and values.notna().all()
    measure = "pv_net_cash_flow" if discounted else "net_cash_flow"
    rows = totals[totals["measure"] == measure]
    for row in rows.to_dict("records"):
        name = Verbatim(row["scenario"])
        if name == first:
            yield money_headline(name, row["value"], NAMES[measure].lower() + _up_to(rows))
        else:
            note = f"difference{_up_to(rows)}"
            yield money_headline(name, row["difference"], note, signed=True)


def _up_to(rows: pd.DataFrame) -> str:
    ends = rows["until"].fillna("the end").unique().tolist() if "until" in rows else ["the end"]
    return "" if ends == ["the end"] else f", up to {' or '.join(ends)}"


def _table(totals: pd.DataFrame, names: list[str]) -> Table:
    cents = money_decimals(totals["value"])
    rows = []
    totals = totals.sort_values("measure", key=lambda it: it.isin(COUNTS), kind="stable")
    for measure, own in totals.groupby("measure", sort=False):
        decimals = count_decimals(own["value"]) if measure in COUNTS else cents
        name = NAMES[str(measure)] + (" (contracts)" if measure in COUNTS else _up_to(own))
        row = [name, _figure(own["base"].iloc[0], decimals)]
        for difference, percent in own[["difference", "percent"]].to_numpy()[1:]:
            row += [_figure(difference, decimals, True), cell(percent, 1, True)]
        rows.append(row)
    return Table(
        f"Totals over all years, and how far each run lies from {names[0]}",
        ["", names[0], *(title for name in names[1:] for title in (name, "%"))],
        rows,
        "Money is in EUR. Per cent are of the first run's figure, without its sign.",
        totals=[i for i, it in enumerate(totals["measure"].unique()) if "net_cash_flow" in it],
        wide=True,
    )


def _figure(value: float, decimals: int, signed: bool = False) -> str:
    return "n/a" if pd.isna(value) else cell(value, decimals, signed)


def _charts(by_year: pd.DataFrame, names: list[str]) -> Iterator[Figure]:
    """For each measure the runs themselves, and beside them their differences."""
    by_year = telling(by_year)
    colours = dict(zip(names, [Colour.INK, *list(Colour)[:_MOST_LINES]], strict=False))
    for measure in (it for it in _DRAWN if (by_year["measure"] == it).any()):
        own, is_count = by_year[by_year["measure"] == measure], measure in COUNTS
        decimals = (count_decimals if is_count else money_decimals)(own["value"])
        for column, shown in (("value", list(colours)), ("difference", list(colours)[1:])):
            table = own.pivot(index="year", columns="scenario", values=column)
            lines = [
                Series(it, table[it], "dashed" if it == names[0] else "line", colours[it])
                for it in shown
            ]
            title = NAMES[measure] + ("" if column == "value" else f": difference from {names[0]}")
            unit = "Contracts" if is_count else "EUR"
            yield Figure(Chart(table.index, lines, unit, title=title, decimals=decimals))


def _runs(runs: dict[str, Results]) -> Table:
    rows = [
        [
            *(
                Verbatim(name),
                Verbatim(run.info.scenario),
                method(run.info),
                period(run.projection),
            ),
            *(f"{run.info.contracts:,}", str(run.info.seed), Verbatim(run.info.version)),
            run.info.created[:10],
        ]
        for name, run in runs.items()
    ]
    header = ["Run", "Scenario", "Method", "Years", "Contracts", "Seed", "Version", "Made"]
    return Table("Settings", header, rows, labels=4, wide=True)


def _differing_inputs(runs: dict[str, Results]) -> Table:
    base = next(iter(runs.values()))
    rows = [
        [Verbatim(name), Verbatim(file), Verbatim(digest)]
        for name, run in runs.items()
        for file, digest in run.info.inputs.items()
        if run is base or base.info.inputs.get(file) != digest
    ]
    note = "For the other runs, only the files that differ from the first run's."
    return Table("Inputs", ["Run", "File", "SHA-256"], rows, note, labels=3, wide=True)
