"""The page of `zillmer limitation`."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from ..charts import Chart, Colour, Series
from ..pricing.limitation import Limitation
from .health_section import AFTER, BEFORE, age_band, spread_chart
from .page import (
    Figure,
    Headline,
    Page,
    Section,
    Table,
    Verbatim,
    cell,
    cells,
    count_decimals,
    counted,
    long_date,
    money_headline,
)

_PREMIUMS = ["premium_before", "premium_unlimited", "premium_after"]
_LEVELS = {"median": "median", "p90": "90 % quantile", "highest": "highest"}
_INCREASES = [f"{when}_{level}" for when in ("unlimited", "limited") for level in _LEVELS]
_LINES: dict[str, Literal["line", "dashed"]] = {"median": "line", "highest": "dashed"}
_SOURCES = {
    "from_excess_interest": "Excess interest",
    "from_surcharge": "Statutory surcharge",
    "from_rfb": "RfB",
    "shortfall": "Shortfall of the RfB",
}
_HIGHEST_CLASS = 100
_MOST_TARIFFS = 6


def limitation_page(result: Limitation, scenario: str) -> Page:
    largest = result.summary.nlargest(_MOST_TARIFFS, "contracts")["tariff"]
    by_age = [result.by_age[result.by_age["tariff"] == tariff] for tariff in largest]
    overview = [
        _summary(result.summary),
        _sources(result),
        _spread(result.contracts),
        _caps(result),
    ]
    return Page(
        "Limitation",
        f"Premium adjustment on {long_date(result.date)}",
        [Verbatim(scenario), "monthly premiums without surcharges"],
        list(_headlines(result)),
        [
            Section("Caps and their cost", [block for block in overview if block]),
            Section("Other caps that the budget buys", list(_pairs(result.cap_pairs))),
            Section("By age", [*(it for own in by_age for it in _charts(own)), _ages(result)]),
        ],
        result.warnings,
    )


def _headlines(result: Limitation) -> Iterator[Headline]:
    summary = result.summary
    contracts, capped = summary["contracts"].sum(), summary["capped"].sum()
    budget = "" if result.budget is None else f"of a budget of {result.budget:,.2f}"
    yield money_headline("Cost of limitation", result.cost, budget or "single premiums")
    if result.shortfall:
        yield money_headline("Shortfall of the RfB", result.shortfall, _holding(result))
    decimals = count_decimals([contracts, capped])
    note = f"of {cell(contracts, decimals)}, or {100 * capped / contracts:.1f} %"
    yield Headline("Contracts capped", cell(capped, decimals) if capped else "0", note=note)
    before, unlimited, after = summary["contracts"].to_numpy() @ summary[_PREMIUMS].to_numpy()
    if before > 0:
        mean, note = 100 * (after / before - 1), f"{100 * (unlimited / before - 1):.1f} % uncapped"
        yield Headline("Premium income", cell(mean, 1, signed=True), "%", note)
        highest = summary[["limited_highest", "unlimited_highest"]].max()
        note = f"{highest.iloc[1]:.1f} % uncapped"
        yield Headline("Highest increase", cell(highest.iloc[0], 1), "%", note)


def _summary(summary: pd.DataFrame) -> Table:
    whole = count_decimals(summary[["contracts", "capped"]])
    rows = [
        [Verbatim(tariff), *cells([contracts, capped], whole), *cells(amounts)]
        for tariff, contracts, capped, *amounts in summary[
            ["tariff", "contracts", "capped", "cost", *_PREMIUMS]
        ].to_numpy()
    ]
    header = ["Tariff", "Contracts", "Capped", "Cost", "Mean premium so far", BEFORE, AFTER]
    return Table("By tariff, in EUR", header, rows, wide=True)


def _holding(result: Limitation) -> str:
    return "" if result.rfb_balance is None else f"The RfB holds {result.rfb_balance:,.2f} EUR."


def _sources(result: Limitation) -> Table:
    amounts = result.summary.set_index("tariff")[list(_SOURCES)].fillna(0.0)
    amounts = amounts.assign(total=amounts.sum(axis=1))
    rows = [[Verbatim(tariff), *cells(row)] for tariff, row in amounts.iterrows()]
    several = len(rows) > 1
    note = (
        "From age 65 the money from excess interest and the statutory surcharge pays first. "
        f"The caps apply to what is left of the increase. {_holding(result)}"
    ).strip()
    return Table(
        "What pays for the increases that are not billed, in EUR",
        ["Tariff", *_SOURCES.values(), "Together"],
        rows + [["All", *cells(amounts.sum())]] * several,
        note,
        totals=[-1] * several,
        wide=True,
    )


def _pairs(pairs: pd.DataFrame) -> Iterator[Figure | Table]:
    if pairs.empty:
        return
    both, each = pairs.dropna(subset="absolute"), pairs["applies_to"].iloc[0]
    if len(both) > 1:
        euros, percent = both["absolute"].to_numpy(), 100 * both["percent"].to_numpy()
        unit, scale = ("EUR", 1) if euros[-1] - euros[0] >= 10 else ("cents", 100)
        x = np.arange(np.ceil(scale * euros[0]), np.floor(scale * euros[-1]) + 1).astype(int)
        series = [Series("Lowest cap in per cent", np.interp(x, scale * euros, percent))]
        title = "Pairs of caps that use up the budget"
        chart = Chart(x, series, "Cap in per cent", f"Cap in {unit} a month", title, decimals=2)
        yield Figure(
            chart, "The budget pays for pairs on or above the line, which joins those listed."
        )
    rows = [
        ["none" if pd.isna(absolute) else f"{absolute:,.2f}", f"{100 * percent:.2f}", cell(cost)]
        for absolute, percent, cost in pairs[["absolute", "percent", "cost"]].to_numpy()
    ]
    title = f"For each {'person' if each == 'person' else 'contract'}, alike at all ages"
    yield Table(title, ["EUR a month", "Per cent", "Cost in EUR"], rows, labels=0)


def _spread(contracts: pd.DataFrame) -> Figure:
    paying = contracts[contracts["premium_before"] > 0]
    counts = {}
    for name, column in (("unlimited", "premium_unlimited"), ("limited", "premium_after")):
        # A premium at its cap, rounded to cents, belongs to the cap's class.
        percent = 100 * ((paying[column] - 0.005) / paying["premium_before"] - 1)
        classes = np.ceil(percent.clip(0, _HIGHEST_CLASS).to_numpy() - 1e-9).astype(int)
        counts[name] = pd.Series(np.bincount(classes, paying["count"], minlength=1))
    note = f"Rounded up to whole per cent, from 0 (no increase) to at most {_HIGHEST_CLASS}."
    return Figure(spread_chart(pd.DataFrame(counts).fillna(0), "The spread of increases"), note)


def _caps(result: Limitation) -> Table | None:
    rows = [
        [
            "Each person" if pd.isna(caps["tariff"]) else Verbatim(caps["tariff"]),
            _scope(caps),
            "none" if pd.isna(caps["absolute"]) else f"{caps['absolute']:,.2f}",
            "none" if pd.isna(caps["percent"]) else f"{100 * caps['percent']:.2f}",
        ]
        for caps in result.caps.to_dict("records")
    ]
    title = "The caps" if result.budget is None else "The tightest caps that the budget buys"
    header = ["Tariff", "For", "EUR a month", "Per cent"]
    return Table(title, header, rows, labels=2) if rows else None


def _scope(caps: dict) -> str:
    parts = [
        f"unit {caps['unit']}" if pd.notna(caps["unit"]) else "",
        f"sex {caps['sex']}" if pd.notna(caps["sex"]) else "",
        f"entry at {caps['entry_ages']}" if pd.notna(caps["entry_ages"]) else "",
        f"{caps['by'].replace('_', ' ')} from {caps['from_age']}",
        caps["share"].replace("_", " ") if pd.notna(caps["share"]) else "",
        f"{counted(caps['years'], 'year')} only" if pd.notna(caps["years"]) else "",
    ]
    return ", ".join(part for part in parts if part)


def _charts(own: pd.DataFrame) -> Iterator[Figure]:
    ages, tariff = [age_band(age) for age in own["age"]], own["tariff"].iloc[0]
    increases = [
        Series(f"{name}, {level}", own[f"{when}_{level}"], _LINES[level], colour)
        for when, name, colour in (
            ("unlimited", BEFORE, Colour.AMBER),
            ("limited", AFTER, Colour.BLUE),
        )
        for level in _LINES
    ]
    yield Figure(Chart(ages, increases, "Per cent", "Age", f"Increases in {tariff}", decimals=1))
    cost = [Series("Cost of limitation", own["cost"], "bar")]
    yield Figure(Chart(ages, cost, "EUR", "Age", f"Cost in {tariff}", decimals=2))


def _ages(result: Limitation) -> Table:
    whole = count_decimals(result.by_age[["contracts", "capped"]])
    rows = [
        [
            Verbatim(tariff),
            age_band(age),
            *cells([contracts, capped], whole),
            cell(cost),
            *cells(rest, 1),
        ]
        for tariff, age, contracts, capped, cost, *rest in result.by_age[
            ["tariff", "age", "contracts", "capped", "cost", *_INCREASES]
        ].to_numpy()
    ]
    levels = [f"{when}: {level}" for when in ("Before", "After") for level in _LEVELS.values()]
    header = ["Tariff", "Age", "Contracts", "Capped", "Cost in EUR", *levels]
    title = "Increases in per cent, before and after limitation"
    return Table(title, header, rows, labels=2, wide=True)
