"""The report's sections on contracts and money. `years` is the projection summed by year."""

import pandas as pd

from ..charts import Chart, Colour, Series
from .measures import (
    BENEFITS,
    EXITS,
    EXTRA_RESERVES,
    FLOWS,
    NAMES,
    SOURCES,
    Edges,
    in_use,
    is_business_year,
    summed,
)
from .page import (
    Block,
    Figure,
    Section,
    Table,
    Verbatim,
    cell,
    cells,
    count_decimals,
    money_decimals,
)

_MOST_TARIFFS = 7
_ALL_TARIFFS = "All tariffs"
_MOVES = {"new": "New business", **EXITS, "conversions": "Made paid-up", "changes": "Changes"}
_ROLL = {
    "roll_premiums": "Technical premiums",
    "roll_costs": "Calculated costs",
    "roll_interest": "Technical interest",
    "roll_risk": "Risk premiums; health: inheritance less claims",
    "roll_deaths": "Released by deaths",
    "roll_survival_benefits": "Maturities and annuities",
    "roll_exits": "Released by surrenders and lapses",
    "roll_changes": "Changes and adjustments",
}
_BESIDE_RESERVE = {
    "participation_reserve": "Profit participation",
    "unearned_premium": "Unearned premiums",
    "old_age_fund": "Old-age fund",
    "zillmer_receivable": "Zillmer receivable",
    **EXTRA_RESERVES,
}
_MEASURES = {"count": "number", "sum": "sum insured", "premium": "yearly premium"}
_STATES = {"paying": "Paying", "paid_up": "Paid-up"}
_CASH_FLOWS = (
    ("premiums", 1, Colour.BLUE),
    ("change_payments", 1, Colour.INK),
    ("pool_subsidy", 1, Colour.LIME),
    *zip(
        BENEFITS,
        [-1] * len(BENEFITS),
        (Colour.RUST, Colour.AMBER, Colour.GREEN, Colour.SKY, Colour.ROSE, Colour.VIOLET),
        strict=True,
    ),
    ("costs", -1, Colour.GREY),
)


def _bars(years: pd.DataFrame, names: dict[str, str]) -> list[Series]:
    """Each column keeps its colour, whichever of the others are in use."""
    colours = dict(zip(names, Colour, strict=False))
    used = in_use(years, names).items()
    return [Series(name, years[column], "bar", colours[column]) for column, name in used]


def _by_tariff(projection: pd.DataFrame, column: str) -> list[Series]:
    """The largest tariffs, in the same order and colour whatever the column, and the rest."""
    sizes = projection.groupby("tariff")[["in_force_end", "reserve"]].max()
    ranked = (sizes / sizes.sum()).sum(axis=1).sort_values(ascending=False, kind="stable").index
    table = projection.pivot(index="year", columns="tariff", values=column).fillna(0)
    named = len(ranked) if len(ranked) <= _MOST_TARIFFS else _MOST_TARIFFS - 1
    series = [Series(Verbatim(name), table[name], "area") for name in ranked[:named]]
    if len(rest := ranked[named:]):
        series.append(Series(f"{len(rest)} other tariffs", table[rest].sum(axis=1), "area"))
    return series


def in_force(projection: pd.DataFrame, years: pd.DataFrame, edges: Edges) -> Section:
    decimals = count_decimals(years["in_force_end"])
    charts = {
        "In force on 31 December": _by_tariff(projection, "in_force_end"),
        "Exits by cause": _bars(years, EXITS),
    }
    figures = [
        Figure(Chart(years.index, series, "Contracts", title=title, decimals=decimals), edges.note)
        for title, series in charts.items()
        if series
    ]
    return Section("Contracts", figures)


def cash_flows(years: pd.DataFrame) -> Section:
    used, decimals = in_use(years, FLOWS), money_decimals(years[["premiums", "reserve"]])
    flows = [
        Series(NAMES[column], sign * years[column], "bar", colour)
        for column, sign, colour in _CASH_FLOWS
        if column in used
    ]
    flows.append(Series("Net cash flow", years["net_cash_flow"], "line", Colour.INK))
    amounts = pd.DataFrame({flow.name: flow.values for flow in flows})
    rows = [
        [str(name), *cells([values.iloc[0], values.sum()], decimals)]
        for name, values in amounts.items()
    ]
    table = Table(
        "Totals",
        ["EUR", str(years.index[0]), "All years"],
        rows,
        "Not discounted. Interest earned and money from the RfB are not counted as cash flows.",
        totals=[-1],
    )
    chart = Chart(years.index, flows, title="Money in and out", decimals=decimals)
    return Section("Cash flows", [Figure(chart), table] if len(flows) > 1 else [])


