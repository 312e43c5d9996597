"""The report's section on the reserves that came with the contracts taken over."""

import pandas as pd

from .page import Section, Table, cells, count_decimals
from .portfolio_sections import tariff_label, with_total

_COUNTS = {
    "contracts": "Contracts",
    "compared": "With a given reserve",
    "large_differences": "Over 1 % and 100 EUR apart",
}
_AMOUNTS = {
    "reserve_given": "Given reserve",
    "reserve_own": "Our own",
    "difference": "Difference",
    "largest_difference": "Largest single difference",
}


def takeover(by_tariff: pd.DataFrame | None) -> Section:
    if by_tariff is None:
        return Section("Takeover", [])
    table = with_total(by_tariff.set_index("tariff"))
    table.loc[table.index[-1], "largest_difference"] = by_tariff["largest_difference"].max()
    whole = count_decimals(table[list(_COUNTS)])
    rows = [
        [tariff_label(name), *cells(row[list(_COUNTS)], whole), *cells(row[list(_AMOUNTS)])]
        for name, row in table.iterrows()
    ]
    block = Table(
        "Given reserves against our own, in EUR",
        ["Tariff", *_COUNTS.values(), *_AMOUNTS.values()],
        rows,
        "takeover.csv lists each contract.",
        totals=[-1] if len(by_tariff) > 1 else [],
        wide=True,
    )
    lead = "A life contract keeps its given reserve. A health contract's follows from its premium."
    return Section("Takeover", [block], lead)
