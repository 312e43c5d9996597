"""The page of `zillmer triggers`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.law.health import MORTALITY_THRESHOLD
from ..charts import Chart, Colour, Series
from .page import (
    NOTHING,
    Figure,
    Headline,
    Page,
    Section,
    Table,
    Verbatim,
    cell,
    cells,
    count_decimals,
)

_UNITS = {"m": "men", "f": "women"}
_MOST_CHARTS = 12
_PALE = "#e1eef7"


def trigger_page(
    factors: pd.DataFrame, scenario: str, table: str, by_age: pd.DataFrame | None = None
) -> Page:
    """`table` names the new mortality table, if there is one. `by_age` has claims per head."""
    claims = factors.dropna(subset="claims_factor")
    deaths = factors.dropna(subset="mortality_factor")
    years = claims["last_year"].dropna()
    deviation = (claims["claims_factor"] - 1).abs()
    drawn = claims.loc[deviation.nlargest(_MOST_CHARTS).index].sort_index()
    lead = (
        "The base claim of a year is its claims over the insured, each weighted with the tariff's "
        "profile. The trend of three years is carried two years on (KVAV § 15)."
    )
    if len(drawn) < len(claims):
        lead += f" The {_MOST_CHARTS} largest deviations are drawn."
    trends = [_base_claims(claims), *map(_trend, drawn.to_dict("records"))] if len(claims) else []
    return Page(
        "Trigger factors",
        f"Claims observed up to {years.max()}" if len(years) else f"Mortality against {table}",
        [Verbatim(scenario), f"new mortality table {table}" if table else "mortality not compared"],
        list(_headlines(factors)),
        [
            Section("Which premiums must be reviewed", [_overview(factors)]),
            Section("Claims", trends, lead),
            *([] if by_age is None else [_by_age(by_age)]),
            Section("Mortality", [_means(deaths)] if len(deaths) else []),
        ],
        factors.attrs["warnings"],
    )


def _labels(row: dict[Any, Any]) -> list[str]:
    return [Verbatim(row["tariff"]), _UNITS.get(row["unit"]) or row["unit"]]


def _headlines(factors: pd.DataFrame) -> Iterator[Headline]:
    note = f"of {len(factors)} observation unit{'s' * (len(factors) != 1)}"
    yield Headline("Factors fire in", str(int(factors["fires"].sum())), note=note)
    for basis in ("claims", "mortality"):
        if len(values := factors[f"{basis}_factor"].dropna()):
            row = factors.loc[(values - 1).abs().idxmax()].to_dict()
            deviation = f"{100 * (row[f'{basis}_factor'] - 1):+z.1f}".replace("-", "−")
            yield Headline(f"Largest deviation of {basis}", deviation, "%", ", ".join(_labels(row)))


def _overview(factors: pd.DataFrame) -> Table:
    rows = [
        [
            *_labels(row),
            f"yes, by {row['fired_by']}" if row["fires"] else "no",
            cell(row["claims_factor"], 4),
            f"{100 * row['threshold']:g} %",
            cell(row["mortality_factor"], 4),
        ]
        for row in factors.to_dict("records")
    ]
    note = (
        f"Mortality fires beyond {100 * MORTALITY_THRESHOLD:g} %. A factor that fires calls for a "
        "review. A deviation of claims must also be lasting (VAG § 155 (3), (4))."
    )
    header = ["Tariff", "Unit", "Fires", "Claims factor", "Its threshold", "Mortality factor"]
    return Table("Required over calculated", header, rows, note, labels=3, wide=True)


def _observed(row: dict[Any, Any]) -> list[float]:
    return [row[f"base_claim_{n}"] for n in (1, 2, 3)]


def _base_claims(claims: pd.DataFrame) -> Table:
    whole = count_decimals(claims["insured"])
    rows = [
        [
            *_labels(row),
            f"{row['last_year'] - 2}–{row['last_year']}",
            cell(row["insured"], whole),
            *cells(
                [*_observed(row), row["projected"], row["calculated"]],
                4 if row["calculated"] < 10 else 2,
            ),
        ]
        for row in claims.to_dict("records")
    ]
    years = ["First year", "Second year", "Last year", "Projected", "Calculated"]
    note = "Where the bases give claims in euros and no base claim, the calculated one is 1."
    header = ["Tariff", "Unit", "Years", "Insured", *years]
    shown = note if (claims["calculated"] == 1).any() else ""
    return Table("Base claims", header, rows, shown, labels=3, wide=True)


def _trend(row: dict[Any, Any]) -> Figure:
    def deviation(values: Any) -> Any:
        return 100 * (np.asarray(values) / row["calculated"] - 1)

    observed = _observed(row)
    line = np.mean(observed) + (observed[2] - observed[0]) / 2 * np.arange(-1, 4)
    threshold = np.full(len(line), 100 * row["threshold"])
    series = [
        Series("Threshold", threshold, "area", _PALE, low=-threshold),
        Series("Observed", deviation([*observed, np.nan, np.nan]), "line", Colour.INK),
        Series("Trend", deviation(line), "dashed", Colour.RUST),
    ]
    years, title = row["last_year"] + np.arange(-2, 3), ", ".join(_labels(row))
    unit = "Per cent over the calculated claims"
    return Figure(Chart(years, series, unit, "", title, stacked=False, decimals=2))


def _by_age(claims: pd.DataFrame) -> Section:
    lead = (
        "The claims of the last observed year over the insured of each age. They are projected "
        "with the trend of the unit's base claim."
    )
    units = claims.groupby(["tariff", "unit"], sort=False)
    return Section("Claims per head by age", [_per_head(own) for _, own in units], lead)


def _per_head(own: pd.DataFrame) -> Figure:
    series = [
        Series("Observed", own["observed"], "bar", Colour.SKY),
        Series("Smoothed", own["smoothed"], "line", Colour.BLUE),
        Series("Projected", own["projected"], "dashed", Colour.RUST),
        Series("Calculated", own["calculated"], "line", Colour.INK),
    ]
    if own["smoothed"].equals(own["observed"]):
        del series[1]
    # A line needs neighbouring ages.
    if len(own) == 1 or own["projected"].isna().any():
        own = own.dropna(subset="observed")
        ages, colours = [str(age) for age in own["age"]], (Colour.SKY, Colour.RUST, Colour.INK)
        series = [
            Series(name, own[name.lower()], "bar", colour)
            for name, colour in zip(("Observed", "Projected", "Calculated"), colours, strict=True)
        ]
    else:
        ages = own["age"]
    title = ", ".join(_labels(own.iloc[0].to_dict()))
    return Figure(Chart(ages, series, "EUR a year", "Age", title, stacked=False, decimals=2))


def _means(deaths: pd.DataFrame) -> Table:
    rows = [
        [
            *_labels(row),
            row["mortality_ages"] or NOTHING,
            *cells([*(row[f"mortality_mean_{n}"] for n in (1, 2, 3)), row["mortality_factor"]], 4),
        ]
        for row in deaths.to_dict("records")
    ]
    header = ["Tariff", "Unit", "Ages", "First range", "Second range", "Third range", "Factor"]
    note = (
        "Without lapses, averaged over each range of ages. The factor is the largest (KVAV § 16)."
    )
    title = "Present value of claims, with the new table over the tariff's"
    return Table(title, header, rows, note, labels=3, wide=True)
