"""The contracts in force on a day, with all that a takeover needs to carry them on."""

import numpy as np
import pandas as pd

from ....contracts.law.life import FLOOR_YEARS
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...records import Status, names_of
from ..state.figures import SURRENDERING
from ..state.policies import Policies
from .interest_reserve import interest_reserves


def listing(policies: Policies, books: Books) -> pd.DataFrame:
    rows = policies.contracts_in_force()
    own, c, agreed = policies.figures(rows, books), policies.rows[rows], policies.agreed[rows]
    status, month = own["status"], policies.month(books)
    is_paid = policies.of_year("single", rows) & (status == Status.PAYING) & (month > 0)
    status = np.where(is_paid, Status.PREMIUM_FREE, status)
    paying, floors = status == Status.PAYING, policies.floors(rows, policies.began // YEAR)
    floors[:, 0] += (floors[:, 1] - floors[:, 0]) * month / YEAR
    since = np.where(status == Status.DISABLED, agreed["disabled_since"], np.datetime64("NaT"))
    lacks_increase = (agreed["increased_until"] < books.now) & books.plan.stock_at_closing
    columns = {
        "contract": policies.numbers[rows],
        "tariff": pd.Categorical.from_codes(agreed["tariff"], pd.Index(policies.plan.tariff_names)),
        "status": pd.Categorical.from_codes(status, pd.Index(names_of(Status))),
        **{name: 1.0 * agreed[name] for name in ("term", "premium_term")},
        **{
            name: agreed[name] for name in ("frequency", "surcharge_of_sum", "surcharge_of_premium")
        },
        "dynamic": agreed["dynamic"],
        "benefit_end_age": np.where(
            agreed["benefit_end_age"] > 0, agreed["benefit_end_age"], np.nan
        ),
        "disabled_since": since.astype("datetime64[s]"),
        "sum_insured": np.maximum(c["sum_insured"] - agreed["waived_premium"], 0.0).round(9),
        "waived_premium": np.where(c["is_rider"], agreed["waived_premium"], np.nan),
        "premium": np.where(paying, c["premium"], 0.0),
        "former_premium": np.where(paying, np.nan, c["premium"]),
        **{it: np.where(c["paid_up"], agreed[it], np.nan) for it in ("former_sum", "cost_credit")},
        "premiums_received": round_cents(c["received"]),
        "arrears": c["arrears"],
        **{"spread_cost": c["spread"], "amortisation": c["amortisation"], "floor": floors[:, 0]},
        **{f"floor_{years}": floors[:, years] for years in range(1, FLOOR_YEARS)},
        "aged": np.where(lacks_increase, 0.0, np.nan),
        **{"reserve": own["reserve"], "balance_sheet_reserve": own["shown"]},
        **{"zillmer_receivable": own["receivable"], "unearned_premium": own["unearned"]},
        "surrender_value": own["cash"][:, SURRENDERING],
        "interest_reserve": interest_reserves(policies, rows, books),
    }
    return pd.DataFrame(columns, copy=False)
