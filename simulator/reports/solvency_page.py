"""The page of `zillmer solvency`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...contracts.law import solvency as law
from ...scenarios import Scenario
from ..charts import Chart, Colour, Series
from ..valuation.solvency import Solvency
from . import portfolio_sections
from .measures import in_use, summed
from .page import (
    Figure,
    Headline,
    Page,
    Section,
    Table,
    Verbatim,
    cell,
    cells,
    counted,
    long_date,
    money_decimals,
    money_headline,
)

_SCR = "Underwriting SCR"
_RISKS = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability",
    "expense": "Expenses",
    "lapse": "Lapses",
    "catastrophe": "Catastrophe",
}


def _per_cent(share: float) -> str:
    return f"{100 * share:g} %"


# Each stress with its name, its article, and what it does.
_STRESSES = {
    "mortality": ("Mortality", 137, f"Rates of death rise by {_per_cent(law.MORTALITY_RISE)}"),
    "longevity": ("Longevity", 138, f"Rates of death fall by {_per_cent(law.LONGEVITY_FALL)}"),
    "disability": (
        "Disability",
        139,
        f"Incidence rises by {_per_cent(law.EARLY_DISABILITY_RISE)} for a year and by "
        f"{_per_cent(law.DISABILITY_RISE)} after it, and recoveries fall by "
        f"{_per_cent(law.RECOVERY_FALL)}",
    ),
    "expense": (
        "Expenses",
        140,
        f"Costs rise by {_per_cent(law.EXPENSE_RISE)}, and by a further "
        f"{_per_cent(law.EXPENSE_INFLATION_RISE)} each year",
    ),
    "lapse_up": ("Lapses up", 142, f"Exit rates rise by {_per_cent(law.LAPSE_RISE)}"),
    "lapse_down": ("Lapses down", 142, f"Exit rates fall by {_per_cent(law.LAPSE_FALL)}"),
    "lapse_mass": ("Mass lapse", 142, f"{_per_cent(law.MASS_LAPSE)} surrender or convert at once"),
    "catastrophe": ("Catastrophe", 143, f"A further {_per_cent(law.CATASTROPHE)} die in a year"),
}


def solvency_page(result: Solvency, scenario: Scenario) -> Page:
    summary = result.summary.iloc[0]
    decimals = money_decimals(result.summary[["underwriting_scr"]])
    losses = [_stresses(summary, decimals), _losses(summary, decimals)]
    run_off = _run_off(result.run_off.set_index("year"), decimals)
    return Page(
        "Solvency II",
        f"Life underwriting risk on {long_date(result.date)}",
        [
            Verbatim(scenario.insurer),
            Verbatim(scenario.path.name),
            scenario.variant and f"variant {scenario.variant}",
            counted(int(summary["contracts_valued"]), "contract"),
        ],
        list(_headlines(result)),
        [
            Section("Losses", [*losses, _by_tariff(result.tariffs, decimals)]),
            Section("Diversification and run-off", [_diversification(summary, decimals), *run_off]),
            portfolio_sections.cash_flows(summed(result.projection, "year")),
            Section("About this valuation", [_scope(result), _inputs(scenario)]),
        ],
        result.warnings,
        " ".join(result.notes),
    )


def _headlines(result: Solvency) -> Iterator[Headline]:
    summary, rule = result.summary.iloc[0], law.margin_rule_on(result.date)
    yield money_headline(
        "Best estimate", summary["best_estimate"], "benefits and costs less premiums"
    )
    yield money_headline(
        _SCR, summary["underwriting_scr"], "life risks only, after diversification"
    )
    note = f"at a cost of capital of {_per_cent(rule.cost_of_capital)}"
    yield money_headline("Risk margin", summary["risk_margin"], note)
    if rule != law.MARGIN_OF_2027:
        note = f"by the rule that applies from {long_date(law.MARGIN_OF_2027_FROM)}"
        yield money_headline("Risk margin from 2027", summary["risk_margin_2027"], note)


def _stresses(summary: pd.Series, decimals: int) -> Figure:
    names = [name for name in _STRESSES if name != "disability" or summary[name]]
    losses = summary[names].to_numpy(float)
    largest = summary[[name for name in names if name.startswith("lapse")]].idxmax()
    counts = np.array([name == largest or not name.startswith("lapse") for name in names])
    series = [
        Series("Counts", np.where(counts, losses, np.nan), "bar", Colour.BLUE),
        Series("Does not count", np.where(counts, np.nan, losses), "bar", Colour.GREY),
    ]
    labels = [_STRESSES[name][0] for name in names]
    chart = Chart(labels, series, title="The loss in each stress", decimals=decimals, width=1040)
    return Figure(chart, "Only the largest of the three lapse stresses counts.", wide=True)


def _diversification(summary: pd.Series, decimals: int) -> Figure:
    together, capital = summary[list(_RISKS)].sum(), summary["underwriting_scr"]
    series = [
        Series(name, [summary[risk], np.nan], "bar", colour)
        for (risk, name), colour in zip(_RISKS.items(), Colour, strict=False)
        if summary[risk]
    ]
    series.append(Series(_SCR, [np.nan, capital], "bar", Colour.INK))
    series.append(Series("Diversification", [np.nan, together - capital], "bar", Colour.GREY))
    chart = Chart(["Added up", "Aggregated"], series, title="Diversification", decimals=decimals)
    return Figure(chart, "The risks do not all strike together (Art. 136).")


def _losses(summary: pd.Series, decimals: int) -> Table:
    together, capital = summary[list(_RISKS)].sum(), summary["underwriting_scr"]
    rows = [
        [name, str(article), shock, cell(summary[stress], decimals)]
        for stress, (name, article, shock) in _STRESSES.items()
    ]
    rows += [
        ["Added up", "", "With the largest lapse stress only", cell(together, decimals)],
        ["Diversification", "136", "", cell(capital - together, decimals)],
        [_SCR, "", "", cell(capital, decimals)],
    ]
    note = (
        "A loss is the rise of the best estimate, contract by contract and at least 0. "
        "Participation is paid as declared in every stress. Capital options and dynamic increases "
        "keep their assumed rates. The articles are those of Regulation (EU) 2015/35."
    )
    header = ["Stress", "Article", "Shock", "Loss in EUR"]
    return Table("The stresses", header, rows, note, totals=[-3, -1], labels=3, wide=True)


def _by_tariff(tariffs: pd.DataFrame, decimals: int) -> Table:
    names = {stress: name for stress, (name, *_) in _STRESSES.items()}
    columns = {"best_estimate": "Best estimate", **in_use(tariffs, names)}
    amounts = tariffs.set_index("tariff")[list(columns)]
    rows = [[Verbatim(name), *cells(row, decimals)] for name, row in amounts.iterrows()]
    several = len(rows) > 1
    rows += [["All", *cells(amounts.sum(), decimals)]] * several
    header = ["Tariff", *columns.values()]
    return Table("By tariff, in EUR", header, rows, totals=[-1] * several, wide=True)


def _run_off(years: pd.DataFrame, decimals: int) -> Iterator[Figure | Table]:
    colours, risks = dict(zip(_RISKS, Colour, strict=False)), in_use(years, _RISKS)
    series = [Series(name, years[risk], "area", colours[risk]) for risk, name in risks.items()]
    series.append(Series(_SCR, years["underwriting_scr"], "line", Colour.INK))
    note = (
        "The risk margin is the cost of holding this capital. Later years are an approximation "
        "(Art. 58): each tariff's loss runs off with its benefits, costs or contracts."
    )
    title = "The losses at the start of each year"
    yield Figure(Chart(years.index, series, title=title, decimals=decimals), note)
    amounts = years[[*risks, "underwriting_scr"]]
    rows = [[str(year), *cells(row, decimals)] for year, row in amounts.iterrows()]
    header = ["Year", *risks.values(), _SCR]
    yield Table("Year by year, in EUR", header, rows, wide=True, folded=True)


def _scope(result: Solvency) -> Table:
    counts = {
        "contracts_valued": "Valued",
        "left_out_health": "Left out: health insurance",
        "left_out_later": "Left out: they begin after the day of valuation",
    }
    rows = [[name, cell(result.summary[column].item(), 0)] for column, name in counts.items()]
    return Table("Contracts", ["", "Number"], rows)


def _inputs(scenario: Scenario) -> Table:
    rows = [list(map(Verbatim, row)) for row in scenario.inputs.items()]
    return Table("Inputs", ["File", "SHA-256"], rows, labels=2)
