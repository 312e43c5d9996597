"""The contracts in force on a day, with all that a takeover needs to carry them on."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.money import round_cents
from ....contracts.unit_linked.holdings import written
from ....contracts.unit_linked.line import ACQUISITION_DUE
from ....contracts.unit_linked.prices import Holding
from ...books import Keep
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
    units = [written(it[:2] for it in held) for held in _units(policies, rows)]
    columns = {
        "contract": policies.numbers[rows],
        "status": pd.Categorical.from_codes(status, pd.Index(names_of(Status))),
        **{"premium_term": 1.0 * c["premium_term"], "frequency": c["frequency"].astype(np.int64)},
        **{"sum_insured": c["sum_insured"], "dynamic": policies.dynamic_rates[rows]},
        "premium": np.where(paying, c["premium"], 0.0),
        "former_premium": np.where(paying, np.nan, c["premium"]),
        **{"funds": texts.take(policies.choices[rows]), "fund_units": pd.array(units, "str")},
        "premiums_paid": np.where(known, np.maximum(paid, 0.0), np.nan),
        "premiums_assumed": np.where(known, np.nan, np.maximum(paid, 0.0)),
        "excess_withdrawals": np.where(paid < 0, -paid, np.nan),
        "premiums_received": round_cents(c["received"]),
        **dict(zip(ACQUISITION_DUE, c["acquisition"].T, strict=True)),
        "aged": np.where(lacks_increase, 0.0, np.nan),
        **dict.fromkeys(("reserve", "balance_sheet_reserve"), c["value"]),
        **dict.fromkeys(("zillmer_receivable", "unearned_premium"), np.zeros(len(rows))),
        "surrender_value": np.maximum(benefits(policies, rows)[1] - c["arrears"], 0.0),
        "arrears": c["arrears"],
    }
    if policies.books.keep >= Keep.PARTS:  # for letters and explanations
        columns["holdings"] = pd.Series(list(_holdings(policies, rows)), dtype=object)
    return pd.DataFrame(columns)


def _units(policies: Policies, rows: Ints) -> Iterator[Iterator[tuple[str, float, float]]]:
    """For each row, each fund's name, units and price."""
    if len(rows):
        c, holdings, market = policies.rows[rows], policies.holdings[rows], policies.market
        prices = market.prices(holdings["series"], c)
        names = np.array([fund.name for fund in market.funds], object)[holdings["series"]]
        columns = (it.tolist() for it in (c["funds"], names, holdings["value"] / prices, prices))
        for count, *held in zip(*columns, strict=True):
            yield islice(zip(*held, strict=True), count)


def _holdings(policies: Policies, rows: Ints) -> Iterator[list[Holding]]:
    for place, held in zip(policies.tariff_of[rows].tolist(), _units(policies, rows), strict=True):
        tariff, now = policies.tariffs[place], policies.books.now
        yield [Holding(*it, listed_on=tariff.day_listed(it[0], now)) for it in held]
