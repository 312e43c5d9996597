"""The differences between runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from ..projection.results import Results
from .measures import FLOWS, LIFE_RFB, is_business_year, method, period, summed

_DISCOUNTED = ["premiums", "benefits", "costs", "net_cash_flow"]
_STOCKS = ["in_force_end", "reserve"]


@dataclass(frozen=True)
class Comparison:
    """Each row has a run's `value`, the first run's as `base`, their `difference` and `percent`.

    Where a run's present values stop before its contracts end, `totals` has that day as `until`.
    """

    totals: pd.DataFrame  # by scenario and measure
    by_year: pd.DataFrame  # by scenario, measure and year
    warnings: tuple[str, ...]


def compared(runs: dict[str, Results], warnings: Sequence[str]) -> Comparison:
    years = _on_same_years({name: summed(run.projection, "year") for name, run in runs.items()})
    first_year = next(iter(runs.values())).projection["year"].min()
    totals = _against_first({name: _totals(runs[name], years[name], first_year) for name in runs})
    if ends := {name: end for name, run in runs.items() if (end := _values_end(run))}:
        cut = totals["measure"].str.startswith("pv_") | (totals["measure"] == "reserve_left")
        totals["until"] = totals["scenario"].map(ends).where(cut)
    by_year = _against_first({name: _stacked(years[name], runs[name]) for name in runs})
    return Comparison(totals, by_year, (*warnings, *_caveats(runs)))


def _values_end(run: Results) -> str:
    values = run.tables.get("present_values")
    return str(values["until"].iloc[0]) if values is not None and "until" in values else ""


def _on_same_years(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Outside its period a run counts as 0, but as unknown where it cut contracts off."""
    known = [year for table in tables.values() for year in table.index]
    years = pd.RangeIndex(min(known, default=0), max(known, default=-1) + 1, name="year")
    aligned = {}
    for name, table in tables.items():
        aligned[name] = wide = table[[*FLOWS, *_STOCKS]].reindex(years, fill_value=0.0)
        if len(table) and table["in_force_start"].iloc[0] > 1e-6:
            wide.loc[years < table.index[0]] = float("nan")
        if len(table) and table["in_force_end"].iloc[-1] > 1e-6:
            wide.loc[years > table.index[-1]] = float("nan")
    return aligned


def _stacked(years: pd.DataFrame, run: Results) -> pd.Series:
    if (accounts := run.tables.get("life_rfb")) is not None:
        years = years.join(_life_rfb(accounts))
    return pd.concat(dict(years.items()), names=["measure"])


def _life_rfb(accounts: pd.DataFrame) -> pd.DataFrame:
    """By year. A book keeps its balance when its last contract has ended."""
    years = accounts.drop(columns="book").groupby("year").sum()
    balances = accounts.pivot(index="year", columns="book", values="closing_balance")
    years["closing_balance"] = balances.ffill().sum(axis=1)
    return years.add_prefix("life_rfb_")[list(LIFE_RFB)]


def _totals(run: Results, years: pd.DataFrame, first_year: int) -> pd.Series:
    totals = dict(years[list(FLOWS)].sum())
    totals["first_reserve"] = years["reserve"].get(first_year, float("nan"))
    totals["highest_reserve"] = years["reserve"].max()
    if (values := run.tables.get("present_values")) is not None:
        totals |= dict(values[_DISCOUNTED].sum().add_prefix("pv_"))
        if "reserve_left" in values:
            totals["reserve_left"] = values["reserve_left"].sum()
    if (accounts := run.tables.get("life_rfb")) is not None:
        totals |= dict(_life_rfb(accounts).drop(columns="life_rfb_closing_balance").sum())
        totals["life_rfb_lowest_balance"] = accounts["closing_balance"].min()
    return pd.Series(totals, dtype=float).rename_axis("measure")


def _against_first(figures: dict[str, pd.Series]) -> pd.DataFrame:
    table = pd.concat(figures, axis=1, sort=False)
    base = table.iloc[:, 0]
    parts = {}
    for name, value in table.items():
        difference = (value - base).round(10) + 0.0
        percent = 100 * difference / base.abs().where(base.abs() > 1e-6)
        parts[name] = pd.DataFrame(
            {"value": value, "base": base, "difference": difference, "percent": percent}
        )
    return pd.concat(parts, names=["scenario"]).reset_index()


def _caveats(runs: dict[str, Results]) -> Iterator[str]:
    (first, base), *others = runs.items()
    for name, run in others:
        if method(run.info) != method(base.info):
            yield f"{name} ran in {method(run.info)}; {first} in {method(base.info)}."
        elif run.info.mode == "stochastic" and run.info.seed != base.info.seed:
            yield f"{name} has another seed than {first}, so chance adds to their differences."
        if is_business_year(run.projection) != is_business_year(base.projection):
            yield (
                f"Only {name if is_business_year(run.projection) else first} has business_year = "
                "true, so the runs count some amounts in different years."
            )
        if _cut_off_at(run) != _cut_off_at(base):
            periods = [period(it.projection) or "no year" for it in (run, base)]
            yield f"The totals of {name} cover {periods[0]}, those of {first} {periods[1]}."
    lacking = [name for name, run in runs.items() if "present_values" not in run.tables]
    if 0 < len(lacking) < len(runs):
        yield f"Without a discount rate there are no present values for {', '.join(lacking)}."
    for name, run in runs.items():
        shared = () if run is base else base.info.warnings
        yield from (f"{name}: {it}" for it in run.info.warnings if it not in shared)


def _cut_off_at(run: Results) -> list[int | None]:
    """The first and the last year, each only if contracts are in force beyond it."""
    years = run.projection.groupby("year")[["in_force_start", "in_force_end"]].sum()
    return [
        int(years.index[end]) if len(years) and years[column].iloc[end] > 1e-6 else None
        for end, column in ((0, "in_force_start"), (-1, "in_force_end"))
    ]
