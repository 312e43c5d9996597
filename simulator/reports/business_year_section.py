"""The report's section on the business year: its result from both sides, and what ties."""

import pandas as pd

from ..projection import columns
from ..projection.ties import NAMED_OTHERS, ties
from .measures import EXTRA_RESERVES, NAMES, SOURCES, is_business_year
from .page import Section, Table, cell, cells, money_decimals

_YEARS_SHOWN = 2
_NAMES = {
    **NAMES,
    **SOURCES,
    "limitation_cost": "From the RfB",
    "investment_income": "Investment income",
    "taken_over": "Balances taken over",
    "from_participation": "From profit participation",
    "unearned_premium": "Unearned premiums",
    "old_age_fund": "Old-age fund",
    "accrued_deaths": "Accrued deaths",
    "zillmer_receivable": "Zillmer receivable",
    **EXTRA_RESERVES,
    "other_from_changes": "Other: entries and changes",
    "other_from_floor": "Other: reserve shown above the technical one",
}
_TIES = {
    "paying_count": "Movement account by number",
    "paid_up_count": "Movement account by number",
    "paying_sum": "Movement account by sum insured",
    "paid_up_sum": "Movement account by sum insured",
    "paying_premium": "Movement account by yearly premium",
    "reserve": "Roll-forward of the balance-sheet reserve",
    "result": "Result against its sources, before rounding",
}
_RESULT = "Result before participation"


def business_year(projection: pd.DataFrame, years: pd.DataFrame) -> Section:
    if not is_business_year(projection):
        return Section("Business year", [])
    checked = ties(projection)
    lead = "Movement account, roll-forward and sources tie in every year and tariff."
    if not checked["holds"].all():
        lead = "Not all accounts tie. Do not sign these figures before the cause is known."
    return Section(
        "Business year", [_from_accounts(years), _by_source(years), _ties(checked)], lead
    )


def _from_accounts(years: pd.DataFrame) -> Table:
    lines = {_NAMES[name]: sign * years[name] for name, sign in columns.RESULT_FLOWS.items()}
    for name, sign in columns.RESULT_BALANCES.items():
        lines[f"Change: {_NAMES[name]}"] = -sign * columns.growth_of(years, name)
    note = "A liability that grows lowers the result. Each figure is rounded by itself."
    return _summed_up("Result from cash flows and balances", lines, note)


def _by_source(years: pd.DataFrame) -> Table:
    lines = {_NAMES[name]: years[name] for name in (*columns.SOURCES, *NAMED_OTHERS)}
    rest = years["other_surplus"] - years[list(NAMED_OTHERS)].sum(axis=1)
    lines["Other: rounding, or unexplained"] = rest
    note = "Rounding is no source, but what the other lines leave of the result."
    return _summed_up("Result by source", lines, note)


def _summed_up(title: str, lines: dict[str, pd.Series], note: str) -> Table:
    amounts = pd.DataFrame(lines)
    amounts[_RESULT] = amounts.sum(axis=1)
    shown = amounts.iloc[:_YEARS_SHOWN].rename(index=str)
    if len(amounts) > 1:
        shown.loc["All years"] = amounts.sum()
    rows = [
        [str(name), *cells(values.mask(values.abs() < 0.005))]
        for name, values in shown.items()
        if name == _RESULT or (values.abs() >= 0.005).any()
    ]
    return Table(
        title, ["EUR", *shown.index], rows, note, totals=[-1], wide=money_decimals(shown) == 0
    )


def _ties(checked: pd.DataFrame) -> Table:
    rows = []
    for name, own in checked.groupby(checked["tie"].map(_TIES), sort=False):
        failed = own[~own["holds"]]
        verdict = "ties"
        if len(failed):
            verdict = f"fails in {failed['year'].iloc[0]} for {failed['tariff'].iloc[0]}"
        largest = (failed if len(failed) else own)["difference"].abs().max()
        rows.append([str(name), verdict, cell(largest) if largest >= 0.005 else "0.00"])
    return Table(
        "Checks, for each year and tariff",
        ["Account", "Finding", "Largest difference"],
        rows,
        "Flows are booked event by event, and balances valued contract by contract. They must meet "
        "to the cent. Only the result may differ, by rounded payments of 0.10 EUR a contract.",
        labels=2,
        wide=True,
    )