def reserves(projection: pd.DataFrame, years: pd.DataFrame, edges: Edges) -> Section:
    decimals = money_decimals(years["reserve"])
    title = "Balance-sheet reserve on 31 December"
    chart = Chart(years.index, _by_tariff(projection, "reserve"), title=title, decimals=decimals)
    blocks: list[Block] = [Figure(chart, edges.note)] if years["reserve"].any() else []
    blocks.append(_roll_forward(years, decimals))
    if beside := in_use(years, _BESIDE_RESERVE):
        lines = [Series(name, years[column]) for column, name in beside.items()]
        title = "Other balance-sheet items"
        blocks.append(Figure(Chart(years.index, lines, title=title, decimals=decimals)))
        blocks.append(_balance_sheet(years, {"reserve": "Reserve", **beside}, decimals, edges))
    return Section("Reserves", blocks)


def _roll_forward(years: pd.DataFrame, decimals: int) -> Table:
    first, last = years.iloc[0], years.iloc[-1]
    title = "Roll-forward of the technical reserve"
    note = "Unlike the balance sheet, it counts negative values and the running year's premium."
    steps = in_use(years, _ROLL)
    if is_business_year(years):
        title, note, decimals = "Roll-forward of the balance-sheet reserve", "", 2
        steps |= in_use(
            years, {"roll_floor": "Change in what is shown above the technical reserve"}
        )
    rows = [
        ("Opening reserve", first["roll_start"], first["roll_start"]),
        *((name, first[column], years[column].sum()) for column, name in steps.items()),
        ("Closing reserve", first["roll_end"], last["roll_end"]),
    ]
    return Table(
        title,
        ["EUR", str(years.index[0]), "All years"],
        [[name, *cells(amounts, decimals)] for name, *amounts in rows],
        note,
        totals=[0, -1],
    )


def _balance_sheet(
    years: pd.DataFrame, items: dict[str, str], decimals: int, edges: Edges
) -> Table:
    shown = years.iloc[[offset for offset in (0, 10, 20) if offset < len(years)]]
    rows = [[name, *cells(shown[column], decimals)] for column, name in items.items()]
    note = edges.note if edges.closing_of(shown.index[-1]) else ""
    return Table("Balance sheet on 31 December", ["EUR", *map(str, shown.index)], rows, note)


def movements(years: pd.DataFrame, edges: Edges) -> Section:
    tables = [
        _movement_account(years, it, edges) for it in _MEASURES if f"paying_{it}_end" in years
    ]
    lead = "Over all years. The sum insured of an annuity is its yearly amount."
    if is_business_year(years):
        lead = (
            "Over all years. An annuity counts twelve times, and falling cover with what is left."
        )
    return Section("Movements", [table for table in tables if table], lead)


def _movement_account(years: pd.DataFrame, measure: str, edges: Edges) -> Table | None:
    states = {state: name for state, name in _STATES.items() if f"{state}_{measure}_end" in years}

    def moved(move: str) -> pd.DataFrame:
        amounts = years[[f"{state}_{measure}_{move}" for state in states]]
        return amounts.set_axis(list(states.values()), axis=1) * (-1 if move in EXITS else 1)

    steps = {name: moved(move).sum() for move, name in _MOVES.items()}
    account = pd.DataFrame(
        {
            edges.opens or f"Start of {years.index[0]}": moved("start").iloc[0],
            **{name: step for name, step in steps.items() if (step.abs() > 1e-6).any()},
            edges.closes or f"End of {years.index[-1]}": moved("end").iloc[-1],
        }
    ).T
    if not account.to_numpy().any():
        return None
    if len(states) > 1:
        account["Total"] = account.sum(axis=1).round(6)
    by_count = measure == "count"
    decimals = (count_decimals if by_count else money_decimals)(account)
    return Table(
        f"Movement account by {_MEASURES[measure]}",
        ["Contracts" if by_count else "EUR", *account.columns],
        [[str(name), *cells(row, decimals)] for name, row in account.iterrows()],
        totals=[0, -1],
    )


