"""The contracts in force on a day, with all that a takeover needs to carry them on."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.money import round_cents
from ....contracts.unit_linked.holdings import written
from ....contracts.unit_linked.line import ACQUISITION_DUE
from ...inputs import stated
from ...records import Status, names_of
from ..state.policies import Policies
from .totals import benefits


def listing(policies: Policies, rows: Ints) -> pd.DataFrame:
    c, contracts, now = policies.rows[rows], policies.contracts, policies.books.now
    status = policies.statuses(rows)
    is_paid = (status == Status.PAYING) & policies.is_single(rows) & (c["month"] > c["start"])
    status = np.where(is_paid, Status.PREMIUM_FREE, status)
    paying, paid = status == Status.PAYING, round_cents(c["paid"])
    known = stated(contracts, "in_force_on").isna() | stated(contracts, "premiums_paid").notna()
    known = known.to_numpy()[rows]
    lacks_increase = (policies.increased_until[rows] < now) & policies.plan.stock_at_closing
    texts = pd.array([choice.text for choice in policies.market.choices], "str")
    columns = {
        "contract": policies.numbers[rows],
        "status": pd.Categorical.from_codes(status, pd.Index(names_of(Status))),
        **{"premium_term": 1.0 * c["premium_term"], "frequency": c["frequency"].astype(np.int64)},
        **{"sum_insured": c["sum_insured"], "dynamic": policies.dynamic_rates[rows]},
        "premium": np.where(paying, c["premium"], 0.0),
        "former_premium": np.where(paying, np.nan, c["premium"]),
        **{"funds": texts.take(policies.choices[rows]), "fund_units": _units(policies, rows)},
        "premiums_paid": np.where(known, np.maximum(paid, 0.0), np.nan),
        "premiums_assumed": np.where(known, np.nan, np.maximum(paid, 0.0)),
        "excess_withdrawals": np.where(paid < 0, -paid, np.nan),
        "premiums_received": round_cents(c["received"]),
        **dict(zip(ACQUISITION_DUE, c["acquisition"].T, strict=True)),
        "aged": np.where(lacks_increase, 0.0, np.nan),
        **dict.fromkeys(("reserve", "balance_sheet_reserve"), c["value"]),
        **dict.fromkeys(("zillmer_receivable", "unearned_premium"), np.zeros(len(rows))),
        "surrender_value": benefits(policies, rows)[1],
    }
    return pd.DataFrame(columns)


def _units(policies: Policies, rows: Ints) -> pd.Series:
    if not len(rows):
        return pd.Series([], dtype="str")
    c, holdings, market = policies.rows[rows], policies.holdings[rows], policies.market
    units = holdings["value"] / market.prices(holdings["series"], c)
    names = np.array([fund.name for fund in market.funds], object)[holdings["series"]]
    held = zip(names.tolist(), units.tolist(), c["funds"].tolist(), strict=True)
    return pd.Series(
        [written(zip(own[:count], numbers, strict=False)) for own, numbers, count in held],
        dtype="str",
    )
