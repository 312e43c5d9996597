"""A contract that goes on in a tariff of another line, as a fund does in its annuity.

Its cohort leaves it on `books.successors`. The engine then lets the other line take it over, under
the same number, once the first has been carried to its end.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..contracts.arrays import Ints
from ..contracts.lines import COLUMNS
from .inputs import CONTRACT_COLUMNS, rows_at


def successors_of(contracts: pd.DataFrame, rows: Ints, **state: Any) -> pd.DataFrame:
    """These rows of a cohort as annuities in payment.

    Beside portfolio columns, `state` gives the entry that joins the two lines its `reserve_before`,
    its `sum_insured_before` and the `first_instalment` that is paid on its day. `is_pool` marks a
    share of a contract that has another past, and so no history.
    """
    outdated = [
        *(set(COLUMNS.of_portfolio) - set(CONTRACT_COLUMNS)),
        "reserve",
        "reserve_date",
        *state,
    ]
    unknown = np.full(len(rows), np.nan)
    status = pd.Categorical.from_codes(np.zeros(len(rows), np.int8), pd.Index(["in_payment"]))
    state = {"status": status, "premium": unknown, "dynamic": unknown} | state
    return rows_at(contracts.drop(columns=outdated, errors="ignore"), rows, **state)


def are_successors(contracts: pd.DataFrame) -> bool:
    """Unlike other contracts, they differ from path to path."""
    return "is_pool" in contracts
