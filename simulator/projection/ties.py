"""Whether a business year's accounts tie. Flows and balances are booked apart, so they can fail."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...contracts.arrays import Numbers
from .columns import ACCOUNTS, EXITS, SOURCES, result_of

# Sources of the result that the engine names, beside SOURCES. The rest of it is rounding.
NAMED_OTHERS = ("other_from_changes", "other_from_floor")
ROLL_STEPS = (
    *("roll_premiums", "roll_costs", "roll_interest", "roll_risk", "roll_deaths"),
    *("roll_survival_benefits", "roll_exits", "roll_changes", "roll_floor"),
)
# Twelve instalments, and the payments of a few events, are each rounded by up to half a cent.
ROUNDING_OF_A_CONTRACT = 0.10
_HALF_A_CENT, _NO_CONTRACT = 0.005, 1e-5
_NOISE = 1e-12  # of floating-point sums, as a share of them


def ties(rows: pd.DataFrame) -> pd.DataFrame:
    """For each row of a projection and each `tie`: what is `stated`, and what is `found` again.

    The ties are the ACCOUNTS, "reserve" and "result".
    """
    parts = []
    for tie, stated, found, allowed in _sides(rows):
        allowed = allowed + _NOISE * np.maximum(stated.abs(), rows["reserve"].abs())
        figures = {"stated": stated, "found": found, "difference": stated - found}
        part = rows[["year", "tariff"]].assign(tie=tie, **figures, allowed=allowed)
        parts.append(part.assign(holds=part["difference"].abs() <= allowed))
    return pd.concat(parts, ignore_index=True)


def _sides(rows: pd.DataFrame) -> Iterator[tuple[str, pd.Series, Numbers, Numbers]]:
    for account in ACCOUNTS:
        came = sum(rows[f"{account}_{it}"] for it in ("start", "new", "conversions", "changes"))
        went = sum(rows[f"{account}_{it.name.lower()}"] for it in EXITS)
        allowed = _NO_CONTRACT if account.endswith("count") else _HALF_A_CENT
        yield account, rows[f"{account}_end"], came - went, allowed
    yield "reserve", rows["reserve"], rows[["roll_start", *ROLL_STEPS]].sum(axis=1), _HALF_A_CENT
    contracts = rows[["in_force_start", "new", "tariff_changes"]].abs().sum(axis=1).clip(lower=1)
    explained = rows[[*SOURCES, *NAMED_OTHERS]].sum(axis=1)
    yield "result", result_of(rows), explained, ROUNDING_OF_A_CONTRACT * contracts
