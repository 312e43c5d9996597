"""The report's section on health premiums, their increases, and the RfB."""

from collections.abc import Iterator

import pandas as pd

from ...events.health.recording.premium_statistics import AGE_BAND
from ..charts import Chart, Colour, Series
from .measures import is_business_year
from .page import Figure, Section, count_decimals
from .rfb_section import course

BEFORE, AFTER = "Before limitation", "After limitation"
_MOST_TARIFFS = 4
_CLASSES = "Rounded up to whole per cent; 50 stands for all above 49."


def age_band(first: int) -> str:
    return f"{first}–{first + AGE_BAND - 1}"


def health(tables: dict[str, pd.DataFrame], years: pd.DataFrame) -> Section:
    figures, lead = list[Figure](), ""
    if (premiums := tables.get("health_premiums")) is not None:
        sizes = premiums.groupby("tariff")["contracts"].sum()
        largest = sizes.nlargest(_MOST_TARIFFS).index
        figures += [_premium_paths(name, premiums[premiums["tariff"] == name]) for name in largest]
        if len(sizes) > _MOST_TARIFFS:
            lead = (
                f"Premium paths are drawn for the {_MOST_TARIFFS} largest of {len(sizes)} tariffs."
            )
    if (increases := tables.get("health_increases")) is not None:
        figures += [_highest_increases(increases), _spread_of_increases(increases)]
    return Section("Health", [*figures, *_funding(tables.get("rfb"), years)], lead)


def _premium_paths(tariff: str, premiums: pd.DataFrame) -> Figure:
    means = premiums.assign(mean=premiums["monthly_premiums"] / premiums["contracts"])
    paths = means.pivot(index="age", columns="entry_age", values="mean")
    paths = paths.reindex(range(paths.index.min(), paths.index.max() + 1))
    series = [Series(f"Entry at {age_band(int(band))}", paths[band]) for band in paths.columns]
    title = f"Premium paths in {tariff}"
    chart = Chart(paths.index, series, "EUR a month", "Age", title, decimals=2)
    return Figure(chart, "The mean premium due at each age, whenever the insured reach it.")


def _before_and_after(table: pd.DataFrame) -> list[Series]:
    return [
        Series(BEFORE, table["unlimited"], "bar", Colour.AMBER),
        Series(AFTER, table["limited"], "bar", Colour.BLUE),
    ]


def _highest_increases(increases: pd.DataFrame) -> Figure:
    highest = pd.DataFrame(
        {
            column: increases[increases[column] > 0].groupby("year")["percent"].max()
            for column in ("unlimited", "limited")
        }
    )
    years, title = highest.index.astype(str), "The highest increase of each adjustment"
    chart = Chart(years, _before_and_after(highest), "Per cent", "", title, stacked=False)
    return Figure(chart, _CLASSES)


def _spread_of_increases(increases: pd.DataFrame) -> Figure:
    """Of the year in which the caps take most off; without caps, of the steepest year."""
    points = increases[["unlimited", "limited"]].mul(increases["percent"], axis=0)
    points = points.groupby(increases["year"]).sum()
    relief = (points["unlimited"] - points["limited"]).round(6)
    year = (relief if relief.any() else points["unlimited"]).idxmax()
    spread = increases[increases["year"] == year].groupby("percent")[["unlimited", "limited"]].sum()
    chart = spread_chart(spread, f"Increases in {year}")
    why = "the caps take most off" if relief.any() else "premiums rise most"
    return Figure(chart, f"The adjustment at which {why}.")


def spread_chart(spread: pd.DataFrame, title: str) -> Chart:
    """`spread` counts the `unlimited` and the `limited` increases by whole per cent."""
    spread = spread.reindex(range(spread.index.max() + 1), fill_value=0)
    return Chart(
        spread.index,
        _before_and_after(spread),
        "Contracts",
        "Increase in per cent",
        title,
        stacked=False,
        decimals=count_decimals(spread),
    )


def _funding(rfb: pd.DataFrame | None, years: pd.DataFrame) -> Iterator[Figure]:
    if (cost := years["limitation_cost"]).any():
        series = [Series("Cost of limitation", cost, "bar", Colour.AMBER)]
        chart = Chart(years.index, series, title="What limitation costs", decimals=2)
        note = "An adjustment of 1 January counts in the year before it, unless it opens the run."
        yield Figure(chart, "" if is_business_year(years) else note)
    if rfb is not None and len(rfb):
        yield course(rfb, "The RfB", "Used for limitation")