def surplus(years: pd.DataFrame) -> Section:
    if not (sources := in_use(years, SOURCES)):
        return Section("Surplus", [])
    decimals = money_decimals(years["reserve"])
    chart = Chart(years.index, _bars(years, SOURCES), title="Surplus by source", decimals=decimals)
    credited = in_use(years, {"participation_credited": "Credited to policyholders"})
    rows = [
        [name, *cells([years[column].iloc[0], years[column].sum()], decimals)]
        for column, name in {**sources, "surplus": "Surplus", **credited}.items()
    ]
    header = ["EUR", str(years.index[0]), "All years"]
    table = Table("Surplus in total", header, rows, totals=[len(sources)])
    lead = "What the run's experience leaves over against the tariffs' own bases."
    return Section("Surplus", [Figure(chart), table], lead)


def details(
    projection: pd.DataFrame,
    years: pd.DataFrame,
    values: pd.DataFrame | None,
    edges: Edges,
    valued_on: str,
) -> Section:
    tables = [
        _tariffs(projection, years, edges),
        _present_values(values, valued_on),
        _year_by_year(years),
    ]
    return Section("Tables", [table for table in tables if table])


def with_total(table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table, table.sum().to_frame(_ALL_TARIFFS).T]) if len(table) > 1 else table


def tariff_label(name: object) -> str:
    """For a row of a table `with_total`."""
    return _ALL_TARIFFS if name == _ALL_TARIFFS else Verbatim(name)


def _tariffs(projection: pd.DataFrame, years: pd.DataFrame, edges: Edges) -> Table:
    sums = summed(projection, "tariff")
    first = summed(projection[projection["year"] == years.index[0]], "tariff")
    flows = ("premiums", "benefits", "costs", "net_cash_flow", "surplus", "limitation_cost")
    names = in_use(years, {column: NAMES[column] for column in flows})
    counts = with_total((first["in_force_start"] + sums["new"]).to_frame())
    amounts = with_total(pd.concat([first["reserve"], sums[list(names)]], axis=1))
    whole, cents = count_decimals(counts), money_decimals(amounts)
    day = edges.closing_of(years.index[0])
    reserve = f"Reserve on {day}" if day else f"Reserve at the end of {years.index[0]}"
    return Table(
        "By tariff, over all years, in EUR",
        ["Tariff", "Contracts", reserve, *names.values()],
        [
            [tariff_label(name), cell(count, whole), *cells(row, cents)]
            for count, (name, row) in zip(counts.iloc[:, 0], amounts.iterrows(), strict=True)
        ],
        totals=[-1] if len(sums) > 1 else [],
        wide=True,
    )


def _present_values(values: pd.DataFrame | None, valued_on: str) -> Table | None:
    if values is None or values.empty:
        return None
    table = with_total(values.set_index("tariff").drop(columns="until", errors="ignore"))
    span = f" of the cash flows up to {values['until'].iloc[0]}" if "until" in values else ""
    decimals = money_decimals(table)
    return Table(
        f"Present values{span}, in EUR",
        ["Tariff", *(NAMES[column] for column in table.columns)],
        [[tariff_label(name), *cells(row, decimals)] for name, row in table.iterrows()],
        f"At the scenario's discount rate{valued_on and f', valued on {valued_on}'}.",
        totals=[-1] if len(values) > 1 else [],
        wide=True,
    )


def _year_by_year(years: pd.DataFrame) -> Table:
    flows = ("premiums", "benefits", "costs", "net_cash_flow", "surplus", "reserve")
    names = in_use(years, {column: NAMES[column] for column in flows})
    whole, cents = count_decimals(years["in_force_end"]), money_decimals(years["reserve"])
    rows = [
        [str(year), cell(count, whole), *cells(amounts, cents)]
        for year, count, *amounts in years[["in_force_end", *names]].itertuples()
    ]
    header = ["Year", "In force at the end", *names.values()]
    return Table("Year by year, in EUR", header, rows, wide=True, folded=True)
